"""The `fdlib` command: copy, open, hand out, publish and grade the course."""

import argparse
import io
import os
import sys
from importlib.metadata import version
from pathlib import Path

from fdcourse import materials
from fdcourse.folder import DEFAULT_NAME, copy_course
from fdcourse.folder.handout import hand_out
from fdcourse.grading import require_nbgrader
from fdcourse.jupyter.launch import open_lab
from fdcourse.site import build_site

__all__ = ["main"]


def _copy(args: argparse.Namespace) -> None:
    try:
        if args.command == "handout":
            hand_out(args.folder, args.course or materials.NOTEBOOKS, args.homework)
        else:
            brief = args.command == "lab"
            copy_course(args.folder, args.course, args.homework, brief)
    except OSError as error:
        raise materials.CourseError(_explain(args.folder, error)) from error


def _explain(folder: Path, error: OSError) -> str:
    """Why a copy failed, and what to do about it."""
    failed = Path(error.filename or folder)
    if isinstance(error, FileExistsError | NotADirectoryError):
        for path in (*reversed(failed.parents), failed):
            if os.path.lexists(path) and not os.path.isdir(path):
                return f"{path} is in the way: it is not a folder. Move it, or name another folder."
    return (
        f"cannot copy the course to {folder}: {error.strerror}. "
        "Name a folder that you can write to and that has room."
    )


def _grade(args: argparse.Namespace) -> None:
    require_nbgrader()
    from fdcourse.grading.session import grade

    running = args.jobs, args.timeout, args.again
    grade(args.assignment, args.files, args.course, *running, args.roster, args.column, args.match)


def _site(args: argparse.Namespace) -> None:
    try:
        build_site(args.folder, args.course, args.homework, args.pyodide)
    except OSError as error:
        raise materials.CourseError(f"cannot build the site in {args.folder}: {error}") from error


def _mention_the_clone() -> None:
    """Warn if we are in a clone but use an installed copy of the course, without its edits."""
    here = Path("notebooks").resolve()
    if (here / materials.FIRST_LESSON).is_file() and here != materials.NOTEBOOKS.resolve():
        print(
            f"fdlib: using the course in {materials.NOTEBOOKS}, without any edits made in {here}. "
            "To use that folder, add --from notebooks.",
            file=sys.stderr,
        )


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"needs a whole number above 0, not {text!r}")
    return int(text)


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text)).absolute()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fdlib", description="An interactive course on the finite difference method."
    )
    parser.add_argument("--version", action="version", version=f"fdlib {version('fdlib')}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, about: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=about, description=about, allow_abbrev=False)

    copy = command("copy", "put the course in DIR or update it, never touching a changed file")
    lab = command("lab", "copy as `fdlib copy` does, then open JupyterLab on lesson 00")
    lab.usage = "fdlib lab [DIR] [--from COURSE] [--homework LIST] [JupyterLab options]"
    lab.add_argument(
        "folder",
        metavar="DIR",
        type=_path,
        nargs="?",
        default=DEFAULT_NAME,
        help="default: %(default)s",
    )
    handout = command("handout", "put your own course in DIR for a class, without solutions")
    for each in copy, handout:
        each.add_argument("folder", metavar="DIR", type=_path, help="made if it does not exist")
    for each in copy, lab, handout:
        each.set_defaults(run=_copy)
        about = "a folder of lessons to use in place of fdlib's own, such as a teacher's handout"
        each.add_argument("--from", dest="course", metavar="COURSE", type=_path, help=about)
        about = "the assignments to include, such as 1,2 or none or all; DIR remembers them"
        each.add_argument("--homework", metavar="LIST", help=about)

    site = command("site", "build a website in DIR: the course as a book, and as live lessons")
    site.set_defaults(run=_site)
    about = "a new or empty folder, or one that holds only an earlier build"
    site.add_argument("folder", metavar="DIR", type=_path, help=about)
    about = "a folder of lessons to use in place of fdlib's own"
    site.add_argument("--from", dest="course", metavar="COURSE", type=_path, help=about)
    about = "the assignments to include, such as 1,2 or none; default: all"
    site.add_argument("--homework", metavar="LIST", help=about)
    about = "an unpacked Pyodide to bundle, so that the site needs no internet; default: its CDN"
    site.add_argument("--pyodide", metavar="DIR", type=_path, help=about)

    grade = command("grade", "grade a class's notebooks, and write feedback and a table of marks")
    grade.set_defaults(run=_grade)
    grade.add_argument("assignment", metavar="ASSIGNMENT", help="its name, or its number")
    about = "folders, zip files or notebooks to add to those in submitted/ and from earlier runs"
    grade.add_argument("files", metavar="FILES", type=_path, nargs="*", help=about)
    about = "a CSV file of the class, such as your platform exports; a copy of it gets the marks"
    grade.add_argument("--roster", metavar="FILE", type=_path, help=about)
    about = "the heading of the roster's column for the marks, or a part of it"
    grade.add_argument("--column", metavar="HEADING", default="", help=about)
    about = "say that WHAT, a row of the table or a notebook's name, is the work of the student WHO"
    pair = "WHAT", "WHO"
    grade.add_argument("--match", metavar=pair, nargs=2, action="append", default=[], help=about)
    about = "your nbgrader folder; default: the one that you are in, or else the clone's"
    grade.add_argument("--course", metavar="DIR", type=_path, help=about)
    about = "how many notebooks run at once; default: %(default)s"
    jobs = min(os.cpu_count() or 1, 4)
    grade.add_argument("--jobs", metavar="N", type=_positive, default=jobs, help=about)
    about = "the time for each cell; default: as in nbgrader_config.py"
    grade.add_argument("--timeout", metavar="SECONDS", type=_positive, help=about)
    grade.add_argument("--again", action="store_true", help="also run what was graded before")
    return parser


def main(argv: list[str] | None = None) -> None:
    """Run the command. `argv` defaults to the arguments on the command line."""
    words = sys.argv[1:] if argv is None else argv
    if isinstance(sys.stdout, io.TextIOWrapper):  # the console may not encode every path
        sys.stdout.reconfigure(errors="backslashreplace")
    if words[:1] == ["lab"]:
        # Insert the default DIR, or the 9000 of `fdlib lab --port 9000` would be read as DIR.
        folder = [DEFAULT_NAME] if words[1:] and words[1].startswith("-") else []
        args, options = _parser().parse_known_args(["lab", *folder, *words[1:]])
        if folder and options and not options[0].startswith("-"):
            sys.exit(f"fdlib: put the folder first, as in `fdlib lab {options[0]} {words[1]} ...`.")
    else:
        args, options = _parser().parse_known_args(words)
        if args.command == "grade" and not any(word.startswith("-") for word in options):
            args.files += map(_path, options)  # argparse leaves files that follow an option
        elif options:
            _parser().error(f"unrecognized arguments: {' '.join(options)}")
    if args.command in ("handout", "site") and not args.course:
        _mention_the_clone()
    try:
        args.run(args)
        if args.command == "lab":
            open_lab(args.folder, options)
    except materials.CourseError as error:
        sys.exit(f"fdlib: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
