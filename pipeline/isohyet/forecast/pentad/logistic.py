"""Each class's probability, by ordered logistic regression on the predictors' anomalies, with a ridge penalty."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from isohyet.errors import InputError
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.terciles import UNKNOWN, Terciles

PENALTIES = (1e5, 1000, 300, 100, 30, 10, 3, 1, 0.1)
# A predictor so far from its mean is taken for a slip.
WILD_SDS = 10
FOLDS, FEWEST_YEARS, FEWEST_IN_CLASS, BINS = 5, 3, 5, 5


def chances(anomalies: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Return cases x classes. The coefficients are two rising cuts, then weights that are positive for more rain."""
    at_least = expit((anomalies @ coefficients[2:])[:, None] + coefficients[:2])
    return np.diff(at_least, prepend=0, append=1)


def fit_coefficients(anomalies: np.ndarray, classes: np.ndarray, penalty: float) -> np.ndarray:
    """Maximise the log likelihood, less half the penalty times the sum of the squared weights."""
    sign = (classes[:, None] == [0, 1]).astype(int) - (classes[:, None] == [1, 2])

    def with_cuts(free: np.ndarray) -> np.ndarray:
        return np.array([free[0], free[0] + free[1], *free[2:]])

    def loss(free: np.ndarray) -> tuple[float, np.ndarray]:
        each = chances(anomalies, with_cuts(free))
        own, at_least = np.maximum(each[np.arange(len(classes)), classes], 1e-300), each.cumsum(axis=1)[:, :2]
        slopes = -sign * at_least * (1 - at_least) / own[:, None]
        gradient = [slopes.sum(), slopes[:, 1].sum(), *(slopes.sum(axis=1) @ anomalies + penalty * free[2:])]
        return penalty * free[2:] @ free[2:] / 2 - np.log(own).sum(), np.array(gradient)

    start = np.array([-0.7, 1.4, *np.zeros(anomalies.shape[1])])
    bounds = [(None, None), (1e-3, None), *[(None, None)] * anomalies.shape[1]]
    return with_cuts(minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x)


def ranked_scores(each: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Return each case's ranked probability score.

    >>> ranked_scores(np.array([[0.5, 0.25, 0.25]]), np.array([0])).tolist()
    [0.3125]
    """
    return ((each.cumsum(axis=-1) - (classes[:, None] <= np.arange(3))) ** 2).sum(axis=1)


def _best_penalty(anomalies: np.ndarray, classes: np.ndarray, years: np.ndarray) -> float:
    """Hold out whole training years in turn."""
    fold = np.unique(years, return_inverse=True)[1] % FOLDS

    def score(penalty: float) -> float:
        total = 0.0
        for held in (fold == number for number in np.unique(fold)):
            coefficients = fit_coefficients(anomalies[~held], classes[~held], penalty)
            total += ranked_scores(chances(anomalies[held], coefficients), classes[held]).sum()
        return total

    return min(PENALTIES, key=score)


class Tested(NamedTuple):
    """A ranked probability skill, and its 90% interval if enough years were held out."""

    rpss: float
    interval_90: tuple[float, float] | None


@dataclass(frozen=True)
class Logistic:
    """A fitted scheme. `means` has a row for each of the terciles' times of year, and `shares` each class's.

    `tested` is its ranked probability skill on held-out years, with the interval, from when it was fitted.
    """

    terciles: Terciles
    names: tuple[str, ...]
    means: np.ndarray
    sds: np.ndarray
    coefficients: np.ndarray
    penalty: float
    shares: np.ndarray
    tested: Tested | None = None

    @classmethod
    def fit(
        cls, terciles: Terciles, total: np.ndarray, predictors: Mapping[str, np.ndarray], dates: np.ndarray
    ) -> "Logistic":
        """Fit to the training cases that have every predictor."""
        values = np.column_stack(list(predictors.values()))
        known = np.isfinite(values).all(axis=1)
        values, dates, classes = values[known], dates[known], terciles.classes(total, dates)[known]
        counts, years = np.bincount(classes, minlength=3), dates.astype("M8[Y]")
        if counts.min() < FEWEST_IN_CLASS or len(np.unique(years)) < FEWEST_YEARS:
            raise InputError(
                f"Too few cases: {counts.min()} {CLASSES[counts.argmin()]} ones have every predictor, in "
                f"{len(np.unique(years))} years. It needs {FEWEST_IN_CLASS} of each class, and {FEWEST_YEARS} years. "
                "Widen --train, leave out a predictor with gaps, or choose a wetter season."
            )
        means = np.array([values[own if own.any() else slice(None)].mean(axis=0) for own in terciles.groups(dates)])
        anomalies = values - terciles.for_dates(means, dates)
        sds = np.where(anomalies.std(axis=0) > 1e-9, anomalies.std(axis=0), 1)
        penalty = _best_penalty(anomalies / sds, classes, years)
        coefficients = fit_coefficients(anomalies / sds, classes, penalty)
        return cls(terciles, tuple(predictors), means, sds, coefficients, penalty, counts / counts.sum())

    def anomalies(self, values: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """Standardise cases x predictors."""
        return (values - self.terciles.for_dates(self.means, dates)) / self.sds

    def chances(self, predictors: Mapping[str, np.ndarray], dates: np.ndarray) -> np.ndarray:
        """Return cases x classes, NaN where a predictor is lacking or wild, or the date is out of season."""
        anomalies = self.anomalies(np.column_stack([predictors[name] for name in self.names]), dates)
        return chances(np.where(np.abs(anomalies) > WILD_SDS, np.nan, anomalies), self.coefficients)


def likeliest(each: np.ndarray) -> np.ndarray:
    """Return each case's likeliest class."""
    return np.where(np.isnan(each).any(axis=1), UNKNOWN, np.nan_to_num(each).argmax(axis=1))


def verify_chances(each: np.ndarray, observed: np.ndarray, years: np.ndarray, shares: np.ndarray) -> dict[str, Any]:
    """Return the ranked probability skill with its interval by years, and how often each chance came true.

    The skill is against equal thirds or the training years' shares, whichever does better.
    """
    known = (observed != UNKNOWN) & np.isfinite(each).all(axis=1)
    if not known.any():
        return {"rpss": None, "rpss_interval_90": None, "reliability": []}
    each, observed, year = each[known], observed[known], np.unique(years[known], return_inverse=True)[1]
    plain = min((ranked_scores(own, observed) for own in (np.full(3, 1 / 3), shares)), key=np.sum)
    ours, theirs = (np.bincount(year, own) for own in (ranked_scores(each, observed), plain))
    draws = np.random.default_rng(0).multinomial(len(ours), np.full(len(ours), 1 / len(ours)), 4000)
    interval = np.quantile(1 - draws @ ours / (draws @ theirs), [0.05, 0.95]).tolist()
    bins = np.minimum((each * BINS).astype(int), BINS - 1)
    reliability = [
        {
            "class": name,
            "cases": int(own.sum()),
            "forecast_pct": 100 * each[own, number].mean(),
            "observed_pct": 100 * np.mean(observed[own] == number),
        }
        for number, name in enumerate(CLASSES)
        for own in (bins[:, number] == step for step in np.unique(bins[:, number]))
    ]
    return {
        "rpss": 1 - ours.sum() / theirs.sum(),
        "rpss_interval_90": interval if len(ours) >= FEWEST_YEARS else None,
        "reliability": reliability,
    }
