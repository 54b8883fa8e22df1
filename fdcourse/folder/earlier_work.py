"""Copy the work that was done in a checkout's notebooks/ to the student's own folder, once."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from fdcourse import materials
from fdcourse.folder.checkout import Checkout
from fdcourse.folder.record import Folder
from fdcourse.safe_files import add_file, digest, held


def carry_work(checkout: Checkout, own: Folder) -> None:
    """Copy the work. The checkout is not changed, so an interrupted run can be repeated."""
    notebooks = checkout.notebooks
    originals = set(materials.course_files(notebooks).values())
    carried = set()

    def carry(path: Path, name: Path, content: bytes) -> None:
        target = own.path / name
        if materials.has_solutions(content):
            print(f"left  {path} where it is, because it holds solutions")
            return
        if add_file(target, content):
            with contextlib.suppress(OSError):  # not every disk keeps dates and permissions
                if held(path) == content:
                    shutil.copystat(path, target)
        elif held(target) != content and not own.replace(name, target, content):
            own.put_beside(name, content, "from notebooks")
        carried.add((name, digest(content)))

    for path in _walk(notebooks):
        name = _place(notebooks, path)
        if name is None or path in checkout.conflicts:
            continue
        try:
            if path.is_symlink():
                _link(notebooks, path, own.path / name)
            elif path.is_dir():
                (own.path / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            print(f"left  {path} where it is: {error.strerror}")
        if path.is_symlink() or path.is_dir():
            continue
        if (content := held(path)) is None:
            print(f"left  {path} where it is, because it cannot be read")
        elif path not in originals or checkout.is_draft(path):
            carry(path, name, content)
    sources = False
    for path, content in checkout.hidden_work():
        sources |= path.is_relative_to(notebooks / "homework" / "source")
        if name := _place(notebooks, path):
            carry(path, name, content)

    own.carried = sorted(version for _, version in carried)
    own.save()
    if carried:
        files = "1 file" if len(carried) == 1 else f"{len(carried)} files"
        print(
            f"Your work in {notebooks} ({files}) is copied to {own.path}. Work there from now on."
        )
    if any(checkout.is_draft(path) for path in originals) and checkout.base:
        print('To let `git pull` work, see "Updating" in docs/troubleshooting.md.')
    if sources:
        print(
            'Git holds your changes to homework/source. See "Updating" in docs/troubleshooting.md.'
        )


def _walk(notebooks: Path) -> Iterator[Path]:
    """Every file, link and empty folder under `notebooks`."""
    for parent, folders, files in os.walk(notebooks):
        here = Path(parent)
        if not folders and not files:
            yield here
        links = [name for name in folders if (here / name).is_symlink()]
        yield from (here / name for name in sorted(files + links))


def _place(notebooks: Path, path: Path) -> Path | None:
    """The path in a student's folder for a path in notebooks/, or None if it is not copied."""
    parts = path.relative_to(notebooks).parts
    if "__pycache__" in parts or parts[:1] == (".fdlib",) or parts[-1:] == (".DS_Store",):
        return None
    if parts[:1] != ("homework",):
        return Path(*parts)
    inside = parts[1:]
    if inside[:1] == ("release",):
        inside = inside[1:]
    elif (notebooks / "homework" / "gradebook.db").exists():
        return None  # a teacher's folder: any file may contain marks or students' work
    if not inside or inside[0] in (*materials.TEACHERS, "nbgrader_config.py", ".gitignore"):
        return None
    return Path("homework", *inside)


def _link(notebooks: Path, link: Path, target: Path) -> None:
    """Recreate a link at `target`. If the linked file is copied too, link to the copy."""
    end, text = Path(os.path.abspath(link.parent / link.readlink())), None
    if end.is_relative_to(notebooks):
        name, place = _place(notebooks, end), _place(notebooks, link)
        if name is None or place is None:
            return  # it leads to the teacher's files
        text = os.path.relpath(name, place.parent)
    if not os.path.lexists(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.symlink_to(text or end, target_is_directory=end.is_dir())
