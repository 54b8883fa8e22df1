"""Data drawn from the student's id."""

import itertools
import re

import pytest

from fdcourse.homework import FOR_TEACHER, draw
from fdcourse.homework.personal import Numbers
from tests.fdcourse.homework.assignments import (
    ASSIGNMENTS,
    FIRST_EDITION,
    cells,
    failed_among,
    kind,
    run,
    solved,
)

each_assignment = pytest.mark.parametrize("name", ASSIGNMENTS)


def numbers(student, **ranges):
    return vars(eval("draw(**ranges)", {"draw": draw, "student_id": student, "ranges": ranges}))


def question(name, stage="source"):
    """The name of an assignment's personal answer, and its test on its own."""
    (cell,) = (c for c in cells(name, stage) if kind(c) == "test" and "personal=" in c["source"])
    test = cell["source"][cell["source"].rindex("@run_test") :]
    source = f"from fdcourse.homework import run_test\n{test}"
    return re.search(r"def _\((\w+)\)", test)[1], {cell["id"]: source}


def ranges_of(name):
    (cell,) = (cell for cell in cells(name) if cell["id"] == "my-numbers")
    return eval(cell["source"].split("mine = ")[1], {"draw": dict})


@pytest.fixture
def grade_as(tmp_path, monkeypatch):
    """Move to where nbgrader would run a student's work."""

    def move(student):
        folder = tmp_path / "autograded" / student / "assignment"
        folder.mkdir(parents=True)
        monkeypatch.chdir(folder)
        monkeypatch.setattr("IPython.get_ipython", lambda: None)

    return move


def test_the_numbers_never_change():
    # printf 'ada a' | sha256sum
    fraction = 0x3BB2A460 / 2**32
    assert numbers("ada", a=(0, 1)) == {"a": float(f"{fraction:.3g}")}


@pytest.mark.parametrize(
    ("typed", "real"),
    [(" AB123 ", "ab123"), ("José Ñu", "jose_nu"), (20471, "20471"), ("ＡＢ１", "ab1"), (None, "")],
)
def test_ways_of_typing_an_id_agree(typed, real):
    assert numbers(typed, a=(0, 1), b=(0, 1)) == numbers(real, b=(0, 1), a=(0, 1))


def test_a_class_gets_different_numbers_within_the_ranges():
    ids = [*(f"s{n}" for n in range(200)), "李", "王"]
    drawn = [tuple(numbers(s, a=(1.001, 9), b=(-5e-7, -1e-7)).values()) for s in ids]
    assert len(set(drawn)) == len(ids)
    assert all(1.001 <= a <= 9 and -5e-7 <= b <= -1e-7 for a, b in drawn)


def test_a_reversed_range_is_refused():
    with pytest.raises(ValueError, match="range of a"):
        draw(a=(2, 1))


@pytest.mark.slow
@each_assignment
def test_the_model_is_right_at_every_corner_of_the_ranges(name, monkeypatch):
    ranges, variables = ranges_of(name), solved(name)
    for corner in itertools.product(*ranges.values()):
        data = dict(zip(ranges, corner))
        monkeypatch.setattr("fdcourse.homework.personal._number", lambda _, n, *ends, d=data: d[n])
        variables["mine"] = Numbers(**data)
        assert failed_among(question(name)[1], variables) == {}, data


@each_assignment
def test_the_hidden_test_draws_from_the_same_ranges(name):
    (source,) = question(name)[1].values()
    assert eval(re.search(r"draw\(.*\)", source)[0], {"draw": dict}) == ranges_of(name)


@each_assignment
@pytest.mark.parametrize("typed", ["ada", "bob"])
def test_a_classmates_answer_fails_whatever_id_is_typed(name, typed, grade_as):
    function, test = question(name)
    adas = solved(name, "ada")
    copied = {function: lambda value=adas[function](): value, "mine": adas["mine"]}  # noqa: B008
    grade_as("bob")
    assert failed_among(test, solved(name, typed) | copied).keys() == test.keys()


@pytest.mark.parametrize(("typed", "note"), [("BOB", None), ("", "no id was"), ("bbo", "'bbo'")])
def test_a_slip_in_the_id_costs_nothing_and_is_told(typed, note, grade_as, capsys):
    grade_as("bob")
    assert failed_among(question("template")[1], solved("template", typed)) == {}
    said = capsys.readouterr().out
    assert "The numbers for bob" in said
    assert (FOR_TEACHER in said and note in said) if note else FOR_TEACHER not in said


def test_a_student_with_no_id_is_told_before_handing_in(capsys):
    name = ASSIGNMENTS[0]
    (message,) = failed_among(question(name, "release")[1], solved(name, "")).values()
    assert "Type your id" in message and "Practice numbers" in capsys.readouterr().out


def test_a_students_copy_does_not_claim_that_the_answer_is_right(capsys):
    name = ASSIGNMENTS[0]
    assert failed_among(question(name, "release")[1], solved(name)) == {}
    assert "Plausible. Marking will check" in capsys.readouterr().out


@pytest.mark.parametrize("name", FIRST_EDITION)
def test_only_a_notebook_without_the_question_is_excused_it(name, capsys):
    function, test = question(name)
    variables = solved(name)
    del variables[function]
    assert failed_among(test, variables).keys() == test.keys()
    run(f"del student_id\nmine = {function} = 'a variable of my own'", variables)
    assert failed_among(test, variables) == {}
    assert f"{FOR_TEACHER}this notebook has no personal question" in capsys.readouterr().out
