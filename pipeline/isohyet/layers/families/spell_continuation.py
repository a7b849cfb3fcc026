"""The chance that rain goes on for another day: as it was counted, and as Srinivasan's series gives it."""

import numpy as np
import pandas as pd

from isohyet.climatology import persistence
from isohyet.layers.declaration import PERCENT, Derived, Layer, Measured, Quantity, Sample, Topic, kriged
from isohyet.reading.station_tables import SPELL_COLUMNS
from isohyet.settings.schema import Persistence

FEWEST_SPELLS = 5
# Every day has this one scale, so that the maps can be compared.
EDGES = tuple(range(30, 90, 5))


def _before(day: int) -> str:
    """The chance is not that after any rainy day, which is higher, since long spells hold most of those."""
    return "a spell's first rainy day" if day == 2 else f"a spell's first {day - 1} rainy days"


def _title(day: int) -> str:
    return f"Chance that a wet spell goes on from day {day - 1} to day {day}"


def _trials(stations: pd.DataFrame, day: int) -> np.ndarray:
    """Return the spells that reached the day before, in all seasons. It is NaN if a table does not give those."""
    seasons = stations.reindex(columns=["seasons"])["seasons"].to_numpy(float)
    return persistence.spells_reaching(stations[SPELL_COLUMNS].to_numpy(), day - 1) * seasons


def counted_chances(options: Persistence, classes: list[Measured], x: Quantity) -> dict[int, Quantity]:
    """Declare the share of a station's spells that went on to each day, as far as the classes of length reach."""

    def on(day: int) -> Quantity:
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
        return Quantity(name, chance, PERCENT, years=x.years, noise=noise, among=x.statistic)

    return {day: on(day) for day in options.days if day <= len(SPELL_COLUMNS)}


def counted_layer(day: int, season: str, chance: Quantity) -> Layer:
    """Declare the map of the counted chance."""
    return kriged(
        chance,
        title=f"{_title(day)}, {season} (counted)",
        unit="percent",
        colours="YlGnBu",
        topic=Topic.SPELLS,
        sentence=f"After {_before(day)} in {season}, the chance of another is {{value}}%{{range}}.",
        decimals=1,
        edges=EDGES,
        fixed_edges=True,
        basis="Kriged from the counted spells",
    )


def series_chances(options: Persistence, x: Quantity) -> dict[int, Quantity]:
    """Declare each station's chance of rain on each of the days, as its x gives it."""

    def on(day: int) -> Quantity:
        chance = Derived(
            f"rain_day_{day}_pct",
            lambda stations: 100 * persistence.rain_probability(stations[x.column].to_numpy(), day),
            uses=(x.statistic,),
        )
        return Quantity(f"rain_day_{day}", chance, PERCENT, shared_model="rain_day", years=x.years)

    return {day: on(day) for day in options.days}


def series_layer(
    day: int, season: str, method: str, x: Quantity, chances: dict[int, Quantity], counted: Quantity | None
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
    }[method]
    return Layer(
        name=f"rain_day_{day}",
        title=f"{_title(day)}, {season} (Srinivasan)",
        unit="percent",
        quantities=quantities,
        derive=derive,
        scale=PERCENT,
        colours="YlGnBu",
        basis=basis,
        topic=Topic.SPELLS,
        sentence=f"After {_before(day)} in {season}, Srinivasan's series "
        "puts the chance of another at {value}%{range}.",
        decimals=1,
        edges=EDGES,
        fixed_edges=True,
        is_formula=True,
        observed=counted.statistic if counted else None,
    )
