"""Two notebooks are one student's only on evidence, and a student stays the same all term."""

import random

import pytest

from fdcourse.materials import CourseError
from tests.fdcourse.grading.desk import notes, origins

T = "1-sums"
ROSTER = "id,name\ns1,Ann Lee\ns2,Bob Ray\ns3,Ann Lee-Ray\ns4,Li Wei\ns5,Li Wei\n"
GRADESCOPE = b"""---
submission_1111:
  :submitters:
  - :name: Ann Lee
    :sid: '007'
    :email: ann@example.org
  :created_at: 2026-02-01 09:30:00.000000000 Z
submission_1112:
  :submitters:
  - :name: Bob Ray
    :sid:
    :email: bob@example.org
"""
TEAMS = "Student Work/{} files/{}/1-sums/{}1-sums.ipynb"


def moodle(name, number):
    return f"{name}_{number}_assignsubmission_file/{T}.ipynb"


@pytest.mark.parametrize(
    ("files", "sizes"),
    [
        ({f"HW5_{T}_ann.ipynb": "s1", f"HW5_{T}_bob.ipynb": "s2"}, {"ann": 1, "bob": 1}),
        ({"solution.ipynb": "s1", "solution(1).ipynb": "s2"}, {"s1": 1, "s2": 1}),
        ({"solution.ipynb": "s1", "solution(1).ipynb": "S 1"}, {"s1": 2}),
        (
            {"anon_aB3xQ_4567_T.ipynb": "s1", "anon_aB3xQ_4568_helpers.py": b"x = 1"},
            {"anon_aB3xQ": 2},
        ),
        (
            {moodle("Participant", 123): "s1", moodle("Participant", 124): "s2"},
            {"Participant_123": 1, "Participant_124": 1},
        ),
        (
            {"e/submission_metadata.yml": GRADESCOPE}
            | {f"e/submission_111{n}/{T}.ipynb": f"s{n}" for n in (1, 2)},
            {"Ann Lee": 1, "Bob Ray": 1},
        ),
        (
            {f"Group A/{who}.ipynb": who for who in ("ann", "bob")} | {"Group B/cy.ipynb": "cy"},
            {"ann": 1, "bob": 1, "Group B": 1},
        ),
        (
            {f"{at}/{T}.ipynb": f"s{n}" for n, at in enumerate(["solution", "solution (1)"])}
            | {"solution/mine.py": b"1", "solution (1)/mine.py": b"2"},
            {"s0": 2, "s1": 2},
        ),
    ],
)
def test_each_layout_gives_one_row_for_each_student(desk, files, sizes):
    assert {name: len(each) for name, each in origins(desk.sort(files)).items()} == sizes


def test_teams_grades_what_was_handed_in_and_not_the_working_copy(desk):
    kinds = ("Submitted", "Version 1/"), ("Submitted", "Version 2/"), ("Working", "")
    files = {TEAMS.format(k, who, v): who[0] for who in ("Ann Lee", "Bo") for k, v in kinds}
    students = desk.sort(files)
    assert list(students) == ["Ann Lee", "Bo"]
    for name, student in students.items():
        assert student.graded()[T].clues.origin == TEAMS.format("Submitted", name, "Version 2/")
        assert student.drawn_for == name[0]


def test_canvas_namesakes_keep_their_names_and_lateness_is_read(desk):
    first = desk.sort({"liwei_125_4567_T.ipynb": "", "liwei_126_4568_T.ipynb": ""})
    assert origins(first)["liwei-126"] == ["liwei_126_4568_T.ipynb"]
    (student,) = desk.sort({"liwei_LATE_126_5568_T.ipynb": ""}, week=2).values()
    assert student.name == "liwei-126" and student.graded()[T].clues.late
    assert list(desk.sort({"liwei_127_6568_T.ipynb": ""}, week=3)) == ["liwei-127"]


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"ann.ipynb": "", "ann (1).ipynb": ""}, "may be the same student as ann"),
        ({"ann/a.ipynb": "", "ann/b.ipynb": ""}, "may be the same student as ann"),
        ({"ann.ipynb": "s1", "ann (1).ipynb": "s2"}, "may be the same student"),
        ({"ann.ipynb": "s1", "bob.ipynb": "s1"}, "has the same id as"),
        ({moodle("Li", 1): "s1", moodle("Li", 2): "s1"}, "has the same id as"),
        ({f"{T}.ipynb": "", f"{T} (1).ipynb": ""}, "whose it is"),
        ({"MATH_201_2026_ann.ipynb": "", "MATH_201_2026_bob.ipynb": ""}, "do not fit"),
        ({"phys_101_001_hw.ipynb": "", "phys_101_002_hw.ipynb": ""}, "do not fit"),
        ({"26-02 - hw1 - Ann.ipynb": "", "26-02 - hw1 - Bob.ipynb": ""}, "only by the name"),
        ({f"Tue/{T}/{T}.ipynb": "", f"Tue/{T}/{T} (1).ipynb": ""}, "may be the same student"),
        ({"math_201_0001_a.ipynb": "s1", "math_201_0002_b.ipynb": "s2"}, "do not fit"),
    ],
)
def test_missing_or_conflicting_evidence_gives_two_rows_to_look_at(desk, files, reason):
    students = desk.sort(files | {"cy.ipynb": "s9"})
    assert not students.pop("cy").work.notes
    assert [reason in notes(student) for student in students.values()] == [True, True]


