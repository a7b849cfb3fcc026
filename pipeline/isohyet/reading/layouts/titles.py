"""What a title, a sheet's name or a file's name says of the table: its station, period, position and unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from isohyet.reading import heading_meanings
from isohyet.reading.heading_meanings import Meaning
from isohyet.reading.legend import about_rain
from isohyet.reading.table import Table
from isohyet.reading.units import Unit, unit_in_title
from isohyet.tables import dates, numbers
from isohyet.tables.blocks import Title
from isohyet.tables.words import month_number, words_of

_YEAR = r"(?<!\d)(?:1[89]|20)\d\d"
_PERIOD = re.compile(rf"({_YEAR})(?:\s*(?:[-–/_]|to)\s*(\d{{4}}|\d\d)|(0[1-9]|1[0-2]))?(?![\d]|\.\d)")
_NUMBERED_MONTH = re.compile(rf"(?<![\d./-])(0?[1-9]|1[0-2])[-_/]({_YEAR})(?!\d)")
_FULL_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_LABELLED_YEAR = re.compile(rf"(?:\byear|वर्ष)\W*{_YEAR}", re.IGNORECASE)
_PRINTED = re.compile(
    r"\b(?:print|establish|estd|install|open|since|compil|publish|updat|generat|download|copyright|prepar|issued)"
    rf"[^,;]*?{_YEAR}",
    re.IGNORECASE,
)
_ASIDE_YEAR = re.compile(rf"{_PRINTED.pattern}|\d\d?([-/.])\d\d?\1{_YEAR}", re.IGNORECASE)
# Tables of these stand beside those of rainfall, and use the same words.
_NOT_TOTALS = re.compile(r"rainy.days|(no|number)\W+of|heaviest|highest|maximum|departure|normal", re.IGNORECASE)
_PLACE_LABELS = {
    "station": r"(?:station|stn|site|gauge|location|place|observatory)(?: name)?",
    "mandal": r"mandal|taluka?|tehsil|block",
    "district": r"district|distt?\.?",
    "state": r"state",
}
_ANY_LABEL = rf"{'|'.join(_PLACE_LABELS.values())}|year|month|lat\w*|lon\w*|elev\w*|alt\w*|units?|index|id|code|period"
_VALUE = rf"\s*(?:[:=]-?|  | - )\s*(.+?)\s*(?:[,;|(]|  |\b(?:{_ANY_LABEL})\s*[:=]|$)"
_MINUTES = r"(?:\s*[°º]\s*(?:\d[\d.]*\s*['′]\s*(?:\d[\d.]*\s*[\"″])?)?)?"
_DEGREES = rf"\.?\s*(?:\([^)]*\))?\s*[:=]?\s*([-+]?\d[\d.]*{_MINUTES}(?:\s*[NSEW]\b)?)"
# Words of a title or a file's name that name no place.
_PLAIN_WORDS = (
    heading_meanings.RAIN
    | heading_meanings.GENERAL
    | heading_meanings.SUMMARY
    | heading_meanings.SEASONS
    | {"mm", "cm", "inches", "sheet", "table", "record"}
)


@dataclass(frozen=True)
class Period:
    """A year, which may be split over two as 1990-91 is, and a month. `span` has the first and last years named."""

    year: int | None = None
    split: bool = False
    month: int | None = None
    span: tuple[int, int] | None = None


@lru_cache(maxsize=4096)
def period_in(text: str) -> Period:
    """Return the one year and the one month that a text names.

    >>> period_in("2002_Ekla_March"), period_in("Normals 1991-2020").year
    (Period(year=2002, split=False, month=3, span=(2002, 2002)), None)
    """
    text = re.sub(rf"\b(?:elev\w*|alt\w*|index|id|code|no)\W*\d+|{_YEAR} ?m\b", " ", text, flags=re.IGNORECASE)
    months = {month_number(word) for word in re.findall(r"[^\W\d_]+", text) if word.casefold() != "mon"} - {0}
    months |= {int(month) for month in re.findall(r"\bmonth\W*(0?[1-9]|1[0-2])\b", text, re.IGNORECASE)}
    if not _FULL_DATE.search(text):
        months |= {int(found[1]) for found in _NUMBERED_MONTH.finditer(text)}
    years, split = set(), False
    for found in _PERIOD.finditer(text):
        first, second = int(found[1]), found[2] or found[3]
        years.add(first)
        # "2001-02" is February before it is a split year: a table that needs no month then says so itself.
        if second and len(second) == 2 and 1 <= int(second) <= 12 and not _FULL_DATE.search(text):
            months.add(int(second))
        if second and dates.split_year(found[0]):
            split = True
        elif second and (len(second) == 4 or int(second) > 12):
            years.add(int(second) if len(second) == 4 else first // 100 * 100 + int(second))
    year = min(years) if len(years) == 1 else None
    span = (min(years), max(years) + split) if years else None
    return Period(year, split, months.pop() if len(months) == 1 else None, span)


def undated(name: str) -> str:
    """Return a name without the years and months in it.

    >>> undated("Pune_1991"), undated("2002_Ekla_March"), undated("1991")
    ('Pune', 'Ekla', '')
    """
    text = _PERIOD.sub(" ", _NUMBERED_MONTH.sub(" ", name))
    text = re.sub(r"[^\W\d_]+", lambda word: " " if month_number(word[0]) else word[0], text)
    return re.sub(r"[\s_-]*  ?[\s_-]+|[\s_-]+ ", " ", text).strip(" _-.,")


def place_words(text: str) -> str:
    """Return what is left of a text once its period and its words for rainfall are gone."""
    kept = [word for word in re.split(r"[\s_,:()\[\]]+", undated(text)) if not set(words_of(word)) <= _PLAIN_WORDS]
    return " ".join(kept).strip("- ")


@dataclass(frozen=True)
class Captions:
    """What a table's titles say. `places` is by role, and `bare` is a short title that has no label."""

    places: dict[str, str] = field(default_factory=dict)
    bare: str = ""
    lat: float = np.nan
    lon: float = np.nan
    unit: Unit | None = None
    of_rain: bool = False
    of_other_weather: bool = False


