"""Expected values are from Banerji and others' tables, from closed forms, or from MetPy 1.7."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from isohyet.forecast.qpf import ascent, divergence, precipitation
from isohyet.forecast.qpf.divergence import Triangle

LAT, LON = np.array([25 + 27 / 60, 22 + 32 / 60, 26 + 11 / 60]), np.array([81 + 44 / 60, 88 + 20 / 60, 91.75])
PRINTED = Triangle(np.array([382.6, 207.3, 277.2]) * 1852, np.array([307, 176, 29]))
TABLE_1 = [  # 1e-9 per second for one knot, from 360, 10, ... 170 degrees
    [437, 330, 212, 89, 38, 163, 284, 395, 495, 580, 647, 694, 721, 725, 707, 668, 609, 531],
    [1337, 1300, 1224, 1111, 964, 788, 587, 369, 140, 94, 324, 545, 749, 931, 1084, 1204, 1288, 1333],
    [876, 947, 990, 1002, 984, 935, 859, 756, 631, 486, 326, 157, 18, 191, 359, 516, 657, 779],
]
HEIGHT = np.array([600, 900, 1500, 2100, 3000, 4500, 5400])
DIVERGENCE = -1e-5 * np.array([2.521, 2.861, 2.882, (4.930 + 2.137) / 2, 3.003, 1.883, 2.337])
VELOCITY = np.array([0.0046, 0.0107, 0.0304, 0.0528, 0.0893, 0.1457, 0.1815])
DENSITY = np.array([1109, 1076, 1015, 956, 875, 755, 691])


def test_table_1():
    table = np.roll(PRINTED.table()[1], 1, axis=0)
    assert 1e4 * np.abs(table[:18].T) == pytest.approx(np.array(TABLE_1), abs=1)
    assert table[18:] == pytest.approx(-table[:18])


def test_partial_divergences_of_table_3():
    winds = divergence.components(np.array([360, 190, 20]), divergence.KNOT_MS * np.array([18, 10, 5]))
    assert 1e5 * PRINTED.partial_divergence(*winds) == pytest.approx([-0.786, -1.300, -0.495], abs=0.001)


def test_the_triangle_from_its_coordinates():
    flat = Triangle.on_plane(divergence.plane(LAT, LON)[0])
    assert flat.altitude_m / 1852 == pytest.approx([392.3, 207.4, 280.4], abs=0.05)
    assert flat.azimuth_deg == pytest.approx([309.4, 175.6, 26.6], abs=0.05)
    assert Triangle.on_earth(LAT, LON).azimuth_deg == pytest.approx(PRINTED.azimuth_deg, abs=0.5)


@given(st.lists(st.integers(-500, 500), min_size=6, max_size=6), st.lists(st.floats(-9, 9), min_size=6, max_size=6))
def test_a_linear_wind_gives_its_exact_divergence(km, terms):
    xy, slopes = 1000.0 * np.reshape(km, (3, 2)), 1e-5 * np.reshape(terms[:4], (2, 2))
    assume(divergence.smallest_angle_deg(xy) > 1)
    for order in map(list, permutations(range(3))):
        winds = (xy[order] @ slopes + terms[4:]).T
        assert Triangle.on_plane(xy[order]).partial_divergence(*winds).sum() == pytest.approx(
            np.trace(slopes), abs=1e-13
        )


def test_a_uniform_southerly_converges_with_the_meridians():
    found = Triangle.on_earth(LAT, LON).partial_divergence(np.zeros(3), np.full(3, 10)).sum()
    assert found == pytest.approx(-10 * np.tan(np.radians(LAT.mean())) / 6.371e6, rel=0.06)


def test_vertical_velocity_of_table_3():
    steps = [
        precipitation.vertical_velocity(HEIGHT[n : n + 2], DIVERGENCE[n : n + 2], DENSITY[n : n + 2], VELOCITY[n])[1]
        for n in range(6)
    ]
    assert round(steps[0], 4) == 0.0129
    assert steps[1] == pytest.approx(VELOCITY[2], rel=0.05) and steps[2:] == pytest.approx(VELOCITY[3:], rel=0.02)


def test_rain_of_table_3():
    drop = np.array([12, 18, 18, 19, 27, 9, 8]) / 1e4
    inches = precipitation.layer_rain(np.append(0, VELOCITY), np.append(1, DENSITY), drop, "top")[1:] / 25.4
    assert inches == pytest.approx([0.0009, 0.0030, 0.0079, 0.0137, 0.0301, 0.0141, 0.0143], abs=6e-5)
    assert round(inches.sum(), 4) == 0.0841
    assert not precipitation.layer_rain(-VELOCITY, DENSITY, -drop[1:], "mean").any()


def test_air_against_metpy():
    pressure, temperature, dewpoint = np.array([[1000, 700, 500], [30, 10, -5], [25, 2, -15]])
    ratio = ascent.mixing_ratio(pressure, dewpoint)
    assert ratio == pytest.approx([0.020311, 0.006331, 0.002388], rel=0.003)
    assert ascent.density_g_m3(pressure, temperature, ratio) == pytest.approx([1135.44, 857.97, 648.65], rel=1e-4)
