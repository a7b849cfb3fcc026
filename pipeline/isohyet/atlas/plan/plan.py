"""Deciding which layers the stations support, and setting up what is to be kriged."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import pandas as pd

from isohyet.answers.basin_means import checked_against
from isohyet.answers.stored_atlas import GRID_CELLS
from isohyet.atlas.plan.areas import areas_in
from isohyet.atlas.plan.chosen_layers import Held, keeping, needed_by, styled_as_held
from isohyet.atlas.plan.extent import extent_of
from isohyet.atlas.stations.record_statistics import Tables, findings_in
from isohyet.errors import Finding, InputError, require_known
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region
from isohyet.geography.cells import Cells
from isohyet.geography.grid import Grid
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.layers.declaration import Layer
from isohyet.layers.panels import Panels, figures_of
from isohyet.layers.station_statistics import BY_YEAR
from isohyet.layers.styles import by_layers_names, customised
from isohyet.settings import Settings
from isohyet.settings.effects import Work, unused_settings
from isohyet.settings.schema import Maps
from isohyet.settings.value_types import parted
from isohyet.surfaces.groups import Years, make_surfaces, needed_for
from isohyet.surfaces.station_screening import require_near, screened
from isohyet.surfaces.surface import Surface


@dataclass(frozen=True)
class Plan:
    """Everything about an atlas that is known before any kriging. The later stages add to its `findings`.

    `settings` are as they are carried out. `months` are the twelve layers, mapped or not, if any part of the year is.
    The region, the grids and `crs` are an Extent's.
    """

    settings: Settings
    stations: pd.DataFrame
    findings: list[Finding]
    region: Region
    grid: Grid
    gis_grid: Cells
    crs: str
    areas: dict[str, gpd.GeoDataFrame]
    layers: list[Layer]
    figures: list[Panels]
    months: list[Layer]
    alternatives: list[Layer]
    surfaces: dict[str, Surface]
    captions: dict[str, str]
    basins: Basins | None

    @cached_property
    def is_gridded(self) -> bool:
        """Whether the stations are cells of a grid."""
        return _is_gridded(self.findings)

    @cached_property
    def unstyled(self) -> list[Layer]:
        """The layers without their titles and levels."""
        return [layer.unstyled for layer in self.layers]


def make_plan(settings: Settings, tables: Tables, held: Held | None = None, *, in_folder: bool = True) -> Plan:
    """Check everything that can be checked without kriging. `held` is what the folder has already."""
    data, output, findings = settings.data, settings.output, findings_in(tables)
    declared = catalogue.for_stations(settings, tables["stations"])
    _require_read(output.only, declared.layers, findings)
    settings = _with_choices(settings, declared.layers, held)
    declared, figures = _as_styled(declared, settings.maps)
    _check_settings(settings, declared, figures)
    outputs = (Work.MAPS, Work.SCORES) if in_folder else ()
    findings += unused_settings(settings, *declared.work(data), Work.GRID, Work.GIS_GRID, *outputs)

    gauges = Places.of(declared.stations[["lon", "lat"]].dropna())
    basins = Basins.read(output.over, output.polygon_name) if output.over else None
    findings += checked_against(basins, gauges, settings.maps.far_km) if basins else []
    region, grid, gis_grid, crs = extent = extent_of(settings, gauges, basins, findings)

    usable = screened(declared.stations, region, findings, trusted=data.trust_positions)
    if not data.records or len(gauges) >= MIN_STATIONS:
        require_near(gauges, region)
    findings += catalogue.cautions(settings, usable, [name for name, table in tables.items() if len(table)])
    years = Years(tables[BY_YEAR], settings.quality.min_years) if data.records else None
    wanted = declared.layers + declared.alternatives
    # A cell that stands out is its provider's figure, and no faulty gauge.
    kriging = settings.kriging.model_copy(update={"discount": False}) if _is_gridded(findings) else settings.kriging
    surfaces = make_surfaces(usable, wanted, extent.some_cells, kriging, findings, years)

    def supported(layers: list[Layer]) -> list[Layer]:
        return [layer for layer in layers if all(quantity.group in surfaces for quantity in layer.inputs)]

    layers = supported(declared.layers)
    for layer in declared.layers:
        if layer.name in settings.maps.layers and layer not in layers:
            detail = f"maps.layers names {layer.name}, which the records cannot give"
            findings.append(Finding("", "not printed", detail, "skipped"))
    _require_given(output.only, declared.layers, layers, findings)
    settings, alternatives = keeping(held, settings, layers, _among(figures, layers)), supported(declared.alternatives)
    months = [layer for layer in layers if layer.month]
    if settings.output.only:
        layers, alternatives = needed_by(settings.output.only, layers, figures), []
        surfaces, findings = needed_for(layers, surfaces), [each for each in findings if each.check != "no map"]
    figures = _among(figures, layers)
    for name in sorted(settings.maps.panels.keys() - {figure.whole.name for figure in figures}):
        findings.append(Finding("", "not printed", f"maps.panels.{name} names a layer that is not made", "skipped"))
    areas = areas_in(output, region, basins, findings) if layers else {}
    return Plan(
        settings=settings,
        stations=declared.stations,
        findings=list(dict.fromkeys(findings)),
        region=region,
        grid=grid,
        gis_grid=gis_grid,
        crs=crs,
        areas=areas,
        layers=layers,
        figures=figures,
        months=months if any(layer.quantities[0].part_of for layer in layers) else [],
        alternatives=alternatives,
        surfaces=surfaces,
        captions=declared.captions,
        basins=basins,
    )


def _is_gridded(findings: list[Finding]) -> bool:
    return any(finding.check == GRID_CELLS for finding in findings)


def _require_read(asked: list[str], layers: list[Layer], findings: list[Finding]) -> None:
    """Say why a layer of output.only is not there, if the cause may be a column that could not be read."""
    left = [finding.detail for finding in findings if finding.check == "column left"]
    if left and (absent := [name for name in asked if name not in _names(layers)]):
        raise InputError(f"--only (output.only): there is no layer {absent[0]!r}. {left[0]}.")


def _names(layers: list[Layer]) -> set[str]:
    return {layer.name for layer in layers} | {figure.whole.name for figure in figures_of(layers, {})}


def _with_choices(settings: Settings, layers: list[Layer], held: Held | None) -> Settings:
    """Return settings whose choices for the maps go by layers' names, and take in those of the folder."""
    names = _names(layers)
    own = {heading: layer.name for heading, layer in zip(settings.data.headings, layers, strict=False)}
    maps = by_layers_names(settings.maps, {heading: name for heading, name in own.items() if heading not in names})
    return styled_as_held(held, settings.model_copy(update={"maps": maps}), names)


