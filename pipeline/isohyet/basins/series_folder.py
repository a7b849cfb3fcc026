"""The folder of a series: its grid, tables and charts."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from isohyet.basins.gap_filling import Paired
from isohyet.basins.gauge_history import ADJECTIVES, History
from isohyet.basins.series_request import METHODS, Wanted
from isohyet.basins.series_targets import Spots
from isohyet.basins.step_estimates import Rules, in_blocks
from isohyet.errors import require_known
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places
from isohyet.parallel import Compute
from isohyet.results_folder import write_results
from isohyet.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GRID_BLOCK_STEPS = 61
MOST_HYETOGRAPHS, MOST_DOUBLE_MASS_CURVES = 100, 6
Charts = Iterator[tuple[str, Callable[[], "Figure"]]]


def write_folder(
    out: Path,
    settings: Settings,
    history: History,
    rules: Rules,
    wanted: Wanted,
    paired: Paired,
    tables: dict[str, pd.DataFrame],
    compute: Compute,
) -> None:
    """Replace a folder's earlier series, all at once."""
    assert wanted.grid
    charts = dict(_double_mass_curves(paired, settings.maps.stations))
    if "series" in tables:
        charts |= _hyetographs(tables["series"], wanted, rules)
    files = {"rain.nc": partial(_write_grid, wanted.grid, history, rules, compute)}
    summary = {"method": rules.method, "step": rules.step, "reach_km": rules.reach_km, "model": asdict(rules.model)}
    write_results(out, "series", settings, tables, charts, files, summary)


def _write_grid(grid: Grid, history: History, rules: Rules, compute: Compute, path: Path) -> list[Path]:
    from isohyet.export.rain_grid import write_rain_grid

    cells = Spots(Places(*grid.centres(slice(None))), is_exact=False)
    about = {
        "title": f"{ADJECTIVES[rules.step].capitalize()} rainfall",
        "source": f"{len(history.places)} rain gauges, by {METHODS[rules.method]}",
        "comment": f"A value is missing unless {rules.min_gauges} gauges report within {rules.reach_km:g} km.",
    }
    blocks = in_blocks(history, rules, cells, compute, GRID_BLOCK_STEPS)
    return write_rain_grid(path, grid, history.dates(rules.step), blocks, about)


def _file_name(kind: str, number: int, name: str) -> str:
    return "_".join([kind, str(number), *re.findall("[a-z0-9]+", name.lower()[:60] if name != str(number) else "")])


def _hyetographs(table: pd.DataFrame, wanted: Wanted, rules: Rules) -> Charts:
    from isohyet.figures.house_style import printable
    from isohyet.figures.series_charts import hyetograph

    by_place = table[["rain_mm", "p05", "p95"]].to_numpy().reshape(len(wanted.names), -1, 3)
    for number, (name, own) in enumerate(zip(wanted.names[:MOST_HYETOGRAPHS], by_place, strict=False), start=1):
        place = f"Place {name}" if name.isdigit() else printable(name, f"Place {number}")
        title = f"{place}: {ADJECTIVES[rules.step]} rainfall, by {METHODS[rules.method]}"
        yield _file_name("hyetograph", number, name), partial(hyetograph, title, wanted.dates, *own.T)


def _double_mass_curves(paired: Paired, asked: list[str]) -> Charts:
    """Chart the gauges of maps.stations, and those that drift most clearly."""
    from isohyet.figures.series_charts import double_mass

    names, breaks = paired.names.tolist(), paired.breaks
    require_known(asked, names, "maps.stations: there is no gauge {!r} with a position.")
    sites = dict.fromkeys([*map(names.index, asked), *list(breaks)[:MOST_DOUBLE_MASS_CURVES]])
    for number, site in enumerate(sites, start=1):
        totals = paired.own[:, site], paired.neighbours[:, site]
        draw = partial(double_mass, names[site], paired.dates, *totals, breaks.get(site))
        yield _file_name("double_mass", number, names[site]), draw
