"""From a file to its sheets. The format is told from the content."""

from isohyet.errors import Finding
from isohyet.tables.delimited import read_delimited
from isohyet.tables.files import File, as_utf8
from isohyet.tables.parquet import read_parquet
from isohyet.tables.sheets import Sheet
from isohyet.tables.workbooks import read_workbook


def sheets_in(file: File, encoding: str | None, findings: list[Finding]) -> list[Sheet]:
    """Return the file's one sheet, or each sheet of a workbook."""
    if file.content.startswith(b"PAR1"):
        return [read_parquet(file)]
    if file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(file)
    return [read_delimited(file.name, as_utf8(file, encoding, findings))]
