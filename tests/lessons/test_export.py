"""A lesson exported to HTML shows every picture."""

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbconvert import HTMLExporter

from tests.lessons.course import LESSONS


@pytest.fixture(scope="module", params=["lab", "classic"])
def exporter(request):
    return HTMLExporter(template_name=request.param)


def assert_every_picture_shows(exporter, notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    stored = [o.data["image/png"].strip() for o in outputs if "image/png" in o.get("data", {})]
    page = BeautifulSoup(exporter.from_notebook_node(notebook)[0], "html.parser")
    images = page.select("img")
    assert stored and [img["src"].partition(",")[2].strip() for img in images] == stored
    if exporter.template_name == "classic":  # the default template drops alt text
        assert not [img for img in images if "No description" in img["alt"]]


@pytest.mark.parametrize("number", LESSONS)
def test_as_committed(exporter, number):
    assert_every_picture_shows(exporter, nbformat.read(LESSONS[number], as_version=4))


def test_after_a_run_with_live_widgets(exporter):
    notebook = NotebookClient(nbformat.read(LESSONS["00"], as_version=4)).execute()
    assert "widget-view" in nbformat.writes(notebook)
    assert_every_picture_shows(exporter, notebook)
