"""Counts, maxima and SPI beside xclim, on synthetic days and on Colaba's."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import isohyet
from support import RECORDS, needs_records, read, synthetic_days

try:
    from xclim import compute as indices
except ImportError:  # The lowest libraries need an xclim from before 1.0.
    from xclim import indices

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module", params=["synthetic", pytest.param("Colaba", marks=needs_records)])
def days(request):
    if request.param == "synthetic":
        return (2.5 * synthetic_days(["Pune"], 1981, 2010)).round(1)
    return read(RECORDS / "ghcn" / "IN012070300.csv")[0]["1931":"1960"].fillna(0).set_axis(["Pune"], axis=1)


def as_rate(days):
    return xr.DataArray(days["Pune"].to_numpy(), {"time": days.index.to_numpy()}, "time", attrs={"units": "mm/d"})


def test_counts_and_maxima(days):
    rain, ours = as_rate(days), isohyet.stats(days, unit="mm").iloc[0]
    reaching = {mm: indices.wetdays(rain, thresh=f"{mm} mm/d").mean() for mm in (2.5, 64.5, 115.6, 204.5)}
    rainy_total = indices.prcptot(rain, thresh="2.5 mm/d").mean()
    expected = {
        "rainy_days_mean": reaching[2.5],
        "heavy_days_mean": reaching[64.5] - reaching[115.6],
        "very_heavy_days_mean": reaching[115.6] - reaching[204.5],
        "extremely_heavy_days_mean": reaching[204.5],
        "rain_per_rainy_day_mm": rainy_total / reaching[2.5],
        "max_daily_mean_mm": indices.max_1day_precipitation_amount(rain).mean(),
    } | {f"max_{n}day_mean_mm": indices.max_n_day_precipitation_amount(rain, window=n).mean() for n in (2, 3, 5)}
    assert ours[list(expected)].tolist() == pytest.approx(list(map(float, expected.values())), rel=1e-5)
    assert ours["extremely_heavy_days_mean"] > 0


@pytest.mark.parametrize("months", [1, 3, 6, 12])
def test_spi(days, months):
    """xclim averages the months' daily rates, and so weighs February more. Here it is given their totals."""
    totals = days.resample("MS").sum()
    # A fast running sum leaves 1e-14 mm in a dry season, which xclim would fit as rain.
    with xr.set_options(use_numbagg=False, use_bottleneck=False):
        theirs = indices.standardized_precipitation_index(
            as_rate(totals), window=months, dist="gamma", method="ML", fitkwargs={"floc": 0}
        ).to_numpy()
    ours = isohyet.stats(days, unit="mm", table="spi")[f"spi_{months}"].to_numpy()
    # The two place a dry total differently.
    compared = (totals["Pune"].rolling(months).sum() > 0.01).to_numpy() & np.isfinite(ours)
    assert compared.sum() > 200
    pd.testing.assert_series_equal(pd.Series(ours[compared]), pd.Series(theirs[compared]), atol=2e-3)
