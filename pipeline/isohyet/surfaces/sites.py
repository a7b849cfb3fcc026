"""Gauges that stand at one point count as one site, with the mean of their values."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import Finding
from isohyet.kriging.points import Places


class Sites(NamedTuple):
    """Each gauge's site, from 0 in order of appearance, and each site's first gauge."""

    number: np.ndarray
    first: np.ndarray

    @classmethod
    def of(cls, gauges: pd.DataFrame, findings: list[Finding]) -> "Sites":
        """Find the sites of a table with `station`, `lon` and `lat`, and name the gauges that share one."""
        number = Places.of(gauges).sites()
        sites = cls(number, np.unique(number, return_index=True)[1])
        for site in sites.shared:
            names = gauges["station"][number == site]
            detail = f"{' and '.join(names)} stand at one point"
            findings.append(Finding(names.iloc[0], "same position", detail, "merged, with their mean value"))
        return sites

    @property
    def shared(self) -> np.ndarray:
        """The sites that have several gauges."""
        return np.flatnonzero(np.bincount(self.number) > 1)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Turn values with a row a gauge into those with a row a site. A gauge that has none is passed over."""
        merged = values[self.first]
        for site in self.shared:
            merged[site] = np.ma.filled(np.ma.masked_invalid(values[self.number == site]).mean(axis=0), np.nan)
        return merged

    def places(self, gauges: pd.DataFrame) -> Places:
        """Return where the sites are."""
        return Places(*self.mean(gauges[["lon", "lat"]].to_numpy(float)).T)
