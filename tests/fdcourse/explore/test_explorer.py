"""The mechanism that all explorers share."""

import gc
import io
import subprocess
import sys
import threading
from types import SimpleNamespace
from xml.etree import ElementTree

import IPython
import matplotlib
import numpy as np
import pytest
from bs4 import BeautifulSoup
from ipywidgets.widgets.widget import _instances as open_widgets
from PIL import Image

from fdcourse import explore
from fdcourse.cell_run import CellRun, current_run
from fdcourse.explore import Explorer, choice, explorer, slider
from fdcourse.explore.numerals import number
from fdcourse.explore.rendering.heading import Heading

X = np.linspace(0, 1, 30)


def wave(picture, k, kind="sine"):
    if k == 4:
        raise ZeroDivisionError("four is unlucky")
    ax = picture.panel(width=1)
    if kind == "sine":
        ax.plot(X, k * np.sin(k * X), label="wave")
    else:  # habits from plain matplotlib, none of which may outlast the move
        ax.semilogy(X, np.exp(9 * k * X))
        ax.bar([0.5], [10], label="bar")
        ax.text(0.5, 10, "note")
        ax.set(title="Growth", xlabel="x", ylabel="y", xlim=(0, 2))
        ax.legend()


def toy(k=1):
    return Explorer(wave, k=slider("k", range(1, 10), k), kind=choice("kind", ["sine", "log"]))


def pixels(lab):
    return np.asarray(Image.open(io.BytesIO(lab.png)).convert("RGB")).astype(int)


def test_data_lands_where_the_limits_say():
    def draw(picture, y):
        ax = picture.panel(width=1, xlim=(0, 1), ylim=(0, 4))
        ax.axhline(y, color="#FF0000")

    lab = Explorer(draw, y=slider("y", [1, 3]))
    for y in (1, 3):
        lab.set(y=y)
        column = pixels(lab)[110:380, 300]
        top, bottom = np.flatnonzero(column.max(axis=1) < 90)[[0, -1]]
        line = np.argmax(column[:, 0] - column[:, 1])
        assert (bottom - line) / (bottom - top) == pytest.approx(y / 4, abs=0.01)


def test_ordinary_matplotlib_calls_leave_no_trace():
    lab = toy(2)
    lab.set(kind="log")
    assert lab.error is None and "Growth" in lab.text
    lab.set(k=3, kind="sine")
    assert lab.png == toy(3).png


def test_error_is_reported_and_the_next_move_recovers():
    lab = toy()
    lab.controls["k"].value = 4
    assert isinstance(lab.error, ZeroDivisionError) and "four is unlucky" in lab.text
    lab.controls["k"].value = 5
    assert lab.error is None and lab.png == toy(5).png
    with pytest.raises(ZeroDivisionError):
        toy(4)


def test_an_interrupted_move_is_drawn_when_the_picture_is_next_needed():
    interrupts = [KeyboardInterrupt]

    def draw(picture, k):
        picture.panel().plot([0, k])
        if k == 2 and interrupts:
            raise interrupts.pop()

    lab = Explorer(draw, k=slider("k", [1, 2]))
    with pytest.raises(KeyboardInterrupt):
        lab.set(k=2)
    assert lab.png == Explorer(draw, k=slider("k", [2])).png


def test_text_that_does_not_fit_is_reported():
    def draw(picture, n):
        picture.panel("wide " * n)

    lab = Explorer(draw, n=slider("n", [1, 40]))
    assert not lab.clipped
    lab.set(n=40)
    assert lab.clipped == ["wide " * 40]


def test_a_drawn_verdict_breaks_no_line_at_an_equals_sign():
    for room in range(150, 300, 10):
        lines = [line for line, *_ in Heading(verdict="so then ν = 0.5, " * 6).lines(room)[1:]]
        assert len(lines) > 2 and sum(line.count("ν = 0.5") for line in lines) == 6


def test_a_long_verdict_makes_the_picture_taller_and_loses_no_word():
    def draw(picture, n):
        picture.verdict(" ".join(f"word{k}" for k in range(n)))
        picture.panel()

    lab = Explorer(draw, n=slider("n", [3, 80]))
    assert pixels(lab).shape == (420, 900, 3)
    lab.set(n=80)
    assert not lab.clipped and pixels(lab).shape[0] > 480
    assert all(f"word{k}" in lab.svg for k in range(80))


@pytest.mark.parametrize(
    "words",
    ['"><b id="x">&amp;</b>', "costs $5 or $6", r"$\nosuch{$", 'a style="b" x="1.23456" url(#c)'],
)
def test_words_stay_words_in_the_page_and_in_the_svg(words):
    def draw(picture, k):
        picture.title(words)
        picture.verdict(words)
        picture.panel(width=1).write(0.5, 0.5, words)

    lab = Explorer(draw, k=slider("k", [1]))
    page = BeautifulSoup(lab._frame.html, "html.parser")
    assert page.select_one(".fdlib-title").text == words and not page.select("#x")
    assert page.img["alt"] == lab.text and words in lab.text
    assert [n.text for n in ElementTree.fromstring(lab.svg).findall(".//{*}text")].count(words) == 3


