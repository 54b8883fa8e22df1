import functools
import os
from importlib.util import find_spec

import pytest


@pytest.fixture(scope="session")
def needs_nbgrader():
    if not find_spec("nbgrader"):
        reason = 'nbgrader is not installed. Run: python -m pip install -e ".[teach]"'
        if os.environ.get("CI", "").lower() not in ("", "0", "false"):
            pytest.fail(reason)
        pytest.skip(reason)
    from nbgrader import api

    with pytest.MonkeyPatch.context() as patch:  # each new gradebook would start a Python to ask
        patch.setattr(api, "get_alembic_version", functools.cache(api.get_alembic_version))
        yield
