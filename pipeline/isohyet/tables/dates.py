"""Dates and times as people write them. A whole column has one order of day and month."""

import calendar
import datetime
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError, offering
from isohyet.tables.numbers import CellError, read_each, western
from isohyet.tables.words import month_number

FIRST_YEAR, LAST_YEAR = 1700, 2200
DAY_MINUTES = 1440
_YEAR = r"(?:1[7-9]|2[01])\d\d"
_ZONE = r"(?:z|utc|gmt|ist|hrs?|[-+]\d\d(?::?\d\d)?)"
_CLOCK = re.compile(rf"(?:^|[t ,_]+)(\d\d?)(?::(\d\d?)(?::[\d.]+)?|(?=z|\s*utc|\s*[ap]m))\s*([ap]m)?\s*{_ZONE}?$")
_FOUR_FIGURES = re.compile(rf"(\d+[-/.]\w+[-/.]\d+)[t _]+([0-2]\d)([0-5]\d) ?{_ZONE}?")
_PART_OF_MONTH = re.compile(rf"{_YEAR}(0[1-9]|1[0-2])[1-6]")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_ISO_DAYS = re.compile(rf"(?:{_YEAR}-\d\d-\d\d)++", re.ASCII)
_COMPACT = re.compile(rf"({_YEAR})([01]\d)([0-3]\d)(?:[t _:]?([0-2]\d)([0-5]\d)?(?:[0-5]\d)?z?)?")
_SERIAL = re.compile(r"\d{1,5}(\.\d+)?")
_SPLIT_YEAR = re.compile(rf"({_YEAR})\s*(?:[-–/_]|to)\s*(\d\d|\d{{4}})")
_IN_FIGURES = re.compile(rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|{_YEAR}[-/–m]\d{{1,4}}|\d\d?[-/]{_YEAR}")
# A logger's stamp. Its many stamps have few days, which are read once each.
STAMP = re.compile(r"(\d{1,4}([-/.])\d\d?\2\d{1,4})[ T]([01]\d|2[0-3]):([0-5]\d)(?::\d\d)?", re.ASCII)
_NOT_A_DATE = "is not a date. Write dates as 1951-06-30."
# Two-digit years are the latest that are not in the future, or else all of the last century.
CENTURIES = offering("two_digit_years_from", datetime.date.today().year - 99, 1900)


class Fields(NamedTuple):
    """A date's numbers, their order where the spelling shows it ("ym" for a month), and the minute of the day."""

    numbers: tuple[str, ...]
    order: str | None
    minute: int


def _without_clock(text: str) -> tuple[str, int]:
    clock = _CLOCK.search(text)
    if not clock:
        four_figures = _FOUR_FIGURES.fullmatch(text)
        return (four_figures[1], 60 * int(four_figures[2]) + int(four_figures[3])) if four_figures else (text, 0)
    hour = int(clock[1])
    if clock[3]:
        hour = hour % 12 + (12 if clock[3] == "pm" else 0)
    return text[: clock.start()], 60 * hour + int(clock[2] or 0)


def _pieces(text: str) -> list[str]:
    return re.findall(r"\d+|[^\d\s/.,'’_-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))


def are_iso_days(texts: list[str]) -> bool:
    """Say at a glance that every text is written as 1951-06-30."""
    return set(map(len, texts)) == {10} and bool(_ISO_DAYS.fullmatch("".join(texts)))


def looks_like_date(text: str) -> bool:
    """Say whether a text in lower case is a date, a month of a year, a day of a month, a split year or a time."""
    if not any(letter.isdigit() for letter in text) or len(text) > 40:
        return False
    day, _ = _without_clock(_WEEKDAY.sub("", text))
    is_hour = re.fullmatch(r"[0-2]\d[0-5]\d ?(utc|gmt|ist|z|hrs?)", text)
    if not day or is_hour or _IN_FIGURES.fullmatch(day) or _COMPACT.fullmatch(day):
        return True
    pieces = _pieces(day)
    words = [piece for piece in pieces if not piece.isdecimal()]
    return len(pieces) in (2, 3) and len(words) == 1 and bool(month_number(words[0]))


def day_in(heading: str) -> datetime.date | None:
    """Return the day that a heading is, if it is one whole day and can be read only one way.

    >>> [str(day_in(text)) for text in ("2021-07-15 00:00:00", "15 July 2021", "03/04/2021", "July")]
    ['2021-07-15', '2021-07-15', 'None', 'None']
    """
    with suppress(ValueError, CellError):
        if looks_like_date(heading.casefold()):
            moment = parse(np.array([heading], dtype=object), None, None)[0]
            is_a_day = moment.dtype != "M8[M]" and moment == moment.astype("M8[D]")
            return moment.astype("M8[D]").item() if is_a_day else None
    return None


@lru_cache(maxsize=2**17)
def _fields(text: str) -> Fields:
    text = _WEEKDAY.sub("", western(text)).removesuffix(".0")
    if found := _COMPACT.fullmatch(text):
        return Fields(found.group(1, 2, 3), "ymd", 60 * int(found[4] or 0) + int(found[5] or 0))
    text, minute = _without_clock(text)
    if found := _COMPACT.fullmatch(text):
        return Fields(found.group(1, 2, 3), "ymd", minute)
    if found := re.fullmatch(rf"({_YEAR})m?([01]\d)", text):
        return Fields(found.group(1, 2), "ym", minute)
    if found := re.fullmatch(rf"({_YEAR})-?([0-3]\d\d)", text):
        return Fields(found.group(1, 2), "yj", minute)
    pieces = _pieces(text)
    named = next((place for place, piece in enumerate(pieces) if not piece.isdecimal()), None)
    if named is not None:
        pieces[named] = str(month_number(pieces[named]))
    if len(pieces) not in (2, 3) or not all(piece.isdecimal() for piece in pieces):
        raise ValueError(_NOT_A_DATE)
    if len(pieces[0]) == 4:
        return Fields(tuple(pieces), "ymd"[: len(pieces)], minute)
    if len(pieces) == 3:
        return Fields(tuple(pieces), {0: "mdy", 1: "dmy"}.get(-1 if named is None else named), minute)
    if named == 0 or len(pieces[1]) == 4:
        return Fields(tuple(pieces), "my", minute)
    raise ValueError(_NOT_A_DATE)


def _shown_order(unsure: dict[int, tuple[str, ...]]) -> str:
    """Return the order that a day past the 12th gives away, or that makes the dates the firsts of many months."""
    day_first = [index for index, numbers in unsure.items() if int(numbers[0]) > 12]
    month_first = [index for index, numbers in unsure.items() if int(numbers[1]) > 12]
    if day_first and month_first:
        odd = min(day_first, month_first, key=len)[0]
        raise CellError(odd, "has day and month the other way round from other rows. Correct it.")
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    firsts, seconds = ({int(numbers[place]) for numbers in unsure.values()} for place in (0, 1))
    if len(unsure) > 12 and sorted([firsts, seconds], key=len) == [{1}, set(range(1, 13))]:
        return "dmy" if firsts == {1} else "mdy"
    problem = "may be day first or month first. Write dates as 1951-06-30."
    raise CellError(min(unsure), problem, offering("date_order", "dmy", "mdy"))


def _parse_stamps(texts: np.ndarray, order: str | None, two_digit_years_from: int | None) -> np.ndarray:
    days: dict[str, int] = {}
    day, minute = np.empty((2, len(texts)), np.int32)
    for row, stamp in enumerate(map(STAMP.fullmatch, texts)):
        assert stamp
        day[row], minute[row] = days.setdefault(stamp[1], len(days)), 60 * int(stamp[3]) + int(stamp[4])
    try:
        return parse(np.array(list(days), dtype=object), order, two_digit_years_from)[day] + minute
    except CellError as error:
        raise CellError(int((day == error.index).argmax()), error.problem, error.offers) from None


def parse(texts: np.ndarray, order: str | None, two_digit_years_from: int | None) -> np.ndarray:
    """Read dates as datetime64 to the minute, or as months if none has a day. A time zone is not applied.

    >>> parse(np.array(["1/2/2004", "13-02-2004 08:30", "3 Mar 2004"]), None, None).astype(str).tolist()
    ['2004-02-01T00:00', '2004-02-13T08:30', '2004-03-03T00:00']
    >>> parse(np.array(["Jan-91", "1991-02"]), None, 1950).astype(str).tolist()
    ['1991-01', '1991-02']
    """
    if are_iso_days(texts.tolist()):
        with suppress(ValueError):
            return texts.astype("M8[D]").astype("M8[m]")
    if len(texts) > DAY_MINUTES and all(map(STAMP.fullmatch, texts)):
        return _parse_stamps(texts, order, two_digit_years_from)
    # A spreadsheet's day numbers, counted from 1900. A column of small numbers alone would be years or days.
    if all(_SERIAL.fullmatch(text) for text in texts) and (days := texts.astype(float)).max() > LAST_YEAR:
        return np.datetime64("1899-12-30T00:00") + np.round(DAY_MINUTES * days).astype("m8[m]")
    if all(map(_PART_OF_MONTH.fullmatch, texts)) and len({text[:6] for text in texts}) > 1:
        # A month and its ten-day or five-day period. Days of the year would end in other figures too.
        length = 10 if max(text[6] for text in texts) <= "3" else 5
        texts = np.array([f"{text[:6]}{1 + length * (int(text[6]) - 1):02d}" for text in texts])
    split = read_each(texts, _fields)
    unsure = {index: fields.numbers for index, fields in enumerate(split) if fields.order is None}
    if unsure and order is None:
        order = _shown_order(unsure)
    minutes = read_each(split, lambda fields: _minutes(fields, order, two_digit_years_from))
    moments = np.array(minutes, dtype=np.int64).astype("M8[m]")
    is_month = np.array([fields.order in ("ym", "my") for fields in split], dtype=bool)
    if is_month.any() and not is_month.all() and (moments.astype("M8[M]") != moments).any():
        problem = "is a month among days. Give its day, or remove the row if it is a total."
        raise CellError(int(is_month.argmax()), problem)
    return moments.astype("M8[M]") if is_month.any() else moments


def with_days_and_months_mended(moments: np.ndarray, texts: np.ndarray) -> np.ndarray:
    """Undo what a spreadsheet does in the wrong locale: it converts the dates that it can, month for day.

    Those are all on days up to the 12th. Exchanging them must put nearly all the dates in order.
    """
    if moments.dtype == np.dtype("M8[M]") or not (backward := (np.diff(moments).astype(int) < 0).sum()):
        return moments
    months = moments.astype("M8[M]")
    day, month = (moments.astype("M8[D]") - months).astype(int), months.astype(int) % 12
    converted = np.array([bool(re.match(r"\d{4}-", text)) for text in texts]) & (day < 12)
    exchanged = (months - month + day).astype("M8[D]") + month + (moments - moments.astype("M8[D]"))
    mended = np.where(converted, exchanged, moments)
    return mended if (day >= 12).any() and (np.diff(mended).astype(int) < 0).sum() < backward / 4 else moments


def full_year(text: str, two_digit_years_from: int | None) -> int:
    """Return a year with its century."""
    year = int(text)
    if len(text) <= 2:
        if two_digit_years_from is None:
            raise InputError("has no century. Write years with four digits.", offers=CENTURIES)
        year = two_digit_years_from + (year - two_digit_years_from) % 100
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"lies outside the years {FIRST_YEAR} to {LAST_YEAR}. Correct it.")
    return year


@lru_cache(maxsize=2**17)
def _minutes(fields: Fields, order: str | None, two_digit_years_from: int | None) -> int:
    """Return the minutes since 1970. The cache serves the many files of a network, which repeat the same dates."""
    # 04-Jan-15 is day first, unless it is said to be year first.
    is_year_first = order == "ymd" and fields.order == "dmy" and len(fields.numbers[2]) <= 2
    part = dict(zip("ymd" if is_year_first else fields.order or order or "", fields.numbers, strict=True))
    year = full_year(part["y"], two_digit_years_from)
    try:
        date = datetime.date(year, int(part.get("m", 1)), int(part.get("d", 1)))
        date += datetime.timedelta(int(part.get("j", 1)) - 1)
    except (ValueError, OverflowError):
        raise ValueError(_NOT_A_DATE) from None
    if date.year != year or fields.minute > DAY_MINUTES:
        raise ValueError(_NOT_A_DATE)
    return DAY_MINUTES * (date - datetime.date(1970, 1, 1)).days + fields.minute


def years_of(time: np.ndarray) -> np.ndarray:
    """Return the year of each datetime64."""
    return time.astype("M8[Y]").astype(int) + 1970


def within_years(time: np.ndarray, years: tuple[int, int] | None) -> slice:
    """Return the range of rising times from a first year to a last, or all of them if no years are given."""
    return slice(*np.searchsorted(years_of(time), [years[0], years[1] + 1])) if years else slice(None)


def day_of_year(year: int, day: int) -> np.datetime64:
    """Return the date of a year's day, counted from 1."""
    if not 1 <= day <= 365 + calendar.isleap(year):
        raise ValueError(_NOT_A_DATE)
    return np.datetime64(f"{year:04d}-01-01") + day - 1


def split_year(text: str) -> int | None:
    """Return the first year of a label such as "1990-91", or None if it is no such label."""
    found = _SPLIT_YEAR.fullmatch(text.casefold())
    return int(found[1]) if found and int(found[2]) % 100 == (int(found[1]) + 1) % 100 else None


def read_year(text: str, two_digit_years_from: int | None) -> int:
    """Read a year. A split year is its first."""
    digits = re.sub(r"^([12])[,. ](?=\d{3}$)", r"\1", western(text).removesuffix(".0"))
    if not (split_year(text) or digits.isdecimal()):
        raise ValueError("is not a year. Correct it or remove the row.")
    return split_year(text) or full_year(digits, two_digit_years_from)


def read_month(text: str) -> int:
    """Read a month, by name or by number or by both, as 1 to 12."""
    pieces = _pieces(western(text).removesuffix(".0"))
    named = {int(piece) if piece.isdecimal() else month_number(piece) for piece in pieces if piece != "m"}
    if len(named) != 1 or not 1 <= min(named) <= 12:
        raise ValueError("is not a month. Write 1 to 12, or the month's name.")
    return named.pop()


def month_and_day(text: str) -> tuple[int, int] | None:
    """Return the month and the day in a date with no year, such as "1-Jan" or "Jan 1"."""
    pieces = sorted(_pieces(western(text)), key=str.isdecimal)
    if len(pieces) == 2 and month_number(pieces[0]) and pieces[1].isdecimal() and 1 <= int(pieces[1]) <= 31:
        return month_number(pieces[0]), int(pieces[1])
    return None


def parse_clock(texts: np.ndarray) -> np.ndarray:
    """Read times of day as minutes: 08:30, 8 am, 0830, or a bare hour.

    >>> parse_clock(np.array(["08:30", "5 pm", "24:00"])).tolist(), parse_clock(np.array(["0", "830", "1730"])).tolist()
    ([510, 1020, 1440], [0, 510, 1050])
    """
    plain = [re.sub(rf"(?<=\d{{3}}) ?{_ZONE}$|\.0$", "", western(text)) for text in texts]
    with_minutes = any(text.isdecimal() and len(text) > 2 for text in plain)
    minutes = []
    for index, text in enumerate(plain):
        if text.isdecimal():
            hour, minute = divmod(int(text), 100) if with_minutes else (int(text), 0)
            rest, total = "" if minute < 60 else text, 60 * hour + minute
        else:
            rest, total = _without_clock(text)
        if rest or not text or total > DAY_MINUTES:
            raise CellError(index, "is not a time of day. Write it as 08:30.")
        minutes.append(total)
    return np.array(minutes, dtype=int)
