"""Set up the course in a private environment (.venv), then open it or test it.

python start.py [options]                open your own copy of the course, in fdlib-course/
python start.py test [pytest options]    run the tests; paths are relative to this file
python start.py test --slow              add the slow ones: installs, grading, browsers

The options are those of `fdlib lab` (--homework LIST, --from COURSE) and of JupyterLab.
"""

import contextlib
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

# An old Python must get as far as this message, so the file uses no recent syntax.
OLDEST = (3, 11)
if sys.version_info < OLDEST:
    sys.exit(
        f"The course needs Python {OLDEST[0]}.{OLDEST[1]} or later, and this is "
        f"{sys.version.split()[0]}. Get a newer one from https://www.python.org/downloads/."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python"))
RECORD = VENV / "fdlib-installed.json"  # what the last install was for, and what it left
UNFINISHED = VENV / "fdlib-unfinished"  # exists while the environment is being changed
LOG = VENV / "install.log"  # all that pip said
CONSTRAINTS = ROOT / "constraints.txt"  # the versions that CI tested
CI = os.environ.get("CI", "").lower() not in ("", "0", "false")
HELP = "See docs/troubleshooting.md."


def say(message: str) -> None:
    print(message, flush=True)


def read_record() -> dict:
    try:
        return json.loads(RECORD.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def packages() -> set[str]:
    library = "Lib" if sys.platform == "win32" else "lib/*"
    return {path.name for path in VENV.glob(f"{library}/site-packages/*.dist-info")}


def fault() -> str | None:
    """Why the environment must be made afresh, or None if it is sound."""
    if not VENV.exists():
        return "There is no private environment yet"
    if UNFINISHED.exists():
        return "The last install was interrupted"
    if read_record().get("root", str(ROOT)) != str(ROOT):
        return "The course folder has moved"
    probe = f"import pip, sys; assert sys.prefix != sys.base_prefix and sys.version_info > {OLDEST}"
    with contextlib.suppress(OSError):
        if subprocess.run([PYTHON, "-I", "-c", probe], capture_output=True).returncode == 0:
            return None
    return "The private environment is broken"


def create() -> None:
    if VENV.is_symlink() or VENV.is_file():
        sys.exit(f"{VENV} is in the way: it is not a folder. Move it, and try again.")
    # If .venv is active, sys.executable is about to be deleted.
    base = getattr(sys, "_base_executable", sys.executable)
    if sys.platform == "win32" and VENV.resolve() in Path(sys.executable).resolve().parents:
        sys.exit(
            f"Windows cannot replace {VENV} while its own Python is running. Run `deactivate` "
            f"and try again, or run start.py with {base}."
        )
    if VENV.exists():
        (VENV / "pyvenv.cfg").unlink(missing_ok=True)  # so that half an environment is not sound
        shutil.rmtree(VENV)
    VENV.mkdir()
    UNFINISHED.touch()
    if subprocess.call([base, "-I", "-m", "venv", str(VENV)]) != 0:
        shutil.rmtree(VENV)
        sys.exit(
            "Python could not make the environment. It needs its venv module: on Debian or "
            f"Ubuntu, run `sudo apt install python3-venv` and try again. {HELP}"
        )


def run_pip(arguments: list[str]) -> int:
    """Run pip with its output in the log, and only its progress on the screen."""
    # A question from pip would not be seen, so it must not ask one.
    command = [PYTHON, "-I", "-u", "-X", "utf8", "-m", "pip", "--no-input", *arguments]
    found = 0
    with LOG.open("ab", buffering=0) as log:  # noqa: SIM117 (an old Python must parse this)
        with subprocess.Popen(
            command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as pip:
            for line in pip.stdout or ():
                log.write(line)
                if line.startswith(b"Collecting "):
                    found += 1
                    if found % 25 == 1:
                        say(f"  Fetching packages ({found} so far)")
                elif line.startswith(b"Installing collected packages"):
                    say(f"  Unpacking {line.count(b',') + 1} of them. This is the longest step.")
    return pip.returncode


def install(extras: list[str], *options: str) -> bool:
    UNFINISHED.touch()
    project = f".[{','.join(extras)}]" if extras else "."
    usual = ["--disable-pip-version-check", "--no-user", "--prefer-binary"]
    status = run_pip(["install", *usual, *options, "--editable", project])
    if status >= 0:  # pip ended by itself: a lost network must not cost a working environment
        UNFINISHED.unlink()
    return status == 0


def read_log() -> str:
    return LOG.read_text(encoding="utf-8", errors="replace")


def versions_do_not_exist() -> bool:
    """Whether pip failed for want of the versions that it was asked for.

    pip gives the same error when it cannot reach the index, but then it first warns of that.
    """
    log = read_log()
    not_found = re.search(r"^ERROR: (ResolutionImpossible|No matching distribution)", log, re.M)
    return bool(not_found) and not re.search(r"Retrying \(|Could not fetch URL", log)


def install_course(testing: bool) -> str | None:
    """Install the packages. Return which versions they are, "tested" or "newest", or else None."""
    LOG.write_bytes(b"")
    extras = ["test", "teach"] if testing else []
    # Without --only-binary, pip would try to compile a version that has no wheel for this Python.
    versions, options = "tested", ["--constraint", CONSTRAINTS.name, "--only-binary=:all:"]
    if not install(extras, *options):
        if CI or UNFINISHED.exists() or not versions_do_not_exist():
            return None
        say(
            "pip did not find all the tested versions of the packages for this Python and system. "
            f"Taking the newest instead, which the course has not been tested with. {HELP}"
        )
        # There is no --upgrade, so a package that is installed and fits is left as it is.
        versions, options = "newest", []
        if not install(extras):
            return None
    # Numba is optional, and is often months behind a new Python.
    if testing and not install(["numba"], "--only-binary=numba,llvmlite", *options):
        say("Numba could not be installed for this Python. Going on without it.")
    return versions


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def is_complete(record: dict, testing: bool) -> bool:
    """Whether all that pyproject.toml asks for was installed, and is still there."""
    return (
        record.get("recipe") == digest(ROOT / "pyproject.toml")
        and set(record["packages"]) <= packages()
        and (record["testing"] or not testing)
        and not UNFINISHED.exists()
    )


def set_up(testing: bool) -> None:
    """Bring the environment up to date, doing nothing if it already is."""
    reason = fault()
    if reason:
        say(f"{reason}. Making a new one in {VENV}")
        create()
    record = read_record()
    recipe, constraints = digest(ROOT / "pyproject.toml"), digest(CONSTRAINTS)
    current = is_complete(record, testing) and record.get("constraints") == constraints
    if current and (record["versions"] == "tested" or not CI):
        return
    say("Installing the packages. This needs the network, and a few minutes the first time.")
    versions = install_course(testing)
    if not versions:
        if is_complete(record, testing) and not CI:
            say(
                f"The packages could not be updated: see pip's log, {LOG}. Going on with those "
                "that are installed. The next start will try again."
            )
            return
        say("\n".join(read_log().splitlines()[-20:]))
        if CI and versions_do_not_exist():
            sys.exit(
                f"The versions in {CONSTRAINTS.name} cannot be installed. The variable CI is set, "
                "so no others are tried. To refresh the file, see docs/contributing.md."
            )
        sys.exit(
            f"The install failed. Above is the end of pip's log, {LOG}. Check the network and "
            f"the free disk space, then run the same command again. {HELP}"
        )
    record = dict(root=str(ROOT), recipe=recipe, testing=testing, packages=sorted(packages()))
    record.update(constraints=constraints, versions=versions)
    RECORD.write_text(json.dumps(record), encoding="utf-8")


def wait_for_turn(descriptor: int) -> None:
    """Keep a second start.py from taking an install in progress for an interrupted one."""
    if sys.platform != "win32":
        import fcntl

        with contextlib.suppress(OSError):  # some network drives have no locks
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say("Waiting for another start.py to finish setting up.")
                fcntl.flock(descriptor, fcntl.LOCK_EX)


def hand_over(*arguments: str) -> None:
    """Give the terminal, Ctrl-C and the exit code to a module of the private environment."""
    command = [PYTHON, "-P", "-m", *arguments]
    os.environ.pop("PYTHONHOME", None)
    # Some Pythons misread the path of an editable install if it has accents in it.
    os.environ["PYTHONPATH"] = str(ROOT)
    if sys.platform != "win32":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(arguments: list[str]) -> None:
    if arguments[:1] in (["-h"], ["--help"]):
        say(__doc__)
        return
    testing = arguments[:1] == ["test"]
    with open(__file__, "rb") as lock:
        wait_for_turn(lock.fileno())
        set_up(testing)
    if testing:
        say("Running the tests.")
        os.chdir(ROOT)
        hand_over("pytest", "--nbval", "--numprocesses=2", *arguments[1:])
    else:
        hand_over("fdlib", "lab", str(ROOT / "fdlib-course"), *arguments)


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        say("\nStopped. Run the same command to start again.")
        sys.exit(130)
    except OSError as error:
        sys.exit(f"Could not set up {VENV}: {error}. {HELP}")
