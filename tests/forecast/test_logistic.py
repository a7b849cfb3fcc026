"""The logistic forecast: against R's MASS::polr, on synthetic cases, and on central India's pentads."""

import json

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from isohyet.forecast.pentad.logistic import fit_coefficients
from support import RECORDS, cli, needs_records, save

FIT = {"method": "logistic", "train": "1951-1980"}


def synthetic_cases(signal):
    """The rain has a strong seasonal cycle, which the predictor `cycle` shares."""
    dates = pd.DatetimeIndex(
        [day for year in range(1951, 2001) for day in pd.date_range(f"{year}-06-06", periods=23, freq="5D")]
    )
    a, b, noise = np.random.default_rng(0).standard_normal((3, len(dates)))
    cycle = np.sin(np.pi * (dates.day_of_year.to_numpy() - 150) / 125)
    return pd.DataFrame(
        {
            "date": dates,
            "rain_mm": np.exp(3 + cycle + signal * a + 0.4 * noise),
            "a": a + 1000,
            "b": b,
            "cycle": cycle + 0.1 * b,
        }
    )


def test_with_no_penalty_it_is_rs_polr():
    """By MASS::polr(factor(3 - class) ~ x1 + x2), whose intercepts have the other sign."""
    x = np.column_stack([np.sin(np.arange(1, 61)), np.cos(np.arange(1, 61) / 3)])
    classes = 2 - np.digitize(x @ [1, -0.5] + np.sin(np.arange(1, 61) * 2.7), [-0.4, 0.4])
    assert fit_coefficients(x, classes, 0) == pytest.approx([-1.0334, 0.8868, 2.1104, -0.9584], abs=2e-3)


def test_the_seasonal_cycle_does_not_pass_for_skill():
    def skill(signal, **settings):
        return isohyet.pentad(synthetic_cases(signal), **FIT, overrides=settings).attrs["rpss"]

    assert abs(skill(0)) < 0.03 and skill(0, **{"pentad.terciles": "season"}) > 0.1 and skill(0.4) > 0.25


def test_the_held_out_years_have_no_say_in_the_scheme(tmp_path):
    cases = synthetic_cases(0.4)
    isohyet.pentad(cases, **FIT, out=tmp_path / "a")
    isohyet.pentad(cases[cases["date"] < "1981"], **FIT, out=tmp_path / "b")
    tested, untested = (json.loads((tmp_path / name / "scheme.json").read_text()) for name in "ab")
    assert tested["logistic"]["rpss"] > 0.25
    tested["logistic"] |= {"rpss": None, "rpss_interval_90": None}
    assert tested == untested
    assert (tmp_path / "a/charts/reliability.png").exists()


def test_a_saved_scheme_answers_a_new_case_in_a_sentence(tmp_path):
    fitted = isohyet.pentad(synthetic_cases(0.4), **FIT, use="a,b", out=tmp_path / "a")
    scheme, last = tmp_path / "a/scheme.json", fitted.iloc[-1]
    new = save(tmp_path / "new.csv", f"date,a,b\n2026-09-23,{last['a']},{last['b']}\n2026-01-05,1000,0\n")
    done = cli("pentad", new, "--scheme", scheme)
    said, how_good = done.stdout.splitlines()
    assert f"held out: {fitted.attrs['rpss']:.3f} (90% interval" in how_good and "not surely" not in how_good
    assert said.startswith("For the five days from 23 September 2026") and "2026-01-05" in done.stderr
    assert f"{last['abnormal_pct']:.0f}% of abnormally much" in said
    saved = json.loads(scheme.read_text())
    assert saved["format_version"] == 3
    saved["logistic"]["weights"].pop()
    with pytest.raises(InputError, match="do not agree"):
        isohyet.pentad(new, scheme=save(tmp_path / "bad.json", json.dumps(saved)))


def test_shuklas_method_by_time_of_year_saves_and_loads(tmp_path):
    how = {"pairs": ["b,cycle"], "train": "1951-1980", "overrides": {"pentad.terciles": "time_of_year"}}
    fitted = isohyet.pentad(cases := synthetic_cases(0), **how, out=tmp_path / "a")
    assert abs(fitted.attrs["skill"]) < 0.08 and fitted.attrs["rpss"] is None
    assert isohyet.pentad(cases, scheme=tmp_path / "a/scheme.json")["observed"].equals(fitted["observed"])


@needs_records
def test_central_india():
    cases = pd.read_csv(RECORDS / "pentad/cases.csv")
    found = isohyet.pentad(cases, **FIT).attrs
    print(
        "REAL", found["rpss"], found["rpss_interval_90"], found["skill"], found["persistence"]["skill"], found["cases"]
    )
    assert found["rpss"] >= 0.2 and found["skill"] > found["persistence"]["skill"]
    for seed in range(5):
        rows = np.random.default_rng(seed).permutation(np.arange(len(cases)).reshape(-1, 23)).ravel()
        shuffled = isohyet.pentad(cases.assign(rain_mm=cases["rain_mm"].to_numpy()[rows]), **FIT).attrs
        print("REAL shuffled", shuffled["rpss"], shuffled["skill"])
        assert abs(shuffled["rpss"]) < 0.05 and abs(shuffled["skill"]) < 0.05


def test_only_the_tables_own_predictors_are_needed_and_a_slip_gets_no_forecast(tmp_path, caplog):
    isohyet.pentad(synthetic_cases(0.4), **FIT, out=tmp_path / "a")
    new = save(tmp_path / "new.csv", "date,a,b,cycle\n2026-07-01,1001,0,0.7\n2026-07-06,100.1,0,0.7\n")
    assert list(isohyet.pentad(new, scheme=tmp_path / "a/scheme.json").attrs["probabilities"]) == ["2026-07-01"]
    assert "2026-07-06: its a is far outside" in caplog.text
    slip = save(tmp_path / "slip.csv", "date,a,b,cycle\n2026-07-06,100.1,0,0.7\n")
    assert cli("pentad", slip, "--scheme", tmp_path / "a/scheme.json").stdout.startswith("No case got a forecast")


@pytest.mark.parametrize(("train", "days"), [("1951-1955", 15), ("1951-1980", 7)])
def test_few_training_years_take_their_limits_from_more_days(tmp_path, train, days):
    cases = synthetic_cases(0.4)
    isohyet.pentad(cases, method="logistic", train=train, out=tmp_path / "a")
    near = cases["date"].dt.year.le(int(train[-4:])) & cases["date"].dt.day_of_year.sub(202).abs().le(days)
    limits = json.loads((tmp_path / "a/scheme.json").read_text())["limits_by_day_mm"]["201"]
    assert limits == pytest.approx(cases["rain_mm"][near].quantile([1 / 3, 2 / 3]).tolist())


@pytest.mark.parametrize(("until", "words"), [("2001", "not surely better"), ("1981", "its skill is unknown")])
def test_a_new_case_is_told_if_its_scheme_has_shown_no_skill(tmp_path, until, words):
    cases = synthetic_cases(0)
    isohyet.pentad(cases[cases["date"] < until], **FIT, use="a,b", out=tmp_path / "a")
    new = save(tmp_path / "new.csv", "date,a,b\n2026-07-01,1001,0\n")
    assert words in cli("pentad", new, "--scheme", tmp_path / "a/scheme.json").stdout
