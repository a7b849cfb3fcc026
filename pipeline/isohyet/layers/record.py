"""A block of stations' rainfall, as the statistics see it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from isohyet.climatology import periods
from isohyet.settings.schema import Quality

if TYPE_CHECKING:
    import xarray as xr

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Record:
    """Rainfall in mm over whole calendar years, NaN where missing. Every array has a row a station.

    `values` has a column a day if `is_daily`, and otherwise a column a month. `years` names the years.
    """

    stations: np.ndarray
    years: np.ndarray
    values: np.ndarray
    is_daily: bool
    rules: Quality
    remembered: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, rain: "xr.DataArray", rules: Quality) -> "Record":
        """Return the record of some stations as the readers give them."""
        year = rain["time"].dt.year.to_numpy()
        years = np.arange(year[0], year[-1] + 1)
        return cls(rain["station"].to_numpy(), years, rain.to_numpy(), rain.attrs["step"] == "day", rules)

    @cached_property
    def monthly(self) -> np.ndarray:
        """Totals as stations x years x 12. A month that the completeness rule leaves out is NaN."""
        if not self.is_daily:
            return self.values.reshape(len(self.values), -1, 12).astype(float).round(3)
        limit = self.rules.max_missing_percent
        return periods.monthly_totals(self.values, self.years[0], len(self.years), max_missing_percent=limit).round(3)

    @cached_property
    def annual(self) -> np.ndarray:
        """Totals as stations x years. A year that lacks a month is NaN."""
        return self.monthly.sum(axis=2)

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
    def has_values(self) -> np.ndarray:
        """Which years hold any value at all."""
        if not self.is_daily:
            return ~np.isnan(self.monthly).all(axis=2)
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
