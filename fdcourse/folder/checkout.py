"""Tell a checkout's published files from those changed locally. This module never writes."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

from fdcourse.safe_files import digest


class Checkout:
    """The notebooks that come with fdlib: in a clone, an unpacked archive or a wheel."""

    def __init__(self, notebooks: Path) -> None:
        self.notebooks = notebooks
        self.installed = (notebooks.parent / "__init__.py").exists()
        # What has been published is the newest commit that the clone shares with its origin.
        base = (
            self._git("rev-parse", "--verify", "MERGE_HEAD")  # a pull that ended in a conflict
            or self._git("merge-base", "HEAD", "@{upstream}")
            or self._git("rev-parse", "HEAD")
        )
        self.base = base.decode().strip()
        tracked = self._paths("ls-tree", "-rz", "--name-only", self.base)
        self.clean = set(tracked) - set(self._changed(self.base))
        self.conflicts = set(self._changed("--diff-filter=U"))

    def is_draft(self, path: Path) -> bool:
        """Whether someone has made or changed this file here."""
        if self.base:
            return path not in self.clean
        # Without git the only sign is what JupyterLab adds to a notebook that it has run.
        return not self.installed and b'"pygments_lexer"' in path.read_bytes()

    def version(self, path: Path, carried: list[str]) -> tuple[bytes, bool]:
        """The content to copy for a file, and whether it has local changes (is a draft)."""
        content, draft = path.read_bytes(), self.is_draft(path)
        spoilt = path in self.conflicts or (draft and digest(content) in carried)
        if spoilt and (published := self._show(self.base, path)):
            return published, False
        return content, draft

    def hidden_work(self) -> Iterator[tuple[Path, bytes]]:
        """Work that a blocked pull left only in git: one side of a conflict, or a stash."""
        for path in sorted(self.conflicts):
            sides = {self._show(":2", path), self._show(":3", path)}
            for content in sorted(sides - {self._show(self.base, path), b""}):
                yield path, content
        for stash in self._git("stash", "list", "--format=%H").decode().split():
            for path in self._changed("--diff-filter=d", f"{stash}^", stash):
                yield path, self._show(stash, path)
            for path in self._paths("ls-tree", "-rz", "--name-only", f"{stash}^3"):  # untracked
                yield path, self._show(f"{stash}^3", path)

    def _show(self, commit: str, path: Path) -> bytes:
        name = path.relative_to(self.notebooks).as_posix()
        return self._git("cat-file", "blob", f"{commit}:./{name}")

    def _changed(self, *arguments: str) -> list[Path]:
        return self._paths("diff", "-z", "--name-only", "--relative", "--no-renames", *arguments)

    def _paths(self, *arguments: str) -> list[Path]:
        names = self._git(*arguments).split(b"\0")
        return [self.notebooks / os.fsdecode(name) for name in names if name]

    def _git(self, *arguments: str) -> bytes:
        """The output of a git command. It is empty if the command fails or git is missing."""
        if not (self.notebooks.parent / ".git").exists():
            return b""
        command = ["git", "--no-optional-locks", *arguments]
        try:
            result = subprocess.run(command, cwd=self.notebooks, capture_output=True)
        except OSError:
            return b""
        return result.stdout if result.returncode == 0 else b""
