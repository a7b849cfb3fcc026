"""Jobs on a real Dask cluster of two worker processes, on loopback."""

import os

import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster, WorkerPlugin

import isohyet
from support import QUICK, cli, flags, save, synthetic_days, synthetic_showers, synthetic_stations


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(tmp_path):
    marker = str(tmp_path / "killed")

    class KillOnce(WorkerPlugin):
        """Kills the first worker to start its third task, with the results that it holds."""

        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 3 and not os.path.exists(marker):  # noqa: PTH110
                os.mkdir(marker)  # noqa: PTH102
                os._exit(1)

    table = save(tmp_path / "t.csv", synthetic_stations(150))
    records = save(tmp_path / "r.csv", synthetic_days([f"g{n}" for n in range(300)]).reset_index())
    settings = QUICK | {"grid.resolution": 0.01, "kriging.local_above": 100}
    local = isohyet.krige(table, "annual_mm", out=tmp_path / "local", overrides=settings)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        remote = {"compute.scheduler": cluster.scheduler_address}
        for name in ("whole", "one killed"):
            found = isohyet.krige(table, "annual_mm", out=tmp_path / name, overrides=settings | remote)
            xr.testing.assert_equal(found, local)
            client.register_plugin(KillOnce())
        assert (tmp_path / "killed").exists()
        pd.testing.assert_frame_equal(
            isohyet.stats(records, unit="mm", overrides=remote), isohyet.stats(records, unit="mm")
        )
        done = cli("stats", records, "--unit", "mm", *flags(remote))
        assert done.returncode == 0 and len(done.stdout.splitlines()) == 301, done.stderr
        rain, sites = synthetic_showers()
        wanted = {"sites": sites, "unit": "mm", "over": "Hyderabad"}
        pd.testing.assert_frame_equal(isohyet.series(rain, **wanted, overrides=remote), isohyet.series(rain, **wanted))


def test_a_scheduler_that_is_no_address():
    with pytest.raises(isohyet.InputError, match="is no address"):
        isohyet.check(overrides={"compute.scheduler": "cluster"})
