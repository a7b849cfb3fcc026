"""Months and days in English, whatever the locale."""

import math
from datetime import date, timedelta

# The unit of a date: 1 is 1 January of a common year. It may run on into the next, or start in the one before.
DATE = "day of year"
MONTH_NAMES = "january february march april may june july august september october november december".split()
SHORT_MONTHS = [name[:3].capitalize() for name in MONTH_NAMES]


def spell_day(day: float) -> str:
    """Spell a day of a common year, which may run on into the next.

    >>> spell_day(152), spell_day(365.7), spell_day(0)
    ('1 Jun', '1 Jan', '31 Dec')
    """
    found = date(2001, 1, 1) + timedelta((math.floor(day + 0.5) - 1) % 365)
    return f"{found.day} {SHORT_MONTHS[found.month - 1]}"
