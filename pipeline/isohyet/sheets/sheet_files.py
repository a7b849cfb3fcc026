"""Writing a sheet in the format that its file's name asks for."""

import logging
import warnings
from pathlib import Path

from isohyet.errors import Finding, InputError, report
from isohyet.figures.fonts import has_font, what_to_install
from isohyet.figures.house_style import house_style
from isohyet.sheets.declaration import Sheet

log = logging.getLogger("isohyet")


def check_name(path: Path) -> None:
    """Refuse a name that is of no sheet."""
    if path.suffix.lower() not in (".pdf", ".html") or path.is_dir():
        raise InputError(f"--out {path}: name a file that ends in .pdf or .html.")


def write_sheet(path: Path, sheet: Sheet) -> list[Path]:
    """Write the whole file, or leave any old one as it was."""
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        if path.suffix.lower() == ".pdf":
            from isohyet.sheets.pdf_sheet import as_pdf as render

            if not has_font(words := " ".join([sheet.title, *sheet.answer])):
                fix = f"install {what_to_install(words) or 'a font that has them'}, or write the sheet as .html"
                report([Finding("", "no font", "some letters of the sheet cannot be drawn", fix)])
        else:
            from isohyet.sheets.html_sheet import as_html as render
        content = render(sheet)
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.part")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    beside = [path.with_name(f"{path.stem}-{name}.csv") for name, _ in sheet.files]
    for own, (_, rows) in zip(beside, sheet.files, strict=True):
        own.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        log.info("Wrote %s", own)
    return [path, *beside]
