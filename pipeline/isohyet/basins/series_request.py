"""What is asked for, checked before any work is done."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isohyet.basins.dates_wanted import When, between
from isohyet.basins.gauge_history import STEPS, TOTAL, Gauges, History
from isohyet.basins.series_targets import Targets, at_points, over_polygons
from isohyet.basins.step_estimates import CELLS
from isohyet.errors import Finding, InputError, require_known
from isohyet.export.model_inputs import WRITERS
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region
from isohyet.geography.default_region import chosen_region, showing_gauges, usual_step
from isohyet.geography.grid import Grid
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places, thinned
from isohyet.reading.context import Context
from isohyet.reading.positions import read_points
from isohyet.settings import Settings
from isohyet.settings.value_types import Input

METHODS = {
    "kriging": "kriging",
    "idw": "inverse distance",
    "thiessen": "Thiessen's method",
    "arithmetic": "the arithmetic mean",
}
CHOICES = list(METHODS)
METHODS[CELLS] = "the grid's own cells"
MODEL_NEEDS = "--for writes daily rain for a model. Give daily records, --out DIR, and --at POINTS or --over POLYGONS."
MOST_ROWS, MOST_GRID_VALUES = 20_000_000, 1_000_000_000


@dataclass(frozen=True)
class Request:
    """A command's arguments, beyond the settings. Its polygons are in output.over."""

    at: Input | None
    fill: bool
    compare: bool
    out: Path | None
    step: str | None
    method: str
    start: When = None
    end: When = None
    model: str | None = None

    def __post_init__(self) -> None:
        require_known([self.method], CHOICES, "There is no method {!r}.")
        require_known([self.step or STEPS[0]], STEPS, "There is no step {!r}.")
        if self.model is not None:
            require_known([self.model], WRITERS, "--for {}: there is no such model.")
            if not self.out or self.fill or self.compare or self.step not in (None, "day"):
                raise InputError(MODEL_NEEDS)
        if self.compare and self.has_dates:
            raise InputError(
                "--compare ranks the methods on all the records. Leave out --from and --to, or use --years."
            )
        if self.fill and self.step == TOTAL:
            raise InputError("--fill gives each gauge's record, not a total. Choose --step day, month or year.")

    @property
    def has_dates(self) -> bool:
        """Whether it is for a day or a spell of the records."""
        return self.start is not None or self.end is not None


@dataclass(frozen=True)
class Wanted:
    """The step, the part of the records, any named places, and any grid with its region."""

    step: str
    history: History
    names: list[str]
    targets: Targets | None
    grid: Grid | None
    region: Region | None

    @property
    def dates(self) -> np.ndarray:
        """The date of each step."""
        return self.history.dates(self.step)


def resolve(
    request: Request, gauges: Gauges, basins: Basins | None, settings: Settings, findings: list[Finding]
) -> Wanted:
    """Read the places, and refuse those that the gauges cannot serve and an output that is too large."""
    step = request.step or gauges.history.step
    history = between(gauges.history, request.start, request.end, step) if request.has_dates else gauges.history
    dates, places = history.dates(step), history.places
    names: list[str] = []
    targets: Targets | None = None
    if basins:
        names, targets = basins.polygons["name"].tolist(), over_polygons(basins, gauges, findings)
    elif request.at is not None:
        points = read_points(request.at, Context(settings.data, findings))
        names = [name or str(row) for row, name in enumerate(points.get("name", [""] * len(points)), start=1)]
        targets = at_points(points.assign(place=names), gauges)
    _check_size(len(gauges.records) if request.fill else len(names), len(dates), MOST_ROWS, "fewer places")
    grid = region = None
    if request.model and (targets is None or step != "day"):
        raise InputError(MODEL_NEEDS)
    if request.out and not request.model:
        is_few = len(places) < MIN_STATIONS and not basins
        region = chosen_region(settings.grid.region or ("stations" if is_few else None), places, basins, findings)
        grid = Grid.covering(region.shape, settings.grid.resolution or usual_step(region))
        _check_size(
            grid.cell_count,
            len(history.time if step == TOTAL else dates),
            MOST_GRID_VALUES,
            "a coarser grid.resolution",
        )
        centres = Places(*grid.centres(slice(None)))[thinned(grid.cell_count, at_most=50_000)]
        if (km := centres.distance_to(places).min()) > gauges.reach_km:
            fix = "Check grid.region and the positions."
            raise InputError(f"{region.name} is {km:,.0f} km from the nearest gauge. {fix}")
        region = showing_gauges(region, places)
    return Wanted(step, history, names, targets, grid, region)


def _check_size(places: int, dates: int, most: int, smaller: str) -> None:
    if places * dates > most:
        raise InputError(
            f"{places:,} places x {dates:,} dates is past the limit of {most:,} values. "
            f"Use fewer --years, a longer --step, or {smaller}."
        )
