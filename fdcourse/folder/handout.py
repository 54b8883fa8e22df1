"""A teacher's own course as a folder to give to a class."""

import tempfile
from pathlib import Path

from fdcourse import materials
from fdcourse.folder import chosen, require_lessons
from fdcourse.folder.record import Folder, tally
from fdcourse.grading import require_nbgrader
from fdcourse.materials import CourseError


def hand_out(folder: Path, course: Path, homework: str | None) -> None:
    """Make or update a handout. `fdlib lab` opens a handout without updating it."""
    require_lessons(course)
    out = Folder(folder)
    if not out.handout and folder.is_dir() and any(folder.glob("[!.]*")):
        raise CourseError(f"{folder} holds files that would go to the class. Name a new folder.")
    if folder.resolve().is_relative_to(course.resolve()):
        raise CourseError(f"{folder} is inside the course. Name a folder outside {course}.")
    sources = materials.assignments(course / "homework" / "source")
    released = list(materials.released(course))
    if homework is not None:
        out.homework = chosen(homework, sorted({*sources, *released}))
    titles = released if out.homework is None else out.homework

    originals = materials.course_files(course, [title for title in titles if title not in sources])
    files = {name: path.read_bytes() for name, path in originals.items()}
    for title in titles:
        if title in sources:
            files |= _students_version(course / "homework", title)

    out.handout = True
    out.save()
    steps = [out.update(name, content) for name, content in files.items()]
    print(*steps, sep="\n")
    for name in map(Path, list(out.files)):
        if name not in files and out.withdraw(name):
            print(f"withdrew {name}")
    for name in (path.relative_to(folder) for path in materials.files_under(folder)):
        if name not in files:
            print(f"extra {name} (not from the course, but it goes out with the folder)")
    for name in (path.relative_to(course) for path in materials.files_under(course)):
        if name not in files and name.parts[0] != "homework":
            print(f"left out {name} (no lesson names it, or it holds solutions)")
    if later := [t for t in sorted({*sources, *released} - {"template"}) if t not in titles]:
        print(f"held back {', '.join(later)} (choose with --homework)")
    print(f"The handout is in {folder}: {tally(steps)}.")


def _students_version(homework: Path, title: str) -> dict[Path, bytes]:
    """The students' files, made from source/, since release/ may be out of date."""
    require_nbgrader()
    from fdcourse.grading.course import Course

    with tempfile.TemporaryDirectory() as scratch:
        made = Course(homework).students_version(title, Path(scratch))
        paths = list(materials.files_under(made))
        files = {Path("homework", title, p.relative_to(made)): p.read_bytes() for p in paths}
    for name, content in files.items():
        if materials.has_solutions(content):
            raise CourseError(
                f"{name} would go out with solutions in it. nbgrader removes them only from the "
                f"notebooks in source/{title}. Move or correct that file."
            )
    return files
