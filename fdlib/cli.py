"""The `fdlib` command: copy the course to a folder, and open it in JupyterLab."""

import argparse
import io
import os
import sys
import sysconfig
import tempfile
from importlib.metadata import version
from pathlib import Path

from fdlib import _course

__all__ = ["main"]


def _copy(folder: Path) -> None:
    """Add what the folder lacks, and say what was added and what was kept."""
    files = _course.course_files()
    if not files:
        sys.exit(f"fdlib: there are no lessons in {_course.NOTEBOOKS}. Install fdlib again.")
    if folder.is_dir() and folder.samefile(_course.NOTEBOOKS):
        print(f"The course is in {folder}")
        return
    added = 0
    for name, original in files.items():
        target, content = folder / name, original.read_bytes()
        if _course.add_file(target, content):
            added += 1
            print(f"added {name}")
        else:
            print(f"kept  {name}{_difference(target, content)}")
    print(f"The course is in {folder}: {added} added, {len(files) - added} kept.")


def _difference(target: Path, content: bytes) -> str:
    if not (os.path.isfile(target) and os.access(target, os.R_OK)):
        return " (not a readable file: move it away to get the notebook)"
    return "" if target.read_bytes() == content else " (yours differs from the course's)"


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


def _open_lab(folder: Path, options: list[str]) -> None:
    """Serve the folder until JupyterLab is stopped."""
    print("Opening JupyterLab on lesson 00. To stop it, press Ctrl-C twice.", flush=True)
    from ipykernel.kernelspec import write_kernel_spec
    from jupyterlab.labapp import LabApp

    defaults = {
        "--ServerApp.root_dir": str(folder),
        "--LabApp.default_url": f"/lab/tree/{_course.FIRST_LESSON}",
    }
    given = {option.partition("=")[0] for option in options}
    arguments = [f"{name}={value}" for name, value in defaults.items() if name not in given]
    if sys.platform != "win32" and os.geteuid() == 0:
        arguments.append("--allow-root")
    with tempfile.TemporaryDirectory(prefix="fdlib-") as data:
        # The lessons ask for the kernel "python3". Put this Python ahead of any other of that name.
        write_kernel_spec(Path(data, "kernels", "python3"))
        _put_first("JUPYTER_PATH", data)
        _put_first("PATH", sysconfig.get_path("scripts"))  # for `!pip` and for terminals
        LabApp.launch_instance([*arguments, *options])


def _put_first(variable: str, folder: str) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [folder, os.environ.get(variable)]))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fdlib", description="An interactive course on the finite difference method."
    )
    parser.add_argument("--version", action="version", version=f"fdlib {version('fdlib')}")
    commands = parser.add_subparsers(dest="command", required=True)
    about = "put the lessons and homework in DIR, never overwriting a file"
    copy = commands.add_parser("copy", help=about, description=about)
    copy.add_argument("folder", metavar="DIR", help="made if it does not exist")
    about = "copy as `fdlib copy` does, then open JupyterLab on lesson 00"
    lab = commands.add_parser(
        "lab", help=about, description=about, usage="fdlib lab [DIR] [JupyterLab options]"
    )
    lab.add_argument(
        "folder", metavar="DIR", nargs="?", default="fdlib-course", help="default: %(default)s"
    )
    return parser


def main(argv: list[str] | None = None) -> None:
    """Run the command. `argv` defaults to the arguments on the command line."""
    words = sys.argv[1:] if argv is None else argv
    if isinstance(sys.stdout, io.TextIOWrapper):  # the console may lack a letter of a folder name
        sys.stdout.reconfigure(errors="backslashreplace")
    ours = len(words)
    if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
        # Split by position, or the 9000 of `fdlib lab --port 9000` would be taken for DIR.
        ours = 2 if words[1:] and not words[1].startswith("-") else 1
    args = _parser().parse_args(words[:ours])
    folder = Path(os.path.expanduser(args.folder)).absolute()
    try:
        try:
            _copy(folder)
        except OSError as error:
            sys.exit(f"fdlib: {_explain(folder, error)}")
        if args.command == "lab":
            _open_lab(folder, words[ours:])
    except KeyboardInterrupt:
        sys.exit(130)
