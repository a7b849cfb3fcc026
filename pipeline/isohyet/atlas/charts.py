"""Choosing the charts that an atlas's data allow."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isohyet.atlas import scoring
from isohyet.atlas.fields import Fields
from isohyet.atlas.planning import Plan
from isohyet.atlas.reading import Tables
from isohyet.figures import method_charts, station_charts
from isohyet.layers import derived

Chart = tuple[str, Callable[..., Figure], tuple[Any, ...]]
PANELS = 6


def _chosen(plan: Plan, needed: str, order: str) -> pd.DataFrame:
    """Return the stations of maps.stations, or six that span the range of a column, among those with a statistic."""
    stations = plan.stations.dropna(subset=[needed]) if needed in plan.stations else plan.stations[:0]
    if plan.settings.maps.stations or stations.empty:
        return stations[stations["station"].isin(plan.settings.maps.stations)]
    return stations.sort_values(order, kind="stable").iloc[
        np.unique(np.linspace(0, len(stations) - 1, PANELS).round().astype(int))
    ]


def charts(plan: Plan, tables: Tables, fields: Fields) -> Iterator[Chart]:
    """Yield each chart's name, the function that draws it, and that function's arguments."""
    settings, stations = plan.settings, plan.stations

    def rows(table: str, chosen: pd.DataFrame) -> pd.DataFrame:
        return tables[table][tables[table]["station"].isin(chosen["station"])]

    if "x" in stations:
        yield "nomogram", method_charts.nomogram, ()
    if len(chosen := _chosen(plan, "spells_over_10", "x")):
        yield "spells", station_charts.spells, (chosen, *derived.spell_models(chosen, settings))
    if "annual_mean_mm" in stations and "annual_exceed" in "".join(stations.columns):
        line = derived.line_in_use(stations, settings)
        yield "average_probability_diagram", method_charts.probability_diagram, (line, settings.zones.amounts_mm)
    if refitted := derived.refitted_line(stations):
        yield "sd_line", method_charts.sd_line, (stations[["annual_mean_mm", "annual_sd_mm"]], refitted)
    if "years" in tables:
        if len(chosen := _chosen(plan, "max_daily_100y_mm", "max_daily_mean_mm")):
            arguments = chosen, rows("years", chosen), rows("extremes", chosen), settings.extremes.distribution
            yield "probability_plot", station_charts.probability_plot, arguments
        if len(chosen := _chosen(plan, "drought_years_pct", "annual_mean_mm")):
            yield "drought_years", station_charts.drought_years, (chosen, rows("years", chosen))
            yield "expected_rainfall", station_charts.expected_rainfall, (chosen, rows("expected_rainfall", chosen))
    held_out = fields.held_out
    for name, network in plan.networks.items():
        layer = next((layer for layer in plan.layers if layer.name == network.sources[0].name), None)
        if layer and layer.sources[0].group == name and fields.fits[name]["variogram"]:
            yield (
                f"variogram_{name}",
                method_charts.variogram,
                (layer.name, network.recipe.transform, fields.fits[name]["variogram"]),
            )
            pairs = scoring.compare(layer, plan.networks, held_out, "k-fold")
            yield (
                f"cross_validation_{name}",
                method_charts.cross_validation,
                (layer.name, layer.unit, pairs, min(settings.kriging.folds, len(pairs))),
            )
