"""Every statistic of a station, from its record."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.climatology import annual, drought, extremes, periods, persistence, spells
from isohyet.errors import Finding
from isohyet.gauges.series import describe
from isohyet.gauges.stations import SPELL_COLUMNS
from isohyet.layers.declaration import label
from isohyet.settings import Settings
from isohyet.settings.types import season_days

Columns = dict[str, Any]
CLASS_NAMES = {drought.DROUGHT: "drought", drought.NORMAL: "normal", drought.ABNORMAL: "abnormal"}


def station_statistics(settings: Settings, records: xr.DataArray) -> dict[str, pd.DataFrame]:
    """Return the tables `stations`, `years`, `expected_rainfall`, `extremes` and `quality` for some stations."""
    block = _Block(records, settings)
    columns = {name: records[name].to_numpy() for name in ("station", "name", "lat", "lon") if name in records.coords}
    frequencies = block.frequencies()
    columns |= block.totals() | block.spells() | block.extremes(frequencies) | block.droughts()
    return {
        "stations": pd.DataFrame(columns),
        "years": block.years(),
        "expected_rainfall": block.expected(),
        "extremes": frequencies,
        "quality": pd.DataFrame(block.left_out(), columns=Finding._fields),
    }


class _Block:
    """The statistics of a block of stations, on the months and years that the completeness rules let through."""

    def __init__(self, records: xr.DataArray, settings: Settings) -> None:
        self.settings, self.rules, self.names = settings, settings.quality, records["station"].to_numpy()
        first, last = records["time"].to_numpy()[[0, -1]].astype("M8[Y]").astype(int) + 1970
        self.calendar, values = np.arange(first, last + 1), records.to_numpy()
        self.daily = values if records.attrs["step"] == "day" else None
        if self.daily is None:
            self.monthly = values.reshape(len(values), -1, 12).astype(float).round(3)
            self.started = ~np.isnan(self.monthly).all(axis=2)
        else:
            limit = self.rules.max_missing_percent
            self.monthly = periods.monthly_totals(values, first, len(self.calendar), max_missing_percent=limit).round(3)
            self.started = ~np.isnan(periods.annual_maxima(values, first, np.ones(self.monthly.shape[:2], bool)))
        self.annual = self.monthly.sum(axis=2)
        self.complete = ~np.isnan(self.annual)
        self.long = self.complete.sum(axis=1) >= self.rules.min_years_extremes
        self.maxima = self.annual * np.nan
        if self.daily is not None:
            self.maxima = periods.annual_maxima(values, first, self.complete).round(3)
        self.seasons = {
            name: [end[0] for end in season_days(months)] for name, months in settings.annual.seasons.items()
        }
        self.seasonal = {name: periods.season_totals(self.monthly, *ends) for name, ends in self.seasons.items()}
        self.year_classes = np.where(self.long[:, None], drought.year_classes(self.annual), np.nan)
        classes = drought.month_classes(self.monthly, reference=settings.drought.month_reference)
        self.month_classes = np.where(self.long[:, None, None] & self.complete[:, :, None], classes, np.nan)

    def totals(self) -> Columns:
        """The mean and SD of the year and of each season, and the normality of the year."""
        years = np.where(self.complete, self.calendar, np.nan)
        columns: Columns = {
            "years": self.complete.sum(axis=1),
            "first_year": np.fmin.reduce(years, axis=1),
            "last_year": np.fmax.reduce(years, axis=1),
        }
        for name, totals in ({"annual": self.annual} | self.seasonal).items():
            count, mean, sd = periods.moments(totals)
            columns |= {f"{name}_mean_mm": mean, f"{name}_sd_mm": np.where(count >= self.rules.min_years, sd, np.nan)}
        return columns | {"annual_normality_p": annual.normality(self.annual)}

    def spells(self) -> Columns:
        """Wet and dry spells a season, with the fitted series."""
        options = self.settings.persistence
        seasons = periods.season_slices(self.calendar[0], len(self.calendar), *season_days(options.season))
        counted = spells.count_spells(
            self.annual if self.daily is None else self.daily,
            [] if self.daily is None else seasons,
            threshold_mm=options.threshold_mm,
            max_missing_percent=self.rules.max_missing_spell_percent,
        )
        kept = np.where(counted.seasons > 0, counted.seasons, np.nan)
        columns: Columns = {"seasons": counted.seasons}
        for prefix, counts in (("", counted.wet / kept[:, None]), ("dry_", counted.dry / kept[:, None])):
            classes = spells.binned(counts) * (kept / kept)[:, None]
            alpha, x = getattr(persistence, options.estimator)(classes if options.estimator == "censored" else counts)
            columns |= {f"{prefix}alpha": alpha, f"{prefix}x": x}
            columns |= {prefix + name: column for name, column in zip(SPELL_COLUMNS, classes.T, strict=True)}
        return columns | {"rainy_share": counted.wet_days / np.where(kept > 0, counted.observed_days, np.nan)}

    def frequencies(self) -> pd.DataFrame:
        """Return levels by all three distributions: a row a station, distribution and period."""
        asked = np.array(sorted({*self.settings.extremes.return_periods, 100.0}))
        rows = []
        for name, maxima in zip(self.names[self.long], self.maxima[self.long], strict=True):
            maxima = maxima[~np.isnan(maxima)]
            for distribution in extremes.DISTRIBUTIONS if len(maxima) and np.ptp(maxima) > 0 else ():
                fit = extremes.frequency_analysis(maxima, asked, distribution)
                rows += [(name, distribution, *levels, *fit[3:]) for levels in zip(asked, *fit[:3], strict=True)]
        numbers = ["return_period_years", "level_mm", "p05_mm", "p95_mm", "ks_distance", "ks_p"]
        return pd.DataFrame(rows, columns=["station", "distribution", *numbers]).astype(dict.fromkeys(numbers, float))

    def extremes(self, frequencies: pd.DataFrame) -> Columns:
        """The annual maxima's moments, and the chosen distribution's levels with their limits."""
        _, mean, sd = periods.moments(self.maxima)
        columns: Columns = {"max_daily_mean_mm": mean, "max_daily_sd_mm": sd}
        chosen = frequencies[frequencies["distribution"] == self.settings.extremes.distribution]
        for period in sorted({*self.settings.extremes.return_periods, 100.0}):
            levels = chosen[chosen["return_period_years"] == period].set_index("station").reindex(self.names)
            for suffix, column in (("mm", "level_mm"), ("p05_mm", "p05_mm"), ("p95_mm", "p95_mm")):
                columns[f"max_daily_{label(period)}y_{suffix}"] = levels[column].to_numpy()
        return columns | {"max_daily_fit_p": levels["ks_p"].to_numpy()}

    def droughts(self) -> Columns:
        """The share of years and months in each class, and each season's share of the drought months."""
        columns: Columns = {}
        for span, classes in (("years", self.year_classes), ("months", self.month_classes)):
            columns |= {
                f"{name}_{span}_pct": drought.share_percent(classes, code) for code, name in CLASS_NAMES.items()
            }
        by_month = (self.month_classes == drought.DROUGHT).sum(axis=1)
        total = np.where(by_month.any(axis=1), by_month.sum(axis=1), np.nan)
        for name, ends in self.seasons.items():
            in_season = by_month[:, periods.season_months(*ends) % 12].sum(axis=1)
            columns[f"{name}_share_of_drought_months_pct"] = 100 * in_season / total
        return columns

    def years(self) -> pd.DataFrame:
        """A row for each complete year of each station."""
        station, year = np.nonzero(self.complete)
        classed = np.where(self.long[station], 1, np.nan)
        return pd.DataFrame(
            {
                "station": self.names[station],
                "year": self.calendar[year],
                "total_mm": self.annual[self.complete],
                "max_daily_mm": self.maxima[self.complete],
                "class": pd.Series(self.year_classes[self.complete]).map(CLASS_NAMES).astype(object).fillna(""),
                "drought_months": classed * (self.month_classes[self.complete] == drought.DROUGHT).sum(axis=1),
                "abnormal_months": classed * (self.month_classes[self.complete] == drought.ABNORMAL).sum(axis=1),
            }
        )

    def expected(self) -> pd.DataFrame:
        """Rainfall at each probability level: a row a station and month, season or year."""
        levels = np.array(self.settings.drought.levels_percent)
        totals = {calendar.month_abbr[month + 1]: self.monthly[:, :, month] for month in range(12)}
        totals |= self.seasonal | {"year": self.annual}
        amounts = np.stack([drought.expected_rainfall(total[self.long], levels / 100) for total in totals.values()], 1)
        rows = pd.MultiIndex.from_product([self.names[self.long], list(totals)], names=["station", "period"])
        columns = [f"at_{label(level)}_pct_mm" for level in levels]
        return pd.DataFrame(amounts.reshape(len(rows), len(levels)), rows, columns).reset_index()

    def left_out(self) -> list[Finding]:
        """Name the years that the completeness rule leaves out, from each station's first value to its last."""
        within = np.maximum.accumulate(self.started, axis=1) & np.maximum.accumulate(self.started[:, ::-1], 1)[:, ::-1]
        return [
            Finding(name, "incomplete year", describe(self.calendar[gaps]), "left out of the yearly statistics")
            for name, gaps in zip(self.names, within & ~self.complete, strict=True)
            if gaps.any()
        ]
