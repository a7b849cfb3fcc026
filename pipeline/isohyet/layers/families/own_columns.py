"""Layers for the columns of someone's own station table."""

import calendar
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.geography.patterns.background import YEAR
from isohyet.layers.declaration import AMOUNT, PERCENT, SIGNED, Layer, Quantity, Scale, Statistic, kriged
from isohyet.layers.families.annual_totals import mean_layer
from isohyet.layers.families.spell_persistence import x_layer
from isohyet.reading import heading_meanings
from isohyet.reading.station_tables import quantity_of, value_column
from isohyet.reading.units import unit_in
from isohyet.settings import Settings
from isohyet.settings.schema import Model
from isohyet.tables.dates import day_in, looks_like_date
from isohyet.tables.words import month_number

LONGEST_NAME = 100
NO_UNIT = "as in the table"
# Names that the station and district tables, or the GIS formats, use for something else.
TAKEN = "lat lon crs station state district name table geometry fid geom years seasons first_year alpha area_km2"


def declare(stations: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, list[Layer]]:
    """Return a layer for each heading of data.value, and the stations with their columns named as those need."""
    data, usual = settings.data, (mean_layer(settings.zones.amounts_mm), x_layer(settings.persistence, "wet"))
    known = {layer.quantities[0].column: layer for layer in usual}
    models = {quantity_of(name): model for name, model in settings.kriging.models.items()}
    layers: dict[str, Layer] = {}
    for number, heading in enumerate(data.headings):
        column = value_column(number)
        plain = _plain_layer(heading, _name(heading, number), stations[column], data.unit)
        plain = _as_modelled(plain, models.get(plain.name, Model()), for_means=bool(settings.output.over))
        layer = known.get(quantity_of(heading, data)) or plain
        if any(_results_of(other) & _results_of(layer) for other in layers.values()):
            raise InputError(
                f"Two of the columns would make results of one name, as {layer.name} does. Rename {heading!r}, "
                "or leave it out."
            )
        layers[column] = layer
    columns = {column: layer.quantities[0].column for column, layer in layers.items()}
    return stations.rename(columns=columns), list(layers.values())


def _results_of(layer: Layer) -> set[str]:
    return {layer.name + ending for ending in (*layer.bands, "_thiessen", "_arithmetic")}


def _name(heading: str, number: int) -> str:
    """Return a name that every format can hold."""
    name = quantity_of(heading)
    if not (name.isascii() and name[:1].isalpha()):
        return f"value_{number + 1}" if number else "value"
    if len(name) > LONGEST_NAME:
        return f"{name[: LONGEST_NAME - 4]}_{number + 1}"
    return f"{name}_value" if name in TAKEN.split() else name


def _month_in(heading: str, scale: Scale) -> tuple[int, ...]:
    """Return the month of a heading that is only a month and a unit of rain, as jul_mm is."""
    month = month_number(heading_meanings.bare(heading))
    return (month,) if month and unit_in(heading) and scale == AMOUNT else ()


def _spoken(heading: str) -> str:
    """Return a date, or a heading that is written as code, in words, and any other as it is.

    >>> _spoken("jul_mm"), _spoken("storm_total_mm"), _spoken("Rain on 3 July")
    ('Rainfall of July', 'Storm total', 'Rain on 3 July')
    """
    if day := day_in(heading):
        return f"Rainfall of {day.day} {day:%B %Y}"
    if months := _month_in(heading, AMOUNT):
        return f"Rainfall of {calendar.month_name[months[0]]}"
    if not re.fullmatch("[a-z0-9]+(_[a-z0-9]+)+", heading):
        return heading
    return re.sub("_(mm|cm|pct)$", "", heading).replace("_", " ").capitalize()


def _plain_layer(heading: str, name: str, column: pd.Series, given_unit: str | None) -> Layer:
    """Declare a quantity of which nothing is known but its heading and its values."""
    values = column.dropna()
    if quantity_of(heading).endswith(("_pct", "_percent")) and values.between(0, 100).all():
        scale, unit = PERCENT, "percent"
    else:
        scale, unit = (
            AMOUNT if values.min() >= 0 else SIGNED,
            str(unit_in(heading) or unit_in(given_unit or "") or NO_UNIT),
        )
    months = _month_in(heading, scale)
    is_mean, day = scale == AMOUNT and not months, day_in(heading)
    is_rain = is_mean and (unit != NO_UNIT or heading_meanings.is_rain(heading) or looks_like_date(heading.casefold()))
    follows = ((day.month,) if day else YEAR) if is_rain else ()
    magnitude = np.floor(np.log10(values.abs().max() or 1)) if len(values) else 0
    return kriged(
        Quantity(
            name, Statistic(name, caption=heading), scale, guided=False, months=months, follows=follows, is_mean=is_mean
        ),
        title=_spoken(heading),
        unit=unit,
        colours="viridis_r",
        basis="Kriged from the stations' values" + ", as a mean" * is_mean,
        sentence=_spoken(heading).replace("{", "(").replace("}", ")")
        + (" is {value} mm{range}." if unit == "mm" else " is {value}{range}."),
        decimals=int(np.clip(3 - magnitude, 0, 12)),
    )


def _as_modelled(layer: Layer, own: Model, *, for_means: bool) -> Layer:
    """Krige a column just as the user's transform or variogram says, if they give one."""
    (quantity,) = layer.quantities
    if not (own.transform or own.structures or own.nugget is not None):
        return layer
    # Where means over areas are wanted, a given variogram is of the amounts themselves.
    scale = quantity.scale._replace(transform="none") if for_means and quantity.is_mean else quantity.scale
    quantity = replace(quantity, scale=scale, follows=(), is_mean=False)
    # The scale is only inferred, so it must not bind a user who chooses another transform.
    limits = scale if for_means and scale.transform == "none" else SIGNED
    return replace(layer, quantities=(quantity,), scale=limits, basis=layer.basis.removesuffix(", as a mean"))
