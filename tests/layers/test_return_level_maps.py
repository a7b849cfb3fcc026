"""Maps of return levels against the true ones, from synthetic days."""

import numpy as np
import pandas as pd

import isohyet
from support import QUICK, synthetic_stations


def wet_days_mm(lon, lat):
    """Hills that the gauges are too few to follow, so that the map of the mean is an unsure guide."""
    return 15 * np.exp(0.6 * np.sin(2 * lon) * np.cos(2 * lat))


def test_a_level_is_no_surer_than_its_guide_and_holds_the_truth(tmp_path):
    """Every level is in proportion to the mean, so their relative errors are alike."""
    random, sites = np.random.default_rng(0), synthetic_stations(50).drop(columns="annual_mm")
    days = pd.date_range("1961", "2020-12-31", name="date")
    rain = random.exponential(wet_days_mm(sites["lon"], sites["lat"]), (len(days), 50))
    rain = pd.DataFrame((rain * (random.random(rain.shape) < 0.2)).round(1), days, sites["station"].tolist())
    data = {"data.records": rain, "data.sites": sites, "data.unit": "mm", "grid.region": "stations"}
    chosen = {"output.only": ["annual_mean", "max_daily_100y"], "kriging.background": "none", "kriging.folds": 10}
    atlas = isohyet.run(out=tmp_path / "out", overrides=QUICK | data | chosen)
    cells = atlas.drop_vars("crs").to_dataframe().dropna().reset_index()
    of_mean, of_level = ((cells[f"{name}_p95"] - cells[f"{name}_p05"]) / cells[name] for name in chosen["output.only"])
    # The greatest of a Poisson number of exponential days is Gumbel's.
    truth = wet_days_mm(cells["lon"], cells["lat"]) * np.log(73 / -np.log(0.99))
    holds = truth.between(cells["max_daily_100y_p05"], cells["max_daily_100y_p95"]).mean()
    assert 0.9 < of_level.median() / of_mean.median() < 1.4 and holds > 0.88
