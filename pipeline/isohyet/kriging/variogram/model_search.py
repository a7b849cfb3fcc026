"""Choosing a model and fitting it by REML."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from isohyet.kriging.points import Points, compact_blocks
from isohyet.kriging.variogram.likelihood import Likelihood
from isohyet.kriging.variogram.model import Model, Structure

NESTED_FROM = 200  # with this many stations, a second scale that is not needed does no harm
EXACT_UP_TO = 600
BLOCK_STATIONS = 150
MOST_BLOCKS = 8
STATIONS_PER_PARAMETER = 5
# Roughly the Fisher information that one station holds on each kind of parameter.
INFORMATION = {"sill": 0.06, "range": 0.06, "gain": 0.5, "ratio": 0.06, "weight": 0.02}


class FixedStructure(NamedTuple):
    """A structure that the user asks for. What is None is fitted."""

    kind: str
    sill: float | None = None
    range_km: float | None = None


@dataclass(frozen=True)
class Fixed:
    """The parts of a model that the user fixes. Variances are on the transformed scale."""

    structures: tuple[FixedStructure, ...] = ()
    nugget: float | None = None
    anisotropy_ratio: float | None = None
    anisotropy_angle_deg: float | None = None


class Parameter(NamedTuple):
    """A parameter on its fitting scale: the centre and precision of its weak prior, and how far it may stray."""

    centre: float
    precision: float
    reach: float


@dataclass(frozen=True)
class Form:
    """Which features a candidate model has."""

    structures: tuple[FixedStructure, ...]
    terrain: bool = False
    anisotropic: bool = False


class Candidate(NamedTuple):
    """A fitted candidate, its AICc, and its parameters on their fitting scales."""

    form: Form
    model: Model
    criterion: float
    values: dict[str, float]


def fit_model(stations: Points, values: np.ndarray, *, free_drifts: int = 1, fixed: Fixed | None = None) -> Candidate:
    """Fit a model to values (stations x layers), adding one feature at a time where it lowers the AICc.

    The steps are: one exponential structure; a broad Matern 3/2 with a fine exponential; terrain in the distance
    and the variance; anisotropy. Weak priors keep small networks from degenerate fits.
    """
    fixed = fixed or Fixed()
    search = _Search(stations, values, free_drifts, fixed)
    turned = fixed.anisotropy_ratio not in (None, 1) or fixed.anisotropy_angle_deg is not None
    nested = Form((FixedStructure("matern32"), FixedStructure("exponential")), anisotropic=turned)
    simplest = nested.structures if len(stations) >= NESTED_FROM else (FixedStructure("exponential"),)
    best = search.fit(Form(fixed.structures or simplest, anisotropic=turned), {})
    if not fixed.structures and best.form != nested:
        best = search.better(best, nested)
    if not fixed.structures and stations.terrain.shape[1]:
        best = search.better(best, replace(nested, terrain=True))
    if not turned and fixed.anisotropy_ratio is None and all(part.range_km is None for part in fixed.structures):
        best = search.better(best, replace(best.form, anisotropic=True))
    return best


def refit_model(fit: Candidate, stations: Points, values: np.ndarray, *, fixed: Fixed) -> Candidate:
    """Fit again after the stations' noise has grown: from where the fit stood, unless that noise had swamped it."""
    search = _Search(stations, values, fit.model.free_drifts, fixed)
    if search.variance < values.var(axis=0).mean() / 2:
        return fit_model(stations, values, free_drifts=fit.model.free_drifts, fixed=fixed)
    return search.fit(fit.form, fit.values)


def _variance(values: np.ndarray, noise: np.ndarray) -> float:
    """Return the values' variance, in which a station counts the less the more noise it has."""
    variance = float(values.var(axis=0).mean())
    for _ in range(3 if noise.any() else 0):
        weights = 1 / (variance + noise) ** 2
        departures = values - np.average(values, axis=0, weights=weights)
        variance = max(float(np.average(departures**2, axis=0, weights=weights).mean()), variance / 100)
    return variance


