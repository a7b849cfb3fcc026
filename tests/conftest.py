import multiprocessing
import os

import pytest
from hypothesis import HealthCheck, settings

import isohyet
from support import QUICK, records_of_every_kind

# The only start method that Windows has.
multiprocessing.set_start_method("spawn", force=True)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_idle_helpers(request, monkeypatch):
    """Small jobs start no helper process, since the other tests have the cores. The shared atlases do start them."""
    if not request.node.get_closest_marker("with_helpers"):
        monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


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


@pytest.fixture(scope="session")
def from_records(shared_folder):
    """The folder of an atlas with every layer that records can give."""
    rain, sites = records_of_every_kind()
    settings = {
        "data": {"records": rain, "sites": sites, "unit": "mm"},
        "annual": {"distribution": "gamma", "seasons": {"winter": "Dec-Feb"}},
        "extremes.distribution": "gev",
        "extremes.return_periods": [2, 99, 100],
        "extremes.regional": True,
        "persistence": {"method": "direct", "days": [2, 9, 10]},
        "drought.events": "Jul 2002",
        "change": {"before": "2001-2006", "after": "2007-2012"},
        "maps.layers": "onset,annual_trend,jul_2002_class,months",
    }
    isohyet.run(out=shared_folder / "records", overrides=QUICK | settings)
    return shared_folder / "records"
