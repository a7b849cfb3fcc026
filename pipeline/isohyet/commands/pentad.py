"""`isohyet pentad`: fit, verify and use a five-day rainfall forecast."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from isohyet.commands.arguments import Tabular, forecast_work, is_configuration, settings_from
from isohyet.errors import InputError, report
from isohyet.forecast.pentad.job import forecast_cases, score_ready_tables
from isohyet.settings import Overrides
from isohyet.settings.effects import Work, unused_settings


def pentad(
    cases: Tabular,
    *,
    pairs: Sequence[str | tuple[str, str]] | None = None,
    train: str | tuple[int, int] | None = None,
    scheme: str | Path | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
    method: str | None = None,
    use: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Forecast whether five days' rain will be abnormal, normal or subnormal, and verify that on years held out.

    Args:
        cases: A file or DataFrame with `date`, `rain_mm` and predictors, or a TOML configuration with [pentad].
        pairs: Pairs of predictors, each as "A,B" or ("A", "B").
        train: The years to fit on, as "1951-1960". All others verify.
        scheme: A saved scheme.json, to use instead of `pairs` and `train`.
        out: A folder for the scheme, the cases and the charts.
        overrides: As for `run`.
        method: "contingency", which is Shukla's and the default; or "logistic", which gives each class's chance.
        use: The predictors of the logistic method. By default they are those of any pairs, or else all.

    Returns:
        The cases with their `role`, `observed` class and `forecast`. The attributes hold what --json prints.
    """
    if scheme and (pairs or train or use):
        raise InputError("A saved scheme has its own pairs and years. Give either --scheme, or --pair and --train.")
    config, table = (cases, None) if is_configuration(cases) else (None, cases)
    if isinstance(pairs, str) or (pairs and all(isinstance(name, str) and "," not in name for name in pairs)):
        pairs = [pairs if isinstance(pairs, str) else ",".join(map(str, pairs))]
    named = [_two_names(pair) for pair in pairs] if pairs else None
    how = {"pentad__pairs": named, "pentad__train": train, "pentad__method": method, "pentad__use": use}
    settings = settings_from(config, overrides, pentad__cases=table, **how)
    if (options := settings.pentad) is None:
        raise InputError(f"{config} has no [pentad] table. See docs/pentad.md.")
    report(unused_settings(settings, Work.PENTAD, *forecast_work(settings, out)))
    if options.tables:
        return score_ready_tables(settings, options, out)
    return forecast_cases(settings, options, Path(scheme) if scheme else None, out)


def _two_names(pair: str | tuple[str, str]) -> list[str]:
    names = [name.strip() for name in pair.split(",")] if isinstance(pair, str) else list(map(str, pair))
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(f"--pair {','.join(names)}: name two different predictors, as in --pair A,B.")
    return names
