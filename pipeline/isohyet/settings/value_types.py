"""The kinds of value that settings take, and the ways that people may spell them."""

import calendar
import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator

from isohyet.calendar_words import MONTH_NAMES
from isohyet.errors import suggest

T = TypeVar("T")
ROLES = ("station", "date", "year", "month", "day", "day_of_year", "hour", "rain", "lat", "lon", "annual", "x")


class Section(BaseModel):
    """A table of the configuration. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True)


def year_span(value: Any) -> tuple[int, int]:
    """Read "1951-1960", [1951, 1960] or 1951.

    >>> year_span("1951-1960")
    (1951, 1960)
    """
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found = re.fullmatch(r"\s*(\d{4})\s*(?:[-–:]\s*(\d{4})\s*)?", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise ValueError('Write the first and the last year, as in "1951-1960"')
    return int(found[1]), int(found[2] or found[1])


def season_days(text: str) -> tuple[tuple[int, int], tuple[int, int]]:
    """Return the first and last (month, day) of "May-Oct", "Jul" or "15 Jun-15 Oct". February ends on the 29th.

    >>> season_days("15 Oct-Feb")
    ((10, 15), (2, 29))
    """
    ends = re.split(r"\s*(?:[-–]|\bto\b)\s*", text.strip().lower())
    days = []
    for end, is_last in ((ends[0], False), (ends[-1], True)):
        found = re.fullmatch(r"(?:(\d\d?)\s*)?([a-z]{3,})", end)
        month = next((number for number, name in enumerate(MONTH_NAMES, 1) if found and name.startswith(found[2])), 0)
        length = calendar.monthrange(2000, month)[1] if month else 0
        day = int(found[1]) if found and found[1] else length if is_last else 1
        if len(ends) > 2 or not 1 <= day <= length:
            raise ValueError('Write a season as "May-Oct", "Jul" or "15 Jun-15 Oct"')
        days.append((month, day))
    return days[0], days[1]


def season_months(text: str) -> tuple[int, int]:
    """Return a season's first and last month."""
    (first, _), (last, _) = season_days(text)
    return first, last


def _season(text: str) -> str:
    season_days(text)
    return text


def _whole_months(text: str) -> str:
    if any(character.isdigit() for character in text):
        raise ValueError('Totals are made of whole months. Write the season as "Jun-Sep"')
    return _season(text)


def _name(text: str) -> str:
    name = "_".join(text.lower().replace("-", " ").split())
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,30}", name):
        raise ValueError("Such a name goes into file names. Use up to 31 English letters and digits, a letter first")
    return name


def _clock(value: Any) -> str:
    found = re.fullmatch(r"(\d\d?)(?::(\d\d)(?::00)?)?", str(value))
    if not found or int(found[2] or 0) > 59 or 60 * int(found[1]) + int(found[2] or 0) > 1440:
        raise ValueError('Write a time of day, as in "08:30"')
    return f"{int(found[1]):02d}:{found[2] or '00'}"


def _one_or_more(value: Any) -> str | list[str]:
    items = as_list(value)
    if not items or not all(isinstance(item, str | int | float) for item in items):
        raise ValueError("Give a heading, or a list of headings")
    return [str(item) for item in items] if isinstance(value, list | tuple) else str(value)


def _encoding(name: str) -> str:
    try:
        codecs.lookup(name)
    except LookupError:
        raise ValueError('Name an encoding such as "utf-8" or "cp1252"') from None
    return name


@dataclass(frozen=True)
class InMemory:
    """Data that a program handed over, as the bytes of a file, so that it passes the same checks as one.

    `label` names it in messages. `file_name` is where an output folder keeps its copy.
    """

    label: str
    file_name: str
    content: bytes = field(repr=False)

    def __str__(self) -> str:
        return self.label


def _path_or_data(value: Any) -> str | InMemory:
    if not isinstance(value, str | InMemory):
        raise ValueError("Give a path")
    return value


def _as_path(value: str | InMemory) -> str:
    return value.file_name if isinstance(value, InMemory) else value


def as_list(value: Any) -> Any:
    """Take one value for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def split_at_commas(value: Any) -> Any:
    """Take "a,b" as a list."""
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else as_list(value)


def parted(entries: Iterable[str], known: Iterable[str]) -> list[str]:
    """Take each entry as a list with commas, unless it is one of the known names.

    >>> parted(["Delhi, Palam", "Pune,Agra"], ["delhi, palam"])
    ['Delhi, Palam', 'Pune', 'Agra']
    """
    names = {name.casefold() for name in known}
    return [part for entry in entries for part in ([entry] if entry.casefold() in names else split_at_commas(entry))]


def _missing_words(value: Any) -> Any:
    """Take "a,b" as a list, but not a number with a decimal comma, nor words with a space after theirs."""
    return (
        re.split(",(?! )", value)
        if isinstance(value, str) and not re.fullmatch(r"-?\d+,\d+", value)
        else as_list(value)
    )


def _role(name: str) -> str:
    if name not in ROLES and not re.fullmatch(r"rain_day_([2-9]|[1-9]\d\d?)", name):
        raise ValueError(f"There is no such role. {suggest(name, [*ROLES, 'rain_day_2', 'rain_day_6'])}".rstrip("."))
    return name


Input = str | Path | InMemory
Given = Annotated[str | InMemory, PlainValidator(_path_or_data), PlainSerializer(_as_path)]
Listed = Annotated[list[T], BeforeValidator(as_list)]
# Numbers or set words, which never hold a comma, so that `--set KEY=a,b` can list them.
Parted = Annotated[list[T], BeforeValidator(split_at_commas)]
Ascending = Annotated[Parted[T], AfterValidator(lambda values: sorted(set(values))), Field(max_length=24)]
Years = Annotated[tuple[int, int], BeforeValidator(year_span)]
Season = Annotated[str, AfterValidator(_season)]
Months = Annotated[str, AfterValidator(_whole_months)]
Encoding = Annotated[str, AfterValidator(_encoding)]
Text = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value)]
OneOrMore = Annotated[str | list[str], PlainValidator(_one_or_more), PlainSerializer(lambda value: value)]
Clock = Annotated[str, BeforeValidator(_clock)]
Name = Annotated[str, AfterValidator(_name)]
Percent = Annotated[float, Field(gt=0, lt=100)]
Positive = Annotated[float, Field(gt=0)]
Names = Parted[Text]
MissingWords = Annotated[list[Text], BeforeValidator(_missing_words)]
Role = Annotated[str, AfterValidator(_role)]
