"""Whatever a lecturer does to a panel shows, in the SVG and the PNG, and ends with the move."""

import io
import random
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.legend import Legend
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, IndexLocator, MultipleLocator, PercentFormatter

from fdcourse import explore
from fdcourse.explore import Explorer, choice, slider

X = np.linspace(0, 1, 12)
UNIT = {"name": "m"}


def with_unit(value, _):
    return f"{value:g} {UNIT['name']}"


def twin(ax, k):
    other = ax.twinx()
    other.plot(X, 1000 * k * X, "r", label="heat")
    other.set_ylabel("heat in joules")


def tied_note(ax, k):
    ax.annotate("here", (0.5, 1), (0, 20), xycoords=ax.xaxis.label, textcoords="offset points")


def styled(ax, k):
    with mpl.rc_context({"lines.linewidth": 7}):
        ax.plot(X, 1 - X)


def in_another_unit(ax, k):
    UNIT["name"] = "km" * k
    ax.xaxis.set_major_formatter(FuncFormatter(with_unit))


HABITS = {
    "twinx": twin,
    "twiny": lambda ax, k: ax.twiny().set_xlabel("on top"),
    "secondary axis": lambda ax, k: ax.secondary_xaxis("top", (np.sinh, np.arcsinh)),
    "set_xticks": lambda ax, k: ax.set_xticks([0, 0.1 * k, 1]),
    "tick names": lambda ax, k: ax.set_yticks([0, 1], ["the cold end", r"$\pi$"]),
    "one tick's colour": lambda ax, k: ax.get_xticklabels()[1].set_color("red"),
    "locator": lambda ax, k: ax.xaxis.set_major_locator(MultipleLocator(1 / (k + 2))),
    "locator of the data": lambda ax, k: ax.yaxis.set_major_locator(IndexLocator(0.3, 0)),
    "formatter": lambda ax, k: ax.yaxis.set_major_formatter(PercentFormatter(k)),
    "formatter with state": in_another_unit,
    "lambda formatter": lambda ax, k: ax.yaxis.set_major_formatter(lambda v, _: f"{k * v:.0f}°"),
    "scientific": lambda ax, k: ax.ticklabel_format(axis="y", scilimits=(2, 2)),
    "minor ticks": lambda ax, k: ax.minorticks_on(),
    "tick_params": lambda ax, k: ax.tick_params(labelrotation=30 * k, direction="in", colors="b"),
    "ticks on top": lambda ax, k: ax.xaxis.tick_top(),
    "set_aspect": lambda ax, k: ax.set_aspect(1 / k),
    "margins": lambda ax, k: ax.margins(0.2 * k),
    "limits": lambda ax, k: ax.set_xlim(-k, 1),
    "inverted": lambda ax, k: ax.invert_yaxis(),
    "log": lambda ax, k: ax.set_yscale("log"),
    "symlog": lambda ax, k: ax.set_xscale("symlog", linthresh=0.1),
    "spines": lambda ax, k: ax.spines[["top", "right"]].set_visible(False),
    "moved spine": lambda ax, k: ax.spines["left"].set_position(("data", 0.2 * k)),
    "no grid": lambda ax, k: ax.grid(False),
    "grid on top": lambda ax, k: ax.set_axisbelow(False),
    "no axis": lambda ax, k: ax.axis("off"),
    "facecolor": lambda ax, k: ax.set_facecolor("ivory"),
    "label": lambda ax, k: ax.set_xlabel(rf"$\sqrt{{x^{k}}}$", color="green"),
    "title": lambda ax, k: ax.set_title(rf"$\nu = {k}$", loc="left"),
    "mathtext": lambda ax, k: ax.text(0.2, 0.5, r"$\int_0^1 u\,dx$", bbox={"fc": "w"}),
    "write": lambda ax, k: ax.write(0.5, 0.5, rf"$u_{k}$"),
    "outline": lambda ax, k: ax.text(0.5, 0.5, "a", path_effects=[withStroke(linewidth=k)]),
    "tied note": tied_note,
    "bar": lambda ax, k: ax.bar([0.2, 0.6], [1, k], 0.2, label="bars", hatch="/" * k),
    "errorbar": lambda ax, k: ax.errorbar(X, X, 0.1 * k, label="errors"),
    "scatter": lambda ax, k: ax.scatter(X, X, 20 * k, X, label="points"),
    "fill": lambda ax, k: ax.fill_between(X, X, color=f"C{k}", label="area"),
    "style of a line": lambda ax, k: ax.plot(X, X, label="same", marker="os^"[k - 1]),
    "many labels": lambda ax, k: [ax.plot(X, X * j, label=f"line {j}") for j in range(6)],
    "legend": lambda ax, k: ax.legend(title="mine"),
    "legend outside": lambda ax, k: ax.legend(loc="center left", bbox_to_anchor=(1, 0.5)),
    "colorbar": lambda ax, k: ax.figure.colorbar(
        ax.pcolormesh(X, X, k * np.outer(X, X)), label="u"
    ),
    "contours": lambda ax, k: ax.clabel(ax.contour(X, X, np.outer(X, X), 3)),
    "imshow": lambda ax, k: ax.imshow(np.eye(k + 1), extent=(0, 1, 0, 1)),
    "heatmap": lambda ax, k: ax.heatmap(np.eye(3), 0, k),
    "rasterized": lambda ax, k: (ax.set_rasterized(True), ax.plot(X, 1 - X)),
    "inset": lambda ax, k: ax.inset_axes((0.15, 0.6, 0.3, 0.3)).plot([0, k]),
    "table": lambda ax, k: ax.table([[k, 2]], loc="center"),
    "cycle": lambda ax, k: (ax.set_prop_cycle(color="m"), ax.plot(X, X)),
    "clear": lambda ax, k: ax.clear(),
    "suptitle": lambda ax, k: ax.figure.suptitle("Over both"),
    "figure text": lambda ax, k: ax.figure.text(0.5, 0.5, "draft"),
    "figure legend": lambda ax, k: ax.figure.legend(loc="lower center", ncols=2),
    "figure colour": lambda ax, k: ax.figure.set_facecolor("lavender"),
    "figure size": lambda ax, k: ax.figure.set_size_inches(10, 5),
    "another Axes": lambda ax, k: ax.figure.add_axes((0.7, 0.5, 0.1, 0.2), polar=True),
    "shared": lambda ax, k: ax.sharey(ax.figure.axes[1]),
    "rc": lambda ax, k: mpl.rcParams.update({"legend.fontsize": 7 + k, "font.family": "serif"}),
    "rc in place": lambda ax, k: mpl.rcParams["font.sans-serif"].insert(0, "DejaVu Serif"),
    "rc of formulae": lambda ax, k: mpl.rcParams.update({"mathtext.default": "bf"}),
    "rc_context": styled,
}


