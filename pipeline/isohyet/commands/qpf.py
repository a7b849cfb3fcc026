"""`isohyet qpf`: rainfall from the convergence of the winds over triangles of soundings."""

from pathlib import Path

import pandas as pd

from isohyet.commands.arguments import Tabular, forecast_work, is_configuration, settings_from
from isohyet.errors import InputError, report
from isohyet.forecast.qpf.job import compute_rainfall
from isohyet.settings import Overrides
from isohyet.settings.effects import Work, unused_settings
from isohyet.settings.value_types import as_list


def qpf(
    soundings: Tabular | list[Tabular],
    *,
    profile: bool = False,
    verify: Tabular | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
) -> pd.DataFrame:
    """Work out rainfall over each triangle of a network of soundings.

    Args:
        soundings: Tables, DataFrames or IGRA2 files of soundings, or one TOML configuration with a [qpf] table.
        profile: Return each level rather than the totals.
        verify: Daily gauge records, with positions, to score the 24-hour totals against.
        out: A folder for the tables, the charts and a GeoPackage of the triangles.
        overrides: As for `run`.

    Returns:
        A row a triangle and time (or a level of those). The attribute `verification` holds any scores.
    """
    paths = list(as_list(soundings))
    config = paths[0] if len(paths) == 1 and is_configuration(paths[0]) else None
    settings = settings_from(config, overrides, qpf__soundings=None if config else paths, data__records=verify)
    if (options := settings.qpf) is None or not options.soundings:
        raise InputError("No soundings were named. Give their files, or a configuration with qpf.soundings.")
    report(unused_settings(settings, Work.QPF, *forecast_work(settings, out)))
    return compute_rainfall(settings, options, out, profile=profile)
