"""From a station table to its surfaces: choosing the covariates, stations and guide of each group of quantities."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from isohyet.errors import Finding, InputError, suggest
from isohyet.geography.boundaries import mostly_in_india
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers.catalogue import quantities_of
from isohyet.layers.declaration import Layer, Quantity
from isohyet.layers.families.annual_totals import MEAN
from isohyet.layers.families.rainy_days import WETTEST_MONTH
from isohyet.reading.context import Context
from isohyet.reading.positions import read_places
from isohyet.reading.rainy_day_tables import DAYS_COLUMN, WETTEST_COLUMN, with_bundled_days
from isohyet.reading.station_tables import quantity_of, read_normals
from isohyet.settings import bundled, schema
from isohyet.settings.toml_files import BUNDLED_TABLES
from isohyet.surfaces import drift_column
from isohyet.surfaces.covariates import Covariates, read_covariates
from isohyet.surfaces.recipes import Group, surface_of
from isohyet.surfaces.surface import Surface

FEWEST_SHARE = 0.9


class Years(NamedTuple):
    """For stations that come from records: their figures by year, and the years that one needs to be mapped."""

    figures: pd.DataFrame
    fewest: int


def _group_named(name: str) -> str:
    """Return the group that a key of kriging.models means. A known heading, such as annual_mm, may stand for one."""
    column = quantity_of(name)
    return {MEAN.column: MEAN.group, "x": "persistence_x"}.get(column, column)


def _own_model(options: schema.Kriging, group: str) -> schema.Model:
    models = {_group_named(name): model for name, model in options.models.items()}
    return models.get(group, schema.Model())


def _check_models(options: schema.Kriging, groups: list[str]) -> None:
    for name, model in options.models.items():
        if _group_named(name) not in (*groups, MEAN.group):
            raise InputError(f"kriging.models.{name}: nothing of that name is kriged. {suggest(name, groups)}")
        if model.guide not in (None, "none", MEAN.group, *groups):
            hint = suggest(str(model.guide), [*groups, "none"])
            raise InputError(f"kriging.models.{name}.guide = {model.guide!r}. {hint}")


def _gauges(
    stations: pd.DataFrame, quantities: list[Quantity], years: Years | None, fewest_sites: int, findings: list[Finding]
) -> pd.DataFrame | None:
    """Return the stations that can give a group's map. Too few is an error in a table, and a skipped map in records."""
    first = quantities[0]
    if years:
        stations = stations[stations[first.years.column] >= years.fewest]
    gauges = stations.dropna(subset=[quantity.column for quantity in quantities])
    if first.among and len(gauges) < FEWEST_SHARE * (possible := stations[first.among.column].count()):
        detail = f"only {len(gauges)} of {possible} stations can give {first.group}, too few to speak for the rest"
        findings.append(Finding("", "no map", detail, "skipped"))
        return None
    count = len(set(Places.of(gauges).sites())) if len(gauges) else 0
    if count >= fewest_sites:
        return gauges
    needs = f"{first.group} needs {MIN_STATIONS} stations at different places"
    if not years and not first.among:
        raise InputError(
            f"Too few stations: {needs}, and there are {count}. Add more; they may lie outside the region."
        )
    detail = f"{needs} whose records can give it, and has {count}"
    findings.append(Finding("", "no map", detail, "skipped"))
    return None


def _group(quantities: list[Quantity], gauges: pd.DataFrame, options: schema.Kriging, years: Years | None) -> Group:
    first = quantities[0]
    own = _own_model(options, first.group)
    if first.part_of and (own.guide not in (None, MEAN.group) or own.transform not in (None, "cube_root")):
        raise InputError(
            f"kriging.models.{first.group}: months are kriged as shares of the year. Set no guide or transform."
        )
    guide = own.guide or ((first.guided_by or MEAN).group if first.guided else None)
    if first.column == DAYS_COLUMN and WETTEST_COLUMN in gauges and gauges[WETTEST_COLUMN].notna().all():
        quantities = [replace(WETTEST_MONTH, shared_model=first.group), *quantities]
    return Group(quantities, gauges, own, guide, years.figures if years else None)


def _guided_by_days(groups: dict[str, Group], days: str | None) -> dict[str, Group]:
    """Give the spells the wettest month's rainy days for a guide, if there is a surface of those."""
    return {
        name: group._replace(guide=days) if days and group.quantities[0].is_of_spells and not group.own.guide else group
        for name, group in groups.items()
    }


def _guides_first(groups: dict[str, Group]) -> list[str]:
    ordered: list[str] = []

    def add(name: str, waiting: list[str]) -> None:
        if name in waiting:
            raise InputError(f'kriging.models: {" and ".join(waiting)} guide each other. Set one guide to "none".')
        if (guide := groups[name].guide) in groups:
            add(str(guide), [*waiting, name])
        if name not in ordered:
            ordered.append(name)

    for name in groups:
        add(name, [])
    return ordered


