"""The part of the records that --from and --to ask for."""

import re
from datetime import date

import numpy as np

from isohyet.basins.gauge_history import TOTAL, History
from isohyet.errors import InputError
from isohyet.records.step_lengths import PRECISIONS

When = str | int | date | np.datetime64 | None


def _moment(when: When, flag: str) -> np.datetime64:
    """Read a day, a month or a year. A time of day is dropped."""
    text = re.sub(r"[T ]\d\d:.*", "", str(when).strip())
    try:
        if re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
            return np.datetime64(text)
    except ValueError:
        raise InputError(f"{flag}: {text} is no date in the calendar. Check its month and its day.") from None
    raise InputError(f"{flag}: {str(when)!r} is no date. Write the year first, as 2016-08-03, 2016-08 or 2016.")


def between(history: History, start: When, end: When, step: str) -> History:
    """Return the steps from the start of one day, month or year to the end of another."""
    held = history.time[0].astype("M8[D]"), (history.time[-1] + 1).astype("M8[D]")
    first = held[0] if start is None else _moment(start, "--from").astype("M8[D]")
    after = held[1] if end is None else (_moment(end, "--to") + 1).astype("M8[D]")
    if start is not None and end is not None and after <= first:
        raise InputError(f"--to {end} is before --from {start}. Swap them.")
    if not held[0] <= first < after <= held[1]:
        raise InputError(
            f"The records run from {history.time[0]} to {history.time[-1]}. Give --from and --to within those dates."
        )
    whole = history.step if step == TOTAL else step
    for day, flag, side in ((first, "--from", "start"), (after, "--to", "end")):
        if day.astype(PRECISIONS[whole]) != day:
            example = (day if side == "start" else day - 1).astype(PRECISIONS[whole])
            other = ", or use --step total" if whole != history.step else ""
            raise InputError(
                f"{flag} must be the {side} of a {whole}, as the series has {whole}s. Give {example}{other}."
            )
    return history.during(slice(*np.searchsorted(history.time, np.array([first, after]).astype(history.time.dtype))))


def in_words(history: History) -> str:
    """Spell the dates for a title."""
    pattern = {"day": "{0.day} {0:%B %Y}", "month": "{0:%B %Y}", "year": "{0.year}"}[history.step]
    return " to ".join(dict.fromkeys(pattern.format(day) for day in history.time[[0, -1]].astype("M8[D]").tolist()))
