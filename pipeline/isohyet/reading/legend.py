"""What titles and footnotes say of the cells: the codes for a gap or a trace, and the meaning of a star."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from isohyet.reading import heading_meanings
from isohyet.tables.words import words_of

_GONE, _DRY = r"(?:missing|no[ _]?data|not available)", r"(?:traces?|no rain(?:fall)?|nil)"
_CODE = r"(-?\d+(?:\.\d+)?|(?-i:[A-Z]{1,2})\b)"
_EQUALS = r"(?:[:=]|  | (?:is|are|as) |(?:is |are )?(?:marked|coded|shown|given) (?:as|by))"
_MEANS = r"(?:[:=]|means|denotes|indicates|is|for)"
_MARKED = re.compile(r"([\d.,]+) ?([*#†]+)")
_UNSOUND = re.compile(
    r"missing|incomplete|partial|doubt|suspect|unreliable|less than|at least|accumulat|includes", re.I
)


def about_rain(line: str) -> str:
    """Return a line without what it says of other weather. A part with no subject has that of the one before.

    >>> about_rain("Snow depth, in cm. Rainfall in mm; temperature in C")
    'Rainfall in mm'
    """
    kept = []
    for sentence in re.split(r"\.\s|;", line):
        is_other = False
        for part in re.split(r",|\band\b", sentence):
            words = set(words_of(part))
            if words & heading_meanings.RAIN:
                is_other = False
            elif "snow" in words or heading_meanings.sense_of(part).meaning is heading_meanings.Meaning.WEATHER:
                is_other = True
            kept += [] if is_other else [part.strip()]
    return "; ".join(kept)


def _codes(meaning: str, lines: list[str]) -> list[str]:
    stated = rf"{meaning}(?: (?:values?|data|days?|code|amounts?))*\s*{_EQUALS}\s*{_CODE}(?![\d%])"
    meant = rf"(?<![\w.]){_CODE}\s*{_MEANS}\s*(?:a )?{meaning}"
    return [found[1] for line in lines for form in (stated, meant) for found in re.finditer(form, line, re.IGNORECASE)]


def _is_code(text: str) -> bool:
    """A small number after "missing" is a count of days."""
    return text.isalpha() or float(text) < 0 or bool(re.fullmatch(r"99(\.0)?|(\d)\2(\2+(\.0)?|\2*\.\2+)", text))


class Legend(NamedTuple):
    """The codes of a missing value and of a dry day, and the line that explains each mark after a number."""

    missing: list[str]
    dry: list[str]
    marks: dict[str, str]

    @classmethod
    def of(cls, titles: Iterable[str]) -> "Legend":
        """Read the likes of "Missing value: 999.9", "-1 = trace" and "* estimated"."""
        lines = [about_rain(title) for title in titles]
        parts = [part for line in lines for part in line.split("; ") if re.search(r"[^\W\d]{4}", part)]
        marks = {mark: part for part in reversed(parts) for mark in re.findall(r"(?<![\w*#†])([*#†]{1,3})", part)}
        missing, dry = ([*filter(_is_code, _codes(meaning, lines))] for meaning in (_GONE, _DRY))
        return cls(missing, dry, marks)

    def unmarked(self, cell: str) -> tuple[str, str]:
        """Return a cell without an explained mark or code, and the explanation of its mark."""
        found = _MARKED.fullmatch(cell)
        if not found or found[2] not in self.marks:
            return "0" if cell in self.dry else cell, ""
        meaning = self.marks[found[2]]
        return "missing" if _UNSOUND.search(meaning) else found[1], meaning
