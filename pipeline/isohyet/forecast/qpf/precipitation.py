"""From divergence to vertical velocity and rain (Banerji, Rao, Julka and Anand)."""

import numpy as np

# The paper's heights, in metres. The lowest layer starts at the ground.
LEVELS_M = (0, 300, 600, 900, 1500, 2100, 3000, 4500, 5400)
MM_PER_INCH = 25.4
DOMINANT_SHARE = 0.75


def vertical_velocity(
    height_m: np.ndarray, divergence: np.ndarray, density: np.ndarray, start_ms: float = 0
) -> np.ndarray:
    """Step upwards by w1 = q w0 - (q D0 + D1) dz / 2, with q = rho0 / rho1. The result is in m/s, upwards positive."""
    outflow = density * divergence
    return (
        density[0] * start_ms - np.append(0, np.cumsum((outflow[1:] + outflow[:-1]) / 2 * np.diff(height_m)))
    ) / density


def rain_rate_mm_h(mass_flux_g_m2_s: np.ndarray, ratio_drop: np.ndarray) -> np.ndarray:
    """Return w rho (x0 - x1) / 7 inches an hour, in mm, with mixing ratios in kg/kg. The paper's 7 rounds 7.056.

    Sinking air gives no rain, nor does air that rises into moister air.

    >>> round(float(rain_rate_mm_h(np.array(0.0893 * 875), np.array(0.0027))) / 25.4, 4)
    0.0301
    """
    return MM_PER_INCH * np.maximum(mass_flux_g_m2_s, 0) * np.maximum(ratio_drop, 0) / 7


def layer_rain(velocity: np.ndarray, density: np.ndarray, ratio_drop: np.ndarray, layer_value: str) -> np.ndarray:
    """Return the rain from the layer below each level, taking w rho at the layer's "top", "base" or as their "mean"."""
    flux = velocity * density
    flux = {"top": flux[1:], "base": flux[:-1], "mean": (flux[1:] + flux[:-1]) / 2}[layer_value]
    return np.append(0, rain_rate_mm_h(flux, ratio_drop))


def vertex_shares(height_m: np.ndarray, partial: np.ndarray) -> np.ndarray:
    """Return each vertex's share of the partial divergences' size through the column (levels x 3)."""
    size = np.abs(np.trapezoid(partial, height_m, axis=0))
    return size / (size.sum() or 1)
