import tomllib

import yaml

from tests.install.checkout import ROOT

# conda-forge's "matplotlib" brings Qt with it, which notebooks do not need.
PYPI_NAMES = {"matplotlib-base": "matplotlib"}


def test_conda_gets_the_same_packages_and_bounds_as_pip():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    *packages, pip, from_pip = environment["dependencies"]
    for conda_name, name in PYPI_NAMES.items():
        packages = [package.replace(conda_name, name) for package in packages]
    wanted = [f"python{project['requires-python']}", *project["dependencies"]]
    assert sorted(packages) == sorted(wanted)
    assert (pip, from_pip) == ("pip", {"pip": ["--editable ."]})
    assert environment["channels"][0] == "conda-forge"
