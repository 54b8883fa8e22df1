"""The time to grade a class, beside nbgrader's own commands on the first few of the same files.

python -m tests.benchmarks.grading [STUDENTS [FEW]]
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

from tests.benchmarks.table import header, row
from tests.fdcourse.grading.classroom import Paper, put, table
from tests.fdcourse.homework.assignments import HOMEWORK, cells, kind, path_of, points

NAME = "3-three-schemes"


def make_class(folder, size):
    """A course in which each student has handed in the model answers, under their own id."""
    shutil.copytree(HOMEWORK / "source" / NAME, folder / "source" / NAME)
    shutil.copy(HOMEWORK / "nbgrader_config.py", folder)
    model = {c["id"]: c["source"] for c in cells(NAME) if kind(c) in ("function", "manual")}
    for number in range(size):
        answers = model | {"student-id": f"student_id = 's{number}'"}
        paper = Paper(path_of(NAME, "release").read_bytes(), **answers)
        put(folder, {f"submitted/s{number}/{NAME}/{NAME}.ipynb": paper})
    return folder


def seconds(folder, *commands):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    env = os.environ | {"PATH": path, "OPENBLAS_NUM_THREADS": "1"}
    start = time.perf_counter()
    for command in commands:
        words = [sys.executable, "-m", *command.split()]
        subprocess.run(words, cwd=folder, env=env, check=True, capture_output=True)
    return time.perf_counter() - start


def main(size=60, few=6):
    steps = "generate_assignment", "autograde", "generate_feedback"
    plain = [*(f"nbgrader {step} {NAME}" for step in steps), "nbgrader export"]
    grade = f"fdlib grade {NAME}"
    header(f"{NAME}, {os.cpu_count()} cores", "students", "time", "for each")
    with tempfile.TemporaryDirectory() as scratch:
        whole = make_class(Path(scratch, "whole"), size)
        for label, folder, students, commands in [
            ("nbgrader's four commands", make_class(Path(scratch, "plain"), few), few, plain),
            ("`fdlib grade`", make_class(Path(scratch, "few"), few), few, [grade]),
            ("`fdlib grade`", whole, size, [grade]),
            ("`fdlib grade` again, with nothing new", whole, size, [grade]),
        ]:
            taken = seconds(folder, *commands)
            row(label, students, f"{taken:.0f} s", f"{taken / students:.1f} s")
        marks = [float(each["automatic"]) for each in table(whole, NAME).values()]
        assert marks == [sum(points(NAME, "test").values())] * size


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
