"""A lesson exported to HTML shows every picture."""

import base64
from xml.etree import ElementTree

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbconvert import HTMLExporter

from tests.lessons.course import LESSONS


@pytest.fixture(scope="module", params=["lab", pytest.param("classic", marks=pytest.mark.slow)])
def exporter(request):
    return HTMLExporter(template_name=request.param)


def assert_every_picture_shows(exporter, notebook):
    """Each is sharp and described in the export, and is stored both as HTML and as an image."""
    outputs = [o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", [])]
    pictures = [data for data in outputs if any(kind.startswith("image/") for kind in data)]
    assert pictures and pictures == [d for d in outputs if "<img" in d.get("text/html", "")]
    images = BeautifulSoup(exporter.from_notebook_node(notebook)[0], "html.parser").select("img")
    assert len(images) == len(pictures)
    for img, data in zip(images, pictures):
        kind, _, content = img["src"].partition(",")
        assert kind == "data:image/svg+xml;base64" and content in data["text/html"]
        ElementTree.fromstring(base64.b64decode(content))
        assert img["alt"] and "No description" not in img["alt"]
    return images


@pytest.mark.parametrize(
    "number", [n if n in ("00", "12") else pytest.param(n, marks=pytest.mark.slow) for n in LESSONS]
)
def test_as_committed(exporter, number):
    assert_every_picture_shows(exporter, nbformat.read(LESSONS[number], as_version=4))
    assert LESSONS[number].stat().st_size < 900_000


@pytest.fixture(scope="module")
def moved():
    notebook = nbformat.read(LESSONS["00"], as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("explore.decay().set(dt=1.25)"))
    return NotebookClient(notebook).execute()


def test_after_a_run_and_a_move(exporter, moved):
    assert "widget-view" in nbformat.writes(moved)
    assert "Unstable" in assert_every_picture_shows(exporter, moved)[-1]["alt"]
    assert "Unstable" in moved.cells[-1].outputs[-1].data["image/svg+xml"]