def _likelihood_blocks(stations: Points) -> list[np.ndarray]:
    """Return the sets of stations whose likelihoods are summed.

    A large network is fitted on compact blocks, which see the fine scale, and a thin sample, which sees the broad.
    """
    if len(stations) <= EXACT_UP_TO:
        return [np.arange(len(stations))]
    blocks = compact_blocks(stations.km, len(stations) // BLOCK_STATIONS)
    thin = np.concatenate(blocks)[:: len(stations) // 200]
    chosen = np.unique(np.linspace(0, len(blocks) - 1, MOST_BLOCKS).round().astype(int))
    return [thin, *(np.setdiff1d(blocks[number], thin) for number in chosen)]


class _Search:
    """Fits candidate forms to one set of stations."""

    def __init__(self, stations: Points, values: np.ndarray, free_drifts: int, fixed: Fixed) -> None:
        centred = values - values.mean(axis=0)
        self.blocks = [Likelihood(stations[rows], centred[rows]) for rows in _likelihood_blocks(stations)]
        self.count = sum(len(block.values) for block in self.blocks)
        self.variance, self.extent = _variance(values, stations.noise), float(np.ptp(stations.km, axis=0).max())
        self.free_drifts, self.fixed = free_drifts, fixed
        self.shrunk_drifts, self.terrain_axes = stations.drift.shape[1] - free_drifts, stations.terrain.shape[1]

    def parameters(self, form: Form) -> dict[str, Parameter]:
        """Return the parameters that a form leaves to be fitted."""
        free = {}
        if self.fixed.nugget is None:
            free["nugget"] = Parameter(np.log(0.02 * self.variance), 0.3, 9)
        if self.shrunk_drifts:
            free["drift"] = Parameter(np.log(0.02 * self.variance), 0.3, 9)
        for number, part in enumerate(form.structures):
            if part.sill is None:
                free[f"sill {number}"] = Parameter(np.log(0.5 * self.variance / 3**number), 0.3, 8)
            if part.range_km is None:
                free[f"range {number}"] = Parameter(np.log(self.extent / 6 / 5**number), 0.5, 5)
            if form.terrain:
                free[f"gain {number}"] = Parameter(0, 4, 1.5)
        if form.terrain:
            free |= {f"weight {axis} 1": Parameter(np.log(0.3), 0.5, 6) for axis in range(self.terrain_axes)}
        if form.anisotropic and self.fixed.anisotropy_ratio is None:
            free["ratio"] = Parameter(0, 2, np.log(8))
        if form.anisotropic and self.fixed.anisotropy_angle_deg is None:
            free["angle"] = Parameter(0, 0, 10)
        return free

    def model(self, form: Form, values: dict[str, float]) -> Model:
        """Return the model that these parameter values make."""

        def positive(name: str, otherwise: float | None) -> float:
            return float(np.exp(values[name])) if name in values else otherwise or 0.0

        structures = tuple(
            Structure(
                part.kind,
                positive(f"sill {number}", part.sill),
                positive(f"range {number}", part.range_km),
                tuple(positive(f"weight {axis} 1", 0) for axis in range(self.terrain_axes) if form.terrain and number),
                values.get(f"gain {number}", 0.0),
            )
            for number, part in enumerate(form.structures)
        )
        angle = np.degrees(values["angle"]) % 180 if "angle" in values else self.fixed.anisotropy_angle_deg or 0
        return Model(
            structures,
            nugget=max(positive("nugget", self.fixed.nugget), 1e-10 * self.variance),
            anisotropy_ratio=positive("ratio", self.fixed.anisotropy_ratio or 1),
            anisotropy_angle_deg=float(angle),
            free_drifts=self.free_drifts,
            drift_variance=positive("drift", 1),
        )

    def likelihood(self, form: Form, values: dict[str, float]) -> tuple[float, np.ndarray]:
        """Return minus the log likelihood, and its gradient by each of the values."""
        model = self.model(form, values)
        results = [block(model) for block in self.blocks]
        gradient = [sum(slopes[name] for _, slopes in results) for name in values]
        return sum(value for value, _ in results), np.array(gradient)

    def misfit(self, form: Form, values: dict[str, float]) -> float:
        """Return minus the log likelihood alone."""
        model = self.model(form, values)
        return sum(block(model, with_gradient=False)[0] for block in self.blocks)

    def fit(self, form: Form, start: dict[str, float]) -> Candidate:
        """Fit one form, from the values in `start` where it has them."""
        free = self.parameters(form)
        values = {name: start.get(name, parameter.centre) for name, parameter in free.items()}
        if not free:
            return Candidate(form, self.model(form, values), float("nan"), values)
        if "angle" in free:
            # With a ratio of 1 the angle has no gradient, so start a little stretched, along the likeliest bearing.
            stretched = {"ratio": 0.2} if "ratio" in free else {}
            trials = [values | stretched | {"angle": angle} for angle in np.radians([0, 45, 90, 135])]
            values = min(trials, key=lambda trial: self.misfit(form, trial))
        centre, precision, reach = np.array(list(free.values())).T
        # In steps of about one standard error the search needs far fewer evaluations.
        step = (precision + self.count * np.array([INFORMATION.get(name.split()[0], 0.01) for name in free])) ** -0.5

        def objective(vector: np.ndarray) -> tuple[float, np.ndarray]:
            shift = vector * step
            value, gradient = self.likelihood(form, dict(zip(free, centre + shift, strict=True)))
            return value + precision @ shift**2 / 2, step * (gradient + precision * shift)

        first, bounds = (list(values.values()) - centre) / step, np.outer(reach / step, [-1, 1])
        options = {"ftol": 0, "gtol": 0.15, "maxfun": 80, "maxcor": 30}
        result = minimize(objective, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        values = dict(zip(free, (centre + result.x * step).tolist(), strict=True))
        deviance = 2 * result.fun - precision @ (result.x * step) ** 2
        penalty = 2 * len(free) * self.count / max(self.count - len(free) - 1, 1)
        return Candidate(form, self.model(form, values), float(deviance + penalty), values)

    def better(self, best: Candidate, form: Form) -> Candidate:
        """Return the fit of a form if there are stations enough for it and it beats the best, or else the best."""
        if len(self.parameters(form)) * STATIONS_PER_PARAMETER > self.count:
            return best
        fit = self.fit(form, best.values if form.structures == best.form.structures else {})
        return fit if fit.criterion < best.criterion else best
