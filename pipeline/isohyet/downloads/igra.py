"""IGRA2's soundings: those of a region, or else of Banerji's triangle. The archives are never unpacked."""

import re
import tomllib
import zipfile
import zlib
from pathlib import Path
from typing import Any

import pandas as pd

from isohyet.downloads.provider import Order, Provider, lacks_lines
from isohyet.downloads.transfer import Wanted
from isohyet.settings import bundled

BASE = "https://www.ncei.noaa.gov/data/integrated-global-radiosonde-archive/"
USUAL_BYTES = 30_000_000
# An id becomes a file's name, so nothing else is taken for one.
LISTED = r"^([A-Z0-9]{11}) +(-?\d+\.\d+) +(-?\d+\.\d+) .* (\d{4}) (\d{4}) +\d+\s*$"
_is_a_list = lacks_lines(re.compile(rb"\d{4} \d{4} +\d+\s*$", re.MULTILINE), "list of stations")
STATIONS = Wanted("igra/igra2-station-list.txt", BASE, "doc/igra2-station-list.txt", 260_000, _is_a_list)


def _last_year(path: Path) -> int:
    """Read an archive through, which checks its sum. Return the year of its last sounding, or 0 if it is broken."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(archive.namelist()[0]) as file:
            return max((int(line[13:17]) for line in file if line.startswith(b"#")), default=0)
    except (zipfile.BadZipFile, zlib.error, EOFError, IndexError, ValueError):
        return 0


def _soundings(station: str) -> Wanted:
    name = f"{station}-data.txt.zip"
    return Wanted(
        f"igra/{name}",
        BASE,
        f"access/data-por/{name}",
        USUAL_BYTES,
        lambda path: None if _last_year(path) else "what came is no whole archive of soundings",
    )


def gather(order: Order) -> dict[str, Any]:
    """Each file has a station's whole record. The configuration takes the years, or else the last that all have."""
    config = tomllib.loads(bundled("config/banerji-igra.toml").read_text(encoding="utf-8"))
    stations = [Path(name).name[:11] for name in config["qpf"]["soundings"]]
    if order.region_name:
        rows = [found.groups() for line in order.listed(STATIONS) if (found := re.match(LISTED, line))]
        kinds = {"station": str, "lat": float, "lon": float, "first": int, "last": int}
        stations = order.among(pd.DataFrame(rows, columns=list(kinds)).astype(kinds), "sounding station")[
            "station"
        ].tolist()
    order.fetch(wanted := list(map(_soundings, stations)))
    held = [own.name for own in wanted if (order.folder / own.name).exists()]
    first, last = order.years or [min((_last_year(order.folder / name) for name in held), default=0)] * 2
    return config | {"data": {"years": f"{first}-{last}"}, "qpf": {"soundings": held}}


PROVIDER = Provider(
    gather,
    "qpf",
    "Integrated Global Radiosonde Archive, version 2, by NOAA NCEI. Cite Durre and others (2016), "
    "doi:10.7289/V5X63K0Q. Its terms are on NCEI's page for the archive.",
)