def _bundled_normals(options: schema.Kriging, covariates: Covariates, *, with_days: bool) -> dict[str, Surface]:
    """Return the bundled normals as guides. The user's rasters need not reach them, and their findings are no news."""
    table = with_bundled_days(read_normals(read_places(bundled(BUNDLED_TABLES["normals"]), Context(schema.Data(), []))))
    known = Covariates(covariates.terrain, (), covariates.background if options.background == "bundled" else None)
    year = surface_of(Group([MEAN], table, _own_model(options, MEAN.group), None), None, known, options, [])
    if not with_days:
        return {year.name: year}
    days = surface_of(Group([WETTEST_MONTH], table, schema.Model(), year.name), year, known, options, [])
    return {year.name: year, days.name: days}


def make_surfaces(
    stations: pd.DataFrame,
    layers: list[Layer],
    area: Places | None,
    options: schema.Kriging,
    findings: list[Finding],
    years: Years | None = None,
    *,
    fewest_sites: int = MIN_STATIONS,
) -> dict[str, Surface]:
    """Return a surface for each group that has stations enough, each guide before its users. None is fitted yet.

    The stations have been screened. The user's rasters must reach them, and the places of any `area`.
    """
    members: dict[str, list[Quantity]] = {}
    for quantity in quantities_of(layers):
        members.setdefault(quantity.group, []).append(quantity)
    _check_models(options, list(members))
    if years and len(stations) < MIN_STATIONS:
        detail = f"a map needs {MIN_STATIONS} stations with positions, and there are {len(stations)}"
        findings.append(Finding("", "no map", detail, "index.html reports on each gauge instead"))
        return {}
    groups: dict[str, Group] = {}
    for name, quantities in members.items():
        # The year comes first, and has said why if it has no map.
        if quantities[0].part_of and MEAN.group not in groups:
            continue
        if (gauges := _gauges(stations, quantities, years, fewest_sites, findings)) is not None:
            groups[name] = _group(quantities, gauges, options, years)
    if not groups:
        return {}
    surfaces = _surfaces(groups, stations, options, findings, MEAN.group in members)
    findings += surfaces[next(iter(groups))].covariates.covering(area) if area else []
    return surfaces


def _surfaces(
    groups: dict[str, Group],
    stations: pd.DataFrame,
    options: schema.Kriging,
    findings: list[Finding],
    has_annual: bool,
) -> dict[str, Surface]:
    surfaces: dict[str, Surface] = {}
    days = next((name for name, group in groups.items() if group.quantities[0].name == WETTEST_MONTH.name), None)
    groups = drift_column.guided_by_it(_guided_by_days(groups, days), stations, options)
    wants_annual = any(group.guide == MEAN.group for group in groups.values())
    borrows_normals = wants_annual and not has_annual and mostly_in_india(*stations[["lon", "lat"]].to_numpy().T)
    quantities = [quantity for group in groups.values() for quantity in group.quantities]
    if borrows_normals and options.background == "bundled":
        quantities.append(MEAN)
    spans = [quantity.span for quantity in quantities if quantity.months]
    has_storms = any(quantity.follows for quantity in quantities)
    covariates = read_covariates(options, stations, spans, findings, with_usual=has_storms)
    covariates = replace(covariates, heights=drift_column.heights_for(options, stations))
    if options.background not in ("bundled", "none") and not (spans or has_storms):
        detail = "kriging.background is set, but no rainfall is mapped"
        findings.append(Finding("", "unused setting", detail, "not used; kriging.drifts takes a raster for any layer"))
    if borrows_normals:
        with_days = any(group.quantities[0].is_of_spells and not group.own.guide for group in groups.values())
        surfaces = _bundled_normals(options, covariates, with_days=with_days)
        groups = _guided_by_days(groups, WETTEST_MONTH.group)
        action = 'the bundled 1991-2020 normals serve as its drift; kriging.models.NAME.guide = "none" does without'
        findings.append(Finding("", "guide", "the table has no annual rainfall to guide its map", action))
    for name in _guides_first(groups):
        guide = surfaces.get(str(groups[name].guide))
        surfaces[name] = surface_of(groups[name], guide, covariates, options, findings)
    return surfaces


def needed_for(layers: list[Layer], surfaces: dict[str, Surface]) -> dict[str, Surface]:
    """Return the surfaces that some layers read, and their guides, in the same order."""
    read = [surfaces[quantity.group] for quantity in quantities_of(layers)]
    names = {each.name for surface in read for each in (surface, *surface.guides)}
    return {name: surface for name, surface in surfaces.items() if name in names}
