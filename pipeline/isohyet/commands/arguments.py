"""From a public function's arguments to settings."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from isohyet.errors import InputError
from isohyet.geography.place_names import parse_point
from isohyet.settings import Overrides, Settings, load
from isohyet.settings.effects import Work
from isohyet.settings.value_types import InMemory, Input, parted

# A path, or data in memory: a DataFrame, GeoDataFrame, Series, DataArray or Dataset.
Tabular = Any


def is_configuration(argument: Tabular) -> bool:
    """Say whether an argument names a configuration rather than data."""
    return isinstance(argument, str | os.PathLike) and Path(argument).suffix.lower() == ".toml"


def _pack(value: Any, key: str, number: int | None) -> InMemory:
    from isohyet.tables.in_memory import pack  # late, as it loads pandas

    return pack(value, key, number)


def settings_from(config: str | Path | None, overrides: Overrides, **arguments: Any) -> Settings:
    """Return the settings of a configuration, of overrides, and of a command's arguments as section__key=value."""
    settings = load(config, overrides, _pack, **arguments)
    data = settings.data
    if data.table and any("," in heading for heading in data.headings):
        from isohyet.reading.station_tables import headings_among  # late, as it loads pandas

        if (headings := parted(data.headings, headings_among(data.table, data))) != data.headings:
            return settings.model_copy(update={"data": data.model_copy(update={"value": headings})})
    return settings


def atlas_settings(config: str | Path | None, overrides: Overrides, **arguments: Any) -> Settings:
    """Load the configuration of an atlas, or the bundled one."""
    if not isinstance(config, str | os.PathLike | None):
        raise InputError(
            f"config is the path of a TOML file, not a {type(config).__name__}. "
            'Give data as an override: overrides={"data.records": ...} or {"data.normals": ...}.'
        )
    settings = settings_from(config, overrides, **arguments)
    data = settings.data
    if settings.grid.region is None and not (data.records or data.normals or data.spells or data.table):
        settings = settings.model_copy(update={"grid": settings.grid.model_copy(update={"region": "india"})})
    for command in ("pentad", "qpf"):
        if getattr(settings, command):
            raise InputError(f"{config} describes a forecast, not an atlas. Run `isohyet {command} {config}`.")
    return settings


def headings_from(value: Any) -> str | list[str]:
    """Return a heading or a list of them as text. A number or a date may be one."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(value)
    if not (headings := list(map(str, value))):
        raise InputError("No column was named. Give a heading, or a list of them.")
    return headings


def forecast_work(settings: Settings, out: str | Path | None) -> list[Work]:
    """Return what a forecast does beside its own method."""
    return [work for work, is_done in ((Work.RECORDS, settings.data.records), (Work.CHARTS, out)) if is_done]


def points_from(at: Tabular) -> Input:
    """Return points as a table to read."""
    if isinstance(at, str | Path) and re.fullmatch(r"[-+\d.\s]+,[-+\d.\s]+", str(at)):
        at = parse_point(str(at))
    if isinstance(at, str | os.PathLike):
        return Path(at)
    from isohyet.tables.in_memory import points_table

    return _pack(points_table(at), "points", None)
