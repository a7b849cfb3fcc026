"""From a public function's arguments to settings."""

import os
import re
from pathlib import Path
from typing import Any

from isohyet.errors import InputError
from isohyet.geography.place_names import parse_point
from isohyet.settings import Overrides, Settings, load
from isohyet.settings.value_types import InMemory, Input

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
    return load(config, overrides, _pack, **arguments)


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


def points_from(at: Tabular) -> Input:
    """Return points as a table to read."""
    if isinstance(at, str | Path) and re.fullmatch(r"[-+\d.\s]+,[-+\d.\s]+", str(at)):
        at = parse_point(str(at))
    if isinstance(at, str | os.PathLike):
        return Path(at)
    from isohyet.tables.in_memory import points_table

    return _pack(points_table(at), "points", None)
