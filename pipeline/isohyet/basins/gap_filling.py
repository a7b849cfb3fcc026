"""Each gauge beside what its neighbours say of it: whether it drifts, and its gaps filled."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from isohyet.basins.gauge_history import Gauges, History, spelt
from isohyet.basins.series_targets import Spots
from isohyet.basins.step_estimates import DECIMALS, Rules, in_blocks, left_out
from isohyet.climatology.change.double_mass import Break, find_break
from isohyet.errors import Finding
from isohyet.parallel import Compute
from isohyet.records.step_lengths import PRECISIONS


@dataclass(frozen=True)
class Paired:
    """Totals by month or year (dates x sites): each gauge's own, and its neighbours' for the same days."""

    names: np.ndarray
    dates: np.ndarray
    own: np.ndarray
    neighbours: np.ndarray

    @cached_property
    def breaks(self) -> dict[int, Break]:
        """The sites that drift, the clearest first."""
        found = {site: one for site, one in enumerate(map(find_break, self.own.T, self.neighbours.T)) if one}
        return dict(sorted(found.items(), key=lambda item: -item[1].clearness))

    def findings(self) -> list[Finding]:
        """Name them."""
        action = "kept; it or a neighbour may have been moved or changed, and data.exclude drops it"
        findings = []
        for site, one in self.breaks.items():
            before = f"it read {one.before:.2f} times its neighbours' rain"
            after = f"from about {self.dates[one.step]} {one.after:.2f} times"
            findings.append(Finding(self.names[site], "drift", f"{before}, and {after}", action))
        return findings


def _pair_year(shared: tuple[Rules, str], year: History) -> np.ndarray:
    rules, step = shared
    both = np.stack([year.rain, rules.amounts.rain(left_out(rules.model, year), year.months)])
    return np.stack([year.summed(rain, step) for rain in np.where(np.isfinite(both).all(axis=0), both, 0)])


def pair_up(history: History, rules: Rules, compute: Compute) -> Paired:
    """Krige every gauge from the others, over the whole record."""
    step, years = "year" if history.step == "year" else "month", history.blocks("year", 1)
    totals = np.concatenate(list(compute.map(_pair_year, (rules, step), years, len(years), "neighbours")), axis=1)
    return Paired(history.names, history.dates(step), *totals)


def filled_records(gauges: Gauges, wanted: np.ndarray, rules: Rules, compute: Compute) -> pd.DataFrame:
    """Return each gauge's rain on the `wanted` dates, from its first year to its last. A gap that is left is NaN."""
    history, records = gauges.history, gauges.records
    time = records["time"].to_numpy().astype(history.time.dtype)
    offset = int(np.searchsorted(time, history.time[0]))
    observed = records.to_numpy()[:, offset : offset + len(history.time)].T
    estimated = np.where(gauges.site >= 0, _at_sites(history, rules, compute)[:, gauges.site], np.nan)
    for column, name in enumerate(records["station"].to_numpy()):
        for first, days, mm in records.attrs["shared"].get(name, ()):
            if offset <= first and first + days <= offset + len(history.time):
                _share_out(estimated[first - offset : first - offset + days, column], mm)
    is_filled = np.isnan(observed) & np.isfinite(estimated)
    rain = np.where(is_filled, estimated.round(DECIMALS), observed.astype(float).round(3))
    dates = history.dates(rules.step)
    station, row = np.nonzero(_within_its_years(history.time, observed, dates).T & np.isin(dates, wanted))
    return pd.DataFrame(
        {
            "station": records["station"].to_numpy()[station],
            "date": spelt(dates)[row],
            "rain_mm": history.summed(rain, rules.step)[row, station].round(3),
            "filled": history.summed(is_filled, rules.step)[row, station] > 0,
        }
    )


def _at_sites(history: History, rules: Rules, compute: Compute) -> np.ndarray:
    """Estimate every site at every step. Kriging takes each gauge's own usual rain for the month."""
    blocks = in_blocks(history, replace(rules, step=history.step), Spots(history.places, is_exact=True), compute)
    return np.concatenate([block.rain_mm for block in blocks]).astype(float)


def _share_out(days: np.ndarray, total_mm: float) -> None:
    """Scale the estimates of some days, in place, to the total that the gauge read for them."""
    days[:] = total_mm * (days + 1e-6) / (days + 1e-6).sum()


def _within_its_years(time: np.ndarray, observed: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """Say which dates (x gauges) lie from a gauge's first year with a value to its last."""
    years = np.where(np.isfinite(observed), time.astype(PRECISIONS["year"]).astype(int)[:, None], np.nan)
    wanted = dates.astype(PRECISIONS["year"]).astype(int)[:, None]
    return (np.fmin.reduce(years) <= wanted) & (wanted <= np.fmax.reduce(years))
