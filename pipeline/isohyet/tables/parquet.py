"""Parquet files, which is also how a DataFrame is handed over."""

import ast
from contextlib import suppress

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.tables import size_limits
from isohyet.tables.files import File
from isohyet.tables.sheets import Column, Sheet, tidy

WIDE = 100


def _levels(name: str) -> list[str]:
    """Return the parts of a heading. pandas writes one of several levels as the text of a tuple."""
    if name.startswith("('"):
        with suppress(ValueError, SyntaxError):
            return [tidy(part) for part in ast.literal_eval(name)]
    return [tidy(name)]


def read_parquet(file: File) -> Sheet:
    """Read a few columns at a time, and a column-a-station table in single precision, to keep the memory low."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns: dict[str, Column] = {}
    try:
        parquet = pq.ParquetFile(pa.BufferReader(file.content))
        names, rows = parquet.schema_arrow.names, parquet.metadata.num_rows
        size_limits.check_table(file.name, rows, len(names))
        if not file.in_memory:
            cells = rows * len(names)
            size_limits.check_expansion(file.name, cells, len(file.content), "cells", "Split it, or give CSV.")
        for start in range(0, len(names), WIDE):
            batch = parquet.read(names[start : start + WIDE])
            for name, column in zip(batch.column_names, batch.columns, strict=True):
                series = column.to_pandas(strings_to_categorical=True, date_as_object=False)
                if len(names) > WIDE and series.dtype.kind == "f":
                    series = series.astype(np.float32).copy()  # a copy lets Arrow reuse its own memory
                # pandas stores an index that has no name under this one.
                if name != "__index_level_0__":
                    columns[name] = Column.of(series)
                elif series.dtype.kind == "M":
                    columns = {"date": Column.of(series)} | columns
    except (pa.ArrowException, TypeError) as error:
        raise InputError(f"{file.name}: the Parquet file cannot be read ({error}). Write it again.") from None
    pa.default_memory_pool().release_unused()
    parts = [_levels(name) for name in columns]
    depth = max(map(len, parts), default=1)
    headings = [[levels[level] if level < len(levels) else "" for levels in parts] for level in range(depth)]
    lines = pd.RangeIndex(1, rows + 1)
    return Sheet(file.name, list(columns.values()), lines, headings=headings, typed=True, row_word="row")
