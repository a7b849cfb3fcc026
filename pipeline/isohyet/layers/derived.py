"""Station columns that follow from other station columns, whether those came from records or from a table."""

import numpy as np
import pandas as pd

from isohyet.climatology import periods, persistence
from isohyet.climatology.annual import OwnFit, SdLine
from isohyet.errors import Finding, InputError
from isohyet.gauges.stations import SPELL_COLUMNS
from isohyet.layers.declaration import label
from isohyet.settings import Settings
from isohyet.settings.types import season_days

FEWEST_FOR_LINE = 3


def season_length(settings: Settings) -> int:
    """Return the days in the season of spells, in a common year."""
    season = periods.season_slices(2001, 2, *season_days(settings.persistence.season))[0]
    return season.stop - season.start


def fit_spell_table(stations: pd.DataFrame, settings: Settings, findings: list[Finding]) -> pd.DataFrame:
    """Fill in alpha and x from the counts where a table gives no x, or everywhere if the censored fit is asked for.

    An open class hides its spells' lengths, so a table with spells over 10 days always takes the censored fit.
    """
    counts, estimator = stations[SPELL_COLUMNS].to_numpy(), settings.persistence.estimator
    counted = counts.sum(axis=1) > 0
    wanted = counted & (stations["x"].isna().to_numpy() | (estimator == "censored"))
    if wanted.any():
        estimator = "censored" if (counts[wanted, -1] > 0).any() else estimator
        stations.loc[wanted, ["alpha", "x"]] = np.column_stack(getattr(persistence, estimator)(counts[wanted]))
        findings.append(Finding("", "fitted x", f"x at {wanted.sum()} stations is from the counts", f"{estimator} fit"))
    alpha = stations["alpha"].fillna(counts.sum(axis=1) / -np.log1p(-stations["x"].where(stations["x"] > 0)))
    rainy_share = alpha * stations["x"] / (1 - stations["x"]) / season_length(settings)
    return stations.assign(alpha=alpha, rainy_share=rainy_share.where(rainy_share < 1))


def refitted_line(stations: pd.DataFrame) -> SdLine | None:
    """Return the SD line of these stations, or None if they cannot give one."""
    pairs = stations.reindex(columns=["annual_mean_mm", "annual_sd_mm"]).dropna().to_numpy()
    return SdLine.fit(*pairs.T) if len(pairs) >= FEWEST_FOR_LINE and np.ptp(pairs, axis=0).all() else None


def line_in_use(stations: pd.DataFrame, settings: Settings) -> SdLine:
    """Return Singh's line, or the refitted one where that is asked for."""
    distribution = settings.annual.distribution
    if distribution != "singh" and "annual_mean_mm" in stations and "annual_sd_mm" not in stations:
        raise InputError(f'annual.distribution = "{distribution}" needs records, or annual_sd_mm in the table.')
    line = refitted_line(stations) if distribution == "refitted" else SdLine()
    if line is None:
        raise InputError(
            f'annual.distribution = "refitted" needs the mean and SD of {FEWEST_FOR_LINE} stations or more. '
            'Add stations, or choose "singh" or "normal".'
        )
    return line


def with_derived(stations: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Add the chances of rain and the fit of the spell models, and the chances and amounts of annual rainfall."""
    columns: dict[str, np.ndarray] = {}
    if "x" in stations:
        x = stations["x"].to_numpy()
        columns |= {
            f"rain_day_{day}_pct": 100 * persistence.rain_probability(x, day) for day in settings.persistence.days
        }
    if "seasons" in stations:
        seasons = stations["seasons"].to_numpy()[:, None]
        observed = stations[SPELL_COLUMNS].to_numpy() * seasons
        fitted, by_chance = (counts * seasons for counts in spell_models(stations, settings))
        columns["spell_fit_chi2"], columns["spell_fit_p"] = persistence.goodness_of_fit(observed, fitted, fitted=2)
        columns["chance_fit_chi2"], columns["chance_fit_p"] = persistence.goodness_of_fit(observed, by_chance, fitted=1)
    if "annual_mean_mm" in stations:
        mean, distribution = stations["annual_mean_mm"].to_numpy(), settings.annual.distribution
        law: SdLine | OwnFit = line_in_use(stations, settings)
        if "annual_sd_mm" in stations:
            columns["annual_cv_pct"] = 100 * stations["annual_sd_mm"].to_numpy() / np.where(mean > 0, mean, np.nan)
        if distribution not in ("singh", "refitted"):
            law = OwnFit(distribution, columns["annual_cv_pct"] / 100)
        for amount in settings.zones.amounts_mm:
            columns[f"annual_exceed_{label(amount)}mm_pct"] = 100 * law.exceedance(mean, amount)
        for percent in settings.annual.dependable_percent:
            columns[f"annual_dependable_{label(percent)}_mm"] = law.amount(mean, percent / 100)
    return stations.assign(**columns)


def spell_models(stations: pd.DataFrame, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Return the wet spells a season, by length, that the logarithmic series gives and that chance alone gives."""
    fitted = persistence.expected_counts(stations["alpha"].to_numpy(), stations["x"].to_numpy())
    return fitted, persistence.cochran_counts(stations["rainy_share"].to_numpy(), season_length(settings))


def unsupported(stations: pd.DataFrame, settings: Settings) -> list[Finding]:
    """Give the reason for each statistic that a station's record leaves empty."""
    rules, findings = settings.quality, []
    for row in stations.itertuples():
        years = f"it has {row.years} complete year{'s' * (row.years != 1)}"
        reasons = {}
        if row.years == 0:
            reasons["annual statistics"] = "no year has all 12 months complete (quality.max_missing_percent)"
        elif row.years < rules.min_years:
            reasons["annual SD"] = f"{years} and needs {rules.min_years} (quality.min_years)"
        if 0 < row.years < rules.min_years_extremes:
            need = f"{years} and needs {rules.min_years_extremes} (quality.min_years_extremes)"
            reasons["return levels, drought classes or expected rainfall"] = need
        if row.years and np.isnan(row.max_daily_mean_mm):
            reasons["spells or daily maxima"] = "the record is monthly"
        elif row.seasons == 0:
            reasons["spells"] = "no season of daily values is complete enough (quality.max_missing_spell_percent)"
        elif np.isnan(row.alpha):
            reasons["alpha"] = "no wet spell lasts two days"
        if row.years >= rules.min_years_extremes and row.max_daily_sd_mm == 0:
            reasons["return levels"] = "every year has the same maximum"
        findings += [
            Finding(row.station, "unsupported", f"no {what}: {why}", "left empty") for what, why in reasons.items()
        ]
    return findings
