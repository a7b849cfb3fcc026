"""Hold the everyday commands to their limits, as shares of a release's time in the same run.

Usage: python benchmarks/budget.py
"""

import sys
import tempfile
import time
from pathlib import Path

from commands import JOBS, RELEASE, timer
from tools import row

# The commands that are not named may take as long as the release's, and the tenth by which quiet runs differ.
LIMITS = {"The default atlas": 0.6, "One figure": 0.3, "A change of colours": 0.7}
AS_BEFORE = 1.1
MOST_GB = 1.2
# A job that is over its limit is run again, in case the machine was busy, if that can end within this time.
SECONDS = 285


def main(folder: Path) -> list[str]:
    """Print each job's ratio, and return the jobs that are over the budget."""
    ends, timed, over = time.monotonic() + SECONDS, timer(folder), []
    runs = {name: timed(job) for name, job in JOBS.items()}
    row("Command", "Seconds", "Peak GB", f"{RELEASE}, s", "Ratio", "Limit", heading=True)
    for name, (ours, theirs) in runs.items():
        limit, job = LIMITS.get(name, AS_BEFORE), JOBS[name]
        if (
            ours.seconds > limit * theirs.seconds
            and time.monotonic() + job.repeats * (ours.seconds + theirs.seconds) < ends
        ):
            ours, theirs = map(min, (ours, theirs), timed(job))
        ratio = ours.seconds / theirs.seconds
        row(name, *(f"{figure:.2f}" for figure in (ours.seconds, ours.peak_gb, theirs.seconds, ratio, limit)))
        over += [name] if ratio > limit or ours.peak_gb > MOST_GB else []
    return over


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if late := main(Path(scratch)):
            sys.exit(f"Over the budget of time, or of {MOST_GB} GB: {'; '.join(late)}.")
