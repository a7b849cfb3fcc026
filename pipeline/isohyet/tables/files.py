"""Opening input files, also inside zip and gzip archives, and decoding their text."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from isohyet.errors import Finding, InputError
from isohyet.settings.value_types import InMemory, Input
from isohyet.tables import size_limits

UNPACK = "If it is sound, unpack it or save it as CSV."
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


class File(NamedTuple):
    """A file's content, under the name that messages use for it. Data in memory has the `path` of its saved copy."""

    name: str
    content: bytes
    path: Path | None = None

    @property
    def in_memory(self) -> bool:
        """Whether a program handed it over."""
        return self.path is not None

    @property
    def folders(self) -> tuple[str, ...]:
        """The folders, and any archive, that it lies in."""
        return () if self.in_memory else Path(self.name).parent.parts

    @property
    def stem(self) -> str:
        """The name without folder and extension."""
        return (self.path or Path(self.name.removesuffix(".gz"))).stem

    @property
    def suffix(self) -> str:
        """The extension, in lower case."""
        return (self.path or Path(self.name.removesuffix(".gz"))).suffix.lower()


def _gunzipped(path: Path, content: bytes) -> bytes:
    """Unpack a piece at a time, so that a file past the limits is refused before it has taken the memory."""
    pieces, size = [], 0
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
        while piece := packed.read(2**22):
            pieces.append(piece)
            size += len(piece)
            size_limits.check_bytes(path, size)
            size_limits.check_expansion(path, size, len(content), "bytes", UNPACK)
    return b"".join(pieces)


def open_files(source: Input) -> Iterator[File]:
    """Yield a file, or each member of an archive. A workbook, although a zip, is one file."""
    if isinstance(source, InMemory):
        yield File(source.label, source.content, Path(source.file_name))
        return
    path = Path(source)
    try:
        size_limits.check_bytes(path, path.stat().st_size)
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b") and path.suffix.lower() != ".grd":
            content = _gunzipped(path, content)
        if not content.startswith(b"PK\x03\x04"):
            yield File(str(path), content)
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            size = sum(member.file_size for member in members)
            size_limits.check_bytes(path, size)
            size_limits.check_expansion(path, size, len(content), "bytes", UNPACK)
            size_limits.check_at_most(path, len(members), size_limits.MOST_MEMBERS, "files")
            if {"xl/workbook.xml", "mimetype"} & set(archive.namelist()):
                yield File(str(path), content)
                return
            for member in members:
                inner = PurePosixPath(member.filename)
                if not member.is_dir() and not inner.name.lower().startswith((".", "~$", "readme", "licen")):
                    yield File(f"{path}/{inner}", archive.read(member))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path}: the archive cannot be opened ({error}). Unpack it, or fetch it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None


def head_of(file: File, size: int = 8000) -> bytes:
    """Return a file's first lines, near enough to ASCII, whatever their encoding, to tell its format."""
    head = file.content[:size].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return head.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in head else head


def as_utf8(file: File, encoding: str | None, findings: list[Finding]) -> bytes:
    """Return a text file's content as UTF-8 with plain line ends. A byte-order mark outranks `encoding`."""
    content, head = file.content, file.content[:400]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    elif head.count(0) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding or not content.isascii():
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                problem = f"it is not {encoding} text ({error.reason})"
                raise InputError(f"{file.name}: {problem}. Set data.encoding.") from None
            # Only the bytes that are no UTF-8 are reread, so one stray byte does not spoil every other name.
            text = content.decode(errors="surrogateescape").translate(STRAY_BYTES)
            action = "read as Windows-1252; if names look wrong, set data.encoding"
            findings.append(Finding("", "encoding", f"{Path(file.name).name} is not UTF-8", action))
        content = text.replace("\ufeff", "").encode()
    # Old programs end a file with Ctrl-Z, and editors may add a line end after it.
    content = content.rstrip(b"\x00\x1a\r\n" if b"\x1a" in content[-4:] else b"\x00\x1a")
    if b"\x00" in content:
        raise InputError(f"{file.name}: it holds NUL bytes, so it is no text table. Give CSV, TSV, Excel or Parquet.")
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content
