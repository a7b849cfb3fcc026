import numpy as np
import pytest

from isohyet.geography.patterns.orographic_rain import Air, rain_rates

CELL_KM = np.array([2.0, 2.0])
KM = 2.0 * np.arange(-200, 200)
RIDGE = np.tile(1000 * np.exp(-((KM / 30) ** 2)), (20, 1))


def test_with_no_delay_and_a_thin_layer_it_is_the_upslope_rule():
    """Smith and Barstad's limit: the rain is Cw times the wind times the slope."""
    (rate,) = rain_rates(RIDGE, CELL_KM, [270], Air(delay_s=0, moist_layer_m=0))
    slope = RIDGE[0] * -2 * KM / 30**2 / 1000
    assert rate[10] == pytest.approx(3600 * 0.004 * 12 * slope, abs=0.01)


@pytest.mark.parametrize(
    ("wind", "turned", "downwind"), [(270, False, 1), (90, False, -1), (0, True, 1), (180, True, -1)]
)
def test_the_delays_carry_the_rain_downwind_by_the_wind_times_their_sum(wind, turned, downwind):
    def centre(air):
        (rate,) = rain_rates(RIDGE.T if turned else RIDGE, CELL_KM, [wind], air)
        cloud = np.cumsum(rate[:, 10] if turned else rate[10])
        return cloud @ KM / cloud.sum()

    moved = centre(Air(moist_layer_m=0)) - centre(Air(delay_s=0, moist_layer_m=0))
    assert moved == pytest.approx(downwind * 12 * 2000 / 1000, abs=0.2)


def test_the_airflow_weakens_a_long_wave_and_moves_it_upwind():
    """For a hydrostatic wave, m = N / U, so the factor is 1 / (1 - i N Hw / U)."""
    wave = np.tile(100 * np.sin(2 * np.pi * KM / 100), (20, 1))
    plain, waved = (next(rain_rates(wave, CELL_KM, [270], Air(delay_s=0, moist_layer_m=depth))) for depth in (0, 3000))
    middle = slice(100, 300)
    factor = (waved[10, middle] @ np.exp(-2j * np.pi * KM[middle] / 100)) / (
        plain[10, middle] @ np.exp(-2j * np.pi * KM[middle] / 100)
    )
    assert factor == pytest.approx(1 / (1 - 1j * 0.005 * 3000 / 12), abs=0.04)
