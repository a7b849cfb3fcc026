"""The total of the year: its mean and SD."""

import numpy as np
import pandas as pd

from isohyet.climatology import annual_distribution, periods
from isohyet.geography.patterns.background import YEAR
from isohyet.layers.declaration import (
    AMOUNT,
    YEARS,
    Declaration,
    Layer,
    Measured,
    Quantity,
    Topic,
    Yearly,
    amount_noise,
    kriged,
)
from isohyet.layers.missing_data_rules import A_YEAR, SEVERAL_YEARS
from isohyet.records.record import Record

RAIN_EDGES = (250, 500, 750, 1000, 1250, 1500, 2000, 2500, 3000, 4000, 6000)
TOTALS = Yearly("annual total", lambda record: record.annual)


def years_of(stations: pd.DataFrame) -> pd.Series:
    """Return each station's complete years. They are NaN if a table does not give them."""
    return stations.reindex(columns=[YEARS.column])[YEARS.column]


def sd_noise(column: str, stations: pd.DataFrame) -> np.ndarray:
    """Return the noise of a column of SDs: one from n normal years has the relative variance 1 / 2(n - 1)."""
    return amount_noise(stations[column], years_of(stations) - 1, cv=0.5**0.5)


def _noise_of_normals(stations: pd.DataFrame) -> np.ndarray:
    """For a table that says how many years each mean is of. Singh's line stands in for their SD."""
    mean, years = stations[MEAN.column], years_of(stations)
    return amount_noise(
        mean, years, annual_distribution.SdLine().sd(mean.to_numpy()) / np.maximum(mean.to_numpy(), 100)
    )


MEAN: Quantity = Quantity(
    "annual_mean",
    Measured(
        "annual_mean_mm",
        lambda record: periods.moments(record.annual).mean,
        needs=(A_YEAR,),
        caption="Mean annual rainfall (mm)",
    ),
    AMOUNT,
    guided=False,
    months=YEAR,
    mean_of=TOTALS,
    noise=_noise_of_normals,
)
SD = Measured(
    "annual_sd_mm",
    lambda record: periods.moments(record.annual).sd,
    needs=(A_YEAR, SEVERAL_YEARS),
    caption="SD of annual rainfall (mm)",
)


def declare(amounts_mm: list[float]) -> list[Declaration]:
    """Declare this family."""
    return [
        YEARS,
        Measured("first_year", lambda record: np.fmin.reduce(_complete_years(record), axis=1), needs=(A_YEAR,)),
        Measured("last_year", lambda record: np.fmax.reduce(_complete_years(record), axis=1), needs=(A_YEAR,)),
        mean_layer(amounts_mm),
        SD,
        Measured("annual_min_mm", lambda record: np.fmin.reduce(record.annual, axis=1), needs=(A_YEAR,)),
        Measured("annual_max_mm", lambda record: np.fmax.reduce(record.annual, axis=1), needs=(A_YEAR,)),
    ]


def mean_layer(amounts_mm: list[float]) -> Layer:
    """Declare mean annual rainfall, with the zones' amounts as its bold isohyets."""
    return kriged(
        MEAN,
        title="Mean annual rainfall",
        unit="mm",
        colours="YlGnBu",
        topic=Topic.YEAR,
        sentence="An average year brings {value} mm of rain{range}.",
        edges=tuple(sorted({*RAIN_EDGES, *amounts_mm})),
        bold=tuple(amounts_mm),
    )


def _complete_years(record: Record) -> np.ndarray:
    return np.where(record.complete, record.years, np.nan)
