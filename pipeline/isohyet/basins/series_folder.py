"""What the folder of a series holds beside its tables: the grid, any map, and the charts."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from isohyet.basins.gap_filling import Paired
from isohyet.basins.gauge_history import ADJECTIVES, History
from isohyet.basins.series_request import METHODS, Wanted
from isohyet.basins.series_targets import Spots
from isohyet.basins.step_estimates import CELLS, Rules, in_blocks
from isohyet.errors import require_known
from isohyet.export.model_inputs import Daily
from isohyet.geography.area_pieces import Pieces
from isohyet.geography.grid import Grid
from isohyet.geography.patterns import terrain
from isohyet.parallel import Compute
from isohyet.settings.value_types import parted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GRID_BLOCK_STEPS = 61
MOST_HYETOGRAPHS, MOST_DOUBLE_MASS_CURVES = 100, 6
Charts = Iterator[tuple[str, Callable[[], "Figure"]]]


def series_charts(
    series: pd.DataFrame | None, wanted: Wanted, rules: Rules, paired: Paired | None, gauges: list[str]
) -> dict[str, Callable[[], "Figure"]]:
    """Return what draws each chart, by its name."""
    charts = dict(_double_mass_curves(paired, gauges)) if paired else {}
    return charts if series is None or len(wanted.dates) == 1 else charts | dict(_hyetographs(series, wanted, rules))


def write_grid(grid: Grid, cells: Spots, history: History, rules: Rules, compute: Compute, path: Path) -> list[Path]:
    """Estimate every cell at every step, into rain.nc."""
    from isohyet.export.rain_grid import write_rain_grid

    kind = "cells" if rules.method == CELLS else "rain gauges"
    about = {
        "title": f"{ADJECTIVES[rules.step].capitalize()} rainfall",
        "source": f"{len(history.places)} {kind}, by {METHODS[rules.method]}",
        "comment": f"A value is missing unless {rules.min_gauges} gauges report within {rules.reach_km:g} km.",
    }
    blocks = in_blocks(history, rules, cells, compute, GRID_BLOCK_STEPS)
    return write_rain_grid(path, grid, history.dates(rules.step), blocks, about)


def for_a_model(series: pd.DataFrame, wanted: Wanted) -> Daily:
    """Give each point its height, and each polygon its centre and mean height. Beyond the bundled terrain that is 0."""
    targets, rows, heights = wanted.targets, [], terrain.bundled_heights()
    assert targets
    points = (
        [Pieces(targets.places[row : row + 1], np.ones(1)) for row in range(len(targets))]
        if isinstance(targets, Spots)
        else targets.pieces
    )
    for own in points:
        lon, lat = own.centres.lon, own.centres.lat
        metres = heights.sample(lon, lat)["metres"] if terrain.bundled_covers(lon, lat) else np.zeros(len(lon))
        rows.append(np.average([lat, lon, metres], axis=1, weights=own.km2).round(4))
    rain = pd.DataFrame(series["rain_mm"].to_numpy().reshape(len(rows), -1).T, pd.DatetimeIndex(wanted.dates))
    return Daily(rain, pd.DataFrame(rows, wanted.names, ["lat", "lon", "elevation"]))


def _file_name(kind: str, number: int, name: str) -> str:
    return "_".join([kind, str(number), *re.findall("[a-z0-9]+", name.lower()[:60] if name != str(number) else "")])


def _hyetographs(table: pd.DataFrame, wanted: Wanted, rules: Rules) -> Charts:
    from isohyet.figures.fonts import printable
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
    asked = parted(asked, names)
    require_known(asked, names, "maps.stations: there is no gauge {!r} with a position.")
    sites = dict.fromkeys([*map(names.index, asked), *list(breaks)[:MOST_DOUBLE_MASS_CURVES]])
    for number, site in enumerate(sites, start=1):
        totals = paired.own[:, site], paired.neighbours[:, site]
        draw = partial(double_mass, names[site], paired.dates, *totals, breaks.get(site))
        yield _file_name("double_mass", number, names[site]), draw
