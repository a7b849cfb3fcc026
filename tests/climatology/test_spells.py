import re
from collections import Counter

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from isohyet.climatology import periods
from isohyet.climatology.spells import count_spells

RAIN = {"w": 2.5, "d": 2.4, "?": np.nan}


@given(
    st.lists(st.text("wwwddd?", min_size=40, max_size=40), min_size=1, max_size=4),
    st.integers(1, 39),
    st.sampled_from([0, 10, 50]),
)
def test_counts_match_a_regular_expression(stations, cut, limit):
    seasons = [slice(0, cut), slice(cut, 40)]
    rain = np.array([[RAIN[day] for day in station] for station in stations], np.float32)
    counted = count_spells(rain, seasons, threshold_mm=2.5, max_missing_percent=limit)
    for row, station in enumerate(stations):
        kept = [part for part in (station[season] for season in seasons) if 100 * part.count("?") <= limit * len(part)]
        assert counted.seasons[row] == len(kept)
        for kind, counts in (("w", counted.wet[row]), ("d", counted.dry[row])):
            runs = Counter(len(run) for part in kept for run in re.findall(f"(?<![{kind}?]){kind}+(?![{kind}?])", part))
            assert {days + 1: count for days, count in enumerate(counts) if count} == runs


def test_spells_are_cut_at_the_seasons_ends():
    seasons = periods.season_slices(2003, 2, (5, 1), (10, 31))
    counted = count_spells(np.full((1, 731), 9.0), seasons, threshold_mm=2.5, max_missing_percent=0)
    assert counted.wet[0, 183] == counted.wet.sum() == 2


def test_seasons_keep_their_dates_in_leap_years_and_across_the_new_year():
    days = pd.date_range("2003-01-01", "2005-12-31").strftime("%F")
    ends = [(days[part][0], days[part][-1]) for part in periods.season_slices(2003, 3, (10, 15), (2, 29))]
    assert ends == [("2003-10-15", "2004-02-29"), ("2004-10-15", "2005-02-28")]
    assert {days[part][0][5:] for part in periods.season_slices(2003, 3, (5, 1), (10, 31))} == {"05-01"}


def test_a_missing_day_is_not_dry():
    rain = np.full((1, 365), 2.0)
    rain[0, [0, 1, 2, 31, 32, 33]] = np.nan
    totals = periods.monthly_totals(rain, 2003, 1, max_missing_percent=10)[0, 0]
    np.testing.assert_array_equal(totals[:3], [62, np.nan, 62])


def test_a_seasons_total_runs_into_the_next_year():
    np.testing.assert_array_equal(periods.season_totals(np.arange(24.0).reshape(1, 2, 12), 12, 1), [[11 + 12, np.nan]])
