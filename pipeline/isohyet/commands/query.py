"""`isohyet query`: ask a finished atlas about a point or a district."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from isohyet.answers.answer import Answer, about_district, about_point
from isohyet.answers.place_names import parse_point
from isohyet.answers.stored import StoredAtlas
from isohyet.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def query(
    folder: str | Path,
    *,
    at: str | tuple[float, float] | None = None,
    district: str | None = None,
    after: int | None = None,
) -> "pd.DataFrame":
    """Read every layer of an atlas at a point, or its mean over a district.

    Args:
        folder: The atlas's folder.
        at: Latitude and longitude, as a pair or as "18.52,73.86". Give this or `district`.
        district: A district's name, with its state after a comma where several share the name.
        after: Also give the chance of rain after this many rainy days.

    Returns:
        A row a layer, with `value`, `p05`, `p95` and `unit`. The attributes `place` and `sentences` put it in words.
    """
    import pandas as pd

    found = answer(folder, at, district, after)
    table = pd.DataFrame.from_dict(found.pop("layers"), orient="index").rename_axis("layer")
    table.attrs = found
    return table


def answer(folder: str | Path, at: str | Sequence[float] | None, district: str | None, after: int | None) -> Answer:
    """Return a query's answer as it is printed in JSON."""
    if (at is None) == (district is None):
        raise InputError("Give either --at LAT,LON or --district NAME.")
    atlas = StoredAtlas.open(Path(folder))
    if at is not None:
        return about_point(atlas, *parse_point(at), after)
    return about_district(atlas, str(district), after)
