"""Quality checks on records. Each says what it found and what was done."""

import numpy as np
import xarray as xr

from isohyet.errors import Finding, describe
from isohyet.records.step_lengths import PRECISIONS
from isohyet.settings.schema import Quality

# Just above the world records: 1825 mm in a day (Reunion, 1966) and 9300 mm in a month (Cherrapunji, 1861).
IMPOSSIBLE_MM = {"day": 1900, "month": 9500, "year": 30_000}
HIGH_MM = {"day": 700, "month": 4000, "year": 15_000}
STUCK_STEPS = {"day": 7, "month": 4, "year": 4}
STUCK_FROM_MM = 1
NINES = {
    step: np.array(codes, dtype=np.float32)
    for step, codes in {"day": (999, 999.9, 999.99), "month": (999.9, 999.99), "year": (9999, 9999.9)}.items()
}


def _stuck(row: np.ndarray, steps: int) -> np.ndarray:
    """Return the positions in runs of one and the same rainfall."""
    repeats = np.flatnonzero((row[1:] == row[:-1]) & (row[1:] >= STUCK_FROM_MM))
    starts = repeats[: max(len(repeats) - steps + 2, 0)]
    starts = starts[repeats[steps - 2 :] - starts == steps - 2]
    return np.unique(starts[:, None] + np.arange(steps))


def check_values(records: xr.DataArray, rules: Quality) -> list[Finding]:
    """Check every station's values, and make missing, in place, those that cannot be right."""
    step, findings = records.attrs["step"], []
    time = records["time"].to_numpy().astype(PRECISIONS[step])
    years, starts, lengths = np.unique(time.astype("M8[Y]"), return_index=True, return_counts=True)

    for name, row in zip(records["station"].to_numpy(), records.to_numpy(), strict=True):
        odd = np.flatnonzero((row < 0) | (row > HIGH_MM["day"]))
        negative, impossible = row[odd] < 0, row[odd] > IMPOSSIBLE_MM[step]
        code = np.isin(row[odd], NINES[step])
        for check, where, drop in (
            ("negative", odd[negative], True),
            ("impossible total", odd[impossible], True),
            ("missing code", odd[code], True),
            ("very high", odd[(row[odd] > HIGH_MM[step]) & ~(impossible | code)], False),
            ("stuck run", _stuck(row, STUCK_STEPS[step]), rules.stuck == "drop"),
        ):
            if len(where):
                kept = 'kept; quality.stuck = "drop" removes them' if check == "stuck run" else "kept"
                action = "taken as missing" if drop else kept
                findings.append(Finding(name, check, describe(time[where], row[where]), action))
                row[where] = np.nan if drop else row[where]
        zero = np.fmax.reduceat(row, starts) == 0
        for year in np.flatnonzero(zero):
            values = row[starts[year] : starts[year] + lengths[year]]
            zero[year] = np.count_nonzero(values == 0) >= 0.8 * len(values)
            values[:] = np.nan if zero[year] else values
        if zero.any():
            findings.append(Finding(name, "all-zero year", describe(years[zero]), "taken as missing"))
    return findings
