"""The textbook's estimates at points, from rain as steps x gauges with NaN where it is missing."""

import numpy as np
from scipy.spatial import KDTree

from isohyet.kriging.points import SAME_PLACE_KM, Places
from isohyet.kriging.series.missing_gauges import patterns_in

# How many of the nearest gauges each method takes.
NEIGHBOURS = {"thiessen": 1, "idw": 8}
DRY_NEIGHBOURS, FEWEST_DRY = 6, 3


def dry_around(gauges: Places, rain: np.ndarray, targets: Places | None) -> np.ndarray:
    """Say where the nearest gauges had no rain, and enough of them say so. With no targets, ask that of each gauge."""
    first = 2 if targets is None else 1
    ranks = list(range(first, min(first + DRY_NEIGHBOURS, len(gauges) + 1)))
    nearest = KDTree(gauges.xyz).query((gauges if targets is None else targets).xyz, ranks)[1]
    # One wet gauge outweighs all the dry ones.
    votes = np.where(rain > 0, -DRY_NEIGHBOURS, rain == 0).astype(np.int8)
    return votes[:, nearest].sum(axis=2, dtype=np.int8) >= FEWEST_DRY


def by_distance(gauges: Places, rain: np.ndarray, targets: Places | None, neighbours: int) -> np.ndarray:
    """Weight the nearest gauges that report by 1 / distance^2. With no targets, estimate each gauge from the others."""
    known, wanted = gauges.xyz, (gauges if targets is None else targets).xyz
    found = np.full((len(rain), len(wanted)), np.nan, np.float32)
    first = 2 if targets is None else 1
    for steps, reporting in patterns_in(np.isfinite(rain)):
        columns = np.flatnonzero(reporting) if targets is None else np.arange(len(wanted))
        if ranks := list(range(first, min(first + neighbours, reporting.sum() + 1))):
            km, nearest = KDTree(known[reporting]).query(wanted[columns], ranks)
            weights = np.maximum(km, SAME_PLACE_KM / 100) ** -2
            weights /= weights.sum(axis=1, keepdims=True)
            found[steps[:, None], columns] = np.einsum("stk,tk->st", rain[steps][:, reporting][:, nearest], weights)
    return found


def counts(rain: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Return how many of each target's `members` (gauges x targets) report at each step."""
    return np.isfinite(rain).astype(np.float32) @ members.astype(np.float32)


def arithmetic(rain: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Return the mean of those that do."""
    reporting = counts(rain, members)
    return np.nan_to_num(rain).astype(float) @ members / np.where(reporting > 0, reporting, np.nan)
