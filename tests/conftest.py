import multiprocessing
import os

import pytest
from hypothesis import HealthCheck, settings

import isohyet

# The only start method that Windows has.
multiprocessing.set_start_method("spawn", force=True)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One folder for all test processes. The second to ask for an atlas in it waits, and then reuses it."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session")
def india(shared_folder):
    return isohyet.run(out=shared_folder / "india")


@pytest.fixture(scope="session")
def india_folder(india, shared_folder):
    return shared_folder / "india"
