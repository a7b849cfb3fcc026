"""The one table reader. Every command gets its columns of text, numbers, dates and degrees from here."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import InputError, Offer, offering, suggest
from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.legend import Legend
from isohyet.reading.units import unit_in
from isohyet.records.missing_marks import CARRIED, UNKNOWN
from isohyet.settings.value_types import ROLES, Input, as_list
from isohyet.tables import dates, numbers
from isohyet.tables.blocks import Block, blocks_in
from isohyet.tables.file_types import sheets_in
from isohyet.tables.files import File, open_files
from isohyet.tables.heading_rows import filled_cells
from isohyet.tables.sheets import DITTO, Column, Kind
from isohyet.tables.words import plain

# Rows of headings with one of these in their first cell give a fact about each column, and are no part of its name.
FACTS = ("lat", "lon", "east", "north", "elevation", "village", "mandal", "city", "district", "region", "state")
ANGLE_PARTS = {"deg", "degree", "degrees", "min", "minute", "minutes", "sec", "second", "seconds"}
SAID_MISSING = {"missing", "m"}
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d_]+)")


def _spread(levels: list[list[str]]) -> list[list[str]]:
    """Carry each heading that stands over several columns into the empty cells to its right."""
    spread = [["" if cell == DITTO else cell for cell in level] for level in levels]
    for number, level in enumerate(spread[:-1]):
        has_below = [any(cells) for cells in zip(*spread[number + 1 :], strict=True)]
        for column in range(1, len(level)):
            if not level[column] and has_below[column] and has_below[column - 1] and column > 1:
                level[column] = level[column - 1]
    return spread


def _chief_heading(cell: str, parts: tuple[str, ...]) -> str:
    """Return a column's cell in the chief row, or else its lowest heading. Min under Latitude is "latitude min"."""
    if len(parts) > 1 and plain(parts[-1]) in ANGLE_PARTS and heading_meanings.role_of(parts[-2], ("lat", "lon")):
        return f"{heading_meanings.bare(parts[-2])} {plain(parts[-1])[:3]}"
    return cell if cell in parts else (parts[-1] if parts else "")


