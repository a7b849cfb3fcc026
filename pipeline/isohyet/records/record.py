"""A block of stations' rainfall, as the statistics see it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from isohyet.climatology import periods
from isohyet.records.sliding_peaks import Peaks
from isohyet.settings.schema import Quality

if TYPE_CHECKING:
    import xarray as xr

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Record:
    """Rainfall in mm over whole calendar years, NaN where missing. Every array has a row a station.

    `values` has a column for each "day", "month" or "year", as `step` says. `years` names the years. `shared` has,
    by station, the totals over several days: each one's first day, its days and its mm. Their days are missing.
    """

    stations: np.ndarray
    years: np.ndarray
    values: np.ndarray
    step: str
    rules: Quality
    shared: dict[str, list[tuple[int, int, float]]]
    peaks: dict[str, list[Peaks]] = field(default_factory=dict)
    remembered: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, rain: "xr.DataArray", rules: Quality) -> "Record":
        """Return the record of some stations as the readers give them."""
        year = rain["time"].dt.year.to_numpy()
        years = np.arange(year[0], year[-1] + 1)
        step, shared, peaks = rain.attrs["step"], rain.attrs["shared"], rain.attrs.get("peaks", {})
        return cls(rain["station"].to_numpy(), years, rain.to_numpy(), step, rules, shared, peaks)

    @property
    def is_daily(self) -> bool:
        """Whether it has a value a day."""
        return self.step == "day"

    @cached_property
    def monthly(self) -> np.ndarray:
        """Totals as stations x years x 12. A month that the completeness rule leaves out is NaN."""
        if self.step == "year":
            return np.full((*self.values.shape, 12), np.nan)
        if self.step == "month":
            return self.values.reshape(len(self.values), -1, 12).astype(float).round(3)
        daily, limit = self.values.copy() if self.shared else self.values, self.rules.max_missing_percent
        for row, name in zip(daily, self.stations, strict=True):
            for first, days, mm in self.shared.get(name, ()):
                row[first : first + days] = mm / days
        return periods.monthly_totals(daily, self.years[0], len(self.years), max_missing_percent=limit).round(3)

    @cached_property
    def annual(self) -> np.ndarray:
        """Totals as stations x years. A year that lacks a month is NaN."""
        return self.values.astype(float).round(3) if self.step == "year" else self.monthly.sum(axis=2)

    @cached_property
    def complete(self) -> np.ndarray:
        """Which years have all their months."""
        return ~np.isnan(self.annual)

    @cached_property
    def complete_years(self) -> np.ndarray:
        """How many complete years each station has."""
        return self.complete.sum(axis=1)

    @cached_property
    def is_long(self) -> np.ndarray:
        """Which stations have years enough for return levels, drought classes and expected rainfall."""
        return self.complete_years >= self.rules.min_years_extremes

    @cached_property
    def common_years(self) -> np.ndarray:
        """A daily record as stations x years x 365, with 29 February added to the 28th."""
        return periods.common_years(self.values, self.years[0], len(self.years))

    @cached_property
    def has_values(self) -> np.ndarray:
        """Which years hold any value at all."""
        if not self.is_daily:
            return self.complete | ~np.isnan(self.monthly).all(axis=2)
        return ~np.isnan(periods.annual_maxima(self.values, self.years[0], np.ones_like(self.complete)))


def once_a_record(
    work: Callable[Concatenate[Record, Arguments], Result],
) -> Callable[Concatenate[Record, Arguments], Result]:
    """Remember a function's result on the record, for work that several statistics share."""

    @wraps(work)
    def remembering(record: Record, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        call = work, repr((arguments, options))
        if call not in record.remembered:
            record.remembered[call] = work(record, *arguments, **options)
        return record.remembered[call]

    return remembering
