"""The last check on a record, whatever read it: can it be rain at all?"""

import numpy as np

from isohyet.records.step_lengths import STEPS_A_YEAR
from isohyet.records.value_checks import IMPOSSIBLE_MM
from isohyet.tables.dates import DAY_MINUTES

# Below the driest place on Earth but for one town, and above the wettest year at Cherrapunji (26,470 mm).
YEARLY_MM = (1.5, IMPOSSIBLE_MM["year"])
# After a wet day or month, the next is at least as wet about half the time at the most.
RISING_SHARE = 0.8
SAMPLE = 5000
RUNNING = "it keeps rising, as running totals do"


def is_running_total(values: np.ndarray) -> bool:
    """Say whether values hardly ever fall, other than back to a fresh start."""
    known = values[np.isfinite(values)][:SAMPLE]
    before, after = known[:-1][known[:-1] > 0], known[1:][known[:-1] > 0]
    rises, falls = int((after > before).sum()), int((after < before).sum())
    return len(before) >= 20 and falls <= (1 - RISING_SHARE) * len(before) and rises > max(1.5 * falls, 5)


def restarts_daily(values: np.ndarray, time: np.ndarray) -> bool:
    """Say whether readings rise through each day, and fall only at one time of it."""
    known = np.isfinite(values)
    change, clock = np.diff(values[known]), time[known][1:].astype("M8[m]").astype(int) % DAY_MINUTES
    noticeable = 1e-4 * values[known].max(initial=0)
    falls, rises = clock[change < -noticeable], clock[change > noticeable]
    if len(falls) < 10:
        return False
    restart = np.bincount(falls).argmax()
    # Rain that always falls at one hour also ends at one, but it is not held for the readings between.
    held = (values[known][1:] > 0) & (values[known][:-1] > 0) & (clock != restart)
    return bool((falls == restart).mean() > 0.9 and (rises != restart).mean() > 0.5 and held.sum() > len(falls))


def why_not_rain(values: np.ndarray, time: np.ndarray, step: str, *, surely_rain: bool) -> str | None:
    """Return why one station's totals in mm cannot be rain, or None if they can."""
    measured = np.isfinite(values)
    known = values[measured]
    if not len(known) or not known.any():
        return None
    # One negative value, however often it stands, is a code for a gap.
    if len(known) >= 20 and (known < 0).mean() > 0.1 and np.ptp(known[known < 0]) > 0:
        return f"{(known < 0).mean():.0%} of its values are negative"
    if not (known := known[known >= 0]).any():
        return None
    if (step != "year" or not surely_rain) and is_running_total(known):
        return RUNNING
    if step == "day" and len(known) >= 12 and len(known) < len(values) / 20:
        days = time[measured]
        if (days == days.astype("M8[M]")).all() or (days + 1 == days.astype("M8[M]") + 1).all():
            return "it has one value a month in a table of days; give monthly totals a file of their own"
    possible = known[(known >= 0) & (known <= IMPOSSIBLE_MM[step])]
    counted = known if len(possible) < 0.9 * len(known) else possible
    a_year = float(counted.mean(dtype=float)) * STEPS_A_YEAR[step]
    dense = len(known) >= 0.8 * (np.ptp(np.flatnonzero(measured)) + 1)
    if dense and len(known) >= 0.9 * STEPS_A_YEAR[step] and not YEARLY_MM[0] <= a_year <= YEARLY_MM[1]:
        return f"it adds up to {a_year:,.0f} mm a year" if a_year > 10 else f"it adds up to {a_year:.2g} mm a year"
    if not len(possible) or not dense or step == "year":
        return None
    never_dry = possible.min() > 0.05 * possible.mean()
    steady = possible.std() < 0.35 * possible.mean()
    if step == "day" and never_dry and len(possible) >= (60 if steady else 300):
        return f"it is never dry: its least value is {possible.min():g} mm"
    # Heat and humidity move smoothly with the seasons. Rain that is even through the year still jumps about.
    smooth = len(possible) >= 24 and np.diff(possible).std() <= max(possible.std(), 0.2 * possible.mean())
    if step == "month" and not surely_rain and steady and smooth:
        return "it hardly changes from month to month"
    return None
