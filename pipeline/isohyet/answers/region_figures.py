"""A named region's figures, put together from those of its districts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, TypeVar

from isohyet.answers.stored_atlas import INSIDE, PLACES, Figures
from isohyet.geography.place_names import NamedRegion, regions

Row = TypeVar("Row", bound=Mapping[str, Any])
# The share of a district for which each of its places stands.
SHARES = {"low": 0.15, "typical": 0.7, "high": 0.15}


def region_rows(districts: Sequence[Row]) -> Iterator[tuple[NamedRegion, list[Row]]]:
    """Yield the regions that an atlas holds whole, each with those of some rows that are of its districts."""
    by_state: dict[str, list[Row]] = {}
    for row in districts:
        by_state.setdefault(row["state"], []).append(row)
    for region in regions():
        own = [
            row for state in region.states for row in by_state.get(state, ()) if region.holds(state, row["district"])
        ]
        has_all = region.is_the_rest or {row["district"] for row in own} == set(region.districts)
        if has_all and len(own) > 1 and {row["state"] for row in own} == set(region.states):
            yield region, own


def combined(wholes: list[Figures], places: list[dict[str, Figures]], first: str) -> tuple[Figures, dict[str, Figures]]:
    """Return the means over some districts, and the places that stand for them all, by the layer `first`.

    The bounds are means of the districts' bounds, and so a little too wide.
    """
    area = sum(whole["area_km2"] for whole in wholes)
    means = {
        name: sum(whole[name] * (1 if name.endswith("_km2") else whole["area_km2"] / area) for whole in wholes)
        for name in set.intersection(*map(set, wholes))
    }
    means[INSIDE] = 100 * area / sum(100 * whole["area_km2"] / max(whole[INSIDE], 0.01) for whole in wholes)
    spots = [
        (own[role], share * whole["area_km2"] / area)
        for whole, own in zip(wholes, places, strict=True)
        for role, share in SHARES.items()
    ]
    spots.sort(key=lambda pair: pair[0][first])
    below = list(accumulate(share for _, share in spots))
    return means, {role: spots[sum(part < share for part in below)][0] for role, share in PLACES.items()}
