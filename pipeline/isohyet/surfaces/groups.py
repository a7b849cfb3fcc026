"""Choosing the covariates, stations and guide of each group of quantities."""

import pandas as pd

from isohyet.errors import Finding, InputError, suggest
from isohyet.geography.boundaries import mostly_in_india
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers.catalogue import quantities_of
from isohyet.layers.declaration import Layer, Quantity
from isohyet.layers.families.annual_totals import MEAN
from isohyet.reading.context import Context
from isohyet.reading.station_tables import quantity_of, read_normals
from isohyet.settings import Settings, bundled, schema
from isohyet.settings.toml_files import BUNDLED_TABLES
from isohyet.surfaces.covariates import Covariates, read_covariates
from isohyet.surfaces.recipes import Group, network_of
from isohyet.surfaces.surface import Network

FEWEST_SHARE = 0.9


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
    settings: Settings, stations: pd.DataFrame, quantities: list[Quantity], findings: list[Finding]
) -> pd.DataFrame | None:
    """Return the stations that can give a group's map. Too few is an error in a table, and a skipped map in records."""
    first = quantities[0]
    if settings.data.records:
        stations = stations[stations[first.years.column] >= settings.quality.min_years]
    gauges = stations.dropna(subset=[quantity.column for quantity in quantities])
    if first.among and len(gauges) < FEWEST_SHARE * (possible := stations[first.among.column].count()):
        detail = f"only {len(gauges)} of {possible} stations can give {first.group}, too few to speak for the rest"
        findings.append(Finding("", "no map", detail, "skipped"))
        return None
    count = len(set(Places(gauges["lon"].to_numpy(), gauges["lat"].to_numpy()).sites())) if len(gauges) else 0
    if count >= MIN_STATIONS:
        return gauges
    needs = f"{first.group} needs {MIN_STATIONS} stations at different places"
    if not settings.data.records and not first.among:
        raise InputError(
            f"Too few stations: {needs}, and there are {count}. Add more; they may lie outside the region."
        )
    detail = f"{needs} whose records can give it, and has {count}"
    findings.append(Finding("", "no map", detail, "skipped"))
    return None


def _groups(
    settings: Settings, stations: pd.DataFrame, layers: list[Layer], findings: list[Finding]
) -> dict[str, Group]:
    """Return the groups that have stations enough."""
    members: dict[str, list[Quantity]] = {}
    for quantity in quantities_of(layers):
        members.setdefault(quantity.group, []).append(quantity)
    _check_models(settings.kriging, list(members))
    groups: dict[str, Group] = {}
    if settings.data.records and len(stations) < MIN_STATIONS:
        detail = f"a map needs {MIN_STATIONS} stations with positions, and there are {len(stations)}"
        findings.append(Finding("", "no map", detail, "index.html reports on each gauge instead"))
        return groups
    for name, quantities in members.items():
        # The year comes first, and has said why if it has no map.
        if quantities[0].part_of and MEAN.group not in groups:
            continue
        if (gauges := _gauges(settings, stations, quantities, findings)) is not None:
            own = _own_model(settings.kriging, name)
            if quantities[0].part_of and (
                own.guide not in (None, MEAN.group) or own.transform not in (None, "cube_root")
            ):
                raise InputError(
                    f"kriging.models.{name}: months are kriged as shares of the year. Set no guide or transform."
                )
            groups[name] = Group(quantities, gauges, own, own.guide or (MEAN.group if quantities[0].guided else None))
    return groups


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


def _bundled_normals(options: schema.Kriging, covariates: Covariates) -> Network:
    """Return the bundled normals as a guide. The user's rasters need not reach them, and their findings are no news."""
    own = _own_model(options, MEAN.group)
    group = Group([MEAN], read_normals(bundled(BUNDLED_TABLES["normals"]), Context(schema.Data(), [])), own, None)
    first_guess = covariates.background if options.background == "bundled" else None
    return network_of(group, None, Covariates(covariates.terrain, (), first_guess), options, [])


def make_networks(
    settings: Settings,
    stations: pd.DataFrame,
    layers: list[Layer],
    targets: Places,
    findings: list[Finding],
    by_year: pd.DataFrame | None = None,
) -> tuple[Covariates, dict[str, Network]]:
    """Return the covariates, and a network for each group that has stations enough, each guide before its users."""
    groups = _groups(settings, stations, layers, findings)
    if not groups:
        return Covariates(None, ()), {}
    lon, lat = stations["lon"].to_numpy(), stations["lat"].to_numpy()
    networks: dict[str, Network] = {}
    has_annual = any(layer.group == MEAN.group for layer in layers)
    wants_annual = any(group.guide == MEAN.group for group in groups.values())
    borrows_normals = wants_annual and not has_annual and mostly_in_india(lon, lat)
    quantities = [quantity for group in groups.values() for quantity in group.quantities]
    if borrows_normals and settings.kriging.background == "bundled":
        quantities.append(MEAN)
    spans = [quantity.span for quantity in quantities if quantity.months]
    covariates = read_covariates(settings.kriging, Places(lon, lat), targets, spans, findings)
    if borrows_normals:
        networks[MEAN.group] = _bundled_normals(settings.kriging, covariates)
        action = 'the bundled 1991-2020 normals serve as its drift; kriging.models.NAME.guide = "none" does without'
        findings.append(Finding("", "guide", "the table has no annual rainfall to guide its map", action))
    for name in _guides_first(groups):
        guide = networks.get(str(groups[name].guide))
        if guide and guide.guide:
            raise InputError(
                f"{name} is guided by {guide.name}, which has a guide of its own. "
                f'Set kriging.models.{guide.name}.guide or kriging.models.{name}.guide to "none".'
            )
        networks[name] = network_of(
            groups[name]._replace(by_year=by_year), guide, covariates, settings.kriging, findings
        )
    return covariates, networks
