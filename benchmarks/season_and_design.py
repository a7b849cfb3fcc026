"""The bulletin and design depths on held-out gauges and years, and what they cost."""

from pathlib import Path

import numpy as np
import pandas as pd

import isohyet
from isohyet.climatology.departure_classes import class_numbers
from isohyet.reading.records import read_records
from isohyet.settings import load
from series import RECORDS
from tools import command, row

LONG_RECORDS = {
    "ghcn/IN*.csv": {},
    "chennai/*.csv": {"unit": "mm"},
    "meteostat/*.csv": {"unit": "mm"},
    "water-data-portal/*.csv": {"absent_days": "dry"},
    "hourly/elmdon.csv.gz": {},
}


def _read(path: Path, **data: object) -> pd.DataFrame:
    settings = load(None, {f"data.{key}": value for key, value in data.items()}, data__records=path)
    return read_records(settings.data, settings.quality, [])[0].to_pandas().T


def _classes() -> None:
    """Each third of the gauges is held out in turn, and the classes are set against all the gauges' and its own."""
    rain, sites = _read(RECORDS / "maharashtra/daily.csv.gz", unit="mm"), pd.read_csv(RECORDS / "maharashtra/sites.csv")
    apart = []
    for year, first, last in ((2012, "06-01", "06-30"), (2015, "06-01", "09-30"), (2016, "08-01", "08-14")):
        given = {
            "sites": sites,
            "unit": "mm",
            "over": "Maharashtra",
            "start": f"{year}-{first}",
            "end": f"{year}-{last}",
        }
        season = rain[str(year) : str(year)]
        whole = isohyet.bulletin(season, **given)[1:]
        for third in range(3):
            is_held = np.arange(rain.shape[1]) % 3 == third
            rest, held = (isohyet.bulletin(season.loc[:, own], **given)[1:] for own in (~is_held, is_held))
            observed = 100 * (held["gauge_mean_mm"] / held["normal_mm"] - 1)
            departures = np.array([rest["departure_pct"], whole["departure_pct"], observed])
            ours, *others = np.where(np.isnan(departures), np.nan, class_numbers(np.nan_to_num(departures)))
            apart.append(np.abs(ours - np.array(others)))
    row("A district's class without a third of the gauges, against", "Cases", "Same, %", "Within one, %", heading=True)
    for name, own in zip(("All the gauges", "The held-out gauges' plain mean"), np.hstack(apart), strict=True):
        own = own[np.isfinite(own)]
        row(name, len(own), f"{100 * np.mean(own == 0):.0f}", f"{100 * np.mean(own <= 1):.1f}")


def _ten_year_depths() -> None:
    """Hold out every fifth year in turn. Its maximum is raised for fixed days, as the depth is."""
    passed = []
    for files, options in LONG_RECORDS.items():
        rain = _read(RECORDS / files, **options)
        years = isohyet.stats(rain, unit="mm", table="design_years").query("used")
        for fold in range(5):
            fitted = isohyet.stats(rain[rain.index.year % 5 != fold], unit="mm")
            held = years[years["year"] % 5 == fold].merge(fitted[["station", "design_24h_10y_mm"]].dropna())
            passed += (held["max_24h_mm"] * 8 / 7 > held["design_24h_10y_mm"]).tolist()
    print(f"\nThe 10-year depth is passed in {np.mean(passed):.1%} of {len(passed)} held-out years.\n")


def _costs(folder: Path) -> None:
    random, days = np.random.default_rng(0), pd.date_range("2021-01-01", "2023-12-31", name="date")
    names = [f"gauge {number}" for number in range(600)]
    sites = pd.DataFrame({"station": names, "lat": random.uniform(17, 21, 600), "lon": random.uniform(74, 79, 600)})
    sites.to_csv(folder / "sites.csv", index=False)
    shared = random.normal(size=(len(days), 1)) + 0.6 * random.normal(size=(len(days), 600))
    pd.DataFrame((8 * np.maximum(shared - 0.3, 0) ** 1.5).round(1), days, names).to_csv(folder / "days.csv")
    atlas = command("run", "--out", folder / "atlas")
    options = "--sites", folder / "sites.csv", "--unit", "mm", "--from", "2023-06-01", "--to", "2023-09-30"
    runs = {
        "A sheet from the atlas": command("report", folder / "atlas", "--place", "Pune", "--out", folder / "a.pdf"),
        "A bulletin from 600 gauges": command("bulletin", folder / "days.csv", *options, "--out", folder / "b"),
    }
    times = pd.date_range("1991-01-01", "2020-12-31 23:45", freq="15min", name="time")
    for count in (1, 10):
        rain = random.gamma(0.6, 2, (len(times), count)) * (random.random((len(times), count)) < 0.03)
        pd.DataFrame(rain.round(1), times, names[:count]).to_csv(folder / "fine.csv")
        runs[f"30 years of 15 minutes, x {count}"] = command(
            "stats", folder / "fine.csv", "--unit", "mm", "--table", "idf"
        )
    row("Synthetic gauges", "Seconds", "Peak GB", "Over the default atlas's time", heading=True)
    for name, run in runs.items():
        row(name, f"{run.seconds:.1f}", f"{run.peak_gb:.2f}", f"{run.seconds / atlas.seconds:.2f}")


def season_and_design(folder: Path) -> None:
    """The real records are needed for all but the costs."""
    if RECORDS.is_dir():
        _classes()
        _ten_year_depths()
    _costs(folder)
