"""Telling whether a year has two rainy seasons, from the mean rain of each of its 365 dates."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from isohyet.climatology.crop_season.onset import MARGIN_DAYS, usual_window

SMOOTH_DAYS, SHORTEST_SEASON, SHORTEST_BREAK = 31, 30, 45
# A break falls to this share of the mean day, and the lesser season has this share of the greater's excess.
BREAK_SHARE, LESSER_SHARE = 0.75, 0.25
# Or a long spell of modest rain leads into a season with twice as much, as the south-west monsoon does at Chennai.
LEAD_DAYS, LEAD_MM, LEAD_RATIO, LEAD_OVERLAP = 75, 2.5, 2, 5


def _runs(marked: np.ndarray) -> list[range]:
    """Return the runs of marked dates round the year. One that passes the new year runs on past 364."""
    if marked.all() or not marked.any():
        return []
    start = int(marked.argmin())
    edges = start + np.flatnonzero(np.diff(np.roll(marked, -start), prepend=False, append=False))
    return [range(first, stop) for first, stop in edges.reshape(-1, 2).tolist()]


def _in_its_year(first: int, stop: int, core: range) -> range:
    year = (core.start + core.stop) // 2 // 365 * 365
    return range(first - year, stop - year)


def _apart(usual: np.ndarray, smooth: np.ndarray) -> list[range]:
    mean, noise = usual.mean(), np.std(usual - smooth)
    excess = {run: float((usual.take(run, mode="wrap") - mean).sum()) for run in _runs(smooth > mean)}
    sure = [run for run in excess if len(run) >= SHORTEST_SEASON and excess[run] > 3 * noise * np.sqrt(len(run))]
    if len(sure) < 2:
        return []
    main, other = sorted(sure, key=excess.__getitem__)[:-3:-1]
    after, before = (
        range(one.stop, one.stop + (two.start - one.stop) % 365) for one, two in ((main, other), (other, main))
    )
    is_break = [
        len(gap) >= SHORTEST_BREAK and smooth.take(gap, mode="wrap").min() < BREAK_SHARE * mean
        for gap in (after, before)
    ]
    if not all(is_break) or excess[other] < LESSER_SHARE * excess[main]:
        return []
    early, late = (min(MARGIN_DAYS, len(gap) // 2) for gap in (before, after))
    return [
        _in_its_year(main.start - early, main.stop + late, main),
        _in_its_year(other.start - late, other.stop + early, other),
    ]


def _led_into(smooth: np.ndarray) -> list[range]:
    peak = int(smooth.argmax())

    def round_the_peak(least: float) -> range:
        is_low = np.roll(smooth, -peak) <= least
        return range(peak - int(is_low[::-1].argmax()), peak + int(is_low.argmax()))

    core, wet = round_the_peak(smooth[peak] / 2), round_the_peak(LEAD_MM)
    lead = range(wet.start, core.start)
    if (
        not core
        or len(lead) < LEAD_DAYS
        or smooth.take(core, mode="wrap").mean() < LEAD_RATIO * smooth.take(lead, mode="wrap").mean()
    ):
        return []
    edge = core.start - LEAD_OVERLAP
    return [range(edge, core.stop + MARGIN_DAYS), range(lead.start - MARGIN_DAYS // 2, edge)]


def season_windows(usual: np.ndarray) -> list[range]:
    """Return the days in which to look for each season's rains: the wetter first, then any other. There may be none."""
    smooth = uniform_filter1d(usual, SMOOTH_DAYS, mode="wrap")
    return _apart(usual, smooth) or _led_into(smooth) or list(filter(None, [usual_window(usual)]))
