"""One class with every kind of accident, graded in one run of the real nbgrader."""

import sys
import threading

import pytest
from nbformat.v4 import new_notebook
from nbgrader.utils import determine_grade
from traitlets.config import Config

from fdcourse.grading import run
from tests.fdcourse.grading.classroom import (
    ANSWERS,
    DOUBLE,
    SQUARE,
    Paper,
    cell,
    fdlib,
    make_course,
    put,
    table,
)
from tests.fdcourse.grading.test_intake import zipped
from tests.install.checkout import files_in

pytestmark = pytest.mark.slow
NAME = "1-sums.ipynb"
DEAF = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: pass"
ADDED = "import os, math\n%matplotlib inline\n!echo\ndef product(*a): return math.prod(a)"
COLAB = """from google.colab import drive
drive.mount("/content/drive")
os.chdir("/content/drive")
%tensorflow_version 2.x
!pip --version
from math import prod"""
JOSE = "student_id = 'José'"
TESTS = ["double-test", "square-test"]

# For each student: what they do to a right answer, their automatic points, and the reason shown.
CLASS = {
    "tidy": (lambda p: p, "3", ""),
    "wrong": (lambda p: p.change(["square"], source="def square(x): return x + x"), "1", ""),
    "crash": (lambda p: p.change(["double"], source="def double(x): return 2 / x"), "2", ""),
    "copied-answer": (lambda p: p.add("why", "1 / 0", copy="double"), "3", "duplicated: double"),
    "copied-test": (lambda p: p.add("double", copy="square-test"), "3", "duplicated: square-test"),
    "deleted-tests": (lambda p: p.delete("imports", *TESTS), "3", "put back: imports, double-test"),
    "deleted-answers": (lambda p: p.delete("double", "why"), "2", "answers deleted: double, why"),
    "typed-again": (lambda p: p.delete("double").add("why", DOUBLE), "3", ""),
    "beside": (
        lambda p: p.change(["why"], source="YOUR ANSWER HERE").add("why", "# It is linear."),
        "3",
        "may be in the cell beside: why",
    ),
    "wrong-types": (
        lambda p: p.change(["double", "square-test"], cell_type="raw"),
        "3",
        "wrong type: double",
    ),
    "stripped": (lambda p: p.change([], metadata={}, id=None), "3", "only by their place: why"),
    "skipped-tests": (
        lambda p: p.change(["double"], source="").change(
            TESTS, source="pass", metadata={"tags": ["skip-execution"]}
        ),
        "2",
        "their changes to your cells were not run: double-test",
    ),
    "edited-tests": (
        lambda p: p.change(["double", "double-test"], source="pass"),
        "2",
        "tests edited, and put back: double-test",
    ),
    "added-import": (
        lambda p: p.change(["imports"], source=ADDED).change(
            ["square"], source="def square(x): return product(x, x)"
        ),
        "3",
        "",
    ),
    "colab": (
        lambda p: p.add("imports", COLAB).change(
            ["square"], source="import absent\ndef square(x): return prod([x, x])"
        ),
        "3",
        "install packages was not run: a cell of their own",
    ),
    "no-module": (
        lambda p: p.change(["square"], source="import absent\ndef square(x): return absent.y"),
        "1",
        "missing name or module: ModuleNotFoundError: No module named 'absent'",
    ),
    "utf-16": (lambda p: p.add("why", "'é'").bytes("utf-16"), "3", ""),
    "code-page": (lambda p: p.add("why", JOSE).bytes("cp1252"), "3", "not saved as Unicode"),
    "bom": (lambda p: p.bytes("utf-8-sig"), "3", ""),
    "loop": (
        lambda p: p.change(["double"], source="def double(x):\n    while True: pass"),
        "2",
        "ran out of time: double-test",
    ),
    "deaf-loop": (lambda p: p.add("double", DEAF), "3", "stopped the kernel: a cell of their own"),
    "killed": (
        lambda p: p.change(["double"], source="def double(x): os._exit(1)"),
        "2",
        "stopped the kernel: double-test",
    ),
    "exit": (
        lambda p: p.change(["square"], source=f"{SQUARE}\nexit()"),
        "3",
        "stopped the kernel: square",
    ),
    "chatty": (
        lambda p: p.change(["square"], source="def square(x): print('x' * 10**7); return x + x"),
        "1",
        "printed too much: square-test",
    ),
    "flood": (lambda p: p.add("double", "while True: display(1)"), "3", "printed too much"),
    "input": (lambda p: p.add("double", "input()"), "3", ""),
    "writer": (lambda p: p.add("double", f"open({NAME!r}, 'w').close()"), "3", ""),
    "other-id": (lambda p: p.add("imports", "student_id = 'Tidy'"), "3", "same id as tidy"),
    "pdf": (lambda p: b"%PDF-1.7\n\xe2\xe3\x81", "", "is not a notebook"),
    "cut-short": (lambda p: p.bytes()[:900], "", "is a damaged notebook"),
    "empty": (lambda p: b"", "", "is empty"),
    "no-cells": (lambda p: b'{"cells": []}', "", "none of this assignment's cells"),
}
if sys.platform == "linux":
    GREEDY = "def double(x): return bytes(5 * 2**30)[0] + 2 * x"
    CLASS["greedy"] = lambda p: p.change(["double"], source=GREEDY), "2", ""