def _as_styled(declared: catalogue.Catalogue, options: Maps) -> tuple[catalogue.Catalogue, list[Panels]]:
    """Give the layers, and the figures of several, the user's titles and levels."""
    figures, count = figures_of(declared.layers, options.panels), len(declared.layers)
    styled = customised([*declared.layers, *(figure.whole for figure in figures)], options)
    titles = {layer.name: layer.title for layer in styled if layer.usual_title}
    figures = [
        Panels(whole, {name: titles.get(name, heading) for name, heading in figure.headings.items()})
        for figure, whole in zip(figures, styled[count:], strict=True)
    ]
    return replace(declared, layers=styled[:count]), figures


def _among(figures: list[Panels], layers: list[Layer]) -> list[Panels]:
    """Return the figures whose layers are all among some."""
    return [figure for figure in figures if figure.headings.keys() <= {layer.name for layer in layers}]


def _check_settings(settings: Settings, declared: catalogue.Catalogue, figures: list[Panels]) -> None:
    if settings.zones.limits == "printed" and any(layer.spread for layer in declared.layers):
        raise InputError('zones.limits = "printed" needs an SD line. Set annual.distribution = "singh".')
    if settings.output.over and (settings.data.records or not settings.data.table):
        raise InputError("output.over is for the columns of data.table. For an atlas, set output.polygons.")
    catalogue.check_models(declared.layers + declared.alternatives)
    # "months" may be named even where the stations have none.
    choices = ["default", "all", "months", *(each.name for each in (*declared.layers, *(own.whole for own in figures)))]
    require_known(settings.maps.layers, choices, "maps.layers: there is no layer {!r}.")
    require_known(settings.output.bands, choices, "output.bands: there is no layer {!r}.")
    names = declared.stations["station"]
    require_known(parted(settings.maps.stations, names), names, "maps.stations: there is no station {!r}.")


def _require_given(asked: list[str], declared: list[Layer], given: list[Layer], findings: list[Finding]) -> None:
    """Refuse a layer of output.only that too few stations can give, and say why."""
    for layer in declared:
        if layer.name in asked and layer not in given:
            reasons = [each.detail for each in findings if each.check == "no map"]
            own = [reason for reason in reasons if any(quantity.group in reason for quantity in layer.inputs)]
            why = "; ".join(own or reasons)
            raise InputError(f"--only (output.only): {layer.name} cannot be mapped: {why}. Ask for another layer.")
