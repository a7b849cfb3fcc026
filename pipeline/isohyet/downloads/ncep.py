"""The NCEP/NCAR reanalysis's daily heights, with the rain of Bombay that Shukla forecast from them."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from isohyet.downloads import ghcn
from isohyet.downloads.provider import Order, Provider
from isohyet.downloads.transfer import Wanted
from isohyet.errors import Finding, InputError, report
from isohyet.settings import bundled

BASE = "https://downloads.psl.noaa.gov/Datasets/ncep.reanalysis/"
FIRST_YEAR, LAST_YEAR, PAPERS_YEARS, USUAL_BYTES = 1948, 2026, (1957, 1963), 100_000_000
# Colaba's record in GHCN-Daily ends in 1970.
COLABA, COLABA_UNTIL, SANTACRUZ = "IN012070300", 1970, "IN012070800"
TRAINING_SHARE = 5 / 7


def _fault(path: Path) -> str | None:
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False) as file:
            is_whole = bool(np.nanmax(file["hgt"].sel(level=700)[-1]) > 0)
    except (OSError, ValueError, LookupError, RuntimeError):
        is_whole = False
    return None if is_whole else "what came is no whole file of heights at 700 hPa"


def gather(order: Order) -> dict[str, Any]:
    """Fetch whole years, which are of the globe. The first five of every seven train, as in the paper."""
    first, last = order.years or PAPERS_YEARS
    if first < FIRST_YEAR or last > LAST_YEAR:
        raise InputError(
            f"--years {first}-{last}: NCEP's heights run from {FIRST_YEAR} to {LAST_YEAR}. Choose among those."
        )
    if order.region_name:
        report([Finding("", "unused setting", "--region had no effect: NCEP's files are of the globe", "ignored")])
    heights = [
        Wanted(f"ncep/hgt.{year}.nc", BASE, f"Dailies/pressure/hgt.{year}.nc", USUAL_BYTES, _fault)
        for year in range(first, last + 1)
    ]
    rain = ghcn.record_of(COLABA if last <= COLABA_UNTIL else SANTACRUZ, 70)._replace(optional=True)
    order.fetch([*heights, rain])
    config = tomllib.loads(bundled("config/shukla-ncep.toml").read_text(encoding="utf-8"))
    config["data"] = {"records": [rain.name], "years": f"{first}-{last}"}
    config["pentad"]["train"] = f"{first}-{first + round(TRAINING_SHARE * (last - first + 1)) - 1}"
    for predictor in config["pentad"]["predictors"].values():
        predictor["files"] = "ncep/hgt.*.nc"
    return config


PROVIDER = Provider(
    gather,
    "pentad",
    "NCEP/NCAR Reanalysis 1, provided by NOAA's Physical Sciences Laboratory, Boulder, whose page has its terms. "
    f"Cite Kalnay and others (1996), Bull. Amer. Meteor. Soc. 77, 437-471.\n\nThe rain: {ghcn.PROVIDER.credit}",
)
