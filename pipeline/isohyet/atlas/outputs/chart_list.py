"""Choosing the charts that an atlas's data allow."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isohyet.atlas.fits import validation_tables
from isohyet.atlas.fits.cached_fits import Fit
from isohyet.atlas.plan.plan import Plan
from isohyet.atlas.stations.record_statistics import Tables
from isohyet.figures import method_charts, station_charts
from isohyet.figures.house_style import has_font
from isohyet.layers.families.annual_probability import line_in_use, refitted_line
from isohyet.layers.families.spell_persistence import spell_models

Charts = Iterator[tuple[str, Callable[[], Figure]]]
PANELS = 6


def charts(plan: Plan, tables: Tables, fits: dict[str, Fit]) -> Charts:
    """Yield each chart's name, and what draws it."""
    if "years" in tables:
        yield from _of_records(plan, tables)
    yield from _of_methods(plan)
    yield from _of_models(plan, fits)


def _chosen(plan: Plan, needed: str, order: str) -> pd.DataFrame:
    """Return the stations of maps.stations, or six that span the range of a column, among those with a statistic."""
    stations = plan.stations.dropna(subset=[needed]) if needed in plan.stations else plan.stations[:0]
    if plan.settings.maps.stations or stations.empty:
        return stations[stations["station"].isin(plan.settings.maps.stations)]
    evenly_spaced = np.linspace(0, len(stations) - 1, PANELS).round().astype(int)
    return stations.sort_values(order, kind="stable").iloc[np.unique(evenly_spaced)]


def _of_methods(plan: Plan) -> Charts:
    settings, stations = plan.settings, plan.stations
    if "x" in stations:
        yield "nomogram", method_charts.nomogram
    if len(chosen := _chosen(plan, "spells_over_10", "x")):
        yield "spells", partial(station_charts.spells, chosen, *spell_models(chosen, settings.persistence.season))
    if any(column.startswith("annual_exceed") for column in stations) and "annual_mean_mm" in stations:
        line = line_in_use(stations, settings.annual.distribution)
        yield "average_probability_diagram", partial(method_charts.probability_diagram, line, settings.zones.amounts_mm)
        yield (
            "cv_curve",
            partial(method_charts.cv_curve, stations.reindex(columns=["annual_mean_mm", "annual_sd_mm"]).dropna()),
        )
    if refitted := refitted_line(stations):
        yield "sd_line", partial(method_charts.sd_line, stations[["annual_mean_mm", "annual_sd_mm"]], refitted)


def _of_records(plan: Plan, tables: Tables) -> Charts:
    def rows(table: str, chosen: pd.DataFrame) -> pd.DataFrame:
        return tables[table][tables[table]["station"].isin(chosen["station"])]

    if len(chosen := _chosen(plan, "jul_mean_mm", "annual_mean_mm")):
        yield "months", partial(station_charts.months, chosen, rows("months", chosen))
    if len(chosen := _chosen(plan, "annual_trend_p", "annual_mean_mm")):
        yield "trend", partial(station_charts.trend, chosen, rows("years", chosen))
    if len(chosen := _chosen(plan, "max_daily_100y_mm", "max_daily_mean_mm")):
        maxima = chosen, rows("years", chosen), rows("extremes", chosen), plan.settings.extremes.distribution
        yield "probability_plot", partial(station_charts.probability_plot, *maxima)
        yield "normal_paper", partial(station_charts.normal_paper, chosen, rows("years", chosen))
    if len(chosen := _chosen(plan, "drought_years_pct", "annual_mean_mm")):
        yield "drought_years", partial(station_charts.drought_years, chosen, rows("years", chosen))
        yield "expected_rainfall", partial(station_charts.expected_rainfall, chosen, rows("expected_rainfall", chosen))


def _of_models(plan: Plan, fits: dict[str, Fit]) -> Charts:
    """Chart each network whose first quantity is mapped, and is no constant."""
    layers = {(layer.group, layer.name): layer for layer in plan.layers}
    for name, network in plan.networks.items():
        layer, bins = layers.get((name, network.quantities[0])), fits[name].variogram
        if layer and bins:
            title = layer.title if has_font(layer.title) else layer.name
            yield f"variogram_{name}", partial(method_charts.variogram, title, network.recipe.transform, bins)
            pairs = validation_tables.compare(layer, plan, fits, "k-fold")
            folds = min(plan.settings.kriging.folds, len(pairs))
            yield (
                f"cross_validation_{name}",
                partial(method_charts.cross_validation, title, layer.unit, pairs, folds),
            )
