"""Statistics from large synthetic records, and spell counting beside xclim."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv
import xarray as xr

from isohyet.climatology import periods, persistence, spells
from tools import best_time, command, row

DAYS = pd.date_range("1951-01-01", "2020-12-31")


def synthetic_rain(stations: int) -> np.ndarray:
    """Return 70 years of synthetic daily rain (stations x days): a Markov chain with a monsoon, and gamma amounts."""
    random = np.random.default_rng(0)
    rain, wet = np.zeros((len(DAYS), stations), np.float32), np.zeros(stations, bool)
    for day, monsoon in enumerate(np.exp(-(((DAYS.day_of_year - 210) / 55) ** 2))):
        wet = random.random(stations) < 0.04 + 0.3 * monsoon + 0.4 * wet
        rain[day, wet] = random.gamma(0.8, 18, wet.sum()).round(1)
    return np.ascontiguousarray(rain.T)


def _our_spells(rain: np.ndarray) -> np.ndarray:
    seasons = periods.season_slices(1951, 70, (1, 1), (12, 31))
    counted = spells.count_spells(rain, seasons, threshold_mm=2.5, max_missing_percent=5)
    persistence.yule(counted.wet / 70)
    return counted.wet.sum(axis=1)


def _xclim_spells(rain: np.ndarray) -> np.ndarray:
    """The number of wet spells a year, by xclim's fastest path. That is less than a count by length."""
    from xclim.compute.run_length import windowed_run_events

    is_wet = xr.DataArray(rain, {"time": DAYS}, ("station", "time")) >= 2.5
    with warnings.catch_warnings(action="ignore"):
        return windowed_run_events(is_wet, 1, freq="YS").sum("time").to_numpy()


def _from_text(rain: np.ndarray, folder: Path) -> None:
    """The largest of those from a wide CSV file, and 300 stations as one long file and as a file each."""
    names = [f"gauge {number}" for number in range(len(rain))]
    pyarrow.csv.write_csv(pyarrow.table([DAYS.date, *rain], ["date", *names]), folder / "wide.csv")
    (folder / "titled.csv").write_bytes(b"Daily rainfall\n" + (folder / "wide.csv").read_bytes())
    (folder / "many").mkdir()
    tables = [
        pyarrow.table([[name] * len(DAYS), DAYS.date, own], ["station", "date", "rain_mm"])
        for name, own in zip(names[:300], rain, strict=False)
    ]
    for name, table in zip(names, tables, strict=False):
        pyarrow.csv.write_csv(table, folder / "many" / f"{name}.csv")
    pyarrow.csv.write_csv(pyarrow.concat_tables(tables), folder / "long.csv")
    row("From CSV", "Seconds", "Peak GB", heading=True)
    files = {
        "5,000, a column each": "wide.csv",
        "The same under a title": "titled.csv",
        "300, in one file": "long.csv",
        "300, a file each": "many",
    }
    for name, file in files.items():
        seconds, memory = command("stats", folder / file, "--unit", "mm")
        row(name, f"{seconds:.1f}", f"{memory:.2f}")


def statistics(folder: Path) -> None:
    """`isohyet stats` as a whole, reading included, from a Parquet file with a column a station."""
    rain = synthetic_rain(5000)
    row("Synthetic stations x 70 years of days", "Seconds", "Peak GB", "With every table: seconds", "GB", heading=True)
    for count in (1250, 2500, 5000):
        pd.DataFrame(rain[:count].T, DAYS, [f"gauge {number}" for number in range(count)]).to_parquet(
            folder / "rain.parquet"
        )
        cells = []
        # The table of findings needs every other table to be worked out.
        for table in ("stations", "quality"):
            seconds, memory = command("stats", folder / "rain.parquet", "--unit", "mm", "--table", table)
            cells += [f"{seconds:.1f}", f"{memory:.2f}"]
        row(f"{count:,}", *cells)
    _from_text(rain, folder)
    ours, our_counts = best_time(lambda: _our_spells(rain[:1000]))
    theirs, their_counts = best_time(lambda: _xclim_spells(rain[:1000]))
    print(
        f"\nSpells of 1,000 stations, whole years: isohyet {ours:.2f} s, xclim's windowed_run_events {theirs:.2f} s, "
        f"ratio {theirs / ours:.1f}. Their counts differ by at most {np.abs(our_counts / their_counts - 1).max():.1%}."
    )
