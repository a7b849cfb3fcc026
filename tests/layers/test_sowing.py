"""Sowing rain and dry spells, against counts made day by day."""

from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import isohyet
from support import RECORDS, needs_records, synthetic_days

SEASON = {"rains.season": "Jun-Sep"}


def longest_dry(days):
    return max((len(list(run)) for is_dry, run in groupby(days < 2.5) if is_dry), default=0)


def month_after(rain, day):
    return rain[day + pd.Timedelta(days=1) :].iloc[:30]


def maharashtra():
    return pd.read_csv(RECORDS / "maharashtra/daily.csv.gz", index_col=0, parse_dates=True)


def test_a_false_start_in_every_other_year():
    """Rain comes on 10 June. It goes on every other day to September, but in odd years only from 23 June."""
    rain = pd.Series(0.0, pd.date_range("2001-01-01", "2010-12-31", name="date"), name="A")
    for year in range(2001, 2011):
        rain[pd.date_range(f"{year}-06-{23 if year % 2 else 12}", f"{year}-09-20", freq="2D")] = 12 + year % 7 / 10
        rain[f"{year}-06-10"] = 25
    row = isohyet.stats(rain, unit="mm", overrides=SEASON).iloc[0]
    assert row[["sowing_day", "false_start_pct", "record_dry_spell_days"]].tolist() == [161, 50, 12]
    assert row["longest_dry_spell_days"] == (12 + 1) / 2


def test_risks_by_week_are_direct_counts():
    rain = synthetic_days(["A"], 2001, 2020)["A"].where(lambda mm: mm > 6, 0)
    table = isohyet.stats(rain, unit="mm", table="dry_spells", overrides=SEASON)
    assert len(table) == 18
    for row in table.itertuples():
        days = (pd.Timestamp(f"{row.first_day} {year}") for year in range(2001, 2021))
        longest = np.array([longest_dry(month_after(rain, day)) for day in days])
        risks = [100 * np.mean(longest >= spell) for spell in (7, 10, 15, 20)]
        assert list(row[5:]) == pytest.approx([*risks, longest.mean(), longest.max()])


@needs_records
def test_risks_beat_a_constant_in_held_out_years():
    rain = pd.read_csv(RECORDS / "ghcn/IN012070300.csv", usecols=["DATE", "PRCP"], index_col=0, parse_dates=True)
    rain = (rain["PRCP"] / 10).asfreq("D").rename("Colaba")
    table = isohyet.stats(rain[:"1935"], unit="mm", table="dry_spells", overrides=SEASON)
    pairs = [
        (row.dry_10_days_pct / 100, longest_dry(after) >= 10)
        for row in table.itertuples()
        for year in range(1936, 1971)
        if (after := month_after(rain, pd.Timestamp(f"{row.first_day} {year}"))).count() == 30
    ]
    chance, came = np.transpose(pairs)
    print("Brier", np.mean((chance - came) ** 2), came.var())
    # The constant is the held-out years' own share, which no forecaster would have known.
    assert np.mean((chance - came) ** 2) < 0.8 * came.var()


@needs_records
def test_baramatis_sheet(tmp_path):
    """A plain count has sowing rain by 1 July in every year, and a false start in 8 of 10."""
    sheet = isohyet.report(maharashtra()["Baramati"], tmp_path / "a.pdf", unit="mm", kind="farming")
    text = " ".join(PdfReader(sheet).pages[0].extract_text().split())
    assert "usually comes about 6 Jun" in text and "after that rain, comes in 8 years of 10" in text


def test_two_rainy_seasons_are_dated_apart():
    days, random = pd.date_range("2001-01-01", "2020-12-31", name="date"), np.random.default_rng(0)
    is_wet = days.month.isin([4, 5, 10, 11]) & (random.random(len(days)) < 0.8)
    rain = pd.Series((is_wet * random.gamma(2, 6, len(days))).round(1), days, name="A")
    row = isohyet.stats(rain, unit="mm").iloc[0]
    assert sorted(row[["onset_day", "second_onset_day"]]) == pytest.approx([91, 274], abs=4)
    assert sorted(row[["withdrawal_day", "second_withdrawal_day"]]) == pytest.approx([151, 334], abs=4)


def test_the_bundled_atlas_says_what_would_give_the_rest(tmp_path, india_folder):
    sheet = isohyet.report(india_folder, tmp_path / "a.pdf", place="Baramati", kind="farming")
    assert "need daily records" in " ".join(PdfReader(sheet).pages[0].extract_text().split())
