"""Choosing the charts that an atlas's data allow."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from isohyet.atlas.fits.validation_tables import Validation
from isohyet.atlas.stations.record_statistics import Tables
from isohyet.figures import method_charts, station_charts
from isohyet.figures.fonts import has_font
from isohyet.figures.house_style import Printing, draw_and_save
from isohyet.figures.variogram_chart import semivariance_unit, variogram_chart
from isohyet.layers.declaration import Layer
from isohyet.layers.families.annual_probability import line_in_use, refitted_line
from isohyet.layers.families.spell_persistence import spell_models
from isohyet.settings import Settings
from isohyet.settings.schema import Maps
from isohyet.settings.value_types import parted
from isohyet.store.products import Product

# A chart's name, and what draws it.
Chart = tuple[str, Callable[[], Figure]]
Charts = Iterator[Chart]
Choose = Callable[[str, str], pd.DataFrame]
PANELS = 6


def charts_of_stations(settings: Settings, tables: Tables) -> list[Product]:
    """Return the charts that need no kriging."""
    stations, charts = tables["stations"], list[Chart]()
    choose = partial(_chosen, stations, parted(settings.maps.stations, stations["station"]))
    if "years" in tables:
        charts += _of_records(tables, choose, settings.extremes.distribution)
    charts += _of_spells(stations, choose, settings.persistence.season)
    charts += _of_the_year(stations, settings.annual.distribution, settings.zones.amounts_mm)
    return _products(charts, settings.maps)


def charts_of_models(layers: list[Layer], validation: Validation, folds: int, options: Maps) -> list[Product]:
    """Return the variograms and the charts of cross-validation."""
    return _products(_of_models(layers, validation, folds), options)


def _products(charts: Iterable[Chart], options: Maps) -> list[Product]:
    printing = Printing(tuple(options.formats), options.dpi)
    return [Product(f"chart:{name}", f"charts/{name}", draw_and_save, (draw, printing)) for name, draw in charts]


def _chosen(stations: pd.DataFrame, asked: list[str], needed: str, order: str) -> pd.DataFrame:
    """Return the stations that are asked for, or six that span the range of a column, among those with a statistic."""
    stations = stations.dropna(subset=[needed]) if needed in stations else stations[:0]
    stations = stations.assign(**{station_charts.AMONG: len(stations)})
    if asked or stations.empty:
        return stations[stations["station"].isin(asked)]
    evenly_spaced = np.linspace(0, len(stations) - 1, PANELS).round().astype(int)
    return stations.sort_values(order, kind="stable").iloc[np.unique(evenly_spaced)]


def _of_spells(stations: pd.DataFrame, choose: Choose, season: str) -> Charts:
    if "x" in stations:
        yield "nomogram", method_charts.nomogram
    if len(chosen := choose("spells_over_10", "x")):
        yield "spells", partial(station_charts.spells, chosen, *spell_models(chosen, season))


def _of_the_year(stations: pd.DataFrame, distribution: str, amounts_mm: list[float]) -> Charts:
    if any(column.startswith("annual_exceed") for column in stations) and "annual_mean_mm" in stations:
        line = line_in_use(stations, distribution)
        yield "average_probability_diagram", partial(method_charts.probability_diagram, line, amounts_mm)
        moments = stations.reindex(columns=["annual_mean_mm", "annual_sd_mm"]).dropna()
        yield "cv_curve", partial(method_charts.cv_curve, moments)
    if refitted := refitted_line(stations):
        yield "sd_line", partial(method_charts.sd_line, stations[["annual_mean_mm", "annual_sd_mm"]], refitted)


def _of_records(tables: Tables, choose: Choose, distribution: str) -> Charts:
    def rows(table: str, chosen: pd.DataFrame) -> pd.DataFrame:
        return tables[table][tables[table]["station"].isin(chosen["station"])]

    if len(chosen := choose("jul_mean_mm", "annual_mean_mm")):
        yield "months", partial(station_charts.months, chosen, rows("months", chosen))
    if len(chosen := choose("annual_trend_p", "annual_mean_mm")):
        yield "trend", partial(station_charts.trend, chosen, rows("years", chosen))
    if len(chosen := choose("max_daily_100y_mm", "max_daily_mean_mm")):
        maxima = chosen, rows("years", chosen), rows("extremes", chosen), distribution
        yield "probability_plot", partial(station_charts.probability_plot, *maxima)
        yield "normal_paper", partial(station_charts.normal_paper, chosen, rows("years", chosen))
    if len(chosen := choose("drought_years_pct", "annual_mean_mm")):
        yield "drought_years", partial(station_charts.drought_years, chosen, rows("years", chosen))
        yield "expected_rainfall", partial(station_charts.expected_rainfall, chosen, rows("expected_rainfall", chosen))


def _of_models(layers: list[Layer], validation: Validation, folds: int) -> Charts:
    """Chart each surface whose first quantity is mapped, and is no constant."""
    by_name = {(layer.group, layer.name): layer for layer in layers}
    for name, fit in validation.fits.items():
        if (model := fit.surface.model) and (layer := by_name.get((name, fit.surface.quantities[0]))):
            title = layer.title if has_font(layer.title) else layer.name
            scale = semivariance_unit(layer.unit, fit.surface.recipe.transform)
            yield f"variogram_{name}", partial(variogram_chart, title, scale, model, fit.variogram)
            pairs = validation.compare(layer, "k-fold")
            draw = partial(method_charts.cross_validation, title, layer.unit, pairs, min(folds, len(pairs)))
            yield f"cross_validation_{name}", draw
