"""The validated configuration."""

from isohyet.settings.loading import Overrides, bundled, load
from isohyet.settings.schema import Settings

__all__ = ["Overrides", "Settings", "bundled", "load"]
