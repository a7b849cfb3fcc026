"""Finding the tables within a sheet: their titles, their rows of headings, and their bodies.

Tables may stand side by side or one below another, and a line of text within one starts a new section of it.
Every row that holds anything ends up in some block's titles, headings, body or footers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError
from isohyet.tables.heading_rows import (
    KEY,
    SAMPLE_CELLS,
    Vocabulary,
    counts_up,
    filled_cells,
    heading_score,
    is_caption,
)
from isohyet.tables.sheets import DITTO, Kind, Sheet, kind_of
from isohyet.tables.words import plain

HEAD_ROWS = 100
MOST_BLOCKS = 20_000
FEWEST_HEADLESS_ROWS = 3
MOST_LEVELS_ABOVE = 4


class Title(NamedTuple):
    """A line of text outside a table's rows."""

    line: int
    text: str


@dataclass(frozen=True)
class Block:
    """A table: some `rows` of a sheet, under `levels` of headings, of which number `main` is the chief one.

    `titles` stand just above it, and `inherited` ones at the top of its sheet. A block may have no headings.
    It is `alone` if its sheet has no other. `overflow` has the columns that lie past the end of its lines of headings.
    """

    sheet: Sheet
    rows: np.ndarray | slice
    levels: list[list[str]]
    main: int = 0
    titles: tuple[Title, ...] = ()
    inherited: tuple[Title, ...] = ()
    footers: tuple[Title, ...] = ()
    alone: bool = True
    overflow: tuple[int, ...] = ()


def blocks_in(sheet: Sheet, words: Vocabulary) -> list[Block]:
    """Return a sheet's tables, from the left and then from the top."""
    if sheet.headings:
        filled = _Profile.of(sheet).filled > 0
        main = max(range(len(sheet.headings)), key=lambda level: sum(map(words.weight, set(sheet.headings[level]))))
        return [Block(sheet, slice(None) if filled.all() else np.flatnonzero(filled), sheet.headings, main)]
    strips = [_Strip(part, words).blocks() for part in _side_by_side(sheet, words)]
    # What is written once above the tables holds for them all, unless a table's own titles say otherwise.
    top = strips[0][0].titles if strips[0] else ()
    return [replace(block, inherited=top) for blocks in strips for block in blocks]


class _Profile(NamedTuple):
    """For each row, how many cells are filled and are figures, and the kind of the first that is filled."""

    filled: np.ndarray
    figures: np.ndarray
    first: np.ndarray

    @classmethod
    def of(cls, sheet: Sheet) -> "_Profile":
        filled, figures = np.zeros((2, len(sheet)), np.uint16)
        first = np.zeros(len(sheet), np.uint8)
        for column in sheet.columns:
            kinds = column.kinds
            np.copyto(first, kinds, where=filled == 0)
            filled += kinds != Kind.BLANK
            figures += kinds >= Kind.NUMBER
        return cls(filled, figures, first)


def _side_by_side(sheet: Sheet, words: Vocabulary) -> list[Sheet]:
    """Cut a sheet wherever a new table starts: where a key heading comes again, or comes after an empty column."""
    head = sheet.select(slice(HEAD_ROWS))
    pairs = zip(head.columns, sheet.columns, strict=True)
    empty = [not top.kinds.any() and not whole.kinds.any() for top, whole in pairs]
    if all(empty):
        return []
    first, stop = empty.index(False), len(empty) - empty[::-1].index(False)
    scores = [heading_score(head, row, words) for row in range(len(head))]
    starts = {first, stop}
    if any(scores):
        cells = [plain(cell) for cell in head.row(int(np.argmax(scores)))]
        keys = [column for column, cell in enumerate(cells) if words.weight(cell) == KEY]
        again = [column for column in keys if cells[column] == cells[keys[0]]]
        for previous, column in pairwise(again):
            # Each table may start with the same columns before its key, such as a serial number.
            lead = keys[0] - first
            same_lead = column - lead > previous and cells[column - lead : column] == cells[first : keys[0]]
            if column - previous > 1:
                starts.add(column - lead if same_lead else column)
    for column in range(first + 1, stop):
        after_gap = empty[column - 1] and not empty[column]
        if after_gap and _has_key(head.between(first, column), words):
            end = empty.index(True, column) if True in empty[column:] else stop
            if _has_key(head.between(column, end), words):
                starts.add(column)
    parts = []
    for start, end in pairwise(sorted(starts)):
        while empty[end - 1]:
            end -= 1
        parts.append(sheet.between(start, end))
    return parts


