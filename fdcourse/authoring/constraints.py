"""Write constraints.txt, the versions of the packages that start.py installs.

Run `python -m fdcourse.authoring.constraints` in a clone. It asks pip which versions a new
environment would get today, and installs nothing. Use the oldest Python that the course supports:
a newer Python may get versions that do not exist for the older ones.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXTRAS = "test,teach,numba"
HEADER = """\
# The versions that start.py installs and CI tests, chosen for Python {python} on {platform}.
# To refresh this file: python -m fdcourse.authoring.constraints
"""


def resolve(project: Path) -> dict[str, str]:
    """The name and newest usable version of each package that the project needs."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        command = [
            *(sys.executable, "-I", "-m", "pip", "install", "--disable-pip-version-check"),
            *("--quiet", "--dry-run", "--ignore-installed", "--only-binary=:all:"),
            *("--report", str(report), "--editable", f".[{EXTRAS}]"),
        ]
        if subprocess.call(command, cwd=project) != 0:
            sys.exit("pip could not choose the versions (see above). Nothing was written.")
        chosen = json.loads(report.read_text(encoding="utf-8"))["install"]
    # The report also has the address of each download, which must stay out of the file.
    packages = [each["metadata"] for each in chosen if not each["is_direct"]]
    return {re.sub(r"[-_.]+", "-", each["name"]).lower(): each["version"] for each in packages}


def main(project: Path = ROOT) -> None:
    """Replace the project's constraints.txt."""
    if not (project / "pyproject.toml").exists():
        sys.exit("This command works only in a clone of the project. Nothing was written.")
    print("Asking pip for the newest versions. This needs the network.", flush=True)
    pins = [f"{name}=={version}\n" for name, version in sorted(resolve(project).items())]
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    text = HEADER.format(python=python, platform=sys.platform) + "".join(pins)
    (project / "constraints.txt").write_text(text, encoding="utf-8", newline="\n")
    print(
        f"Wrote {len(pins)} versions for Python {python} to constraints.txt. "
        "Run `python start.py test --slow` before you commit it."
    )


if __name__ == "__main__":
    main()
