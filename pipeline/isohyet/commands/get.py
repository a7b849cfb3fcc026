"""`isohyet get`: public records in one command."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from isohyet.commands.arguments import settings_from
from isohyet.downloads.job import PROVIDERS, download
from isohyet.errors import InputError, require_known
from isohyet.geography.boundaries import Region


def get(
    source: str,
    out: str | Path,
    *,
    region: str | Path | None = None,
    years: str | tuple[int, int] | None = None,
    mirror: str | None = None,
    max_gb: float = 5,
) -> Path:
    """Fetch public records, and return the path of a configuration that uses them. No other function uses the network.

    It raises OSError if a file cannot be had. What was fetched is kept, and a second call goes on from there.

    Args:
        source: "ghcn" for gauges, "imd" for IMD's grid, "igra" for soundings, or "ncep" for 700 hPa heights.
        out: The folder. Several sources may share one.
        region: A state, district or region, a box as "W,S,E,N", or a vector file.
        years: As "1951-1970" or (1951, 1970).
        mirror: An address to use in place of the provider's.
        max_gb: The most to fetch in one call.
    """
    require_known([source], PROVIDERS, "There is no source {!r}.")
    if mirror is not None and not (urlsplit(mirror).scheme in ("http", "https") and urlsplit(mirror).netloc):
        raise InputError(f"--mirror {mirror}: give an address that starts with https:// or http://.")
    if Path(out).is_file():
        raise InputError(f"--out {out}: that is a file. Name a folder.")
    settings = settings_from(None, None, grid__region=region and os.fspath(region), data__years=years)
    if name := str(settings.grid.region) if region else None:
        Region.named(name, "--region")
    return download(source, Path(out), name, settings.data.years, mirror, max_gb)
