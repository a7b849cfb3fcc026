"""The papers' own tables, worked out from their equations and the stations."""

from collections.abc import Iterator

import pandas as pd

from isohyet.climatology.annual_distribution import ZONE_EDGES, SdLine
from isohyet.climatology.persistence import SRINIVASANS_X, rain_probability
from isohyet.layers.declaration import Layer, label
from isohyet.layers.families.annual_probability import line_in_use
from isohyet.layers.families.spell_persistence import spell_models
from isohyet.reading.station_tables import SPELL_COLUMNS
from isohyet.settings.schema import Annual, Persistence, Zones


def paper_tables(
    stations: pd.DataFrame, layers: list[Layer], spells: Persistence, annual: Annual, zones: Zones
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield those that the stations have a use for."""
    if {"alpha", *SPELL_COLUMNS} <= set(stations):
        yield "spells", _spells(stations.dropna(subset="x"), spells.season)
    if "x" in stations:
        yield "spell_chances", _spell_chances()
    if any(layer.hatched_from and not layer.spread for layer in layers):
        yield "zone_limits", _zone_limits(line_in_use(stations, annual.distribution), zones.amounts_mm)


def _spells(stations: pd.DataFrame, season: str) -> pd.DataFrame:
    """Srinivasan's Table 1."""
    models = spell_models(stations, season)
    kinds = {"observed": stations[SPELL_COLUMNS].to_numpy(), "calculated": models.fitted, "by chance": models.by_chance}
    parts = [
        stations[["station"]]
        .assign(row=kind, **dict(zip(SPELL_COLUMNS, counts.T, strict=True)))
        .join(stations[["alpha", "x"]])
        for kind, counts in kinds.items()
    ]
    return pd.concat(parts).sort_index(kind="stable").dropna(subset=SPELL_COLUMNS, how="all")


def _spell_chances() -> pd.DataFrame:
    """Srinivasan's Table 2."""
    days = pd.Index(range(1, 11), name="rainy_days_before")
    chances = [100 * rain_probability(SRINIVASANS_X, before + 1) for before in days]
    return pd.DataFrame(chances, days, [f"x_{label(x)}_pct" for x in SRINIVASANS_X]).reset_index()


def _zone_limits(line: SdLine, amounts_mm: list[float]) -> pd.DataFrame:
    """Singh's Table 1, by the SD line in use."""
    table = {}
    for amount in amounts_mm:
        for ending, mean_for in (("mm", line.mean_for), ("printed_mm", line.printed_mean_for)):
            table[f"mean_for_{label(amount)}_{ending}"] = [float(mean_for(amount, chance)) for chance in ZONE_EDGES]
    return pd.DataFrame({"chance_pct": (100 * ZONE_EDGES).round()} | table)
