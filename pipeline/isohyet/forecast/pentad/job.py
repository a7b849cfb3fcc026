"""The whole job: get the cases, fit a scheme or open one, forecast, verify and write."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError, report, require_known
from isohyet.forecast.pentad.cases import AT_STATION, PREVIOUS, is_predictor, read_cases, with_previous_rain
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.logistic import WILD_SDS, Logistic, Tested, likeliest, verify_chances
from isohyet.forecast.pentad.report import in_a_sentence
from isohyet.forecast.pentad.scheme import DAYS, FEWEST_CASES, Scheme, describe_tables, score_table, verify
from isohyet.forecast.pentad.scheme_file import read_scheme, write_scheme
from isohyet.forecast.pentad.terciles import UNKNOWN, Terciles
from isohyet.results_folder import write_results
from isohyet.settings import Settings
from isohyet.settings.forecasts import Pentad

log = logging.getLogger("isohyet")
CLASS_WORDS = np.array([*CLASSES, ""])  # UNKNOWN, which is -1, takes the last
CHANCES = [f"{name}_pct" for name in CLASSES]


def score_ready_tables(settings: Settings, options: Pentad, out: str | Path | None) -> pd.DataFrame:
    """Describe and score the contingency tables that a configuration gives."""
    result = pd.DataFrame(describe_tables({name: np.array(table) for name, table in options.tables.items()}, {}))
    verified = np.array(options.verification or np.zeros((3, 3), int))
    summary = score_table(verified) | {"pairs": result.to_dict("records"), "rpss": None}
    if out:
        write_results(out, "pentad", settings, {"pairs": result}, {}, {}, summary)
    result.attrs.update(summary)
    return result


def forecast_cases(settings: Settings, options: Pentad, saved: Path | None, out: str | Path | None) -> pd.DataFrame:
    """Return the cases with their role, class and forecast, and the verification as attributes."""
    scheme, train = read_scheme(saved) if saved else (None, options.train)
    paired = [name for pair in options.pairs for name in pair]
    names = list(scheme.names if scheme else dict.fromkeys([*paired, *options.use]))
    is_logistic = isinstance(scheme, Logistic) if scheme else options.method == "logistic"
    if not train or not (scheme or paired or is_logistic):
        pair = "" if is_logistic else "at least one --pair A,B and "
        raise InputError(f"Give {pair}the years to fit on, as in --train 1951-1960; or a --scheme.")
    if options.use and not is_logistic:
        raise InputError("--use is for --method logistic. Shukla's method takes --pair A,B.")
    cases, fields = _cases(settings, options, names, need_rain=not saved, wide=bool(out))
    names = names or [name for name in cases if is_predictor(name) and cases[name].notna().any()]
    if PREVIOUS not in cases:
        cases = with_previous_rain(cases)
    lead_days = max((predictor.days for predictor in options.predictors.values()), default=DAYS)
    cases["role"] = _roles(cases, train, lead_days)
    rain_columns = [name for name in cases if AT_STATION in name] or ["rain_mm"]
    training = ((cases["role"] == "training") & cases[rain_columns].notna().all(axis=1)).to_numpy()
    scheme = scheme or _fitted(cases[training], rain_columns, names, options)
    dates, predictors = cases["date"].to_numpy(), {name: cases[name].to_numpy() for name in names}
    observed = scheme.terciles.classes(cases["rain_mm"].to_numpy(), dates)
    if isinstance(scheme, Logistic):
        forecast = likeliest(chances := scheme.chances(predictors, dates))
    else:
        forecast = np.where(
            scheme.terciles.classes(np.zeros(len(dates)), dates) == UNKNOWN, UNKNOWN, scheme.forecast(predictors)
        )
    cases = cases.assign(observed=CLASS_WORDS[observed], forecast=CLASS_WORDS[forecast])
    summary = _summary(cases, scheme, train, observed, forecast)
    if isinstance(scheme, Logistic):
        cases[CHANCES] = (100 * chances).round(1)
        summary |= _of_chances(cases, scheme, chances, observed)
        if not saved and summary["rpss"] is not None:
            scheme = replace(scheme, tested=Tested(summary["rpss"], summary["rpss_interval_90"]))
        summary["when_fitted"] = scheme.tested._asdict() if scheme.tested else None
    if options.cases:
        report(_unanswered(cases[(cases["role"] == "new") & (forecast == UNKNOWN)], names, scheme))
    if not summary["cases"] and not saved:
        log.warning("No case lies outside the training years, so the skill is unknown. Hold some years out.")
    if out:
        charts = _charts(scheme, options, fields, cases[training], observed[training]) if training.any() else {}
        if summary.get("reliability"):
            from isohyet.forecast.pentad.charts import reliability

            charts["reliability"] = partial(reliability, summary["reliability"])
        files = {"scheme.json": partial(write_scheme, scheme=scheme, train=train)}
        write_results(out, "pentad", settings, {"cases": cases}, charts, files, summary)
    cases.attrs.update(summary)
    return cases


def _unanswered(cases: pd.DataFrame, names: list[str], scheme: Scheme | Logistic) -> Iterator[Finding]:
    for _, case in cases.iterrows():
        values, date = case[names].to_numpy(float)[None], np.array([case["date"]], "M8[D]")
        why = "it is out of the season that was fitted"
        if np.isnan(values).any():
            why = f"it lacks {names[np.isnan(values).argmax()]}"
        elif isinstance(scheme, Logistic) and (is_wild := np.abs(scheme.anomalies(values, date)) > WILD_SDS).any():
            why = f"its {names[is_wild.argmax()]} is far outside anything in the training years; check it and its unit"
        yield Finding("", "no forecast", f"{date[0]}: {why}", "left empty")


def _fitted(training: pd.DataFrame, rain_columns: list[str], names: list[str], options: Pentad) -> Scheme | Logistic:
    if len(training) < FEWEST_CASES:
        raise InputError(
            f"Too few cases: the training years hold {len(training)}, and {FEWEST_CASES} are needed. Widen --train."
        )
    if not names:
        raise InputError("The cases have no predictor. Add a column of figures that are known before each pentad.")
    is_logistic = options.method == "logistic"
    rain, dates = training[rain_columns].to_numpy(), training["date"].to_numpy()
    follows = options.terciles == "time_of_year" if options.terciles else is_logistic
    terciles, predictors = (
        Terciles.fit(rain, dates, by_time_of_year=follows),
        {name: training[name].to_numpy() for name in names},
    )
    if is_logistic:
        return Logistic.fit(terciles, rain.sum(axis=1), predictors, dates)
    return Scheme.fit(terciles, rain.sum(axis=1), predictors, list(dict.fromkeys(options.pairs)), dates)


def _of_chances(cases: pd.DataFrame, scheme: Logistic, chances: np.ndarray, observed: np.ndarray) -> dict[str, Any]:
    """Verify the chances, and put each new case's into words."""
    held_out = np.where(cases["role"] == "held out", observed, UNKNOWN)
    is_new = ((cases["role"] == "new") & (cases["forecast"] != "")).to_numpy()
    dates = cases["date"][is_new]
    limits, days = scheme.terciles.for_dates(scheme.terciles.limits_mm, dates.to_numpy()), dates.dt.strftime("%Y-%m-%d")
    return verify_chances(chances, held_out, cases["date"].dt.year.to_numpy(), scheme.shares) | {
        "penalty": scheme.penalty,
        "weights": dict(zip(scheme.names, scheme.coefficients[2:].tolist(), strict=True)),
        "probabilities": {
            day: dict(zip(CLASSES, own.tolist(), strict=True)) for day, own in zip(days, chances[is_new], strict=True)
        },
        "sentences": list(map(in_a_sentence, dates, chances[is_new], limits)),
    }


