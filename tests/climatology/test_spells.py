import re
from collections import Counter
from itertools import groupby, pairwise, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isohyet.climatology import periods, persistence
from isohyet.climatology.spells import count_spells
from isohyet.climatology.spells_with_gaps import DRY, EDGE, GAP, WET, expected_runs
from support import RECORDS, needs_records, read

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
            if "?" in "".join(kept):
                assert all(counts[days - 1] >= count for days, count in runs.items())
            else:
                assert {days + 1: count for days, count in enumerate(counts) if count} == runs
        days_in_spells = (counted.wet[row] + counted.dry[row]) @ np.arange(1, counted.wet.shape[1] + 1)
        assert days_in_spells == pytest.approx(sum(map(len, kept)), abs=0.01)


@given(st.text("wwdd?", min_size=1, max_size=9))
def test_cut_spells_against_every_way_to_fill_the_gaps(season):
    chances, long_run = np.array([[0.8, 0.2], [0.3, 0.7]]), [0.6, 0.4]
    options = {"d": [DRY], "w": [WET], "?": [DRY, WET]}
    expected, total = np.zeros((2, len(season))), 0
    for days in product(*(options[day] for day in season)):
        weight = long_run[days[0]] * np.prod([chances[pair] for pair in pairwise(days)])
        total += weight
        for kind, run in groupby(days):
            expected[kind, len(list(run)) - 1] += weight
    state = np.array([[EDGE, *({"d": DRY, "w": WET, "?": GAP}[day] for day in season), EDGE]])
    found = expected_runs(state, np.tile(chances, (1, len(season) + 1, 1, 1)))
    assert found[0] == pytest.approx(expected / total, abs=1e-5)


def test_a_gap_invents_no_spell_of_a_kind_that_was_never_seen():
    rain = np.zeros((1, 184))
    rain[0, [0, 50, 51, 183]] = np.nan
    counted = count_spells(rain, [slice(0, 184)], threshold_mm=2.5, max_missing_percent=5)
    assert not counted.wet.any() and counted.dry[0, 183] == counted.dry.sum() == 1


@needs_records
@pytest.mark.parametrize("together", [False, True])
def test_nine_blank_days_a_season_leave_colabas_spells_as_they_were(together):
    whole = read(RECORDS / "ghcn" / "IN012070300.csv", years="1931-1960")[0].to_numpy().T
    seasons, random = periods.season_slices(1931, 30, (5, 1), (10, 31)), np.random.default_rng(0)
    blanked = whole.copy()
    for season in seasons:
        days = random.integers(176) + np.arange(9) if together else random.choice(184, 9, replace=False)
        blanked[0, season.start + days] = np.nan
    true, found = (count_spells(rain, seasons, threshold_mm=2.5, max_missing_percent=6) for rain in (whole, blanked))
    for before, after in ((true.wet, found.wet), (true.dry, found.dry)):
        assert persistence.yule(after)[1] == pytest.approx(persistence.yule(before)[1], abs=0.012)
        assert after[0, 10:].sum() == pytest.approx(before[0, 10:].sum(), rel=0.1)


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
