"""`isohyet pentad`: fit, verify and use a five-day rainfall forecast."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isohyet.atlas.reading import report
from isohyet.errors import Finding, InputError, require_known
from isohyet.forecast.pentad.cases import AT_STATION, PREVIOUS, read_cases
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.saving import read_scheme, write_scheme
from isohyet.forecast.pentad.scheme import DAYS, UNKNOWN, Scheme, describe_tables, rain_classes, score_table, verify
from isohyet.forecast.results import is_configuration, write_results
from isohyet.settings import Overrides, Settings, load
from isohyet.settings.forecasts import Pentad

log = logging.getLogger("isohyet")


def pentad(
    cases: str | Path,
    *,
    pairs: Sequence[str | tuple[str, str]] | None = None,
    train: str | tuple[int, int] | None = None,
    scheme: str | Path | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
) -> pd.DataFrame:
    """Forecast whether five days' rain will be abnormal, normal or subnormal, and verify that on years held out.

    Args:
        cases: A table with `date`, `rain_mm` and predictors, or a TOML configuration with a [pentad] table.
        pairs: Pairs of predictors, each as "A,B" or ("A", "B").
        train: The years to fit on, as "1951-1960". All others verify.
        scheme: A saved scheme.json, to use instead of `pairs` and `train`.
        out: A folder for the scheme, the cases and the charts.
        overrides: As for `run`.

    Returns:
        The cases with their `role`, `observed` class and `forecast`. The attributes hold what --json prints.
    """
    if scheme and (pairs or train):
        raise InputError("A saved scheme has its own pairs and years. Give either --scheme, or --pair and --train.")
    split = [
        [name.strip() for name in pair.split(",")] if isinstance(pair, str) else list(pair) for pair in pairs or ()
    ]
    for pair in split:
        if len(set(pair)) != 2 or len(pair) != 2:
            raise InputError(f"--pair {','.join(pair)}: name two different predictors, as in --pair A,B.")
    config = cases if is_configuration(cases) else None
    settings = load(
        config, overrides, pentad__cases=None if config else cases, pentad__pairs=split or None, pentad__train=train
    )
    if (options := settings.pentad) is None:
        raise InputError(f"{cases} has no [pentad] table. See docs/pentad.md.")
    if not options.tables:
        return _from_cases(settings, options, Path(scheme) if scheme else None, out)
    result = pd.DataFrame(describe_tables({name: np.array(table) for name, table in options.tables.items()}))
    summary = score_table(np.array(options.verification or np.zeros((3, 3), int))) | {
        "pairs": result.to_dict("records")
    }
    if out:
        write_results(out, "pentad", settings, {"pairs": result}, {}, {}, summary)
    result.attrs.update(summary)
    return result


def _roles(cases: pd.DataFrame, train: tuple[int, int], lead_days: int) -> np.ndarray:
    """Mark cases as training, held out or new. One that reaches across the edge of the training years is not used."""
    years = [(cases["date"] + pd.Timedelta(days=days)).dt.year for days in (-lead_days, 0, DAYS - 1)]
    before, start, end = (year.between(*train).to_numpy() for year in years)
    # Days before the first case's year belong to no held-out case.
    before = before | (start & ~years[0].isin(years[1]).to_numpy())
    roles = [cases["rain_mm"].isna(), before & start & end, ~start & ~end]
    return np.select(roles, ["new", "training", "held out"], "not used")


def _from_cases(settings: Settings, options: Pentad, saved: Path | None, out: str | Path | None) -> pd.DataFrame:
    scheme, train = read_scheme(saved) if saved else (None, options.train)
    pairs = [pair.names for pair in scheme.pairs] if scheme else list(dict.fromkeys(options.pairs))
    if not pairs or not train:
        raise InputError(
            "Give at least one --pair A,B and the years to fit on, as in --train 1951-1960; or a --scheme."
        )
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    findings: list[Finding] = []
    if options.cases:
        cases, fields = read_cases(Path(options.cases), names, settings.data, findings, need_rain=not saved), {}
    else:
        from isohyet.forecast.pentad.building import build_cases, read_predictors

        require_known(names, options.predictors, "There is no [pentad.predictors.{}].")
        fields = read_predictors(options, wide=bool(out))
        cases = build_cases(settings, options, fields, findings)
    report(findings)
    role = _roles(cases, train, max((predictor.days for predictor in options.predictors.values()), default=DAYS))
    predictors = {name: cases[name].to_numpy() for name in names}
    rain = (
        cases.filter(like=AT_STATION) if len(cases.filter(like=AT_STATION).columns) else cases[["rain_mm"]]
    ).to_numpy()
    training = (role == "training") & ~np.isnan(rain).any(axis=1)
    scheme = scheme or Scheme.fit(
        rain[training], {name: values[training] for name, values in predictors.items()}, pairs
    )
    observed, forecast = rain_classes(cases["rain_mm"].to_numpy(), scheme.limits_mm), scheme.forecast(predictors)
    held, years = (
        np.where((role == "held out") & (forecast != UNKNOWN), observed, UNKNOWN),
        cases["date"].dt.year.to_numpy(),
    )
    usual = max(scheme.pairs, key=lambda pair: pair.table.sum()).table.sum(axis=0).argmax()
    words = np.array([*CLASSES, ""])
    cases = cases.assign(role=role, observed=words[observed], forecast=words[forecast])
    new = cases[(role == "new") & (forecast != UNKNOWN)]
    summary = verify(held, forecast, years) | {
        "persistence": verify(held, rain_classes(cases[PREVIOUS].to_numpy(), scheme.limits_mm), years),
        "climatology": verify(held, np.full(len(cases), usual), years),
        "train": list(train),
        "limits_mm": list(scheme.limits_mm),
        "pairs": describe_tables({",".join(pair.names): pair.table for pair in scheme.pairs}),
        "forecasts": dict(zip(new["date"].dt.strftime("%Y-%m-%d"), new["forecast"], strict=True)),
    }
    if not summary["cases"] and not saved:
        log.warning("No case lies outside the training years, so the skill is unknown. Hold some years out.")
    if out:
        charts = _charts(scheme, options, fields, cases[training], observed[training]) if training.any() else {}
        files = {"scheme.json": partial(write_scheme, scheme=scheme, train=train)}
        write_results(out, "pentad", settings, {"cases": cases}, charts, files, summary)
    cases.attrs.update(summary)
    return cases


def _charts(
    scheme: Scheme, options: Pentad, fields: dict[str, Any], cases: pd.DataFrame, classes: np.ndarray
) -> dict[str, Callable[[], Any]]:
    """Return a scatter chart for each pair, and a composite map for each product and length of mean."""
    from isohyet.forecast.forecast_charts import composite, scatter
    from isohyet.forecast.pentad.building import composite_difference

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