class Table:
    """A block whose columns are found by role and parsed on request, each distinct cell once.

    `headings` has each column's chief heading, `parts` all its headings from the top down, and `facts` any rows
    such as one of latitudes. `own` names the headings of some roles, as data.columns does, and a named format may
    have columns `set_aside`.
    """

    def __init__(self, block: Block, file: File, context: Context) -> None:
        self.block, self.file, self.context, self.options = block, file, context, context.options
        self.sheet = block.sheet.select(block.rows)
        self.name = self.sheet.name
        self.own: dict[str, str | list[str]] = {str(role): item for role, item in self.options.columns.items()}
        self.legend = Legend.of(title.text for title in (*block.titles, *block.inherited, *block.footers))
        self.missing = [*self.options.missing, *self.legend.missing]
        self.set_aside: set[int] = set()
        self.facts: dict[str, list[str]] = {}
        levels = []
        for number, level in enumerate(block.levels):
            label = heading_meanings.label_role(level[0])
            if number != block.main and label in (*FACTS, "code"):
                self.facts[label] = level
            else:
                levels.append(level)
        numbered = [[f"column {number + 1}" for number in range(len(self.sheet.columns))]]
        self.levels = _spread(levels) or numbered
        self.parts = [tuple(filled_cells(list(cells))) for cells in zip(*self.levels, strict=True)]
        chief = block.levels[block.main] if block.levels else numbered[0]
        self.headings = [_chief_heading(cell, parts) for cell, parts in zip(chief, self.parts, strict=True)]

    def __len__(self) -> int:
        return len(self.sheet)

    @property
    def lines(self) -> np.ndarray:
        """Each row's line in its file."""
        return np.asarray(self.sheet.lines)

    def column(self, number: int) -> Column:
        """Return a column's cells."""
        return self.sheet.columns[number]

    def select(self, keep: np.ndarray) -> None:
        """Keep only some rows."""
        if not keep.all():
            self.sheet = self.sheet.select(keep)

    def put(self, number: int, cells: Column) -> None:
        """Replace a column's cells."""
        columns = list(self.sheet.columns)
        columns[number] = cells
        self.sheet = replace(self.sheet, columns=columns)

    def append(self, heading: str, cells: Column) -> None:
        """Add a column that a named format has worked out."""
        self.sheet = replace(self.sheet, columns=[*self.sheet.columns, cells])
        self.levels = [[*level, heading] for level in self.levels]
        self.headings.append(heading)
        self.parts.append((heading,))
        self.__dict__.pop("_by_spelling", None)

    def rename(self, column: int, heading: str) -> None:
        """Give a column another chief heading."""
        old, self.headings[column] = self.headings[column], heading
        self.parts[column] = tuple(heading if part == old else part for part in self.parts[column]) or (heading,)
        next((level for level in reversed(self.levels) if level[column] == old), self.levels[-1])[column] = heading
        self.__dict__.pop("_by_spelling", None)

    def note(self, check: str, detail: str, action: str) -> None:
        """Record a finding about this table."""
        self.context.note("", check, f"{Path(self.name).name}: {detail}", action)

    def error(self, problem: str, offers: Iterable[Offer] = ()) -> InputError:
        """Return an error about this table as a whole."""
        return InputError(f"{self.name}: {problem}", offers=offers)

    def label(self, column: int) -> str:
        """Return what messages call a column. The settings take that too."""
        return " / ".join(self.parts[column]) or f"column {column + 1}"

    def offer_as(self, role: str, columns: Iterable[int]) -> list[Offer]:
        """Offer each of some columns for a role."""
        return offering(f"columns.{role}", *map(self.label, columns))

    def place(self, row: int) -> str:
        """Return where a row is, for a message."""
        return f"{self.name}, {self.sheet.row_word} {self.sheet.lines[row]}"

    def refuse(self, rows: np.ndarray, column: int, problem: str, offers: Iterable[Offer] = ()) -> None:
        """Raise an error that points at the first of the marked rows, if any is marked."""
        if rows.any():
            row = int(rows.argmax())
            cell = self.column(column).cell(row)
            raise InputError(f"{self.place(row)}, column {self.headings[column]!r}: {cell!r} {problem}", offers=offers)

    def headed(self, heading: str) -> list[int]:
        """Return the columns that have a heading: exactly, or else but for case, punctuation or a unit."""
        spells: tuple[Callable[[str], str], ...] = (str, plain, heading_meanings.bare)
        labels = [[self.label(column)] for column in range(len(self.parts))]
        for spell in spells:
            wanted = heading if spell is str else plain(heading)
            for names in ([[name] for name in self.headings], self.parts, labels):
                if found := [column for column, parts in enumerate(names) if wanted in map(spell, parts)]:
                    return found
        return []

    def named_by_user(self, role: str) -> list[int]:
        """Return the columns that data.columns gives a role."""
        found = [column for heading in as_list(self.own.get(role, [])) for column in self.headed(heading)]
        if found:
            self.context.used.add(f"columns {role}")
        return found

    @cached_property
    def _by_spelling(self) -> list[dict[str, list[int]]]:
        indexes: list[dict[str, list[int]]] = [{}, {}]
        for column, heading in enumerate(self.headings):
            if not self.context.ignores(heading):
                for index, spelling in zip(indexes, (plain(heading), heading_meanings.bare(heading)), strict=True):
                    index.setdefault(spelling, []).append(column)
        return indexes

    def find(self, role: str) -> int | None:
        """Return the column that plays a role or has this heading, or None. data.columns has the last word."""
        if found := self.named_by_user(role):
            return found[-1]
        if self.headings.count(role) == 1 and not self.context.ignores(role):
            return self.headings.index(role)
        for spelling in heading_meanings.spellings(role):
            for index in self._by_spelling:
                found = index.get(spelling, [])
                if len(found) > 1:
                    raise self.error(f"two columns are headed {self.headings[found[0]]!r}. Rename one.")
                if found:
                    return found[0]
        if day := dates.day_in(role):
            return next((column for column, heading in enumerate(self.headings) if dates.day_in(heading) == day), None)
        return None

    def find_any(self, roles: Iterable[str]) -> int | None:
        """Return the column of the first of some roles that has one."""
        return next((column for column in map(self.find, roles) if column is not None), None)

    def need(self, role: str) -> int:
        """Return the column that plays a role, or raise an error that says how to name it."""
        if (column := self.find(role)) is not None:
            return column
        hint = suggest(role, filter(None, self.headings))
        near = [column for column, heading in enumerate(self.headings) if repr(heading) in hint]
        offers = self.offer_as(role, near) if role in ROLES else []
        raise self.error(f"there is no column {role!r}. {hint} Give one of them that heading.", offers)

    def unit_of(self, column: int) -> str | None:
        """Return the part of a column's headings that states a unit. A lone M is March or May, not metres."""
        return next((part for part in reversed(self.parts[column]) if part != "M" and unit_in(part)), None)

    def lift_unit(self, column: int) -> None:
        """Move a unit that is written in every cell, as in "12.5 mm", up into the heading."""
        if self.usual_kind(column) != Kind.WORD:
            return
        amounts = [match for text in self.distinct(column) if (match := _WITH_UNIT.fullmatch(text))]
        units = {match[2].casefold() for match in amounts}
        if len(units) == 1 and unit_in(unit := units.pop()):
            bare = {match[0]: match[1] for match in amounts}
            self.put(column, self.rewritten(column, lambda text: bare.get(text, text)))
            self.parts[column] = (*self.parts[column], unit)

    def usual_kind(self, column: int) -> Kind:
        """Return the commonest kind of a column's cells, leaving blanks and fillers aside."""
        if self.column(column).codes is None:  # stored as numbers
            return Kind.BLANK if np.isnan(self.column(column).values).all() else Kind.NUMBER
        counts = np.bincount(self.column(column)[slice(None, None, 1 + len(self) // 50_000)].kinds, minlength=len(Kind))
        if not counts[Kind.WORD :].any():
            counts = np.bincount(self.column(column).kinds, minlength=len(Kind))
        if counts[Kind.WORD :].any():
            return Kind(Kind.WORD + int(counts[Kind.WORD :].argmax()))
        return Kind.FILLER if counts[Kind.FILLER] else Kind.BLANK

    def text(self, column: int) -> np.ndarray:
        """Return a column as text."""
        codes, texts = self.column(column).coded()
        return texts[codes]

    def distinct(self, column: int) -> np.ndarray:
        """Return a column's distinct texts."""
        return self.column(column).coded()[1]

    def rewritten(self, column: int, convert: Callable[[str], str]) -> Column:
        """Return a column with each of its texts converted."""
        codes, texts = self.column(column).coded()
        return Column.of(pd.Series(np.array([convert(text) for text in texts], dtype=object)[codes]))

    def rows_where(self, columns: Iterable[int], test: Callable[[str], object]) -> np.ndarray:
        """Mark the rows in which any of some columns has a word that passes a test."""
        marked = np.zeros(len(self), bool)
        for column in columns:
            marked |= self.column(column).words_where(test)
        return marked

    def parsed(self, column: int, parse: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Parse a column's distinct texts, and turn a complaint about one of them into an error with its line."""
        codes, texts = self.column(column).coded()
        try:
            return parse(texts)[codes]
        except numbers.CellError as error:
            self.refuse(codes == error.index, column, error.problem, error.offers)
            raise

    def each(self, column: int, read: Callable[[str], object]) -> np.ndarray:
        """Return what a function makes of each cell. A ValueError from it becomes an error with the cell's line."""
        return self.parsed(column, lambda texts: np.array(numbers.read_each(texts, read)))

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the sheet as a whole shows, or None."""
        texts = (text for column in self.sheet.columns if column.codes is not None for text in column.values[:2000])
        return "." if self.sheet.typed else numbers.decimal_mark(texts)

    def _marked(self, texts: np.ndarray, *, rain: bool) -> np.ndarray:
        """Read numbers, with UNKNOWN for a value that is said to be missing, and CARRIED for one in the next."""
        missing = self.missing
        if self.legend.marks or self.legend.dry:
            texts = np.array([self._unmarked(text) for text in texts], dtype=object)
        values = numbers.parse(texts, self.options.decimal or (lambda: self.decimal_mark), missing, rain=rain)
        own = {numbers.western(word): word for word in missing}
        for index in np.flatnonzero(np.isnan(values)):
            text = numbers.western(texts[index])
            if text in own:
                self.context.used.add(f"missing {own[text]}")
            if text in numbers.SHEET_ERRORS:
                self.note("missing code", f"some cells hold the spreadsheet's error {texts[index]}", "taken as missing")
            if text in own or text in SAID_MISSING or text in numbers.SHEET_ERRORS:
                values[index] = UNKNOWN
            elif text in numbers.CARRIED_WORDS:
                values[index] = CARRIED
        return values

    def _unmarked(self, cell: str) -> str:
        text, meaning = self.legend.unmarked(cell)
        if meaning:
            action = "taken as missing" if text in SAID_MISSING else "read as they stand"
            self.note("marked values", f"some values have the note {meaning[:60]!r}", action)
        return text

    def readings(self, column: int, *, rain: bool = True) -> np.ndarray:
        """Return a column as numbers: NaN where it is empty, or a mark. In rainfall, a trace and NIL are zero."""
        cells = self.column(column)
        if cells.codes is None:
            values = cells.values
            self.refuse(np.isinf(values), column, "is not a finite number. Correct it, or leave the cell empty.")
        else:
            values = self.parsed(column, lambda texts: self._marked(texts, rain=rain))
        if rain and self.legend.dry:
            values = np.where(
                np.isin(values, [float(code) for code in self.legend.dry if not code.isalpha()]), 0, values
            )
        coded = numbers.missing_codes(values, self.missing)
        if len(coded):
            found = numbers.codes_among(values[coded], self.options.missing)
            self.context.used.update(f"missing {code}" for code in found)
            detail = f"{len(coded)} values such as {values[coded[0]]:g} in {self.headings[column]!r}"
            self.note("missing code", detail, "taken as missing")
            values = values.copy()
            values[coded] = UNKNOWN
        return values

    def numbers(self, column: int, *, rain: bool = False) -> np.ndarray:
        """Return a column as numbers, NaN where missing."""
        values = self.readings(column, rain=rain)
        return np.where(np.isinf(values), np.nan, values)

    def rough_numbers(self, column: int) -> np.ndarray:
        """Return a column's first numbers for a rough look, without a finding or an error."""
        cells = self.column(column)[slice(0, 20_000)]
        if cells.codes is None:  # stored as numbers
            values = np.where(np.isfinite(cells.values), cells.values.astype(float), np.nan)
        else:
            codes, texts = cells.coded()
            found = [re.fullmatch(r"-?\d+([.,]\d*)?", text) for text in texts]
            values = np.array([float(number[0].replace(",", ".")) if number else np.nan for number in found])[codes]
        return np.where(values > -90, values, np.nan)

    def rainfall(self, column: int) -> np.ndarray:
        """Return a column of rainfall in which a negative value is an error."""
        values = self.numbers(column, rain=True)
        self.refuse(values < 0, column, "is negative rainfall. Correct it, or leave the cell empty if it is missing.")
        return values

    def whole_numbers(self, column: int, lowest: int, highest: int) -> np.ndarray:
        """Return a column of years or days, none of which may be missing."""
        values = self.numbers(column)
        fits = (values >= lowest) & (values <= highest) & (values % 1 == 0)
        self.refuse(~fits, column, f"is not a whole number from {lowest} to {highest}. Correct it or remove the row.")
        return values.astype(int)

    def times(self, column: int) -> np.ndarray:
        """Return a column of dates as datetime64: to the minute, or months if none has a day."""
        order = self.options.date_order or _order_in(self.headings[column])

        def parse(texts: np.ndarray) -> np.ndarray:
            first = next(iter(texts), "")
            if not re.match(r"\d{4}", first):
                self.context.used.add("date_order")
            if not re.search(r"\d{4}", first):
                self.context.used.add("two_digit_years_from")
            moments = dates.parse(texts, order, self.options.two_digit_years_from)
            mended = dates.with_days_and_months_mended(moments, texts)
            if mended is not moments:
                self.note("exchanged dates", "the spreadsheet took the days up to the 12th for months", "put back")
            return mended

        return self.parsed(column, parse)


def _order_in(heading: str) -> str | None:
    """Return the order that a heading such as "Date (dd/mm/yyyy)" states."""
    found = re.search(r"(dd?|mm?|yy+)\W(dd?|mm?m?)\W(dd?|yy+)", heading.casefold())
    order = "".join(part[0] for part in found.groups()) if found else None
    return order if order in ("dmy", "mdy", "ymd") else None


def blocks_of(file: File, context: Context, expected: Iterable[str] = ()) -> list[list[Block]]:
    """Return the blocks of each of a file's sheets. `expected` names headings beyond the usual."""
    own = [heading for headings in context.options.columns.values() for heading in as_list(headings)]
    words = heading_meanings.vocabulary({plain(heading) for heading in (*own, *expected)})
    sheets = sheets_in(file, context.options.encoding, context.findings)
    if any(not sheet.typed for sheet in sheets):
        context.used.add("encoding")
    return [blocks_in(sheet, words) for sheet in sheets if not context.ignores(sheet.title)]


def tables_in(file: File, context: Context, expected: Iterable[str] = ()) -> list[Table]:
    """Return a file's tables of anything but records. Blocks under the same headings are one table."""
    tables = []
    for blocks in blocks_of(file, context, expected):
        alike: dict[tuple[int, tuple[str, ...]], list[Block]] = {}
        for block in blocks:
            headings = tuple(block.levels[block.main]) if block.levels else ()
            alike.setdefault((id(block.sheet), headings), []).append(block)
        for first, *others in alike.values():
            rows = np.concatenate([np.arange(len(block.sheet))[block.rows] for block in (first, *others)])
            tables.append(table := Table(replace(first, rows=rows), file, context))
            refuse_extra_cells(table)
            for column in range(len(table.parts)):
                # One name may look like an amount, as the gauge "2M" does.
                if 2 * np.count_nonzero(table.column(column).words_where(_WITH_UNIT.fullmatch)) > len(table):
                    table.lift_unit(column)
            _drop_totals(table, [title.line for block in others for title in block.titles])
    return tables


def refuse_extra_cells(table: Table) -> None:
    """Stop at a row whose figures run on past the headings, since its cells may all have shifted."""
    for column in table.block.overflow:
        extra = table.column(column).kinds >= Kind.NUMBER
        if extra.any() and not table.context.ignores(f"column {column + 1}"):
            raise InputError(
                f"{table.place(int(extra.argmax()))}: the row has more cells than there are headings. "
                "Put quotes round values that hold the separator (decimal commas, names), or add the heading."
            )


def _drop_totals(table: Table, text_lines: list[int]) -> None:
    labels = range(min(2, len(table.parts)))
    labelled = table.rows_where(labels, lambda text: text.casefold() in heading_meanings.SUMMARY)
    skipped = sorted([*table.lines[labelled], *text_lines, *(title.line for title in table.block.footers)])
    if skipped:
        table.note("other rows", f"{len(skipped)} rows of totals or notes, from line {skipped[0]}", "skipped")
    table.select(~labelled)


def _listed(headings: list[str]) -> str:
    shown = [str(dates.day_in(heading) or heading) for heading in headings if heading]
    return ", ".join(shown if len(shown) <= 20 else [*shown[:16], "...", *shown[-3:]])


def read_table(source: Input, context: Context, *needed: str, hints: Iterable[str] = ()) -> Table:
    """Read the one table in a file that has the needed columns. `hints` are headings that it may have too."""
    tables = [table for file in open_files(source) for table in tables_in(file, context, [*needed, *hints])]
    if not tables:
        raise InputError(f"{source}: it holds no table. Give one with the columns {', '.join([*needed, *hints])}.")
    fitting = [table for table in tables if all(table.find(role) is not None for role in needed)]
    fitting = [table for table in fitting if any(table.find(role) is not None for role in hints)] or fitting
    if len(fitting) > 1:
        sheets = [table.sheet.title for table in fitting]
        raise InputError(
            f"{fitting[0].name} and {fitting[1].name} both hold such a table. Save the one to use by itself.",
            offers=offering("ignore", *([other for other in sheets if other != own] for own in sheets if own)),
        )
    if len(tables) > 1 and (absent := [role for role in needed if all(own.find(role) is None for own in tables)]):
        lists = [f"{Path(own.name).name} has {_listed(own.headings)}" for own in tables]
        raise InputError(f"{source}: no sheet has a column {absent[0]!r}. {'. '.join(lists)}.")
    table = fitting[0] if fitting else max(tables, key=len)
    for role in needed:
        table.need(role)
    if not len(table):
        raise table.error("there are no rows below the headings. Add the data.")
    return table
