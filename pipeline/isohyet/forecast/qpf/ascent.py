"""One station's sounding, brought to common heights."""

from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError

DRY_AIR_J_KG_K, GRAVITY, EPSILON, FREEZING_K = 287.05, 9.80665, 0.622, 273.15


def mixing_ratio(pressure_hpa: np.ndarray, dewpoint_c: np.ndarray) -> np.ndarray:
    """Return the mixing ratio in kg/kg, with Bolton's (1980) vapour pressure."""
    vapour = 6.112 * np.exp(17.67 * dewpoint_c / (dewpoint_c + 243.5))
    return EPSILON * vapour / (pressure_hpa - vapour)


def dewpoint_c(temperature_c: np.ndarray, humidity_pct: np.ndarray) -> np.ndarray:
    """Return the dewpoint at a relative humidity, by the same formula. Air with no vapour has none.

    >>> dewpoint_c(np.array([22.2, 20.0]), np.array([82, 100])).round(1).tolist()
    [19.0, 20.0]
    """
    log_ratio = np.log(np.where(humidity_pct > 0, humidity_pct, np.nan) / 100) + 17.67 * temperature_c / (
        temperature_c + 243.5
    )
    return 243.5 * log_ratio / (17.67 - log_ratio)


def virtual_temperature_k(temperature_c: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """Return the temperature at which dry air would have the same density."""
    return (temperature_c + FREEZING_K) * (1 + ratio / EPSILON) / (1 + ratio)


def density_g_m3(pressure_hpa: np.ndarray, temperature_c: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """Return the density of moist air."""
    return 1e5 * pressure_hpa / (DRY_AIR_J_KG_K * virtual_temperature_k(temperature_c, ratio))


def _between(x: np.ndarray, known_x: np.ndarray, known_y: np.ndarray) -> np.ndarray:
    """Interpolate from the pairs that are known, and give NaN beyond them."""
    known = ~np.isnan(known_x + known_y)
    if not known.any():
        return np.full(len(x), np.nan)
    order = np.argsort(known_x[known])
    return np.interp(x, known_x[known][order], known_y[known][order], left=np.nan, right=np.nan)


class Ascent(NamedTuple):
    """A sounding's levels. Any value may be NaN: winds and temperatures often stand on different levels."""

    height_m: np.ndarray
    pressure_hpa: np.ndarray
    temperature_c: np.ndarray
    dewpoint_c: np.ndarray
    east_ms: np.ndarray
    north_ms: np.ndarray

    def hypsometric_heights(self) -> np.ndarray:
        """Return heights from pressure and temperature, upwards from the lowest level that has those and a height."""
        depth = -np.log(self.pressure_hpa)
        rows = np.flatnonzero(~np.isnan(depth + self.temperature_c))
        rows = rows[np.argsort(depth[rows])]
        if np.isnan(self.height_m[rows]).all():
            return self.height_m
        # Leaving out the moisture of a level that reports none moves its height by a few metres at most.
        moisture = np.nan_to_num(mixing_ratio(self.pressure_hpa, self.dewpoint_c))
        warmth = virtual_temperature_k(self.temperature_c, moisture)[rows]
        rise = np.append(0, np.cumsum(DRY_AIR_J_KG_K / GRAVITY * (warmth[1:] + warmth[:-1]) / 2 * np.diff(depth[rows])))
        anchor = np.isnan(self.height_m[rows]).argmin()
        heights = _between(depth, depth[rows], rise - rise[anchor] + self.height_m[rows][anchor])
        return np.where(np.isnan(heights), self.height_m, heights)

    def with_heights(self, *, hypsometric: bool) -> "Ascent":
        """Give a height to every level with a pressure: between reported heights by log pressure, else hypsometric."""
        if hypsometric:
            return self._replace(height_m=self.hypsometric_heights())
        depth, heights = -np.log(self.pressure_hpa), self.height_m
        for filler in (_between(depth, depth, heights), self.hypsometric_heights()):
            heights = np.where(np.isnan(heights), filler, heights)
        return self._replace(height_m=heights)

    def span(self, variable: str) -> tuple[float, float]:
        """Return the lowest and highest height at which a variable is known."""
        heights = self.height_m[~np.isnan(self.height_m + getattr(self, variable))]
        if len(heights) < 2:
            raise InputError(f"{_spoken(variable)} is missing: it is known at fewer than two heights.")
        return float(heights.min()), float(heights.max())

    def at(self, variable: str, levels_m: np.ndarray, max_gap_m: float) -> np.ndarray:
        """Interpolate a variable to heights. Nothing is extrapolated, and no gap wider than the limit is bridged."""
        values, (lowest, highest) = getattr(self, variable), self.span(variable)
        if levels_m[0] < lowest or levels_m[-1] > highest:
            raise InputError(
                f"{_spoken(variable)} is known from {lowest:.0f} to {highest:.0f} m only, but is needed from "
                f"{levels_m[0]:.0f} to {levels_m[-1]:.0f} m. Set qpf.levels_m within that."
            )
        known = np.unique(self.height_m[~np.isnan(self.height_m + values)])
        below, above = known[np.searchsorted(known, levels_m, "right") - 1], known[np.searchsorted(known, levels_m)]
        if (wide := above - below > max_gap_m).any():
            raise InputError(
                f"{_spoken(variable)} is missing from {below[wide][0]:.0f} to {above[wide][0]:.0f} m, a gap over "
                f"qpf.max_gap_m = {max_gap_m:g}. Raise that limit, or leave the station out."
            )
        if variable == "pressure_hpa":
            return np.exp(_between(levels_m, self.height_m, np.log(values)))
        return _between(levels_m, self.height_m, values)


def _spoken(variable: str) -> str:
    return "the wind" if variable.endswith("_ms") else f"the {variable.split('_')[0]}"
