"""scheme.json: a fitted pentad scheme, readable and versioned."""

import json
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, FiniteFloat, ValidationError

from isohyet.errors import InputError
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.logistic import Logistic, Tested
from isohyet.forecast.pentad.predictor_regions import Regions
from isohyet.forecast.pentad.scheme import Pair, Scheme
from isohyet.forecast.pentad.terciles import Terciles
from isohyet.settings.forecasts import Counts
from isohyet.settings.value_types import Positive, Section, Years

VERSION = 3
Two = tuple[float, float]


class _Pair(Section):
    predictors: tuple[str, str]
    class_centres: tuple[Two, Two, Two]
    class_covariances: tuple[tuple[Two, Two], tuple[Two, Two], tuple[Two, Two]]
    table: Counts
    shuffled_limit_99: Annotated[float, Field(ge=0, le=1)] | None = None  # from version 2


class _Logistic(Section):
    predictors: Annotated[list[str], Field(min_length=1)]
    means: list[list[FiniteFloat]]
    sds: list[Positive]
    cuts: tuple[FiniteFloat, FiniteFloat]
    weights: list[FiniteFloat]
    penalty: float
    class_shares: tuple[Positive, Positive, Positive]
    rpss: FiniteFloat | None = None
    rpss_interval_90: tuple[FiniteFloat, FiniteFloat] | None = None


class _Saved(Section):
    format: Literal["isohyet pentad scheme"]
    format_version: Literal[1, 2, 3]
    classes: tuple[Literal["abnormal"], Literal["normal"], Literal["subnormal"]]
    train: Years
    limits_mm: Two
    pairs: list[_Pair] = Field([])
    # From version 3: the limits for each day of the year from 0, if they follow it; and the other method.
    limits_by_day_mm: dict[int, Two] = Field({})
    logistic: _Logistic | None = None


def _saved_logistic(scheme: Logistic) -> _Logistic:
    rpss, interval = scheme.tested or (None, None)
    return _Logistic(
        predictors=list(scheme.names),
        means=scheme.means.tolist(),
        sds=scheme.sds.tolist(),
        cuts=scheme.coefficients[:2].tolist(),
        weights=scheme.coefficients[2:].tolist(),
        penalty=scheme.penalty,
        class_shares=scheme.shares.tolist(),
        rpss=rpss,
        rpss_interval_90=interval,
    )


def write_scheme(path: Path, scheme: Scheme | Logistic, train: tuple[int, int]) -> list[Path]:
    """Save a scheme with the years that it was fitted on."""
    pairs = [
        _Pair(
            predictors=names,
            class_centres=regions.centres.tolist(),
            class_covariances=regions.covariances.tolist(),
            table=table.tolist(),
            shuffled_limit_99=limit,
        )
        for names, regions, table, limit in (scheme.pairs if isinstance(scheme, Scheme) else ())
    ]
    days, limits = scheme.terciles
    saved = _Saved(
        format="isohyet pentad scheme",
        format_version=VERSION,
        classes=CLASSES,
        train=train,
        limits_mm=limits.mean(axis=0).tolist(),
        pairs=pairs,
        limits_by_day_mm=dict(zip(days.tolist(), limits.tolist(), strict=False)),
        logistic=_saved_logistic(scheme) if isinstance(scheme, Logistic) else None,
    )
    path.write_text(saved.model_dump_json(indent=1) + "\n", encoding="utf-8")
    return [path]


def read_scheme(path: Path) -> tuple[Scheme | Logistic, tuple[int, int]]:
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
    by_day = saved.limits_by_day_mm
    terciles = Terciles(np.array(list(by_day), int), np.array(list(by_day.values()) or [saved.limits_mm]))
    if own := saved.logistic:
        widths = {len(own.predictors), *map(len, [own.sds, own.weights, *own.means])}
        if len(widths) > 1 or len(own.means) != len(terciles.limits_mm) or own.cuts[0] >= own.cuts[1]:
            raise InputError(f"{path}: its predictors, means and weights do not agree. {fix}")
        means, sds, coefficients = map(np.array, (own.means, own.sds, [*own.cuts, *own.weights]))
        shares, tested = (
            np.array(own.class_shares),
            None if own.rpss is None else Tested(own.rpss, own.rpss_interval_90),
        )
        scheme = Logistic(terciles, tuple(own.predictors), means, sds, coefficients, own.penalty, shares, tested)
        return scheme, saved.train
    pairs = tuple(
        Pair(
            pair.predictors,
            Regions(np.array(pair.class_centres), np.array(pair.class_covariances)),
            np.array(pair.table),
            pair.shuffled_limit_99,
        )
        for pair in saved.pairs
    )
    if not pairs or not all(
        np.linalg.eigvalsh(pair.regions.covariances).min() > 0 and pair.table.any() for pair in pairs
    ):
        raise InputError(f"{path}: a covariance or a table in it is not valid. {fix}")
    return Scheme(terciles, pairs), saved.train
