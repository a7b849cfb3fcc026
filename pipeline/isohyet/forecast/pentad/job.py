"""The whole job: get the cases, fit a scheme or open one, forecast, verify and write."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError, report, require_known
from isohyet.forecast.pentad.cases import AT_STATION, PREVIOUS, read_cases
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.scheme import DAYS, UNKNOWN, Scheme, describe_tables, rain_classes, score_table, verify
from isohyet.forecast.pentad.scheme_file import read_scheme, write_scheme
from isohyet.results_folder import write_results
from isohyet.settings import Settings
from isohyet.settings.forecasts import Pentad

log = logging.getLogger("isohyet")
CLASS_WORDS = np.array([*CLASSES, ""])  # UNKNOWN, which is -1, takes the last


def score_ready_tables(settings: Settings, options: Pentad, out: str | Path | None) -> pd.DataFrame:
    """Describe and score the contingency tables that a configuration gives."""
    result = pd.DataFrame(describe_tables({name: np.array(table) for name, table in options.tables.items()}, {}))
    verified = np.array(options.verification or np.zeros((3, 3), int))
    summary = score_table(verified) | {"pairs": result.to_dict("records")}
    if out:
        write_results(out, "pentad", settings, {"pairs": result}, {}, {}, summary)
    result.attrs.update(summary)
    return result


def forecast_cases(settings: Settings, options: Pentad, saved: Path | None, out: str | Path | None) -> pd.DataFrame:
    """Return the cases with their role, class and forecast, and the verification as attributes."""
    scheme, train = read_scheme(saved) if saved else (None, options.train)
    pairs = [pair.names for pair in scheme.pairs] if scheme else list(dict.fromkeys(options.pairs))
    if not pairs or not train:
        raise InputError(
            "Give at least one --pair A,B and the years to fit on, as in --train 1951-1960; or a --scheme."
        )
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    cases, fields = _cases(settings, options, names, need_rain=not saved, wide=bool(out))
    lead_days = max((predictor.days for predictor in options.predictors.values()), default=DAYS)
    cases["role"] = _roles(cases, train, lead_days)
    rain_columns = [name for name in cases if AT_STATION in name] or ["rain_mm"]
    training = ((cases["role"] == "training") & cases[rain_columns].notna().all(axis=1)).to_numpy()
    if scheme is None:
        predictors = {name: cases[name].to_numpy()[training] for name in names}
        scheme = Scheme.fit(
            cases[rain_columns].to_numpy()[training], predictors, pairs, cases["date"].to_numpy()[training]
        )
    observed = rain_classes(cases["rain_mm"].to_numpy(), scheme.limits_mm)
    forecast = scheme.forecast({name: cases[name].to_numpy() for name in names})
    cases = cases.assign(observed=CLASS_WORDS[observed], forecast=CLASS_WORDS[forecast])
    summary = _summary(cases, scheme, train, observed, forecast)
    if not summary["cases"] and not saved:
        log.warning("No case lies outside the training years, so the skill is unknown. Hold some years out.")
    if out:
        charts = _charts(scheme, options, fields, cases[training], observed[training]) if training.any() else {}
        files = {"scheme.json": partial(write_scheme, scheme=scheme, train=train)}
        write_results(out, "pentad", settings, {"cases": cases}, charts, files, summary)
    cases.attrs.update(summary)
    return cases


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

        require_known(names, options.predictors, "There is no [pentad.predictors.{}].")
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
    cases: pd.DataFrame, scheme: Scheme, train: tuple[int, int], observed: np.ndarray, forecast: np.ndarray
) -> dict[str, Any]:
    """Verify the scheme on the held-out cases, beside persistence and climatology on the same cases."""
    years = cases["date"].dt.year.to_numpy()
    held_out = np.where((cases["role"] == "held out") & (forecast != UNKNOWN), observed, UNKNOWN)
    fullest = max(scheme.pairs, key=lambda pair: pair.table.sum())
    commonest_class = fullest.table.sum(axis=0).argmax()
    new = cases[(cases["role"] == "new") & (forecast != UNKNOWN)]
    pairs = {",".join(pair.names): pair for pair in scheme.pairs}
    shuffled = {name: pair.shuffled_limit for name, pair in pairs.items() if pair.shuffled_limit is not None}
    return verify(held_out, forecast, years) | {
        "persistence": verify(held_out, rain_classes(cases[PREVIOUS].to_numpy(), scheme.limits_mm), years),
        "climatology": verify(held_out, np.full(len(cases), commonest_class), years),
        "train": list(train),
        "limits_mm": list(scheme.limits_mm),
        "pairs": describe_tables({name: pair.table for name, pair in pairs.items()}, shuffled),
        "forecasts": dict(zip(new["date"].dt.strftime("%Y-%m-%d"), new["forecast"], strict=True)),
    }


def _charts(
    scheme: Scheme, options: Pentad, fields: dict[str, Any], cases: pd.DataFrame, classes: np.ndarray
) -> dict[str, Callable[[], Any]]:
    """Return a scatter chart for each pair, and a composite map for each product and length of mean."""
    from isohyet.forecast.pentad.cases_from_records import composite_difference
    from isohyet.forecast.pentad.charts import composite, scatter

    charts: dict[str, Callable[[], Any]] = {
        f"scatter_{number}": partial(scatter, pair, cases[list(pair.names)].to_numpy(), classes)
        for number, pair in enumerate(scheme.pairs, start=1)
    }
    groups: dict[tuple[int, int], list[str]] = {}
    for name, field in fields.items():
        groups.setdefault((id(field), options.predictors[name].days), []).append(name)
    for number, ((_, days), names) in enumerate(groups.items(), start=1):
        difference = composite_difference(fields[names[0]], days, cases["date"].to_numpy(), classes)
        points = {name: (options.predictors[name].lat, options.predictors[name].lon) for name in names}
        charts[f"composite_{number}"] = partial(composite, difference, days, points)
    return charts
