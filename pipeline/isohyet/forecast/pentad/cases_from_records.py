"""Building pentad cases from daily records and gridded predictors."""

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.climatology.periods import season_slices
from isohyet.errors import InputError, require_known
from isohyet.forecast.pentad.cases import AT_STATION, PREVIOUS
from isohyet.forecast.pentad.predictors import at_point, read_fields
from isohyet.forecast.pentad.scheme import DAYS, window_sums
from isohyet.settings.forecasts import Pentad
from isohyet.settings.toml_files import expand
from isohyet.settings.value_types import InMemory, parted, season_days
from isohyet.tables.words import plain

COMPOSITE_MARGIN_DEG = 20
MOST_STATIONS = 30


def _offsets(dates: np.ndarray, series: xr.DataArray) -> np.ndarray:
    return (dates.astype("M8[D]") - series["time"].to_numpy()[0].astype("M8[D]")).astype(int)


def mean_before(field: xr.DataArray, values: np.ndarray, dates: np.ndarray, days: int) -> np.ndarray:
    """Return the mean of values on a field's days, over the days that end the day before each date."""
    return window_sums(values, _offsets(dates, field) - days, days) / days


def read_predictors(options: Pentad, *, wide: bool) -> dict[str, xr.DataArray]:
    """Return each predictor's daily fields. Those from one product share an array, `wide` enough for a composite."""
    groups: dict[tuple[tuple[str | InMemory, ...], str | None, float], list[str]] = {}
    for name, predictor in options.predictors.items():
        groups.setdefault((tuple(predictor.files), predictor.variable, predictor.level_hpa), []).append(name)
    fields: dict[str, xr.DataArray] = {}
    margin = COMPOSITE_MARGIN_DEG if wide else 0
    for (files, variable, level), names in groups.items():
        lat, lon = np.array([(options.predictors[name].lat, options.predictors[name].lon) for name in names]).T
        lon = np.unwrap(lon, period=360)
        box = lon.min() - margin, lat.min() - margin, lon.max() + margin, lat.max() + margin
        fields |= dict.fromkeys(names, read_fields(expand(files), variable, level, box))
    return fields


def build_cases(
    records: xr.DataArray, fields: dict[str, xr.DataArray], options: Pentad, years: tuple[int, int] | None
) -> pd.DataFrame:
    """Return a case for each pentad within the season that has a predictor. Its rain is NaN if a day is missing."""
    known = [str(name) for name in records["station"].to_numpy()]
    asked = parted(options.stations, known)
    require_known(asked, known, "pentad.stations: the records have no station {!r}.")
    if len(stations := asked or known) > MOST_STATIONS:
        raise InputError(f"The records hold {len(stations)} stations. Name up to {MOST_STATIONS} in pentad.stations.")
    ends = np.concatenate([field["time"].dt.year.to_numpy()[[0, -1]] for field in fields.values()])
    first, last = years or (int(ends.min()), int(ends.max()) + 1)
    seasons = season_slices(first, last - first + 1, *season_days(options.season))
    days = [day for season in seasons for day in range(season.start, season.stop - DAYS + 1, options.step_days)]
    dates = np.datetime64(f"{first}-01-01") + np.array(days, dtype=int)
    daily, starts = records.sel(station=stations).to_numpy().T.astype(float).round(3), _offsets(dates, records)
    rain = window_sums(daily, starts, DAYS).round(3)
    cases = pd.DataFrame({"date": dates.astype("M8[s]"), "rain_mm": rain.sum(axis=1)})
    if len(stations) > 1:
        cases[[f"{AT_STATION}{number}_{plain(name)}" for number, name in enumerate(stations, start=1)]] = rain
    cases[PREVIOUS] = window_sums(daily, starts - DAYS, DAYS).sum(axis=1).round(3)
    for name, predictor in options.predictors.items():
        if name in cases:
            raise InputError(f"pentad.predictors.{name}: that name is in use. Give the predictor another.")
        cases[name] = mean_before(
            fields[name], at_point(fields[name], predictor.lat, predictor.lon, name), dates, predictor.days
        )
    return cases.dropna(subset=list(options.predictors), how="all").reset_index(drop=True)


def composite_difference(field: xr.DataArray, days: int, dates: np.ndarray, classes: np.ndarray) -> xr.DataArray:
    """Return a field's mean before the abnormal cases, minus that before the subnormal ones."""
    abnormal, subnormal = (
        np.ma.masked_invalid(mean_before(field, field.to_numpy(), dates[classes == number], days)).mean(axis=0)
        for number in (0, 2)
    )
    return field.isel(time=0, drop=True).copy(data=(abnormal - subnormal).filled(np.nan))
