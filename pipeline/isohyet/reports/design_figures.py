"""The figures of a sheet for design: a gauge's own depths, or a mapped place's."""

from typing import NamedTuple

import numpy as np

from isohyet.answers.place_search import gauge_title
from isohyet.answers.stored_atlas import distance_km, figures_in
from isohyet.climatology.design.durations import in_order
from isohyet.errors import InputError
from isohyet.layers.declaration import label
from isohyet.reports.subject import Rows, Subject


class Depths(NamedTuple):
    """`mm` is durations x (depth, lower limit, upper limit) x periods.

    `years` and `findings` are the gauge's. For a mapped place that is the nearest, which `lender` names.
    """

    hours: np.ndarray
    periods: np.ndarray
    mm: np.ndarray
    is_by_rule: np.ndarray
    years: Rows
    findings: Rows
    lender: str = ""

    def at(self, hours: float) -> np.ndarray:
        """Return one duration's depths and limits."""
        return self.mm[self.hours.tolist().index(hours)]


def _of_gauge(idf: Rows, years: Rows, findings: Rows) -> Depths:
    figures = np.array(
        [[row[name] for name in ("duration_h", "return_period", "depth_mm", "p05", "p95")] for row in idf], float
    )
    hours, periods = np.unique(figures[:, 0]), np.unique(figures[:, 1])
    is_by_rule = np.array([row["basis"] == "from_daily" for row in idf[:: len(periods)]])
    return Depths(
        hours, periods, figures[:, 2:].reshape(len(hours), -1, 3).transpose(0, 2, 1), is_by_rule, years, findings
    )


def depths_of(subject: Subject) -> Depths:
    """A mapped place has the map's depths for 24 hours, and for other durations the nearest gauge's ratios to those."""
    need = (
        f"Design depths need {subject.settings['quality']['min_years_extremes']} usable years of daily or hourly rain"
    )
    if subject.station:
        if not (idf := subject.table("idf")):
            raise InputError(f"{need}, which {subject.name} lacks. Give a longer record.")
        return _of_gauge(idf, subject.table("design_years"), subject.table("quality"))
    assert subject.atlas
    layers = subject.spot["layers"]
    names = [f"design_24h_{label(period)}y" for period in subject.settings.get("design", {}).get("return_periods", [])]
    if not names or not all(name in layers for name in names):
        raise InputError(
            f"{need} at several gauges, and this atlas has no map of them. Give such records in its place."
        )
    gauges = [(figures_in(row), row) for row in subject.atlas.rows("stations")]
    km, row = min(
        (
            (distance_km(*subject.position, own["lat"], own["lon"]), row)
            for own, row in gauges
            if own.keys() >= {"lat", f"{names[0]}_mm"}
        ),
        key=lambda pair: pair[0],
    )
    own = _of_gauge(*(subject.atlas.rows(name, station=row["station"]) for name in ("idf", "design_years", "quality")))
    best, low, high = np.array([[layers[name][part] for name in names] for part in ("value", "p05", "p95")])
    mm = own.mm * best / own.at(24)[0]
    mm[:, 1], mm[:, 2] = np.minimum(mm[:, 1], mm[:, 0] * low / best), np.maximum(mm[:, 2], mm[:, 0] * high / best)
    return own._replace(mm=in_order(mm, own.hours), lender=f"{gauge_title(row)}, {km:.0f} km away")
