"""The months as shares of the year, so that they add up to it wherever it is mapped."""

from dataclasses import dataclass

import numpy as np

from isohyet.kriging.estimate import Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import GUIDE
from isohyet.kriging.threads import CORES

WHOLE = 1000.0


def summed(months: np.ndarray, spans: tuple[tuple[int, ...], ...]) -> np.ndarray:
    """Return the total of each span of months, which count from 1, from places x 12."""
    return np.column_stack([months[:, np.array(span) - 1].sum(axis=1) for span in spans])


@dataclass(frozen=True)
class Parts:
    """Layers of which the first twelve are the months, and the rest sums of them, as seasons are.

    `spans` has each layer's months, from 1. The year is the guide, and was kriged under `year_transform`.
    """

    spans: tuple[tuple[int, ...], ...]
    year_transform: str

    def shares(self, amounts: np.ndarray) -> np.ndarray:
        """Return every layer in parts per WHOLE of the year. A place with no rain at all gets even months."""
        months = np.where(amounts[:, :12].any(axis=1, keepdims=True), amounts[:, :12], 1)
        return summed(WHOLE * months / months.sum(axis=1, keepdims=True), self.spans)

    def variances(self, shares: Estimate, places: Places) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the amounts' cube roots, and the variances that those get from the shares and from the year."""
        year = Estimate(places.covariates[GUIDE], places.covariates[f"{GUIDE}_sd"], self.year_transform)
        low, middle, high = (np.cbrt(year.value(z) / WHOLE)[:, None] for z in (-1, 0, 1))
        share = np.cbrt(self.shares(shares.value()))
        return share * middle, (shares.sd * middle) ** 2, (share * (high - low) / 2) ** 2

    def amounts(self, shares: Estimate, places: Places) -> Estimate:
        """Turn kriged shares, on the cube-root scale, into amounts."""
        centre, from_shares, from_year = self.variances(shares, places)
        return Estimate(centre, np.sqrt(from_shares + from_year), "cube_root")


@dataclass(frozen=True)
class Shared:
    """A field of shares that predicts amounts."""

    field: Field
    parts: Parts

    def solved_by(self, engine: type) -> "Shared":
        """Return the same with another engine."""
        return Shared(self.field.solved_by(engine), self.parts)

    def predict(self, targets: Places, *, threads: int = CORES) -> Estimate:
        """Return the amounts at targets that know the year."""
        return self.completed(self.field.predict(targets, threads=threads), targets)

    def completed(self, shares: Estimate, targets: Places) -> Estimate:
        """The same, from the field's own estimate."""
        return self.parts.amounts(shares, targets)