def test_identical_files_are_two_students_and_a_second_download_adds_nobody(desk):
    files = dict.fromkeys(
        ["ann.ipynb", "joanna.ipynb", f"{T}.ipynb", f"{T}(1).ipynb"], desk.handout
    )
    first = origins(desk.sort(files))
    assert len(first) == 4 and origins(desk.sort(files)) == origins(desk.sort()) == first


def test_files_that_are_nobodys_are_listed(desk):
    files = {"ann.ipynb": "s1", "bob.pdf": b"%PDF", "notes.txt": b"?", "ann/2-words/a.ipynb": "s1"}
    assert list(desk.sort(files)) == ["ann", "bob"]
    assert desk.register.unused == ["ann/2-words/a.ipynb", "notes.txt"]


@pytest.mark.parametrize(
    ("path", "typed", "who", "reason"),
    [
        ("hw1_LEE, ann (2).ipynb", "", "s1", ""),
        ("AnnLee/work.ipynb", "a slip", "s1", ""),
        ("ann lee-ray.ipynb", "", "s3", ""),
        ("parachute.ipynb", "S2", "s2", ""),
        ("Li Wei.ipynb", "s5", "s5", ""),
        ("Li Wei.ipynb", "", None, "fits several entries of the roster: Li Wei (s4); Li Wei (s5)"),
        ("Ann Lee.ipynb", "s2", None, "fits several"),
        ("bob.ipynb", "s1", None, "fits several"),
        ("ann.ipynb", "s1", "s1", ""),
        ("Ann Lee and Bob Ray.ipynb", "s1", None, "fits several"),
        (moodle("Ann Lee", 7), "s2", "s1", "has the same id as s2"),
        (moodle("Eve Out", 7), "s2", None, "the platform gives another name"),
        ("outeve_125_4567_T.ipynb", "s2", None, "the platform gives another name"),
        (moodle("Robert Ray", 7), "s2", "s2", ""),
        ("joann leet.ipynb", "s11", None, "is not in the roster"),
    ],
)
def test_a_file_belongs_to_the_one_entry_that_fits(desk, path, typed, who, reason):
    (student,) = desk.sort({path: typed}, ROSTER).values()
    assert (student.group.person and student.group.person.id) == who
    assert reason in notes(student) and bool(reason) == bool(notes(student))


def test_a_namesake_who_is_not_in_the_platforms_own_roster_takes_nobodys_place(desk):
    roster = 'Student,ID,Section\n"Li, Wei",125,A\n"Ray, Bob",130,A\n'
    students = desk.sort({"liwei_126_4567_T.ipynb": "", "raybob_130_4568_T.ipynb": ""}, roster)
    assert list(students) == ["130", "liwei"] and not students["liwei"].group.person


def test_a_platforms_number_that_is_someone_elses_id_gives_them_nothing(desk):
    (student,) = desk.sort({moodle("Eve Out", 1002): ""}, "id,name\n1002,Bob Ray\n").values()
    assert not student.group.person and "another name" in notes(student)


def test_a_login_that_is_a_first_name_is_weak_evidence(desk):
    (student,) = desk.sort({"Ann Smith.ipynb": ""}, "login,name\nann,Ann Lee\n").values()
    assert notes(student) == '"Ann Smith" is only partly the name of Ann Lee'


@pytest.mark.parametrize(("other", "roster"), [("robert", ROSTER), ("Ann Lee Ray", None)])
def test_notebooks_that_only_an_id_joins_are_listed_even_if_they_come_apart(desk, other, roster):
    desk.sort({"Ann Lee.ipynb": "s1"}, roster)
    (student,) = desk.sort({f"{other}.ipynb": "s1"}, roster).values()
    assert f"different names: Ann Lee, {other}" in notes(student)


def test_a_roster_that_comes_later_joins_rows_and_keeps_their_names(desk):
    assert len(desk.sort({"Ann Lee.ipynb": "", "Ann Lee (1).ipynb": ""})) == 2
    (student,) = desk.sort(roster=ROSTER).values()
    assert student.name.startswith("Ann Lee") and student.group.person.id == "s1"


