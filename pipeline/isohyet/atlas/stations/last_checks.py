"""What the records as a whole turn out to be, whatever the settings: part of a year, months, or a grid's cells."""

from typing import TYPE_CHECKING

import numpy as np

from isohyet.answers.stored_atlas import GRID_CELLS
from isohyet.errors import Finding, offering
from isohyet.reading.advice import BELIEVABLE_MM, tried
from isohyet.reading.layouts.shapes import DRIEST_MONTH_MM
from isohyet.reading.positions import position_in_heading
from isohyet.reading.records import trial_of
from isohyet.records.absent_days import months_covered
from isohyet.records.record import Record
from isohyet.settings.schema import Data, Quality

if TYPE_CHECKING:
    import xarray as xr

PARTS_OF_A_YEAR = {12: "months", 24: "half-months", 36: "ten-day periods", 52: "weeks", 53: "weeks"}
# The cells of IMD's grids, ERA5 and APHRODITE all lie on multiples of this, in degrees.
LATTICE = 0.125


def why_no_year(blocks: "list[xr.DataArray]", data: Data, rules: Quality) -> Finding:
    """Say why no station has a whole year, with the figures of the one that comes nearest."""
    record = Record.of(max(blocks, key=lambda block: int(block.count("time").max())), rules)
    whole = np.isfinite(record.monthly)
    row, year = np.unravel_index(whole.sum(axis=2).argmax(), whole.shape[:2])
    recurring = whole[row].sum(axis=0) >= 2
    entered = np.unique(blocks[0]["time"].dt.month[blocks[0].notnull().any("station")])
    if len(entered) <= min(9, recurring.sum() + 2 * record.is_daily) and (season := months_covered(recurring)):
        return Finding("", "part of the year", f"the records cover {season} alone", "the yearly statistics are empty")
    detail = (
        f"no station has a year with all 12 months; at best, {record.stations[row]} has {whole[row, year].sum()} in "
        f"{record.years[year]}. A month may lack {rules.max_missing_percent:g}% of its days"
        " (quality.max_missing_percent)"
    )
    action = "the yearly statistics are empty"
    # A month that is never given is a column that was not understood, or a season that was not kept.
    if not data.absent_days and len(entered) >= (8 if record.is_daily else 12):
        offers, _ = tried(offering("absent_days", "dry"), data, trial_of(data, rules, ""))
        for offer in (offer for offer in offers if "whole year" in offer.gives):
            action += f'; if absent days were dry, data.absent_days = "dry" reads it as {offer.gives}'
    return Finding("", "no usable year", detail, action)


def months_as_stations(blocks: "list[xr.DataArray]") -> list[Finding]:
    """Name yearly records whose stations are as many as the parts of a year, and together make one believable year."""
    means = [mean for block in blocks if block.attrs["step"] == "year" for mean in block.mean("time").to_numpy()]
    if len(means) not in PARTS_OF_A_YEAR or np.median(means) > 1.5 * DRIEST_MONTH_MM or sum(means) > BELIEVABLE_MM[1]:
        return []
    detail = f"its {len(means)} stations of {min(means):,.0f} to {max(means):,.0f} mm a year look like one gauge's"
    action = "read as stations; if they are not, head them with the months, or give a column of dates"
    return [Finding("", "taken for stations", f"{detail} {PARTS_OF_A_YEAR[len(means)]}", action)]


def _is_of_cells(block: "xr.DataArray") -> bool:
    """A grid that was saved as a table has stations that are named by their positions, on a lattice."""
    positions = np.array([position_in_heading(name) for name in block["station"].to_numpy()])
    return bool(block.attrs["gridded"] or (positions % LATTICE == 0).all())


def cells_as_stations(blocks: "list[xr.DataArray]") -> list[Finding]:
    """Say so if every station is a cell of a grid."""
    detail = "these records are a grid's, and a gauge has fewer rainy days, shorter spells and heavier storms"
    action = "every figure, range and error is for cells, not for gauges"
    return [Finding("", GRID_CELLS, detail, action)] if all(map(_is_of_cells, blocks)) else []
