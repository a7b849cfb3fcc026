"""`isohyet check`: read and check everything, and map nothing."""

import logging
from pathlib import Path

import pandas as pd

from isohyet.atlas.plan.plan import make_plan
from isohyet.atlas.stations.record_statistics import summarise
from isohyet.commands.arguments import atlas_settings
from isohyet.export.csv_files import findings_table
from isohyet.parallel import computing
from isohyet.settings import Overrides

log = logging.getLogger("isohyet")


def check(config: str | Path | None = None, *, overrides: Overrides = None) -> pd.DataFrame:
    """Read a configuration and all its inputs, and raise the error that a run would.

    Args:
        config: A TOML configuration. None checks the bundled India atlas.
        overrides: As for `run`.

    Returns:
        The findings about the data: station, check, detail and action.
    """
    settings = atlas_settings(config, overrides)
    with computing(settings.compute.scheduler) as compute:
        plan = make_plan(settings, summarise(settings, compute))
    log.info(
        "OK: %d station records give %d layers on %s cells over %s, with %d findings.",
        *(len(plan.stations), len(plan.layers), f"{plan.grid.cell_count:,}", plan.region.name, len(plan.findings)),
    )
    return findings_table(plan.findings)