NAMES = {"=1+1": "'=1+1", "Zoë Ñ, [b]": "Zoë Ñ, [b]", "-x": "'-x", "007": "'007"}


@pytest.fixture(scope="module")
def graded(handouts, tmp_path_factory):
    course = make_course(tmp_path_factory.mktemp("class") / "maths [2] été")

    def paper(**changes):
        return Paper(handouts["1-sums"], **ANSWERS | changes)

    files = {f"{who}/1-sums/{NAME}": spoil(paper()) for who, (spoil, _, _) in CLASS.items()}
    files |= {f"{who}/1-sums/{NAME}": paper() for who in NAMES}
    source = course / "source/1-sums" / NAME
    source.write_text(source.read_text().replace('"python3"', '"conda-env-teaching-py"'))
    files |= {
        f"blank/1-sums/{NAME}": handouts["1-sums"],
        f"other-week/1-sums/{NAME}": Paper(handouts["2-words"], double=DOUBLE),
        "renamed/1-sums/1-sums (1).ipynb": paper(),
        f"twice/1-sums/{NAME}": paper(square=""),
        "twice/1-sums/1-sums (1).ipynb": paper(),
        "twice/1-sums/1-sums (new version 2).ipynb": handouts["1-sums"],
        "loose/my homework.ipynb": paper(square="from mine import square"),
        "loose/1-sums/mine.py": SQUARE.encode(),
        "zipped/1-sums/work.zip": zipped(
            {f"w/{NAME}": paper(square="from mine import square").bytes(), "w/mine.py": SQUARE}
        ),
        "zipped/cut short.zip": b"PK",
        f"bad-date/1-sums/{NAME}": paper(),
        "bad-date/1-sums/timestamp.txt": b"never",
    }
    before = files_in(put(course / "submitted", files))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "_GRACE", 4)
        said = fdlib("grade", 1, "--course", course, "--timeout", 5, "--jobs", 2)
    assert files_in(course / "submitted") == before
    return course, said


@pytest.mark.parametrize("who", CLASS)
def test_each_accident_costs_only_what_it_must(graded, who):
    row, (_, points, reason) = table(graded[0])[who], CLASS[who]
    assert row["automatic"] == row["total"] == points
    assert row["status"] == ("1 to mark by hand" if points else "could not be graded")
    assert reason in row["needs_a_look"] and bool(reason) == bool(row["needs_a_look"])
    assert reason in graded[1]
    assert (graded[0] / "feedback" / who / "1-sums" / "1-sums.html").exists() == bool(points)


def test_the_right_file_is_found(graded):
    rows = table(graded[0])
    assert [rows[who]["total"] for who in ("renamed", "twice", "loose", "zipped")] == ["3"] * 4
    assert '3 versions were handed in, and "1-sums (1).ipynb"' in rows["twice"]["needs_a_look"]


def test_letters_survive_a_code_page(graded):
    assert table(graded[0])["code-page"]["typed_id"] == "José"


def test_the_marking_guide_is_under_the_answer_that_formgrader_shows(graded):
    answer = Paper((graded[0] / "autograded/tidy/1-sums" / NAME).read_bytes()).cells[-1]["source"]
    assert answer[0] == "Because it is linear.\n" and "> The model answer\n" in answer


