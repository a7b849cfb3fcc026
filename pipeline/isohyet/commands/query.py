"""`isohyet query`: ask a finished atlas about a place."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isohyet.answers.figure_tables import as_text
from isohyet.answers.query_answers import Answer, about_district, about_place, about_point
from isohyet.answers.stored_atlas import StoredAtlas
from isohyet.errors import InputError
from isohyet.geography.place_names import parse_point

if TYPE_CHECKING:
    import pandas as pd


def query(
    folder: str | Path,
    *,
    at: Any = None,
    district: str | None = None,
    after: int | None = None,
    place: str | None = None,
) -> "pd.DataFrame":
    """Read every layer of an atlas at a point or a named place, or over a district.

    Args:
        folder: The atlas's folder, or the Dataset that `run` returned.
        at: Latitude and longitude, as a pair or as "18.52,73.86"; or several points, as for `krige`.
            Give this, `district` or `place`.
        district: A district's name, with its state after a comma where several share the name.
        after: Also give the chance of rain after this many rainy days.
        place: A town, a gauge, a district, a state, a region or one of your polygons, by any name in common use.

    Returns:
        A row a layer, with `value`, `p05`, `p95` and `unit`. The attributes `place` and `sentences` put it in words,
        and `details` has a sentence for each layer.
        For several points the rows are by place and layer, and `sentences` is by place.
        For a district, `of` says whether a row is its area's mean or its typical place's figure, and the attribute
        `places` has every layer at its typical place and its two ends.
    """
    import pandas as pd

    if hasattr(folder, "attrs"):
        if "folder" not in folder.attrs:
            raise InputError("This grid was not written to a folder. Read it with .sel(), or make it with out=...")
        folder = folder.attrs["folder"]
    if at is None or district is not None or place is not None or _is_one_point(at):
        return _as_table(answer(folder, at, district, after, place))
    from isohyet.commands.arguments import points_from
    from isohyet.reading.context import Context
    from isohyet.reading.positions import read_points
    from isohyet.settings.schema import Data

    try:
        atlas, points = StoredAtlas.open(Path(folder)), read_points(points_from(at), Context(Data(), []))
    except InputError as error:
        error.offers = []  # a query takes no settings
        raise
    tables = [_as_table(about_point(atlas, point.lat, point.lon, after)) for point in points.itertuples()]
    places = points["name"].tolist() if "name" in points else [table.attrs["place"] for table in tables]
    if len(set(places)) < len(places):
        places = [f"{place} ({number})" for number, place in enumerate(places, start=1)]
    result = pd.concat(tables, keys=places, names=["place"])
    result.attrs = {"sentences": {place: table.attrs["sentences"] for place, table in zip(places, tables, strict=True)}}
    return result


def _is_one_point(at: Any) -> bool:
    """Say whether `at` is meant as one latitude and longitude, rather than as a table or a list of pairs."""
    import numpy as np

    if isinstance(at, str):
        return not Path(at).is_file()
    is_table = isinstance(at, os.PathLike | Mapping) or hasattr(at, "columns") or hasattr(at, "crs")
    return not is_table and (not np.iterable(at) or all(np.ndim(item) == 0 for item in at))


def _as_table(found: Answer) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame.from_dict(found.pop("layers"), orient="index").rename_axis("layer")
    table.attrs = found
    return table


def answer(
    folder: str | Path, at: str | Sequence[float] | None, district: str | None, after: int | None, place: str | None
) -> Answer:
    """Return a query's answer as it is printed in JSON."""
    if sum(asked is not None for asked in (at, district, place)) != 1:
        raise InputError("Give either --place NAME, --at LAT,LON or --district NAME.")
    atlas = StoredAtlas.open(Path(folder))
    if at is not None:
        return about_point(atlas, *parse_point(at), after)
    return about_district(atlas, str(district), after) if place is None else about_place(atlas, str(place), after)


def every_figure(folder: str | Path, found: Answer) -> str:
    """Return the table of `--all`."""
    return as_text(StoredAtlas.open(Path(folder)).manifest["layers"], found)


def say_which(found: Answer, asked: str | None) -> None:
    """Say which place was taken, if the name was spelt otherwise or others have it too."""
    log = logging.getLogger("isohyet")
    if found.get("guessed"):
        log.info('No place is spelt "%s", so it was taken for "%s".', asked, found["place"])
    if found.get("also"):
        log.info("Also of that name: %s.", ", ".join(f'"{label}"' for label in found["also"][:6]))