def _degrees(label: str, texts: Iterable[str]) -> float:
    for text in texts:
        if found := re.search(rf"\b{label}{_DEGREES}", text, re.IGNORECASE):
            try:
                return float(numbers.parse_degrees(np.array([found[1].strip(". ")]))[0])
            except numbers.CellError:
                return np.nan
    return np.nan


def _labelled_places(texts: list[str]) -> dict[str, str]:
    """Return the places that labels such as "Station:" give, each from the first text that has it."""
    places: dict[str, str] = {}
    for text in texts:
        for role, label in _PLACE_LABELS.items():
            found = re.search(rf"\b(?:{label}){_VALUE}", text, re.IGNORECASE)
            if found and ":" not in found[1] and not heading_meanings.label_role(found[1]):
                places.setdefault(role, found[1])
    return places


def captions_of(table: Table) -> Captions:
    """Read a table's own titles, then those of its sheet."""
    own = [title.text for title in reversed(table.block.titles)]
    texts = own + [title.text for title in reversed(table.block.inherited)]
    names = [name for text in own if (name := place_words(text)) and len(name.split()) <= 4 and ":" not in text]
    places = _labelled_places(texts)
    # A station and its position are not inherited by a table that names another.
    names_another = own != texts[len(own) :] and (names or "station" in _labelled_places(own))
    placed = own if names_another else texts
    if names_another and "station" not in _labelled_places(own):
        places.pop("station", None)
    subject = [*own, table.sheet.title]
    says_rain = any(map(_says_rain, subject))
    nearest = own[:1] if not table.block.alone else [table.sheet.title] if table.name != table.file.name else []
    asides = [text for text in nearest if heading_meanings.sense_of(text).meaning is Meaning.ASIDE]
    counts_days = any(map(_NOT_TOTALS.search, asides)) and "station" not in _labelled_places(nearest)
    footers = [title.text for title in table.block.footers if re.search("unit|values|rain|figures", title.text, re.I)]
    stating = map(about_rain, [*texts, *footers, table.sheet.title])
    return Captions(
        places=places,
        bare=names[0] if names else "",
        lat=_degrees("lat(?:itude)?", placed),
        lon=_degrees("lon(?:g|gitude)?", placed),
        unit=next(filter(None, map(unit_in_title, stating)), None),
        of_rain=says_rain or any(map(_says_rain, texts)),
        of_other_weather=(any(map(_of_other_weather, subject)) and not says_rain) or counts_days,
    )


def _says_rain(text: str) -> bool:
    return not heading_meanings.RAIN.isdisjoint(words_of(text))


def _of_other_weather(text: str) -> bool:
    return heading_meanings.sense_of(text).meaning is Meaning.WEATHER


def _title_period(table: Table, titles: tuple[Title, ...]) -> Period:
    """Return the period of the nearest title that gives one. A label outranks that, and a date of printing is none."""
    texts = [_ASIDE_YEAR.sub(" ", title.text) for title in reversed(titles)]
    texts.sort(key=lambda text: not _LABELLED_YEAR.search(text))
    periods = [period_in(text) for text in texts]
    dated = [period for period in periods if period.year]
    if len({period.year for period in dated}) > 1 and not _LABELLED_YEAR.search(texts[0]) and table.block.alone:
        raise table.error('its titles name several years. Write the table\'s own as "Year: 1991".')
    month = next((period.month for period in periods if period.month and not period.split), None)
    return replace(dated[0], month=month or dated[0].month) if dated else Period(month=month)


def day_named(table: Table) -> str | None:
    """Return the one date that is in a table's titles, or else in its sheet's or its file's name."""
    titles = " ".join(_PRINTED.sub("", title.text) for title in table.block.titles)
    for text in (titles, table.sheet.title, table.file.stem):
        if days := {found[0] for found in _FULL_DATE.finditer(text.replace("_", "-"))}:
            return days.pop() if len(days) == 1 else None
    return None


def _name_period(table: Table, name: str) -> Period:
    """Return the period in a sheet's or a file's name, which may be as short as "Jan 01"."""
    short, century = re.fullmatch(r"([^\W\d_]{3,9})[ '_-]*(\d\d)", name), table.options.two_digit_years_from
    if short and month_number(short[1]) and century:
        table.context.used.add("two_digit_years_from")
        return Period(dates.full_year(short[2], century), month=month_number(short[1]))
    return period_in(name)


def period_of(table: Table) -> Period:
    """Return a table's year and month from the nearest of its titles, sheet, file and folder that has each."""
    block, file = table.block, table.file
    titled = _title_period(table, block.titles)
    sheet, *named = (_name_period(table, name) for name in (table.sheet.title, file.stem, *file.folders[-1:-3:-1]))
    other = sheet.year or named[0].year
    labelled = any(_LABELLED_YEAR.search(title.text) for title in block.titles)
    if block.alone and titled.year and other and titled.year != other and not labelled:
        raise table.error(
            f"its title says {titled.year}, but its name says {other}. "
            f'Write the right one above the table, as "Year: {other}".'
        )
    periods = [titled, sheet, Period() if titled.year else _title_period(table, block.inherited), *named]
    dated = next((period for period in periods if period.year), Period())
    months = (period.month for period in periods if period.month and not period.split)
    return Period(dated.year, dated.split, next(months, dated.month))
