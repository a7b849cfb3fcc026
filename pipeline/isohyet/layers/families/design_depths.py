"""Depths to build to: the 24-hour ones as columns and layers, and the years' maxima that all durations rest on."""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from isohyet.climatology.design import tails
from isohyet.climatology.design.durations import DAY_HOURS
from isohyet.climatology.design.tails import Belief
from isohyet.climatology.design.yearly_maxima import LEAST_READ
from isohyet.climatology.regional_frequency import l_moments
from isohyet.layers.declaration import (
    AMOUNT,
    Declaration,
    Derived,
    FittedTo,
    Layer,
    Listing,
    Measured,
    Quantity,
    Topic,
    Yearly,
    amount_noise,
    label,
)
from isohyet.layers.families.pooled_maxima import regions
from isohyet.layers.missing_data_rules import DAYS, Need, enough_years
from isohyet.records import design_maxima
from isohyet.records.design_maxima import judged
from isohyet.records.record import Record, once_a_record
from isohyet.settings.schema import Design, Extremes

TABLE, YEARS = "design_years", "design_years_used"
MOMENTS = "design_24h_mean_mm", "design_24h_l_cv", "design_24h_l_skewness"
COLUMNS = ["station", "year", "step_h", "read_pct", "used", "note", "date"]


def column_of(hours: float) -> str:
    """Name a duration's column of yearly maxima.

    >>> column_of(0.25), column_of(24)
    ('max_15min_mm', 'max_24h_mm')
    """
    return f"max_{hours:g}h_mm" if hours % 1 == 0 else f"max_{60 * hours:.0f}min_mm"


@once_a_record
def _of_a_day(record: Record, options: Design) -> np.ndarray:
    return design_maxima.for_design(judged(record, options), 24) if record.is_daily else record.annual * np.nan


def beliefs(stations: pd.DataFrame, pooling: Extremes) -> list[Belief]:
    """Return what the prior and its neighbours say of each station's tail."""
    own, years = tails.own_tail(stations[MOMENTS[2]].to_numpy()), stations[YEARS].to_numpy()
    around = {row: members[1:] for row, members in regions(stations, np.isfinite(own), pooling).items()}
    return [
        tails.from_neighbours(own[around[row]], years[around[row]]) if row in around else tails.PRIOR
        for row in range(len(own))
    ]


def declare(options: Design, pooling: Extremes) -> list[Declaration]:
    """Declare this family."""

    def count(record: Record) -> np.ndarray:
        return np.isfinite(_of_a_day(record, options)).sum(axis=1)

    enough = enough_years("design depths", "min_years_extremes", count, "usable year")
    needs = DAYS, Need(enough.met, lambda *_: None)
    years = Measured(YEARS, count, (DAYS,), release=3)

    def moment(number: int, record: Record) -> np.ndarray:
        return l_moments(_of_a_day(record, options))[:, number]

    def tail_of(stations: pd.DataFrame) -> np.ndarray:
        before = Belief(*np.array(beliefs(stations, pooling)).reshape(-1, 2).T)
        return tails.drawn_tail(stations[MOMENTS[2]].to_numpy(), np.fmax(stations[YEARS].to_numpy(), 1), before)

    moments = [Measured(name, partial(moment, number), needs, release=3) for number, name in enumerate(MOMENTS)]
    tail = Derived("design_24h_tail", tail_of, (years, *moments), release=3)

    # Water years have a part of one before the first.
    maxima = Yearly("design maximum", lambda record: _of_a_day(record, options)[:, -len(record.years) :])

    def quantity(period: float) -> Quantity:
        def depth(stations: pd.DataFrame) -> np.ndarray:
            mean, l_cv, own = stations[[*MOMENTS[:2], tail.column]].to_numpy(float).T
            return tails.depth(mean, l_cv, own, period)

        def refitted(maxima: pd.DataFrame, stations: pd.DataFrame) -> np.ndarray:
            again = stations.assign(**dict(zip(MOMENTS, l_moments(maxima.to_numpy()).T, strict=False)))
            return depth(again.assign(**{tail.column: tail_of(again)}))

        name = f"design_24h_{label(period)}y"
        return Quantity(
            name,
            Derived(f"{name}_mm", depth, (tail,), release=3),
            AMOUNT,
            shared_model="design_24h",
            years=years,
            fitted_to=FittedTo(maxima, refitted),
            noise=lambda stations: amount_noise(
                stations[f"{name}_mm"], stations[YEARS], 2 * stations[MOMENTS[1]].median()
            ),
        )

    quantities = tuple(map(quantity, options.return_periods))
    layers = [_layer(period, quantities[number::-1]) for number, period in enumerate(options.return_periods)]
    return [years, *moments, tail, *layers, Listing(TABLE, partial(_years_table, options=options), (DAYS,))]


def _layer(period: float, so_far: tuple[Quantity, ...]) -> Layer:
    """Each depth is held at or above those of the shorter periods."""
    return Layer(
        name=so_far[0].name,
        title=f"Design depth for 24 hours, once in {period:g} years",
        unit="mm",
        quantities=so_far,
        derive=lambda sample: np.max([sample[own] for own in so_far], axis=0),
        scale=AMOUNT,
        colours="PuBu",
        basis="Kriged from the gauges' GEV fits, corrected for fixed days",
        topic=Topic.DESIGN,
        is_printed=False,
    )


def _years_table(record: Record, options: Design) -> pd.DataFrame:
    """Return a row for each year that has any value, with its maxima as they were read."""
    if not record.is_daily:
        return pd.DataFrame(columns=COLUMNS)
    found = judged(record, options)
    durations = sorted({*DAY_HOURS, *(hours for own in found.peaks.values() for hours in own)})
    most = {column_of(hours): design_maxima.maxima(found, hours) for hours in durations}
    is_used = design_maxima.counted(found, day := most[column_of(24)])
    notes = np.where(found.read >= LEAST_READ, "", np.where(is_used, "gaps, but its maximum is large", "gaps")).astype(
        object
    )
    for cell, said in found.notes.items():
        notes[cell] = "; ".join(filter(None, [notes[cell], *said]))
    edges = [*found.years.first_days, found.daily.shape[1]]
    wettest = [first + np.fmax(found.daily[:, first:stop], 0).argmax(axis=1) for first, stop in pairwise(edges)]
    row, year = np.nonzero(np.isfinite(day))
    dates = np.datetime64(f"{record.years[0]}-01-01") + np.transpose(wettest)[row, year]
    cells = record.stations[row], found.years.names[year], found.step[row], (100 * found.read[row, year]).round(1)
    table = dict(zip(COLUMNS, [*cells, is_used[row, year], notes[row, year], dates.astype(str)], strict=True))
    return pd.DataFrame(table | {name: own[row, year] for name, own in most.items()})
