"""Pictures are still drawn when matplotlib changes a private part that the fast renderer uses."""

import base64
import re
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib import mathtext
from matplotlib.axis import Axis
from matplotlib.backends import backend_mixed
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure

from fdcourse.explore import Explorer, slider
from fdcourse.figures import display, stock_svg, svg_backend


def removed(patch):
    patch.delattr(RendererSVG, "_draw_text_as_text")


def another_signature(patch):
    patch.setattr(RendererSVG, "_draw_text_as_text", lambda self, text, *, where: None)


def cannot_be_imported(patch):
    patch.delattr(backend_mixed, "MixedModeRenderer")
    patch.delitem(sys.modules, "fdcourse.figures.svg_backend")
    patch.delattr("fdcourse.figures.svg_backend")
    patch.delitem(sys.modules, "fdcourse.explore.rendering.svg_sheet", raising=False)


def another_ending(patch):
    """The fast renderer raises no error here, but its SVG is not well-formed."""
    finalize = RendererSVG.finalize

    def with_more(self):
        finalize(self)
        if isinstance(self, svg_backend.Renderer):
            self._out.write("<?end?>")

    patch.setattr(RendererSVG, "finalize", with_more)


CHANGES = [removed, another_signature, cannot_be_imported, another_ending]


@pytest.fixture(autouse=True)
def nothing_said_yet():
    stock_svg._say_once.cache_clear()


def line(picture, k):
    ax = picture.panel("A line", width=1, xticks=[0], yticks=[0], xlabel="distance")
    ax.plot([0, 1], [0, k], color="#123456", label=f"slope {k}")


def outlined_words(svg):
    """Stock matplotlib draws text as outlines, each after a comment that gives the text."""
    ElementTree.fromstring(svg)
    return set(re.findall("<!-- (.*?) -->", svg))


def test_the_installed_matplotlib_needs_no_fallback(caplog):
    assert ">distance</text>" in Explorer(line, k=slider("k", [1])).svg
    assert not caplog.text


@pytest.mark.parametrize("change", CHANGES)
def test_an_explorer_falls_back_and_says_so_once(change, monkeypatch, caplog):
    change(monkeypatch)
    lab = Explorer(line, k=slider("k", [1, 2]))
    lab.set(k=2)
    assert lab.error is None and lab.clipped == []
    assert outlined_words(lab.svg) == {"k = 2", "A line", "slope 2", "distance", "0"}
    assert "#123456" in lab.svg and 'width="900" height="420"' in lab.svg
    assert caplog.text.count("more slowly") == 1


@pytest.mark.parametrize("change", CHANGES)
def test_an_ordinary_figure_falls_back(change, monkeypatch):
    change(monkeypatch)
    figure = Figure((4, 3), dpi=100, layout="constrained")
    figure.subplots().set(xticks=[], yticks=[], title="A rod")
    html = display._as_html(figure)["text/html"]
    assert outlined_words(base64.b64decode(re.search('base64,(.*)"', html)[1]).decode()) == {
        "A rod"
    }
    assert abs(int(re.search(r'width="(\d+)"', html)[1]) - 400) < 20 and figure.dpi == 100


def test_the_fallback_makes_room_for_a_second_axis(monkeypatch):
    def draw(picture):
        picture.panel(width=1).twinx().set(ylim=(0, 50_000), ylabel="heat")

    fast = Explorer(draw)
    removed(monkeypatch)
    stock = Explorer(draw)
    right = [lab._picture._panels[0].bbox.x1 for lab in (fast, stock)]
    assert stock.clipped == [] and right[1] == pytest.approx(right[0], abs=8)


@pytest.mark.parametrize("is_changed", [False, True])
def test_an_error_of_the_user_is_reported_as_theirs(is_changed, monkeypatch, caplog):
    def draw(picture, k):
        axis = picture.panel(xticks=[0], yticks=[]).xaxis
        axis.set_major_formatter(lambda *_: {1: "one"}[k])  # runs only during the rendering
        picture.title(str(1 / (3 - k)))

    if is_changed:
        removed(monkeypatch)
    lab = Explorer(draw, k=slider("k", [1, 2, 3]))
    for k, kind in ((2, KeyError), (3, ZeroDivisionError)):
        lab.set(k=k)
        assert type(lab.error) is kind and kind.__name__ in lab.text
    lab.set(k=1)
    assert lab.error is None and ("more slowly" in caplog.text) == is_changed


def test_ticks_are_kept_if_matplotlib_cannot_remake_them(monkeypatch):
    from fdcourse.explore.rendering import picture

    ax = picture.Panel(Figure(), (0, 0, 1, 1))
    for axis in (ax.xaxis, ax.yaxis):
        assert axis.majorTicks and axis.minorTicks
    monkeypatch.delattr(Axis, "majorTicks")
    monkeypatch.setattr(picture, "Panel", lambda *_: ax)
    assert picture._new_panel(ax.figure).xaxis.majorTicks


def test_alt_text_spells_out_a_symbol_without_matplotlibs_table(monkeypatch):
    monkeypatch.delattr(mathtext, "get_unicode_index")
    assert display.spoken(r"$\nu$") == "nu"


def test_figures_are_svg_without_the_settings_of_the_inline_backend(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib_inline.config", None)
    shell = SimpleNamespace(display_formatter=DisplayFormatter())
    display.show_sharply(shell)
    shown, _ = shell.display_formatter.format(Figure().subplots().figure)
    assert "image/svg+xml" in shown["text/html"]


def test_matplotlib_still_promises_direct_access_to_its_settings():
    for method in (mpl.RcParams._get, mpl.RcParams._set):
        assert ":meta public:" in method.__doc__