def _has_key(head: Sheet, words: Vocabulary) -> bool:
    return any(column.words_where(lambda text: words.weight(text) == KEY).any() for column in head.columns)


class _Band(NamedTuple):
    """A table's rows of headings, and the chief one of them."""

    rows: list[int]
    main: int


class _Strip:
    """Some columns of a sheet, in which tables stand only one below another."""

    def __init__(self, sheet: Sheet, words: Vocabulary) -> None:
        self.words, self.sheet = words, sheet
        self.profile = _Profile.of(sheet)

    def blocks(self) -> list[Block]:
        """Return the tables, a section at a time."""
        used = self.profile.filled > 0
        remarks = self._comments()
        used &= ~remarks & ~self._numbering()
        comments = self._titles(np.flatnonzero(remarks)[:HEAD_ROWS])
        if not used.all():
            self.sheet = self.sheet.select(used)
            self.profile = _Profile(*(array[used] for array in self.profile))
        bands = self._bands() if len(self.sheet) else []
        blocks: list[Block] = []
        titles_from = 0
        if not bands or self._holds_data(bands[0].rows[0]):
            bands.insert(0, _Band([], -1))
        for number, band in enumerate(bands):
            start = band.rows[-1] + 1 if band.rows else 0
            following = bands[number + 1].rows[0] if number + 1 < len(bands) else len(self.sheet)
            end = following
            while end > start and self._is_text(end - 1, last=end == following and following < len(self.sheet)):
                end -= 1
            titles = self._titles(range(titles_from, band.rows[0])) if band.rows else ()
            blocks += self._sections(band, titles if blocks else comments + titles, start, end)
            titles_from = end
            if len(blocks) > MOST_BLOCKS:
                raise InputError(f"{self.sheet.name}: it has more than the limit of {MOST_BLOCKS:,} tables. Split it.")
        blocks[-1] = replace(blocks[-1], footers=self._titles(range(titles_from, len(self.sheet))))
        return blocks

    def _comments(self) -> np.ndarray:
        """Mark the lines that start with "# ", but for the last of those at the top if it holds the headings."""
        first = self.sheet.columns[0]
        marked = first.words_where(lambda text: text.startswith("# "))
        below = np.flatnonzero(~marked & (self.profile.filled > 0))[:1]
        above = np.flatnonzero(marked[: below[0]]) if len(below) else below
        if len(above) and self.profile.figures[below[0]] and not heading_score(self.sheet, int(below[0]), self.words):
            last = above[-1]
            if self.profile.filled[last] >= max(self.profile.filled[below[0]], 2) and not self.profile.figures[last]:
                first.values[np.asarray(first.codes)[last]] = first.cell(last).removeprefix("# ")
                marked[last] = False
        return marked

    def _numbering(self) -> np.ndarray:
        """Mark the rows that only number the columns, 1, 2, 3 and so on, as official tables have under the headings."""
        marked = np.zeros(len(self.sheet), bool)
        after_words = (self.profile.first[:-1] <= Kind.WORD) & (self.profile.first[:-1] != Kind.FILLER)
        suspects = after_words & (self.profile.filled[1:] >= 3) & (self.profile.first[1:] != self.profile.first[:-1])
        bracketed = self.sheet.columns[0].words_where(lambda text: text == "(1)")
        for row in [*(1 + np.flatnonzero(suspects)[:MOST_BLOCKS]), *np.flatnonzero(bracketed)]:
            cells = self.sheet.between(0, SAMPLE_CELLS).row(row)
            counted = [cell.strip("()") for cell in filled_cells(cells)]
            marked[row] = bool(cells[0]) and counted == [str(number + 1) for number in range(len(counted))]
        return marked

    def _titles(self, rows: range | np.ndarray) -> tuple[Title, ...]:
        return tuple(Title(int(self.sheet.lines[row]), "  ".join(filled_cells(self.sheet.row(row)))) for row in rows)

    def _holds_data(self, stop: int) -> bool:
        """Say whether the rows above the first headings are a table of their own, rather than titles."""
        filled, figures, first = (array[:stop] for array in self.profile)
        rich = (figures >= 2) & (2 * figures >= filled) & ((first >= Kind.NUMBER) | (figures >= 4))
        return bool(rich.sum() >= FEWEST_HEADLESS_ROWS or np.count_nonzero(figures) > HEAD_ROWS)

    def _is_text(self, row: int, *, last: bool = False) -> bool:
        """Say whether a row is a title or a note. Just above headings, which is `last`, a lone year or month is one."""
        filled, figures, first = (array[row] for array in self.profile)
        if filled == 1 and (first == Kind.WORD or (last and self._is_period(row))):
            return True
        if first != Kind.WORD or filled > 12:
            return False
        cells = self.sheet.row(row)
        wordy = all(kind_of(cell) == Kind.WORD for cell in filled_cells(cells))
        return is_caption(cells, self.words) or (wordy and not figures and not self._is_like_data(row))

    def _is_period(self, row: int) -> bool:
        (cell,) = filled_cells(self.sheet.row(row))
        return kind_of(cell) == Kind.MONTH or (kind_of(cell) != Kind.FILLER and 4 <= len(cell) < 10) or " " in cell

    def _is_like_data(self, row: int) -> bool:
        """Say whether a row has its words just where a row of figures near it does, as a station with no values has."""

        def places(number: int) -> list[bool]:
            return [kind_of(cell) == Kind.WORD for cell in self.sheet.row(number)]

        start = max(row - HEAD_ROWS, 0)
        figured = start + np.flatnonzero(self.profile.figures[start : row + HEAD_ROWS])
        nearest = [*figured[figured < row][-1:], *figured[figured > row][:1]]
        return any(places(number) == places(row) for number in nearest)

    def _candidates(self) -> np.ndarray:
        """Return the rows that may be headings: the first, and any that has a known word or a run of dates."""
        marked = np.zeros(len(self.sheet), bool)
        dated = np.zeros(len(self.sheet), np.uint8)
        for column in self.sheet.columns[:40]:
            known = column.words_where(self.words.weight)
            # A word that fills a column, such as "Rainfall" under "Parameter", is data.
            if np.count_nonzero(known[1:] & known[:-1]) <= 0.1 * np.count_nonzero(known) or known.sum() < 50:
                marked |= known
            dated += column.kinds > Kind.NUMBER
        if np.count_nonzero(dated >= 3) <= len(dated) / 2:
            marked |= dated >= 3
        marked[:HEAD_ROWS] = True
        return np.flatnonzero(marked)[: 5 * MOST_BLOCKS]

    def _bands(self) -> list[_Band]:
        """Return the rows of headings of each table."""
        scores = {row: heading_score(self.sheet, row, self.words) for row in self._candidates().tolist()}
        groups: list[list[int]] = []
        for row in (row for row, score in scores.items() if score):
            between = range(groups[-1][-1] + 1, row) if groups else None
            if between is not None and len(between) < HEAD_ROWS and not any(map(self._is_reading, between)):
                groups[-1].append(row)
            else:
                groups.append([row])
        mains = [max(group, key=lambda row: self._rank(row, scores[row])) for group in groups]
        # A few words over a table that is far wider are a title, whatever they say.
        mains = [row for row in mains if self._rank(row, 0)[0] or scores[row] > KEY]
        if (not mains or self._holds_data(mains[0])) and (unknown := self._unknown_headings()) is not None:
            wordy = np.flatnonzero(self.profile.figures == 0)[:MOST_BLOCKS].tolist()
            mains = sorted({*mains, *(row for row in wordy if self.sheet.row(row) == self.sheet.row(unknown))})
        bands: list[_Band] = []
        for main, following in pairwise([*mains, len(self.sheet)]):
            floor = bands[-1].rows[-1] + 1 if bands else 0
            bands.append(_Band([*self._levels_above(main, floor), main, *self._levels_below(main, following)], main))
        return bands

    def _rank(self, row: int, score: int) -> tuple[bool, int, int, int]:
        below = self.profile.filled[row + 1 : row + 6]
        wide_enough = not len(below) or 2 * int(self.profile.filled[row]) >= np.median(below)
        if self.sheet.spaced:
            data = self.profile.filled[row + 1 : row + HEAD_ROWS]
            wide_enough = not len(data) or self.profile.filled[row] == np.median(data)
        return bool(wide_enough), score, int(self.profile.filled[row]), -row

    def _is_reading(self, row: int) -> bool:
        """Say whether a row is data, as opposed to a title, a heading or a labelled row such as one of latitudes."""
        if self.sheet.spaced and 2 * int(self.profile.figures[row]) < self.profile.filled[row] > 4:
            return False
        if self.profile.first[row] >= Kind.NUMBER:
            return self.profile.filled[row] > 1 and not counts_up(filled_cells(self.sheet.row(row)))
        return bool(self.profile.figures[row]) and not self._is_labelled(row) and not self._is_text(row)

    def _is_labelled(self, row: int) -> bool:
        return self.profile.first[row] == Kind.WORD and self.words.is_label(filled_cells(self.sheet.row(row))[0])

    def _unknown_headings(self) -> int | None:
        """Return a row of words that no one knows, where it stands just above the first data."""
        head = range(min(HEAD_ROWS, len(self.sheet)))
        first = next((row for row in head if self._is_reading(row)), len(head))
        wordy = [row for row in range(first) if self.profile.filled[row] > 1 and not self.profile.figures[row]]
        wordy = [row for row in wordy if not is_caption(self.sheet.row(row), self.words)]
        wordy += [row for row in range(first) if self._heads_one_column(row)]
        return max(wordy, key=lambda row: (self.profile.filled[row], row), default=None)

    def _heads_one_column(self, row: int) -> bool:
        return len(self.sheet.columns) == 2 and not self.sheet.row(row)[0] and self.profile.first[row] == Kind.WORD

    def _levels_above(self, main: int, floor: int) -> list[int]:
        """Return the rows just above the chief headings that say something of each column."""
        levels: list[int] = []
        for row in range(main - 1, max(floor, main - MOST_LEVELS_ABOVE) - 1, -1):
            cells = self.sheet.row(row)
            touching = self.sheet.lines[row] + 1 == self.sheet.lines[row + 1]
            if not touching or self.profile.filled[row] < 2 or self._is_reading(row) or is_caption(cells, self.words):
                break
            if ":" in cells[0][:-1] or (self.sheet.spaced and self.profile.filled[row] != self.profile.filled[main]):
                break
            if cells[0] and not self._is_labelled(row) and self.profile.filled[row] < self.profile.filled[main] / 2:
                break
            levels.insert(0, row)
        return levels

    def _levels_below(self, main: int, ceiling: int) -> list[int]:
        """Return the rows just below the chief headings that are headings too: names, units or positions."""
        levels: list[int] = []
        head = self.sheet.select(slice(main + 1, min(main + HEAD_ROWS, ceiling)))
        figured = [np.count_nonzero(column.kinds >= Kind.NUMBER) > 0 for column in head.columns]
        for row in range(main + 1, ceiling - 1):
            cells = self.sheet.row(row)
            kinds = [kind_of(cell) for cell in cells]
            words_over_figures = any(kind == Kind.WORD and mark for kind, mark in zip(kinds, figured, strict=True))
            if self._is_labelled(row):
                wanted = words_over_figures and self.profile.filled[row] > 1 and not self._dates_a_section(cells)
            elif self.profile.figures[row]:
                wanted = cells[0] in ("", DITTO) and counts_up(filled_cells(cells))
            else:
                wanted = words_over_figures and (self.profile.filled[row] > 1 or cells[0] in ("", DITTO))
            if not wanted:
                break
            levels.append(row)
        return levels

    def _dates_a_section(self, cells: list[str]) -> bool:
        return len(cells) > 2 and is_caption(cells, self.words) and len(filled_cells(cells)) < len(cells)

    def _sections(self, band: _Band, titles: tuple[Title, ...], start: int, end: int) -> Iterator[Block]:
        """Yield the body under some headings, cut wherever lines of text stand within it."""
        # Between spaces, a shorter row of headings cannot be set under its columns.
        widths = self.profile.filled
        rows = [row for row in band.rows if not self.sheet.spaced or widths[row] == widths[band.main]]
        levels = [self.sheet.row(row) for row in rows]
        main = rows.index(band.main) if rows else 0
        absent = [all(column.is_absent(row) for row in band.rows) for column in self.sheet.columns]
        overflow = tuple(np.flatnonzero(absent).tolist()) if band.rows and not self.sheet.typed else ()
        filled, figures, first = (array[start:end] for array in self.profile)
        maybe = (first == Kind.WORD) & ((filled == 1) | (figures == 0))
        maybe |= (filled <= 6) & self.sheet.columns[0][slice(start, end)].words_where(self.words.is_label)
        for row in (start + np.flatnonzero(maybe)[: 5 * MOST_BLOCKS]).tolist():
            if self._is_text(row):
                if row > start:
                    yield Block(self.sheet, slice(start, row), levels, main, titles, overflow=overflow)
                    titles = ()
                titles, start = titles + self._titles(range(row, row + 1)), row + 1
        yield Block(self.sheet, slice(start, end), levels, main, titles, overflow=overflow)
