"""What a provider's file declares, and what it is handed."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from isohyet.downloads.transfer import Wanted
from isohyet.errors import InputError
from isohyet.geography.boundaries import Region

# What lies so many degrees outside a region still helps to map it.
MARGIN = 0.5


class Order(NamedTuple):
    """What is asked for. `region_name` is as a configuration would give it.

    `fetch` gets some files, and returns those that the provider does not have.
    """

    folder: Path
    region_name: str | None
    years: tuple[int, int] | None
    fetch: Callable[[Sequence[Wanted]], list[Wanted]]

    def holds(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Say which points lie in the region, which by default is India, or close round it."""
        return shapely.contains_xy(
            Region.named(self.region_name or "india", "--region").shape.simplify(0.02).buffer(MARGIN), lon, lat
        )

    def listed(self, wanted: Wanted) -> list[str]:
        """Return the lines of one of the provider's lists."""
        self.fetch([wanted])
        return (self.folder / wanted.name).read_text(encoding="utf-8", errors="replace").splitlines()

    def among(self, stations: pd.DataFrame, what: str) -> pd.DataFrame:
        """Keep the stations that lie in the region, and whose `first` and `last` years reach into those asked for."""
        first, last = self.years or (0, 9999)
        near = stations[self.holds(stations["lon"].to_numpy(float), stations["lat"].to_numpy(float))]
        if (found := near[(near["first"] <= last) & (near["last"] >= first)]).empty:
            span = (
                f"Those there run from {near['first'].min()} to {near['last'].max()}" if len(near) else "Widen --region"
            )
            raise InputError(f"No {what} is listed for that region and those years. {span}.")
        return found

    def for_an_atlas(self, **data: Any) -> dict[str, Any]:
        """Return the configuration of an atlas of the region."""
        years = {"years": "{}-{}".format(*self.years)} if self.years else {}
        region, maps = {"region": self.region_name or "india"}, {"layers": ["default", "onset", "annual_trend"]}
        return {"version": 1, "data": data | years, "grid": region, "maps": maps}


class Provider(NamedTuple):
    """`gather` fetches, and returns a configuration for the `command`. `credit` has the provider's terms too."""

    gather: Callable[[Order], dict[str, Any]]
    command: str
    credit: str


def lacks_lines(pattern: re.Pattern[bytes], what: str) -> Callable[[Path], str | None]:
    """Return a check that a text file starts with such lines, and ends with a whole one."""

    def fault(path: Path) -> str | None:
        with path.open("rb") as file:
            head = file.read(4096)
            file.seek(max(path.stat().st_size - 1024, 0))
            last = file.read().rstrip(b"\r\n").rpartition(b"\n")[2]
        return None if pattern.search(head) and pattern.search(last) else f"what came is no whole {what}"

    return fault
