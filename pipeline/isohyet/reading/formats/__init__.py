"""Named formats, a file each. A new one is a file, and a line in one of the two lists here.

Each has `recognises` and `read`. One of FILE_FORMATS is given the file, and one of TABLE_FORMATS a table from it.
Any other table goes to the general reader.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.formats import (
    cdt,
    dssat,
    earth_engine,
    imd_grd,
    isohyet_series,
    nasa_power,
    open_meteo,
    rclimdex,
    swat,
)
from isohyet.reading.formats.netcdf import cf
from isohyet.reading.formats.noaa import ghcn_files, ghcn_tables, gsod_files, gsod_tables, gsom
from isohyet.reading.layouts.column_roles import NoRecordError
from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.layouts.titles import captions_of, period_in, place_words
from isohyet.reading.series.abstracts import without_abstracts
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table, blocks_of
from isohyet.tables.blocks import Block
from isohyet.tables.files import File

FILE_FORMATS = (cf, imd_grd, ghcn_files, gsod_files, dssat, swat, cdt, open_meteo)
TABLE_FORMATS = (isohyet_series, gsod_tables, gsom, ghcn_tables, nasa_power, earth_engine, rclimdex)


def read_file(file: File, context: Context) -> list[Series]:
    """Return the series in a file."""
    for named in FILE_FORMATS:
        if named.recognises(file):
            with _blaming(file):
                return named.read(file, context)
    return read_tables(file, context)


@contextmanager
def _blaming(file: File) -> Iterator[None]:
    """A named format's reader takes its layout on trust, so whatever trips it up is damage to the file."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError, StopIteration) as error:
        problem = f"it starts as a known format does, but is cut short or damaged ({error})"
        raise InputError(f"{file.name}: {problem}. Fetch or export it again.") from None


def _read_table(table: Table) -> Series:
    for named in TABLE_FORMATS:
        if named.recognises(table):
            with _blaming(table.file):
                return named.read(table)
    return read_rain(table)


def read_tables(file: File, context: Context) -> list[Series]:
    """Read each table of a file. One that surely is no record is skipped by name, if another is."""
    found: list[Series] = []
    unread: list[NoRecordError] = []
    for blocks in blocks_of(file, context):
        for number, block in enumerate(blocks):
            table = Table(replace(block, alone=len(blocks) == 1), file, context)
            try:
                found.append(series := _read_table(table))
            except NoRecordError as error:
                unread.append(error)
                if len(table) or block.levels:
                    start = f" from {table.sheet.row_word} {table.lines[0]}" if len(table) and len(blocks) > 1 else ""
                    detail = f"{Path(table.name).name}{start} is no record, as {error.reason or 'it has no years'}"
                    context.note("", "other table", detail, "skipped")
                continue
            if number and block.sheet is blocks[number - 1].sheet:
                _account_for_titles(table, series, blocks[0])
    if not found:
        raise unread[0] if unread else NoRecordError(f"{file.name}: it holds no table.", "it holds no table")
    return without_abstracts(found, context)


def _account_for_titles(table: Table, series: Series, first: Block) -> None:
    """Stop at text between a station's rows that may start another station, and skip any other by name."""
    captions, known = captions_of(table), {title.text for title in first.titles}
    for title in table.block.titles:
        names = [station.name for station in series.stations]
        said = [*captions.places.values(), *names]
        if title.text in known or not place_words(title.text) or any(name in title.text for name in said):
            if captions.bare in names and not first.titles and not captions.places:
                raise InputError(
                    f"{table.name}, line {title.line}: {title.text!r} may start another station, or be a note. "
                    'Write "Station: NAME" above each station\'s rows, or start a note with "# ".'
                )
        elif not period_in(title.text).span:
            table.note("other rows", f"a note: line {title.line} ({title.text[:40]!r})", "skipped")