def draw(picture, k, first, second):
    ax = picture.panel("Left", xlabel="x", ylabel="u")
    ax.plot(X, 0.1 * k + X**2, label="parabola")
    picture.panel("Right, $v$", xlim=(0, 1), ylim=(-1, 3)).plot(X, k * X, label="line")
    for habit in (first, second):
        HABITS.get(habit, lambda ax, k: None)(ax, k)


def toy(k=1, first="none", second="none"):
    habits = ["none", *HABITS]
    return Explorer(
        draw,
        k=slider("k", (1, 2, 3), k),
        first=choice("first", habits, first),
        second=choice("second", habits, second),
    )


def untitled(picture, k, habit):
    picture.title("The same for all")
    draw(picture, k, habit, "none")


@pytest.fixture(scope="module")
def plain():
    lab = Explorer(untitled, k=slider("k", (1, 2)), habit=choice("habit", ["none", *HABITS]))
    return lab, lab.svg, lab.png


COMMON = "twinx", "set_xticks", "set_aspect", "margins", "mathtext", "bar", "colorbar", "rc"


@pytest.mark.parametrize(
    "habit", [h if h in COMMON else pytest.param(h, marks=pytest.mark.slow) for h in HABITS]
)
def test_each_habit_shows_in_full_and_leaves_no_trace(plain, habit):
    lab, svg, png = plain
    settings = dict(dict.items(mpl.rcParams))
    lab.set(k=2, habit=habit)
    lab.set(k=1)
    assert lab.error is None and not lab.clipped
    ElementTree.fromstring(lab.svg)
    assert lab.svg != svg and lab.png != png
    assert lab.svg == Explorer(untitled, k=slider("k", [1]), habit=choice("habit", [habit])).svg
    lab.set(habit="none")
    assert lab.svg == svg and dict(dict.items(mpl.rcParams)) == settings


@pytest.mark.filterwarnings("ignore")  # some habits quarrel, as they would in any figure
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in range(1, 5))]
)
def test_any_sequence_of_moves_ends_on_the_picture_of_a_fresh_explorer(seed):
    rng, lab = random.Random(seed), toy()
    for _ in range(5):
        habits = ["none", *rng.sample(list(HABITS), 2)]  # few, so that settings come round again
        for _ in range(5):
            key = rng.choice(list(lab.controls))
            lab.set(**{key: rng.choice((1, 2, 3) if key == "k" else habits)})
        if lab.error:
            with pytest.raises(type(lab.error)):
                toy(**lab.settings)
        else:
            fresh = toy(**lab.settings)
            assert (lab.svg, lab.png, lab.clipped) == (fresh.svg, fresh.png, fresh.clipped)


def test_a_panel_kept_from_an_earlier_move_has_no_hold_on_the_next():
    kept = []

    def meddle(picture, k):
        for old in kept:
            old.set(xlim=(5, 6), facecolor="red")
        kept.append(picture.panel(width=1))

    lab = Explorer(meddle, k=slider("k", (1, 2)))
    first = lab.svg
    lab.set(k=2)
    lab.set(k=1)
    assert lab.svg == first


def test_words_in_the_svg_are_those_that_matplotlib_itself_draws(monkeypatch):
    lab = toy(2, "twinx", "bar")
    lab.set(k=3)
    drawn = []
    monkeypatch.setattr(RendererSVG, "draw_text", lambda _, gc, x, y, s, *a, **k: drawn.append(s))
    lab._picture._figure.savefig(io.StringIO(), format="svg")
    texts = [node.text for node in ElementTree.fromstring(lab.svg).findall(".//{*}text")]
    assert texts[:-1] == [s for s in drawn if "$" not in s] and {
        "heat in joules",
        "bars",
        "heat",
        "3000",
    } <= set(drawn)


@pytest.mark.parametrize("name", ["diffusion", "plate", "stability"])
def test_a_move_that_keeps_the_axes_draws_no_axis_or_legend(name, monkeypatch):
    lab = getattr(explore, name)(nu=0.1)
    lab.set(nu=0.15)
    for kind in (Axis, Legend):
        monkeypatch.setattr(kind, "draw", lambda *_: pytest.fail("drawn again"))
    lab.set(nu=0.2)
    assert lab.error is None


def test_a_style_chosen_before_the_panel_applies_to_all_of_it():
    def dark(picture, on):
        if on:
            mpl.rcParams.update({"axes.facecolor": "#123456", "figure.facecolor": "#654321"})
        picture.panel()

    lab = Explorer(dark, on=slider("on", (0, 1)))
    for on in (1, 0, 1):
        lab.set(on=on)
        assert ("#123456" in lab.svg) == ("#654321" in lab.svg) == bool(on)
