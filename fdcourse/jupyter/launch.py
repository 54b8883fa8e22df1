"""Start JupyterLab on a course folder."""

import os
import sys
import sysconfig
import tempfile
from pathlib import Path

from fdcourse import materials

# Jupyter looks for extensions in the labextensions/ of each of its data folders.
JUPYTER_DATA = Path(__file__).parent


def open_lab(folder: Path, options: list[str]) -> None:
    """Serve the folder until JupyterLab is stopped."""
    print("Opening JupyterLab on lesson 00. To stop it, press Ctrl-C twice.", flush=True)
    from ipykernel.kernelspec import write_kernel_spec
    from jupyterlab.labapp import LabApp

    defaults = {
        "--ServerApp.root_dir": str(folder),
        "--LabApp.default_url": f"/lab/tree/{materials.FIRST_LESSON}",
    }
    if sys.platform == "win32":
        # The Store's Python writes the redirect page to a private folder that no browser can see.
        defaults["--ServerApp.use_redirect_file"] = "False"
    given = {option.partition("=")[0] for option in options}
    arguments = [f"{name}={value}" for name, value in defaults.items() if name not in given]
    if sys.platform != "win32" and os.geteuid() == 0:
        arguments.append("--allow-root")
    with tempfile.TemporaryDirectory(prefix="fdlib-") as data:
        # The lessons ask for the kernel "python3". Put this Python ahead of any other of that name.
        write_kernel_spec(Path(data, "kernels", "python3"))
        _put_first("JUPYTER_PATH", str(JUPYTER_DATA))
        _put_first("JUPYTER_PATH", data)
        _put_first("PATH", sysconfig.get_path("scripts"))  # for `!pip` and for terminals
        LabApp.launch_instance([*arguments, *options])


def _put_first(variable: str, folder: str) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [folder, os.environ.get(variable)]))
