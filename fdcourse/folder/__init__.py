"""A student's own folder: fill it from a course, and keep it up to date without losing work."""

from pathlib import Path

from fdcourse import materials
from fdcourse.folder.checkout import Checkout
from fdcourse.folder.earlier_work import carry_work
from fdcourse.folder.record import Folder, tally
from fdcourse.materials import CourseError

DEFAULT_NAME = "fdlib-course"


def copy_course(folder: Path, course: Path | None, homework: str | None, brief: bool) -> None:
    """Bring a folder up to date. The choices of course and homework are remembered in it."""
    own = Folder(folder)
    if own.handout and course and not same(folder, course):
        own.handout = False  # from now on the folder is updated from `course`
    source = course or Path(own.course or materials.NOTEBOOKS)
    if own.handout or same(folder, source):
        print(f"The course is in {folder}")
        return
    if own.course and not course and not source.is_dir():
        print(f"The course is in {folder}. It is not updated, because {source} is gone.")
        return
    require_lessons(source)
    built_in = same(source, materials.NOTEBOOKS)
    own.course = None if built_in else str(source)
    if homework is not None:
        own.homework = chosen(homework, list(materials.released(source)))
    own.save()

    checkout = Checkout(source) if built_in else None
    if checkout and own.carried is None and same(folder, source.parent / DEFAULT_NAME):
        carry_work(checkout, own)
    steps = []
    for name, original in materials.course_files(source, own.homework).items():
        content, draft = original.read_bytes(), False
        if checkout:
            content, draft = checkout.version(original, own.carried or [])
        steps.append(own.update(name, content, draft))
        if steps[-1].news or not brief:
            print(steps[-1])
    print(f"The course is in {folder}: {tally(steps)}.")


def same(one: Path, other: Path) -> bool:
    return one.resolve() == other.resolve() or (
        one.exists() and other.exists() and one.samefile(other)
    )


def require_lessons(course: Path) -> None:
    if not any(materials.is_lesson(path.name) for path in course.glob("*.ipynb")):
        advice = f"Name the folder that holds {materials.FIRST_LESSON}."
        if course == materials.NOTEBOOKS:
            advice = "Install fdlib again."
        raise CourseError(f"there are no lessons in {course}. {advice}")


def chosen(homework: str, names: list[str]) -> list[str] | None:
    """The assignments that `--homework` asks for. None means all, including future ones."""
    words = [word.strip() for word in homework.split(",") if word.strip()]
    if words == ["all"]:
        return None
    return [] if words == ["none"] else [materials.choose(word, names) for word in words]
