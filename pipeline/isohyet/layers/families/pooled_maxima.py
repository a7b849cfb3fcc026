"""Return levels whose shape is pooled from each station's neighbours, as in NOAA Atlas 14."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.climatology import regional_frequency
from isohyet.climatology.regional_frequency import FEWEST_FOR_DISCORDANCY, critical_discordancy
from isohyet.errors import Finding
from isohyet.kriging.points import cartesian
from isohyet.layers.declaration import YEARS, Derived, Measured
from isohyet.layers.missing_data_rules import Need
from isohyet.records.record import Record
from isohyet.settings.schema import Extremes

RATIOS = ("l_cv", "l_skewness", "l_kurtosis")
POOLED, DISCORDANCY, HETEROGENEITY = "pooled_stations", "discordancy", "heterogeneity"


def regions(stations: pd.DataFrame, has_ratios: np.ndarray, options: Extremes) -> dict[int, np.ndarray]:
    """Return, by row, the rows of each station's region: itself first, and then its nearest neighbours."""
    rows = np.flatnonzero(has_ratios & stations[["lon", "lat"]].notna().all(axis=1).to_numpy())
    if not len(rows):
        return {}
    km = cartesian(stations["lon"].to_numpy()[rows], stations["lat"].to_numpy()[rows])
    nearest = KDTree(km).query(km, options.pooled_stations, distance_upper_bound=options.pooled_km)[1]
    return {
        int(rows[own]): rows[[own, *near[(near < len(rows)) & (near != own)][: options.pooled_stations - 1]]]
        for own, near in enumerate(nearest)
    }


def pooled_level(moments: np.ndarray, stations: pd.DataFrame, period: float, options: Extremes) -> np.ndarray:
    """Return each station's mean times its region's growth factor, from its mean and ratios (stations x 3 or 4)."""
    years, pooled = stations[YEARS.column].to_numpy(), np.full((len(moments), 2), np.nan)
    for row, members in regions(stations, np.isfinite(moments).all(axis=1), options).items():
        pooled[row] = years[members] @ moments[members, 1:3] / years[members].sum()
    return np.maximum(
        moments[:, 0] * regional_frequency.growth(pooled[:, 0], pooled[:, 1], period, options.distribution), 0
    )


def ratios_of(stem: str, maxima: Callable[[Record], np.ndarray], needs: tuple[Need, ...]) -> list[Measured]:
    """Declare each station's own L-moment ratios of some yearly maxima."""

    def ratio(number: int, name: str) -> Measured:
        return Measured(f"{stem}_{name}", lambda record: regional_frequency.l_moments(maxima(record))[:, number], needs)

    return [ratio(number, name) for number, name in enumerate(RATIOS, start=1)]


def checks(ratios: list[Measured], options: Extremes) -> list[Derived]:
    """Declare each region's size and heterogeneity, and each station's discordancy in its own."""

    def of_regions(column: str, figure: Callable[[np.ndarray, np.ndarray], float], fewest: int) -> Derived:
        def formula(stations: pd.DataFrame) -> np.ndarray:
            own, found = stations[[ratio.column for ratio in ratios]].to_numpy(), np.full(len(stations), np.nan)
            years = stations[YEARS.column].to_numpy()
            for row, members in regions(stations, np.isfinite(own).all(axis=1), options).items():
                found[row] = figure(own[members], years[members]) if len(members) >= fewest else np.nan
            return found

        return Derived(column, formula, tuple(ratios))

    return [
        of_regions(POOLED, lambda own, _: len(own), 1),
        of_regions(DISCORDANCY, lambda own, _: regional_frequency.discordancy(own)[0], FEWEST_FOR_DISCORDANCY),
        of_regions(HETEROGENEITY, regional_frequency.heterogeneity, 2),
    ]


def doubts(stations: pd.DataFrame) -> list[Finding]:
    """Name the stations for which pooling is doubtful, or impossible."""
    if POOLED not in stations:
        return []
    findings = []
    for station in stations.dropna(subset="max_daily_l_cv").to_dict("records"):
        name, size = station["station"], station[POOLED]
        if not size > 1:
            detail = "it has no position" if np.isnan(size) else "no other long record lies within extremes.pooled_km"
            action = "no regional levels" if np.isnan(size) else "its regional levels are from its own record"
            findings.append(Finding(name, "not pooled", detail, action))
        elif size >= FEWEST_FOR_DISCORDANCY and station[DISCORDANCY] > critical_discordancy(int(size)):
            detail = f"its maxima are unlike its neighbours' (D = {station[DISCORDANCY]:.1f})"
            findings.append(Finding(name, "discordant", detail, "kept; check its largest values"))
        if station[HETEROGENEITY] >= regional_frequency.HETEROGENEOUS_FROM:
            detail = f"its region's stations differ by more than chance (H = {station[HETEROGENEITY]:.1f})"
            findings.append(Finding(name, "heterogeneous", detail, "pooled; lower extremes.pooled_km to pool fewer"))
    return findings
