"""Which gauges each map was made from, and which of them are suspect."""

import numpy as np
import pandas as pd

from isohyet.atlas.fits.cached_fits import Fit
from isohyet.errors import Finding
from isohyet.surfaces.findings import suspects_of


def suspect_stations(fits: list[Fit], names: pd.Series) -> list[Finding]:
    """List the suspects of each surface. The months leave that to the year."""
    return [
        finding
        for fit in fits
        if not fit.surface.parts
        for finding in suspects_of(fit.surface, fit.held_out["leave-one-out"], fit.doubt, names)
    ]


def gauges_table(fits: list[Fit], stations: pd.DataFrame) -> pd.DataFrame:
    """Return the mapped stations, with a column a model that says "used", "discounted" or nothing."""
    parts = {}
    for fit in fits:
        site = fit.surface.site
        parts[fit.surface.name] = pd.Series(np.where(fit.discounted[site], "discounted", "used"), site.index)
    return stations[["station", "lat", "lon"]].join(pd.DataFrame(parts).fillna(""), how="inner")
