"""The SVG in which a notebook shows an ordinary figure."""

import base64
from xml.etree import ElementTree

import numpy as np
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from fdcourse.figures.display import _as_html, describe


def shown(figure):
    img = BeautifulSoup(_as_html(figure)["text/html"], "html.parser").img
    return img, base64.b64decode(img["src"].partition(",")[2]).decode()


def test_only_the_default_font_is_left_to_the_browser_and_it_has_stand_ins():
    ax = Figure((4, 3), dpi=100, layout="constrained").subplots()
    ax.set(xticks=[], yticks=[], xlabel="<x>", ylabel=r"$\nu$")
    ax.set_title("Serif", family="serif")
    img, svg = shown(ax.figure)
    assert [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")] == ["<x>"]
    assert "Verdana,Arial,sans-serif" in svg
    assert img["alt"] == "Serif. Plot of ν against <x>."
    assert abs(int(img["width"]) - 400) < 20 and ax.figure.dpi == 100


def test_the_browser_is_asked_only_for_characters_that_every_font_has():
    figure = Figure()
    ax = figure.add_axes((0, 0, 1, 1), xticks=[], yticks=[])
    ax.text(0.2, 0.2, "D₂ errs by 10⁻⁴ here")
    ax.text(0.5, 0.5, "⋱")
    (text,) = ElementTree.fromstring(shown(figure)[1]).findall(".//{*}text")
    assert "".join(text.itertext()).replace("\u200b", "") == "D2 errs by 10−4 here"
    assert [float(span.get("dy")[:-2]) > 0 for span in text] == [True, False, False, True]


def test_a_crowd_of_points_becomes_pixels_and_the_axes_stay_sharp():
    ax = Figure().subplots()
    cloud = ax.scatter(*np.random.default_rng(0).normal(size=(2, 20_000)) * 0.1, s=1)
    mesh = ax.pcolormesh(np.eye(100))
    _, svg = shown(ax.figure)
    assert "<image" in svg and "<text" in svg and len(svg) < 100_000
    assert not cloud.get_rasterized() and not mesh.get_rasterized()


def test_a_question_gets_no_full_stop():
    assert describe([], "A rod", "What ends it?", "Done.") == "A rod. What ends it? Done."
