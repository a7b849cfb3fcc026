"""From a public function's arguments to settings."""

import os
from pathlib import Path
from typing import Any

from isohyet.errors import InputError
from isohyet.settings import Overrides, Settings, bundled, load
from isohyet.settings.types import Input

# A path, or data in memory: a DataFrame, GeoDataFrame, Series, DataArray or Dataset.
Tabular = Any


def is_configuration(argument: Tabular) -> bool:
    """Say whether an argument names a configuration rather than data."""
    return isinstance(argument, str | os.PathLike) and Path(argument).suffix.lower() == ".toml"


def settings_from(config: str | Path | None, overrides: Overrides, **arguments: Any) -> Settings:
    """Return the settings of a configuration, of overrides, and of a command's arguments as section__key=value."""
    return load(config, overrides, **arguments)


def atlas_settings(config: str | Path | None, overrides: Overrides) -> Settings:
    """Load the configuration of an atlas, or the bundled one."""
    settings = settings_from(config or bundled("config/india.toml"), overrides)
    for command in ("pentad", "qpf"):
        if getattr(settings, command):
            raise InputError(f"{config} describes a forecast, not an atlas. Run `isohyet {command} {config}`.")
    return settings


def points_from(at: Tabular) -> Input:
    """Return points as a table to read."""
    return Path(at)
