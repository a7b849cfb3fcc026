"""What every reader is handed."""

import re
from dataclasses import dataclass, field

from isohyet.errors import Finding
from isohyet.records.sliding_peaks import Peaks
from isohyet.settings.schema import Data, Quality
from isohyet.tables.words import plain

ONLY_FOR_RECORDS = ("sites", "layout", "step", "day_ends", "water_year", "absent_days")
WHY_UNUSED = {
    "crs": "no table has positions that need it",
    "day_ends": "no record has several readings a day",
    "water_year": "no record has years that run past December",
    "absent_days": "no day or month is absent from a year that has entries",
    "date_order": "every date shows its own order",
    "two_digit_years_from": "no year has two digits",
    "layout": "no table was left to the general reader",
    "encoding": "no file is text",
}


def _names(entry: str, name: str) -> bool:
    """Say whether an entry is a name, or a list such as a,b that has it."""
    return any(own == name or plain(own) == plain(name) != "" for own in (entry, *re.split(",(?! )", entry)))


@dataclass(frozen=True)
class Context:
    """The settings, the findings so far, and which settings have had an effect, as "crs" or "ignore NAME".

    `peaks` gathers, by station, the wettest hours of each file that has several readings a day.
    """

    options: Data
    findings: list[Finding]
    rules: Quality = field(default_factory=Quality)
    used: set[str] = field(default_factory=set)
    peaks: dict[str, list[Peaks]] = field(default_factory=dict)

    def note(self, station: str, check: str, detail: str, action: str) -> None:
        """Record a finding."""
        self.findings.append(Finding(station, check, detail, action))

    def ignores(self, name: str) -> bool:
        """Say whether data.ignore names a column or a sheet."""
        matches = [entry for entry in self.options.ignore if _names(entry, name)]
        self.used.update(f"ignore {entry}" for entry in matches)
        return bool(matches)

    def note_unused(self, *, records: bool) -> None:
        """Name each setting that had no effect, since whoever set it expected one."""
        options = self.options
        without_effect = [key for key in WHY_UNUSED if getattr(options, key) and key not in self.used]
        unused = {f"data.{key}": WHY_UNUSED[key] for key in without_effect}
        if options.absent_days == "missing":
            unused.pop("data.absent_days", None)
        if not records:
            unused = {key: why for key, why in unused.items() if key == "data.crs"}
            unused |= {f"data.{key}": "it is for records" for key in ONLY_FOR_RECORDS if getattr(options, key)}
            if options.unit and "unit" not in self.used:
                unused["data.unit"] = "every column that is mapped states its own, or has none"
        for role, heading in options.columns.items():
            if f"columns {role}" not in self.used:
                unused[f"data.columns.{role}"] = f"no table has a column {heading!r} that is read for this"
        for key, what in (("ignore", "column or sheet"), ("missing", "cell")):
            if idle := [entry for entry in getattr(options, key) if f"{key} {entry}" not in self.used]:
                unused[f"data.{key}"] = f"no {what} is {' or '.join(map(repr, idle))}"
        for key, why in unused.items():
            self.note("", "unused setting", f"{key} had no effect: {why}", "ignored")
