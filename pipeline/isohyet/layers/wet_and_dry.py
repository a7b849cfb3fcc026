"""The layers of spell persistence."""

import numpy as np

from isohyet.climatology.persistence import rain_probability
from isohyet.layers.declaration import Layer, Sample, Source, kriged
from isohyet.settings.schema import Persistence

X = Source("persistence_x", "x", "logit", "persistence_x", years="seasons")
DRY_X = Source("dry_persistence_x", "dry_x", "logit", "dry_persistence_x", years="seasons")
X_EDGES = tuple(hundredths / 100 for hundredths in range(45, 100, 5))


def x_layer(source: Source, kind: str, season: str) -> Layer:
    """Declare the persistence parameter of wet or dry spells."""
    sentence = f"{kind}-spell persistence x is {{value}}{{range}}."
    title = f"{kind}-spell persistence x, {season}"
    colours = "YlGnBu" if source is X else "YlOrBr"
    return kriged(source, title, "0 to 1", colours, sentence=sentence, valid=(0, 1), decimals=3, edges=X_EDGES)


def rain_day_layer(day: int, days: list[int], method: str, season: str) -> Layer:
    """Declare the chance of rain on a day of a spell, from kriged x or from the stations' own chances."""
    own = tuple(
        Source(f"rain_day_{early}", f"rain_day_{early}_pct", "arcsine", "rain_day", years="seasons")
        for early in reversed(days)
        if early <= day
    )

    def derive(sample: Sample) -> np.ndarray:
        if method == "from_x":
            return 100 * rain_probability(sample[X], day)
        return np.minimum(np.max([sample[source] for source in own], axis=0), 100 * sample[X])

    before = "a rainy day" if day == 2 else f"{day - 1} rainy days"
    return Layer(
        f"rain_day_{day}",
        f"Chance of rain on day {day}, after {before}, {season}",
        "percent",
        (X,) if method == "from_x" else (*own, X),
        derive,
        "YlGnBu",
        "Logarithmic series of kriged x" if method == "from_x" else "Kriged from the stations' chances, kept in order",
        f"After {before} in {season}, the chance of another is {{value}}%{{range}}.",
        valid=(0, 100),
        decimals=1,
        edges=tuple(range(30, 90, 5) if day > 3 else range(25, 80, 5)),
    )


def persistence_layers(options: Persistence, method: str) -> list[Layer]:
    """Declare x for wet and dry spells, and the chance of rain on each of the days."""
    days = [rain_day_layer(day, options.days, method, options.season) for day in options.days]
    return [x_layer(X, "Wet", options.season), *days, x_layer(DRY_X, "Dry", options.season)]