def test_formulae_are_typeset_as_outlines_and_read_out_plainly():
    def draw(picture, k):
        picture.title(r"$\nu = 1$")
        picture.panel(r"$\pi^2$", frame=False)

    lab = Explorer(draw, k=slider("k", [1]))
    assert lab.text == "ν = 1. π^2."
    assert "<text" not in lab.svg and "$" not in lab._frame.html


def test_ticks_suit_the_kind_of_data():
    def draw(picture, k):
        picture.panel().bar(["one", "two"], [1e9, 4e9])

    root = ElementTree.fromstring(Explorer(draw, k=slider("k", [1])).svg)
    texts = {"".join(node.itertext()).strip("\u200b") for node in root.findall(".//{*}text")}
    assert {"one", "two", "4", "×109"} <= texts


def test_a_broken_formula_is_an_error_in_place():
    lab = Explorer(lambda picture, k: picture.panel("$x" + "^" * k + "2$"), k=slider("k", [1, 2]))
    lab.set(k=2)
    assert isinstance(lab.error, ValueError) and "could not be drawn" in lab.text and lab.png


@pytest.mark.parametrize("header", [None, {}])
def test_the_running_cell_is_known_where_only_the_kernel_has_its_message(monkeypatch, header):
    message = {"header": {"msg_id": "m"}, "metadata": {"cellId": "c"}}
    shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: message))
    if header is not None:
        shell.parent_header = header
    monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
    assert current_run() == ("c", "m")
    message["metadata"] = None
    assert current_run() == (None, "m")


def test_value_between_stops_draws_once():
    seen = []
    lab = Explorer(lambda picture, a: seen.append(a), a=slider("a", [0.1, 0.3, 1], limits=(0, 2)))
    for value in (0.5, 0.05, 3 * 0.1):
        lab.controls["a"].value = value
    assert seen == [0.1, 0.5, 0.05, 0.3]
    assert [stop for _, stop in lab.controls["a"].options] == [0.05, 0.1, 0.3, 0.5, 1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"k": 99}, "from 1 to 9"),
        ({"k": float("nan")}, "from 1 to 9"),
        ({"k": "3"}, "from 1 to 9"),
        ({"k": 2.5}, "whole number"),
        ({"k": 2, "kind": "sin"}, "Did you mean 'sine'"),
        ({"kk": 2}, "no control 'kk'"),
    ],
)
def test_bad_settings_are_refused_and_nothing_moves(settings, words):
    lab = toy()
    with pytest.raises((ValueError, TypeError), match=words):
        lab.set(**settings)
    assert lab.settings == {"k": 1, "kind": "sine"}


def test_moves_from_two_threads_end_on_the_right_picture():
    lab = toy()

    def move(key, values):
        for value in values * 4:
            lab.controls[key].value = value

    threads = [
        threading.Thread(target=move, args=job)
        for job in (("k", [2, 3]), ("kind", ["log", "sine"]))
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert lab.png == toy(3).png


def test_running_a_cell_again_closes_only_its_own_earlier_explorers(monkeypatch):
    def run_cell(cell, request):
        monkeypatch.setattr(explorer, "current_run", lambda: CellRun(cell, request))
        return explore.diffusion(), toy()

    monkeypatch.setattr(explorer, "_made_by", {})
    neighbour = run_cell("b", "first")[1]
    run_cell("a", "second")
    count = len(open_widgets)
    for request in "xyz":
        latest = run_cell("a", request)
    assert len(open_widgets) == count
    for lab in (neighbour, latest[1]):
        lab.set(k=2)
        assert "k = 2" in lab.text


def test_moves_pile_up_no_objects():
    lab = explore.diffusion()
    counts = []
    for _ in range(3):
        for _, nu in lab.controls["nu"].options[::4]:
            lab.set(nu=nu)
        gc.collect()
        counts.append(len(gc.get_objects()))
    assert counts[2] - counts[1] < len(lab.controls["nu"].options[::4])


def test_pyplot_and_its_styles_are_left_out():
    program = "import sys; from fdcourse import explore; explore.diffusion(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "fdcourse.explore.rendering.picture" in loaded
    assert not {"matplotlib.pyplot", "sympy"} & set(loaded)
    plain = toy().svg, toy().png
    with matplotlib.rc_context({"lines.linewidth": 9, "font.size": 30, "axes.facecolor": "k"}):
        assert (toy().svg, toy().png) == plain


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0"),
        (-0.0, "0"),
        (1234.5, "1230"),
        (0.99996, "1"),
        (-1e-9, "−10⁻⁹"),
        (2.1e9, "2.1×10⁹"),
    ],
)
def test_numbers_read_as_in_a_book(value, text):
    assert number(value) == text