def _cases(
    settings: Settings, options: Pentad, names: list[str], *, need_rain: bool, wide: bool
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the cases, read from a table or built from records, and the predictors' fields if they were built."""
    findings: list[Finding] = []
    if options.cases:
        cases, fields = read_cases(options.cases, names, settings.data, findings, need_rain=need_rain), {}
    else:
        from isohyet.forecast.daily_records import read_daily
        from isohyet.forecast.pentad.cases_from_records import build_cases, read_predictors

        require_known(names, [*options.predictors, PREVIOUS], "There is no [pentad.predictors.{}].")
        fields = read_predictors(options, wide=wide)
        records = read_daily(settings.data, settings.quality, findings)
        cases = build_cases(records, fields, options, settings.data.years)
    report(findings)
    return cases, fields


def _roles(cases: pd.DataFrame, train: tuple[int, int], lead_days: int) -> np.ndarray:
    """Mark cases as training, held out or new. One that reaches across the edge of the training years is not used."""
    first_year = cases["date"].dt.year
    lead_year = (cases["date"] - pd.Timedelta(days=lead_days)).dt.year
    last_year = (cases["date"] + pd.Timedelta(days=DAYS - 1)).dt.year
    starts_within, ends_within = first_year.between(*train), last_year.between(*train)
    # Days before the first case's year belong to no held-out case.
    leads_within = lead_year.between(*train) | ~lead_year.isin(first_year)
    roles = [cases["rain_mm"].isna(), leads_within & starts_within & ends_within, ~starts_within & ~ends_within]
    return np.select(roles, ["new", "training", "held out"], "not used")


def _summary(
    cases: pd.DataFrame, scheme: Scheme | Logistic, train: tuple[int, int], observed: np.ndarray, forecast: np.ndarray
) -> dict[str, Any]:
    """Verify the scheme on the held-out cases, beside persistence and climatology on the same cases."""
    years = cases["date"].dt.year.to_numpy()
    held_out = np.where((cases["role"] == "held out") & (forecast != UNKNOWN), observed, UNKNOWN)
    new = cases[(cases["role"] == "new") & (forecast != UNKNOWN)]
    pairs = {",".join(pair.names): pair for pair in scheme.pairs} if isinstance(scheme, Scheme) else {}
    shuffled = {name: pair.shuffled_limit for name, pair in pairs.items() if pair.shuffled_limit is not None}
    before = scheme.terciles.classes(cases[PREVIOUS].to_numpy(), cases["date"].to_numpy() - np.timedelta64(DAYS, "D"))
    return verify(held_out, forecast, years) | {
        "persistence": verify(held_out, before, years),
        "climatology": verify(held_out, np.full(len(cases), scheme.shares.argmax()), years),
        "train": list(train),
        "limits_mm": scheme.terciles.limits_mm.mean(axis=0).tolist(),
        "pairs": describe_tables({name: pair.table for name, pair in pairs.items()}, shuffled) if pairs else [],
        "forecasts": dict(zip(new["date"].dt.strftime("%Y-%m-%d"), new["forecast"], strict=True)),
        "method": "contingency" if pairs else "logistic",
        "terciles": "time_of_year" if len(scheme.terciles.days) else "season",
        "rpss": None,
    }


def _charts(
    scheme: Scheme | Logistic, options: Pentad, fields: dict[str, Any], cases: pd.DataFrame, classes: np.ndarray
) -> dict[str, Callable[[], Any]]:
    """Return a scatter chart for each pair, and a composite map for each product and length of mean."""
    from isohyet.forecast.pentad.cases_from_records import composite_difference
    from isohyet.forecast.pentad.charts import composite, scatter

    charts: dict[str, Callable[[], Any]] = {
        f"scatter_{number}": partial(scatter, pair, cases[list(pair.names)].to_numpy(), classes)
        for number, pair in enumerate(scheme.pairs if isinstance(scheme, Scheme) else (), start=1)
    }
    groups: dict[tuple[int, int], list[str]] = {}
    for name, field in fields.items():
        groups.setdefault((id(field), options.predictors[name].days), []).append(name)
    for number, ((_, days), names) in enumerate(groups.items(), start=1):
        difference = composite_difference(fields[names[0]], days, cases["date"].to_numpy(), classes)
        points = {name: (options.predictors[name].lat, options.predictors[name].lon) for name in names}
        charts[f"composite_{number}"] = partial(composite, difference, days, points)
    return charts