def test_the_teacher_corrects_a_match_and_it_lasts(desk):
    files = {"wli_125_4567_T.ipynb": "", "Bob Ray.ipynb": "", "Bob Ray (1).ipynb": ""}
    assert list(desk.sort(files, ROSTER)) == ["s2", "wli"]
    matches = [["wli", "s5"], ["Ray (1)", "Ann Lee"]]
    wanted = {"s1": ["Bob Ray (1).ipynb"], "s2": ["Bob Ray.ipynb"], "s5": ["wli_125_4567_T.ipynb"]}
    assert origins(desk.sort(None, ROSTER, matches=matches)) == wanted
    assert origins(desk.sort(None, ROSTER)) == wanted
    assert len(desk.sort({"wli_125_4600_T.ipynb": ""}, ROSTER)["s5"].group.items) == 2
    later = desk.sort({"wli_125_5567_T.ipynb": ""}, ROSTER, week=2)
    assert later["s5"].group.person.id == "s5"
    for match, message in (["Bob", "s1"], "fits 2 notebooks"), (["s2", "Li Wei"], "not one"):
        with pytest.raises(CourseError, match=message):
            desk.sort(None, ROSTER, matches=[match])


def test_without_a_roster_the_teacher_can_join_rows(desk):
    desk.sort({"ann.ipynb": "", "parachute.ipynb": ""})
    students = desk.sort(matches=[["parachute", "ann"]])
    assert origins(students) == {"ann": ["ann.ipynb", "parachute.ipynb"]}


def scheme(rng):
    """A way to name files: a platform's, or parts in any order with any separators."""
    if rng.random() < 0.4:
        return rng.choice(
            [
                "{last}{first}_{number}_{upload}_1-sums{copy}.ipynb",
                "{first} {last}_{weekly}_assignsubmission_file/1-sums{copy}.ipynb",
                "Participant_{weekly}_assignsubmission_file_1-sums{copy}.ipynb",
                "Week_{id}_attempt_2026-02-01-09-30-00_1-sums{copy}.ipynb",
                "{number}-77 - {first} {last} - Feb 1, 2026 930 AM/1-sums{copy}.ipynb",
                "Student Work/Submitted files/{first} {last}/Week/1-sums{copy}.ipynb",
            ]
        )
    parts = rng.sample(["HW5", T, "MATH201", "solution", "2026", "parachute"], rng.randint(1, 3))
    parts += rng.choice([[], ["{id}"], ["{first}"], ["{first} {last}"], ["{last},{first}"]])
    rng.shuffle(parts)
    path = "".join(rng.choice(["_", "-", " ", "/", " - "]) + part for part in parts)
    return path.lstrip("_- /") + "{copy}.ipynb"


def sort_a_term(desk, seed, typing):
    """For three weeks, yield the students that are found, and the true author of each answer."""
    rng = random.Random(seed)
    people = [
        {"id": f"u{n}{rng.randrange(100, 999)}", "number": 500 + n}
        | {"first": rng.choice(["Ann", "Wei", "José"]), "last": rng.choice(["Li", "Lee", "O'Neil"])}
        for n in range(6)
    ]
    roster = "login,name\n" + "".join("{id},{first} {last}\n".format(**p) for p in people)
    roster = rng.choice([roster, None])
    for week in 1, 2, 3:
        form, files, authors = scheme(rng), {}, {}
        for person in rng.sample(people, 4):
            for _ in range(rng.choice([1, 1, 2])):
                more = {"weekly": person["number"] + 10 * week, "upload": 9000 + len(files)}
                names = (form.format(**person, **more, copy=f" ({n})" * (n > 0)) for n in range(20))
                answer = f"<{seed} {week} {len(files)}>"
                paper = desk.paper(person["id"] if rng.random() < typing else "", answer)
                files[next(name for name in names if name not in files)] = paper.bytes()
                authors[paper.bytes()] = person["id"]
        yield desk.sort(files, roster, week), authors, form


SEEDS = [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 20))]


@pytest.mark.parametrize("seed", SEEDS)
def test_with_typed_ids_each_student_has_one_row_and_one_name_all_term(desk, seed):
    names = set()
    for students, authors, form in sort_a_term(desk, seed, typing=1):
        rows = [(authors[i.file.content], n) for n, s in students.items() for i in s.group.items]
        assert len(rows) == len(authors), form
        names |= set(rows)
        assert len(names) == len(dict(names)) == len({name for _, name in names}), form


@pytest.mark.parametrize("seed", SEEDS)
def test_with_ids_missing_no_row_has_two_authors_and_no_split_is_silent(desk, seed):
    for students, authors, form in sort_a_term(desk, seed, typing=0.5):
        assert sum(len(s.group.items) for s in students.values()) == len(authors), form
        quiet = []
        for student in students.values():
            (author,) = {authors[item.file.content] for item in student.group.items}
            assert not student.group.person or student.group.person.id == author, form
            quiet += [] if student.work.notes else [author]
        assert len(quiet) == len(set(quiet)), form
