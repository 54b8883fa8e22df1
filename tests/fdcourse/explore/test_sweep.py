"""Every explorer, with every slider at its ends and every menu at each value."""

import itertools
import random
import re
from xml.etree import ElementTree

import pytest

from fdcourse import explore
from fdcourse.explore.controls import Slider

NAMES = [name for name in explore.__all__ if name not in ("Explorer", "choice", "slider")]
each_explorer = pytest.mark.parametrize("name", NAMES)


def stops(control):
    return [value for _, value in control.options]


def extremes(control):
    return (
        [stops(control)[0], stops(control)[-1]] if isinstance(control, Slider) else stops(control)
    )


def corners(lab, most):
    """Settings with every slider at an end: all of them, or a fixed sample if there are many."""
    found = list(itertools.product(*map(extremes, lab.controls.values())))
    sample = random.Random(1).sample(found, min(len(found), most))
    return [dict(zip(lab.controls, corner)) for corner in sample]


def assert_sound(lab):
    assert lab.error is None, (lab.settings, lab.error)
    assert not lab.clipped, lab.settings
    assert ElementTree.fromstring(lab.svg).tag.endswith("svg")
    words = [word for text in lab._picture._words.values() for word in text]
    for a, b in itertools.combinations(words, 2):
        overlap = min(a.x1, b.x1) - max(a.x0, b.x0), min(a.y1, b.y1) - max(a.y0, b.y0)
        assert min(overlap) < 1, (lab.settings, a, b)
    assert not re.findall(r"\b(nan|inf|None)\b", lab.text), lab.text


@pytest.mark.slow
@each_explorer
def test_each_stop_of_each_control_gives_its_own_picture(name):
    lab = getattr(explore, name)()
    start = lab.settings
    for key, control in lab.controls.items():
        pictures = set()
        for value in stops(control):
            control.value = value
            assert_sound(lab)
            pictures.add(lab._frame.panels)
        assert len(pictures) > 1, f"{key} changes nothing"
        lab.set(**start)


@each_explorer
@pytest.mark.parametrize("most", [4, pytest.param(80, marks=pytest.mark.slow)])
def test_corners_of_the_settings(name, most, capsys):
    lab = getattr(explore, name)()
    for corner in corners(lab, most):
        lab.set(**corner)
        assert_sound(lab)
    assert capsys.readouterr().err == ""


@pytest.mark.slow
@each_explorer
def test_picture_depends_on_the_settings_alone(name):
    lab = getattr(explore, name)()
    rng = random.Random(2)
    for control in rng.choices(list(lab.controls.values()), k=8):
        control.value = rng.choice(stops(control))
        assert_sound(lab)
    assert lab.svg == getattr(explore, name)(**lab.settings).svg
