"""The chance that rain goes on for another day: as it was counted, and as Srinivasan's series gives it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isohyet.climatology import persistence
from isohyet.layers.declaration import (
    PERCENT,
    Declaration,
    Derived,
    InPanel,
    Layer,
    Measured,
    Quantity,
    Sample,
    Topic,
    kriged,
)
from isohyet.reading.spell_tables import given_chance
from isohyet.reading.station_tables import SPELL_COLUMNS
from isohyet.settings.schema import Persistence

FEWEST_SPELLS = 5
# Few spells reach this day, so the map of its count leans on that of x, which pools spells of every length.
POOLED_FROM_DAY = 4
# Every day has this one scale, so that the maps can be compared.
EDGES = tuple(range(30, 90, 5))


def declare(options: Persistence, classes: list[Measured], x: Quantity) -> list[Declaration]:
    """Declare the chances on each of the days. They are counted only as far as the `classes` of length reach."""
    series = {day: _series_chance(day, x) for day in options.days}
    counted = {day: _counted_chance(day, classes, x) for day in options.days if day <= len(classes)}
    claim, basis = "the chance of another is", "Kriged from the counted spells"
    return [
        *(chance.statistic for chance in series.values()),
        *(_layer(day, options.season, chance, "counted", claim, basis) for day, chance in counted.items()),
        *(_series_layer(day, options, x, series, counted.get(day)) for day in options.days),
    ]


def given_days(stations: pd.DataFrame) -> list[int]:
    """Return the days whose chance a station table gives itself."""
    return [day for day in range(2, 367) if given_chance(day) in stations]


def given_layers(stations: pd.DataFrame, season: str) -> list[Layer]:
    """Declare those chances. Each takes the place of the series' layer for its day."""

    def layer(day: int) -> Layer:
        column = given_chance(day)
        chance = Quantity(f"rain_day_{day}", Derived(column, lambda table: table[column].to_numpy(), uses=()), PERCENT)
        return _layer(day, season, chance, "given", "the chance of another is", "Kriged from the stations' values")

    return list(map(layer, given_days(stations)))


def _trials(stations: pd.DataFrame, day: int) -> np.ndarray:
    """Return the spells that reached the day before, in all seasons. It is NaN if a table does not give those."""
    seasons = stations.reindex(columns=["seasons"])["seasons"].to_numpy(float)
    return persistence.spells_reaching(stations[SPELL_COLUMNS].to_numpy(), day - 1) * seasons


def _counted_chance(day: int, classes: list[Measured], x: Quantity) -> Quantity:
    """Declare the share of a station's spells that went on to a day."""

    def percent(stations: pd.DataFrame) -> np.ndarray:
        counts = stations[SPELL_COLUMNS].to_numpy()
        begun, went_on = persistence.spells_reaching(counts, day - 1), persistence.spells_reaching(counts, day)
        enough = _trials(stations, day).round(3) >= FEWEST_SPELLS
        return 100 * np.minimum(went_on / np.where(enough, begun, np.nan), 1)

    def noise(stations: pd.DataFrame) -> np.ndarray:
        """A share of n trials has the variance 1 / 4n on the arcsine scale."""
        return 1 / (4 * _trials(stations, day))

    name = f"rain_day_{day}_counted"
    chance = Derived(f"{name}_pct", percent, uses=tuple(classes))
    quantity = Quantity(name, chance, PERCENT, years=x.years, noise=noise, among=x.statistic)
    return replace(quantity, guided_by=x) if day >= POOLED_FROM_DAY else replace(quantity, is_of_spells=True)


def _series_chance(day: int, x: Quantity) -> Quantity:
    """Declare each station's chance of rain on a day, as its x gives it."""
    chance = Derived(
        f"rain_day_{day}_pct",
        lambda stations: 100 * persistence.rain_probability(stations[x.column].to_numpy(), day),
        uses=(x.statistic,),
    )
    return Quantity(f"rain_day_{day}", chance, PERCENT, shared_model="rain_day", years=x.years, is_of_spells=True)


def _layer(day: int, season: str, chance: Quantity, source: str, claim: str, basis: str) -> Layer:
    """Declare the map of a chance. `source` ends its title, and `claim` leads up to its value in a sentence."""
    # The chance is not that after any rainy day, which is higher, since long spells hold most of those.
    before = "a spell's first rainy day" if day == 2 else f"a spell's first {day - 1} rainy days"
    panel = InPanel(
        "spell_days", f"Chance that a wet spell goes on, {season} ({source})", f"Day {day - 1} to day {day}"
    )
    return kriged(
        chance,
        title=f"Chance that a wet spell goes on from day {day - 1} to day {day}, {season} ({source})",
        unit="percent",
        colours="YlGnBu",
        topic=Topic.SPELLS,
        sentence=f"After {before} in {season}, {claim} {{value}}%{{range}}.",
        decimals=1,
        edges=EDGES,
        fixed_edges=True,
        basis=basis,
        panel=None if source == "counted" else panel,
    )


def _series_layer(
    day: int, options: Persistence, x: Quantity, chances: dict[int, Quantity], counted: Quantity | None
) -> Layer:
    """Declare the chance of rain on a day of a spell, from kriged x or from the stations' own chances."""
    so_far = tuple(chances[earlier] for earlier in sorted(chances, reverse=True) if earlier <= day)

    def from_x(sample: Sample) -> np.ndarray:
        return 100 * persistence.rain_probability(sample[x], day)

    def direct(sample: Sample) -> np.ndarray:
        """The chance never falls from one day to the next, and never passes x."""
        highest = np.max([sample[chance] for chance in so_far], axis=0)
        return np.minimum(highest, 100 * sample[x])

    quantities, derive, basis = {
        "from_x": ((x,), from_x, "Srinivasan's logarithmic series of kriged x"),
        "direct": ((*so_far, x), direct, "Srinivasan's series at the stations, kriged and kept in order"),
    }[options.method]
    claim = "Srinivasan's series puts the chance of another at"
    layer = _layer(day, options.season, chances[day], "Srinivasan", claim, basis)
    observed = counted.statistic if counted else None
    return replace(layer, quantities=quantities, derive=derive, is_formula=True, observed=observed)
