"""`isohyet report`: one sheet on a place or a gauge."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isohyet.answers.stored_atlas import StoredAtlas
from isohyet.commands.query import answer, say_which
from isohyet.errors import InputError, require_known
from isohyet.reports.subject import Subject, in_atlas
from isohyet.sheets.sheet_files import check_name, write_sheet
from isohyet.store.manifest import MANIFEST

if TYPE_CHECKING:
    from isohyet.settings import Overrides

KINDS = ("overview", "farming", "design")


def report(
    source: Any,
    out: str | Path,
    *,
    place: str | None = None,
    at: str | Sequence[float] | None = None,
    station: str | None = None,
    kind: str = "overview",
    sites: Any = None,
    years: str | tuple[int, int] | None = None,
    unit: str | None = None,
    overrides: "Overrides" = None,
) -> Path:
    """Write one sheet of A4, and return its path.

    Args:
        source: An atlas's folder, or the Dataset that `run` returned; or records, as for `stats`.
        out: The file to write, ending in .pdf or .html.
        place: A town, gauge, district, state, region or polygon, as for `query`.
        at: Latitude and longitude.
        station: A gauge's name or code. Records of one gauge need none of these three.
        kind: "overview", "farming" for sowing and dry spells, or "design" for depths and a storm, which are also
            written beside it as CSV. On the command line this is `--for`.
        sites: As for `stats`.
        years: As for `stats`.
        unit: As for `stats`.
        overrides: As for `run`.
    """
    check_name(out := Path(out))
    require_known([kind], KINDS, "--for {}: there is no such sheet.")
    if sum(asked is not None for asked in (place, at, station)) > 1:
        raise InputError("Give only one of --place NAME, --at LAT,LON and --station NAME.")
    of_records = {"data__sites": sites, "data__years": years, "data__unit": unit}
    with _subject(source, place, at, station, kind, overrides, of_records) as subject:
        say_which(subject.answer, place or station)
        write_sheet(out, getattr(import_module(f"isohyet.reports.{kind}"), kind)(subject))
    return out


def _atlas_folder(source: Any) -> Path | None:
    (first, *others) = source if isinstance(source, list | tuple) and source else [source]
    folder: Any = getattr(first, "attrs", {}).get("folder", first)
    is_atlas = isinstance(folder, str | os.PathLike) and (Path(folder) / MANIFEST).exists()
    return Path(folder) if is_atlas and not others else None


@contextmanager
def _subject(
    source: Any,
    place: str | None,
    at: Any,
    station: str | None,
    kind: str,
    overrides: "Overrides",
    of_records: dict[str, Any],
) -> Iterator[Subject]:
    """A place needs an atlas, so one is made from records for the while."""
    if folder := _atlas_folder(source):
        if overrides or any(value is not None for value in of_records.values()):
            raise InputError(
                f"{folder} is a finished atlas, which no setting changes. Leave them out, or give records."
            )
        if (place, at, station) == (None, None, None):
            raise InputError("Say what the sheet is about, with --place NAME, --at LAT,LON or --station NAME.")
        yield in_atlas(
            StoredAtlas.open(folder), answer(folder, at, None, None, f"{station} (gauge)" if station else place)
        )
        return
    from isohyet.commands.arguments import settings_from

    settings = settings_from(None, overrides, data__records=source, **of_records)
    if place is None and at is None:
        from isohyet.commands.gauge_subject import gauge_in_records

        yield gauge_in_records(settings, station, kind)
        return
    from isohyet.atlas.reruns import update_atlas

    plain = {"maps": settings.maps.model_copy(update={"layers": [], "dpi": 50})}
    with tempfile.TemporaryDirectory() as scratch:
        folder = update_atlas(settings.model_copy(update=plain), Path(scratch) / "atlas").folder
        yield in_atlas(StoredAtlas.open(folder), answer(folder, at, None, None, place))
