"""The linear theory of rain over hills (Smith and Barstad, 2004, J. Atmos. Sci. 61, 1377-1391).

Moist air that rises over a slope makes cloud, which drifts downwind while it turns to rain and falls. In Fourier space,

    P = Cw i s h / ((1 - i m Hw) (1 + i s tc) (1 + i s tf))

where h is the height, s the wind times the wavenumber, and m the vertical wavenumber of the airflow over the hills.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

# The land is carried on for this many cells past its edges, since the transform joins each edge to the opposite one.
MARGIN_CELLS = 40


class Air(NamedTuple):
    """A moist wind. The defaults are usual for the monsoon. `delay_s` is both tc and tf."""

    speed_m_s: float = 12
    delay_s: float = 1000
    stability_per_s: float = 0.005
    moist_layer_m: float = 3000
    vapour_kg_m3: float = 0.004


MONSOON = Air()


def rain_rates(
    metres: np.ndarray, cell_km: np.ndarray, winds_from_deg: Iterable[float], air: Air = MONSOON
) -> Iterator[np.ndarray]:
    """Yield each wind's rain in mm an hour, which is negative where sinking air dries. Rows run from north to south.

    `cell_km` is a cell's size from north to south, and from west to east.
    """
    shape = [fft.next_fast_len(size + 2 * MARGIN_CELLS, real=True) for size in metres.shape]
    margins = [(MARGIN_CELLS, whole - size - MARGIN_CELLS) for whole, size in zip(shape, metres.shape, strict=True)]
    height = fft.rfft2(np.pad(metres.astype(np.float32), margins, mode="edge"))
    north = (-2 * np.pi * fft.fftfreq(shape[0], 1000 * cell_km[0])).astype(np.float32)[:, None]
    east = (2 * np.pi * fft.rfftfreq(shape[1], 1000 * cell_km[1])).astype(np.float32)
    wavenumber = np.hypot(north, east)
    for wind in np.radians(list(winds_from_deg)):
        frequency = -air.speed_m_s * (float(np.sin(wind)) * east + float(np.cos(wind)) * north)
        frequency[np.abs(frequency) < 1e-9] = 1e-9
        # Waves that are slower than the air's buoyancy lean upwind as they rise. Quicker ones fade with height.
        slowness = air.stability_per_s**2 - frequency**2
        vertical = wavenumber * np.sqrt(np.abs(slowness)) / frequency
        airflow = 1 + air.moist_layer_m * np.where(slowness > 0, -1j * vertical, np.abs(vertical))
        rain = air.vapour_kg_m3 * 1j * frequency * height / (airflow * (1 + 1j * frequency * air.delay_s) ** 2)
        yield 3600 * fft.irfft2(rain, shape)[MARGIN_CELLS:, MARGIN_CELLS:][: metres.shape[0], : metres.shape[1]]
