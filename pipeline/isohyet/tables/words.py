"""Words as people spell them."""

import re
import unicodedata
from functools import lru_cache

from isohyet.calendar_words import MONTH_NAMES

HINDI_MONTHS = ["जनवरी", "फरवरी", "मार्च", "अप्रैल", "मई", "जून", "जुलाई", "अगस्त", "सितंबर", "अक्टूबर", "नवंबर", "दिसंबर"]


@lru_cache(maxsize=65536)
def plain(heading: str) -> str:
    """Return a heading in lower case, with one underscore for each run of spaces and punctuation.

    >>> plain(" Daily Rainfall (mm) ")
    'daily_rainfall_mm'
    """
    text = unicodedata.normalize("NFKC", heading).casefold()
    return "_".join("".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in text).split())


@lru_cache(maxsize=65536)
def month_number(word: str) -> int:
    """Return the month that a name or its abbreviation stands for, or 0."""
    word = plain(word)
    if word in HINDI_MONTHS:
        return HINDI_MONTHS.index(word) + 1
    return next((number for number, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.startswith(word)), 0)


@lru_cache(maxsize=65536)
def words_of(heading: str) -> tuple[str, ...]:
    """Return a heading's words in lower case, with those that are run together by capitals set apart.

    >>> words_of("DailyRainFall (mm)")
    ('daily', 'rain', 'fall', 'mm')
    """
    return tuple(plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)).split("_")) if plain(heading) else ()
