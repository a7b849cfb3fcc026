"""GHCN-Daily's gauges, from NOAA's copy on Amazon's open data."""

import re
from typing import Any

import pandas as pd

from isohyet.downloads.provider import Order, Provider, lacks_lines
from isohyet.downloads.transfer import Wanted

BASE = "https://noaa-ghcn-pds.s3.amazonaws.com/"
BYTES_A_YEAR = 14_000
# An id becomes a file's name, so nothing else is taken for one.
PLACED = r"^[A-Z]{2}[A-Z0-9-]{9} +-?\d+\.\d+ +-?\d+\.\d+"
_is_a_list = lacks_lines(re.compile(PLACED.encode(), re.MULTILINE), "list of stations")
STATIONS = Wanted("ghcn/ghcnd-stations.txt", BASE, "ghcnd-stations.txt", 11_000_000, _is_a_list)
INVENTORY = Wanted("ghcn/ghcnd-inventory.txt", BASE, "ghcnd-inventory.txt", 36_000_000, _is_a_list)


def record_of(station: str, years: int) -> Wanted:
    """Return a gauge's file."""
    line = re.compile(rf"^{station},\d{{8}},\w{{4}},-?\d+,[^,]*,[^,]*,[^,]*,".encode(), re.MULTILINE)
    return Wanted(
        f"ghcn/records/{station}.csv",
        BASE,
        f"csv/by_station/{station}.csv",
        years * BYTES_A_YEAR,
        lacks_lines(line, "record of that gauge"),
    )


def gather(order: Order) -> dict[str, Any]:
    """Fetch each gauge that has rain in the region and the years, and list their positions."""
    order.fetch([STATIONS, INVENTORY])
    names = {line[:11]: line[41:71].strip() for line in order.listed(STATIONS)}
    rows = [
        (
            line[:11],
            names.get(line[:11], ""),
            float(line[12:20]),
            float(line[21:30]),
            int(line[36:40]),
            int(line[41:45]),
        )
        for line in order.listed(INVENTORY)
        if re.match(PLACED + r" PRCP \d{4} \d{4}", line)
    ]
    every = pd.DataFrame(rows, columns=["station", "long_name", "lat", "lon", "first", "last"])
    gauges = order.among(every, "gauge")
    order.fetch([record_of(own.station, own.last - own.first + 1) for own in gauges.itertuples()])
    held = [path.stem for path in (order.folder / "ghcn/records").glob("*.csv")]
    every[every["station"].isin(held)].iloc[:, :4].to_csv(order.folder / "ghcn/sites.csv", index=False)
    records = [record_of(station, 0).name for station in gauges["station"] if station in held]
    files = ["ghcn/records"] if len(records) == len(held) else records
    return order.for_an_atlas(records=files, sites="ghcn/sites.csv", source="NOAA GHCN-Daily")


PROVIDER = Provider(
    gather,
    "run",
    "Global Historical Climatology Network - Daily, by NOAA NCEI. Cite Menne and others (2012), doi:10.7289/V5D21VHZ. "
    "India's records of 1901-70 came from IMD. This copy is offered as CC0, with credit asked for; an older notice "
    "bars the commercial re-export of data from outside the USA.",
)
