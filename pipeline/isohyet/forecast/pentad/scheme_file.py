"""scheme.json: a fitted pentad scheme, readable and versioned."""

import json
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, ValidationError

from isohyet.errors import InputError
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.predictor_regions import Regions
from isohyet.forecast.pentad.scheme import Pair, Scheme
from isohyet.settings.forecasts import Counts
from isohyet.settings.value_types import Section, Years

VERSION = 2
Two = tuple[float, float]


class _Pair(Section):
    predictors: tuple[str, str]
    class_centres: tuple[Two, Two, Two]
    class_covariances: tuple[tuple[Two, Two], tuple[Two, Two], tuple[Two, Two]]
    table: Counts
    shuffled_limit_99: Annotated[float, Field(ge=0, le=1)] | None = None  # from version 2


class _Saved(Section):
    format: Literal["isohyet pentad scheme"]
    format_version: Literal[1, 2]
    classes: tuple[Literal["abnormal"], Literal["normal"], Literal["subnormal"]]
    train: Years
    limits_mm: Two
    pairs: Annotated[list[_Pair], Field(min_length=1)]


def write_scheme(path: Path, scheme: Scheme, train: tuple[int, int]) -> list[Path]:
    """Save a scheme with the years that it was fitted on."""
    pairs = [
        _Pair(
            predictors=names,
            class_centres=regions.centres.tolist(),
            class_covariances=regions.covariances.tolist(),
            table=table.tolist(),
            shuffled_limit_99=limit,
        )
        for names, regions, table, limit in scheme.pairs
    ]
    saved = _Saved(
        format="isohyet pentad scheme",
        format_version=VERSION,
        classes=CLASSES,
        train=train,
        limits_mm=scheme.limits_mm,
        pairs=pairs,
    )
    path.write_text(saved.model_dump_json(indent=1) + "\n", encoding="utf-8")
    return [path]


def read_scheme(path: Path) -> tuple[Scheme, tuple[int, int]]:
    """Return a saved scheme and the years that it was fitted on."""
    fix = "Give the scheme.json that `isohyet pentad --out` wrote."
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read as JSON ({error}). {fix}") from None
    if isinstance(content, dict) and isinstance(version := content.get("format_version"), int) and version > VERSION:
        raise InputError(f"{path}: this scheme has format {version}, from a newer isohyet. Upgrade isohyet.")
    try:
        saved = _Saved.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"{path}: this is no whole scheme ({'.'.join(map(str, first['loc']))}: {first['msg']}). {fix}"
        ) from None
    pairs = tuple(
        Pair(
            pair.predictors,
            Regions(np.array(pair.class_centres), np.array(pair.class_covariances)),
            np.array(pair.table),
            pair.shuffled_limit_99,
        )
        for pair in saved.pairs
    )
    if not all(np.linalg.eigvalsh(pair.regions.covariances).min() > 0 and pair.table.any() for pair in pairs):
        raise InputError(f"{path}: a covariance or a table in it is not valid. {fix}")
    return Scheme(saved.limits_mm, pairs), saved.train
