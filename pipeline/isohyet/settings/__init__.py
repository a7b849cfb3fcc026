"""The validated configuration."""

from isohyet.settings.schema import Settings
from isohyet.settings.toml_files import Overrides, bundled, load

__all__ = ["Overrides", "Settings", "bundled", "load"]
