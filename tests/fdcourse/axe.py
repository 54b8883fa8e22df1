"""axe-core, which finds faults of accessibility in a page. It is fetched from npm on first use."""

import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

VERSION = "4.14.1"
WCAG_21_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]


def script():
    """The text of axe.min.js, which is kept in the user's cache."""
    file = user_cache_path("fdlib-tests", ensure_exists=True) / f"axe-{VERSION}.min.js"
    if not file.exists():
        npm = shutil.which("npm")
        assert npm, "The tests fetch axe-core with npm. Install Node.js."
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            command = [npm, "pack", "--silent", f"axe-core@{VERSION}"]
            subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
            draft = Path(scratch, file.name)
            with tarfile.open(next(Path(scratch).glob("*.tgz"))) as archive:
                draft.write_bytes(archive.extractfile("package/axe.min.js").read())
            draft.replace(file)
    return file.read_text("utf-8")


def violations(page, within="html", tags=WCAG_21_AA):
    """One line for each fault in the elements that the selector `within` matches.

    axe raises an error if the selector matches nothing.
    """
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ {script()} }}")
    found = page.evaluate(
        "([within, runOnly]) => axe.run(within, {runOnly, preload: false})",
        [within, tags],
    )
    return [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in found["violations"]
        for node in rule["nodes"]
    ]
