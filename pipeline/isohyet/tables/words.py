"""Words as people spell them."""

import re
import unicodedata
from functools import cache, lru_cache

from isohyet.calendar_words import MONTH_NAMES

INDIAN_LANGUAGES = "hi mr bn as gu pa or ta te kn ml ur ne si".split()
# Their months are known only when most of a year's stand together, since Mars and Set are words and names too.
OTHER_LANGUAGES = "es pt fr id ms de it nl tr sw ro pl sv da fi cs hu vi ru uk el ar fa th zh ja ko".split()
# A nasal is written as a dot or as half a letter, and a nukta or a joiner may be left out.
_NASAL, _OPTIONAL = re.compile("[मनण]्(?=[बवदटड])"), re.compile("[\u093c\u09bc\u0a3c\u200c\u200d_]")
_OTHER_SCRIPT = r" *[^\0-\u036f][^a-z/]*"
_TWO_SCRIPTS = re.compile(rf"{_OTHER_SCRIPT}/( *[a-z].*)|([a-z].*)/{_OTHER_SCRIPT}")


@lru_cache(maxsize=65536)
def plain(heading: str) -> str:
    """Return a heading in lower case, with one underscore for each run of spaces and punctuation.

    One that is written in two scripts goes by its English half.

    >>> plain(" Daily Rainfall (mm) "), plain("वर्ष / Year")
    ('daily_rainfall_mm', 'year')
    """
    text = unicodedata.normalize("NFKC", heading).casefold()
    if both := _TWO_SCRIPTS.fullmatch(text):
        text = both[1] or both[2]
    return "_".join("".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in text).split())


def _spelling(word: str) -> str:
    text = unicodedata.normalize("NFKD", _NASAL.sub("ं", _OPTIONAL.sub("", plain(word))))
    return re.sub("[\u0300-\u036f]", "", text)


@cache
def _months_in(language: str) -> dict[str, int]:
    from babel.dates import get_month_names

    forms = [(width, context) for width in ("wide", "abbreviated") for context in ("format", "stand-alone")]
    names = (get_month_names(width, context, language) for width, context in forms)  # type: ignore[arg-type]
    return {_spelling(name): number for own in names for number, name in own.items()}


@cache
def _indian_months() -> dict[str, int]:
    """The short forms are left out, as some are common syllables. Hindi has several spellings of October."""
    from babel.dates import get_month_names

    names = (get_month_names("wide", locale=language) for language in INDIAN_LANGUAGES)
    return {_spelling(name): number for own in names for number, name in own.items()} | {"अक्टूबर": 10, "अक्तूबर": 10}


def months_of_a_language(texts: list[str]) -> dict[str, int]:
    """Return the month of each text that names one, if at least nine do so in one language.

    >>> months_of_a_language("Ano Jun Jul Ago Set Out Nov Dez Jan Fev Mar Abr Mai".split())["Out"]
    10
    """
    for language in INDIAN_LANGUAGES + OTHER_LANGUAGES:
        months = _months_in(language)
        months = {name[:3]: number for name, number in months.items() if name.isascii()} | months
        found = {text: months[_spelling(text)] for text in texts if _spelling(text) in months}
        if len(set(found.values())) == len(found) >= 9:
            return found
    return {}


@lru_cache(maxsize=65536)
def month_number(word: str) -> int:
    """Return the month that a name stands for, in English or an Indian language, or 0. English may be cut short."""
    word = plain(word)
    if word[:1] >= "\u0600":
        return _indian_months().get(_spelling(word), 0)
    return next((number for number, name in enumerate(MONTH_NAMES, 1) if len(word) >= 3 and name.startswith(word)), 0)


@lru_cache(maxsize=65536)
def words_of(heading: str) -> tuple[str, ...]:
    """Return a heading's words in lower case, with those that are run together by capitals set apart.

    >>> words_of("DailyRainFall (mm)")
    ('daily', 'rain', 'fall', 'mm')
    """
    return tuple(plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)).split("_")) if plain(heading) else ()