def test_only_a_blank_is_a_zero(graded):
    rows = table(graded[0])
    assert [who for who, row in rows.items() if row["total"] == "0"] == ["blank"]
    assert rows["blank"]["status"] == "graded"
    assert "is the assignment 2-words" in rows["other-week"]["needs_a_look"]
    assert rows["bad-date"]["total"] == "3"
    assert "timestamp" in rows["bad-date"]["needs_a_look"]


def test_names_stay_text(graded):
    assert (graded[0] / "marks" / "1-sums.csv").read_bytes().startswith(b"\xef\xbb\xbfstudent,")
    assert [table(graded[0])[shown]["total"] for shown in NAMES.values()] == ["3"] * len(NAMES)


def test_feedback_keeps_the_secrets_and_a_sensible_size(graded):
    pages = {
        path.parts[-3]: path.read_text("utf-8") for path in graded[0].glob("feedback/*/*/*.html")
    }
    assert "ZeroDivisionError" in pages["crash"] and "Because it is linear" in pages["stripped"]
    for page in pages.values():
        assert "secret" not in page and "The model answer" not in page
        assert len(page) < len(pages["tidy"]) + 500_000


def test_progress_is_shown_for_each_student(graded):
    lines = [line for line in graded[1].splitlines() if line.startswith("[")]
    assert lines[-1].startswith(f"[{len(lines)}/{len(lines)}]") and len(lines) > 25


def test_a_broken_set_up_gives_no_marks(handouts, tmp_path):
    course = make_course(tmp_path)
    source = course / "source/1-sums" / NAME
    source.write_text(source.read_text().replace("import os", "import not_installed"))
    put(course / "submitted", {f"ada/1-sums/{NAME}": Paper(handouts["1-sums"], **ANSWERS)})
    assert "your cell imports fails: ModuleNotFoundError" in fdlib("grade", 1, "--course", course)
    assert table(course)["ada"]["total"] == ""


def test_an_answer_that_breaks_a_given_cell_or_floods_a_test_is_marked_fairly(tmp_path):
    cells = [
        cell("answer", "def double(x): return [display(n) for n in range(x)]", solution=True),
        cell("given", "double(0.5)"),
        cell("partial", "double(510)\n0.5", points=2),
    ]
    notebook = new_notebook(cells=cells)
    notes = run.run(notebook, tmp_path, Config(), threading.Event())
    assert notes[0] == "printed too much: partial" and "given fails: TypeError" in notes[1]
    assert determine_grade(notebook.cells[2]) == (0.5, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in installers are shell scripts")
def test_installers_do_not_run_and_plots_are_kept(tmp_path, monkeypatch):
    """Each stand-in leaves a file if it runs. `python -m pip` finds the pip.py in the folder."""
    names = "pip", "pip3", "conda", "mamba", "uv", "apt-get", "harmless"
    put(tmp_path, {f"bin/{name}": f"#!/bin/sh\ntouch ran-{name}".encode() for name in names})
    put(tmp_path, {f"{name}.py": b"open('ran-module', 'w')" for name in ("pip", "uv")})
    for script in (tmp_path / "bin").iterdir():
        script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    installs = [
        *(f"!{name} install x" for name in names[:-1]),
        *(f"%{name} install x" for name in ("pip", "conda", "mamba", "uv")),
        "pip install x",
        "import sys\n!{sys.executable} -m pip uninstall -y x",
        "tool = 'pip'\nsaid = !$tool install x",
        "%%capture\n!cd . && pip install x",
        "%%bash\npip install x",
        "%sx pip install x",
        "import os\nos.system('pip install x')",
        "import subprocess\nsubprocess.check_call([sys.executable, '-m', 'pip', 'install', 'x'])",
    ]
    plot = "%matplotlib {}\nimport matplotlib.pyplot as plt\nplt.plot([1, 2]);"
    sources = [*installs, "!harmless", plot.format("notebook"), plot.format("widget")]
    cells = [cell(f"c{n}", source, solution=True) for n, source in enumerate(sources)]
    notebook = new_notebook(cells=cells)
    (note,) = run.run(notebook, tmp_path, Config(), threading.Event())
    assert [path.name for path in tmp_path.glob("ran-*")] == ["ran-harmless"]
    assert note.endswith("was not run: " + ", ".join(f"c{n}" for n in range(len(installs))))
    assert not [o for each in notebook.cells for o in each.outputs if o.output_type == "error"]
    assert all("image/png" in each.outputs[-1].data for each in notebook.cells[-2:])
