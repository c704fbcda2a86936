import os
import shutil

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(2024)


@pytest.fixture
def need():
    """Skip a test whose program or file is missing, except in CI."""

    def check(tool):
        if not shutil.which(tool) and not os.path.exists(tool):  # noqa: PTH110
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")

    return check


@pytest.fixture(autouse=True, scope="session")
def _private_cache(tmp_path_factory, worker_id):
    base = tmp_path_factory.getbasetemp()
    session = base if worker_id == "master" else base.parent  # the workers share their builds
    os.environ["GOLAYHW_CACHE"] = str(session / "cache with space")
