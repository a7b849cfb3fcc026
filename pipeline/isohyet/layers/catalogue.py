"""Every layer that an atlas can hold. A new quantity is a column in statistics.py and a declaration here."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isohyet.climatology.annual import SdLine
from isohyet.errors import InputError
from isohyet.gauges import headers
from isohyet.gauges.stations import quantity_of
from isohyet.layers.annual import CV, MEAN, AnnualLayers, mean_layer
from isohyet.layers.declaration import Layer, Source, kriged, label
from isohyet.layers.derived import line_in_use, with_derived
from isohyet.layers.persistence import X, persistence_layers, x_layer
from isohyet.settings import Settings


def declare(settings: Settings, stations: pd.DataFrame) -> tuple[pd.DataFrame, list[Layer]]:
    """Return the stations with every column that is to be kriged, and the layers that those columns allow."""
    if "value" in stations:
        layer = column_layer(str(settings.data.value), stations["value"], settings)
        return stations.rename(columns={"value": layer.sources[0].column}), [layer]
    stations = with_derived(stations, settings)
    layers = all_layers(settings, line_in_use(stations, settings))
    return stations, [layer for layer in layers if all(source.column in stations for source in layer.inputs)]


def all_layers(settings: Settings, line: SdLine) -> list[Layer]:
    """Declare every layer that the settings ask for, whether or not the data can support it."""
    amounts, printed = settings.zones.amounts_mm, settings.zones.limits == "printed"
    annual = AnnualLayers(settings.annual.distribution, line)
    if printed and annual.own:
        raise InputError('zones.limits = "printed" needs an SD line. Set annual.distribution = "singh".')
    if taken := {"annual", "year", "max_daily", "rain_day", "drought_years", "drought_months"} & set(
        settings.annual.seasons
    ):
        raise InputError(f"annual.seasons: the name {taken.pop()!r} is in use. Give the season another.")
    return [
        mean_layer(amounts),
        *annual.bands(amounts),
        *(annual.exceedance(amount) for amount in amounts),
        *(layer for amount in amounts for layer in annual.zones(amount, printed=printed)),
        *(annual.dependable(percent) for percent in settings.annual.dependable_percent),
        kriged(CV, "Variability of annual rainfall (SD / mean)", "percent", "YlOrBr", decimals=1),
        *persistence_layers(settings.persistence, settings.persistence.method),
        *(layer for name, months in settings.annual.seasons.items() for layer in _season(name, months)),
        *(_max_daily(period, settings) for period in settings.extremes.return_periods),
        _drought("years", "Drought years (at or below mean - SD)", "Drought comes in {years}."),
        _drought(
            "months", "Drought months (under half of their mean)", "{value}% of months are drought months{range}."
        ),
    ]


def alternative_layers(settings: Settings) -> list[Layer]:
    """Declare the chances of rain by the method that was not chosen. They are cross-validated but not mapped."""
    other = "direct" if settings.persistence.method == "from_x" else "from_x"
    return [layer for layer in persistence_layers(settings.persistence, other) if layer.name.startswith("rain_day")]


def _season(name: str, months: str) -> list[Layer]:
    mean, sd = (Source(f"{name}_{what}", f"{name}_{what}_mm", "cube_root", name) for what in ("mean", "sd"))
    sentence = f"The {name} season ({months}) brings {{value}} mm on average{{range}}."
    return [
        kriged(mean, f"Mean rainfall of the {name} season, {months}", "mm", "YlGnBu", sentence=sentence),
        kriged(sd, f"SD of the {name} season's rainfall, {months}", "mm", "YlOrBr"),
    ]


def _max_daily(period: float, settings: Settings) -> Layer:
    """Declare a return level. Each is held at or above those of the shorter periods."""
    sources = tuple(
        Source(f"max_daily_{label(years)}y", f"max_daily_{label(years)}y_mm", "cube_root", "max_daily")
        for years in reversed(settings.extremes.return_periods)
        if years <= period
    )
    return Layer(
        sources[0].name,
        f"Maximum daily rainfall, once in {period:g} years",
        "mm",
        sources,
        lambda sample: np.max([sample[source] for source in sources], axis=0),
        "PuBu",
        f"Kriged from the stations' {settings.extremes.distribution.capitalize().replace('Gev', 'GEV')} fits",
        f"A day of {{value}} mm or more comes once in {period:g} years on average{{range}}.",
    )


def _drought(span: str, title: str, sentence: str) -> Layer:
    source = Source(f"drought_{span}", f"drought_{span}_pct", "arcsine", f"drought_{span}")
    return kriged(source, title, f"percent of {span}", "YlOrBr", sentence=sentence, valid=(0, 100), decimals=1)


def column_layer(heading: str, values: pd.Series, settings: Settings) -> Layer:
    """Declare a layer for any column of a station table. A known quantity is treated as the atlas treats it."""
    quantity = quantity_of(heading)
    if quantity == MEAN.column:
        return mean_layer(settings.zones.amounts_mm)
    if quantity == X.column:
        return x_layer(X, "Wet", settings.persistence.season)
    name = quantity if quantity.isascii() and quantity[:1].isalpha() else "value"
    taken = "lat lon crs station state district name table geometry fid geom years seasons first_year alpha area_km2"
    name = f"{name}_value" if name in taken.split() else name
    percent = quantity.endswith(("_pct", "_percent")) and values.between(0, 100).all()
    transform = "arcsine" if percent else "cube_root" if values.min() >= 0 else "none"
    unit = "percent" if percent else headers.unit_of(heading) or "as in the table"
    decimals = int(np.clip(3 - np.floor(np.log10(values.abs().max() or 1)), 0, 12))
    layer = kriged(Source(name, name, transform, name, guide=None), heading, unit, "viridis_r", decimals=decimals)
    sentence = heading.replace("{", "(").replace("}", ")") + " is {value}{range}."
    return replace(layer, valid=(-np.inf, np.inf), sentence=sentence)
