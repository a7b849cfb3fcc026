"""Choosing a model and fitting it by REML."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from isohyet.kriging.points import Points, compact_blocks
from isohyet.kriging.variogram.likelihood import Likelihood, Misfit
from isohyet.kriging.variogram.model import Model, Structure
from isohyet.kriging.variogram.newton import newton

NESTED_FROM = 200  # with this many stations, a second scale that is not needed does no harm
EXACT_UP_TO = 600
BLOCK_STATIONS = 150
MOST_BLOCKS = 8
STATIONS_PER_PARAMETER = 5
RATIO_PRECISION = 2
# Anisotropy is not tried if it promises to repay less than this share of its penalty.
HOPELESS_SHARE = 0.5
# How near to its best log likelihood a fit goes: as the start of another, to be compared, and to be used.
AS_A_START, ROUGHLY, FULLY = 1.0, 0.15, 0.03


class FixedStructure(NamedTuple):
    """A structure that the user asks for. What is None is fitted. With anisotropy, the range is the longest."""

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
    """A fitted candidate, its AICc, its parameters on their fitting scales, and its misfit just short of those."""

    form: Form
    model: Model
    criterion: float
    values: dict[str, float]
    misfit: Misfit | None = None


def fit_model(stations: Points, values: np.ndarray, *, free_drifts: int = 1, fixed: Fixed | None = None) -> Candidate:
    """Fit a model to values (stations x layers), adding one feature at a time where it lowers the AICc.

    The steps are: one exponential structure; a broad Matern 3/2 with a fine exponential; terrain in the distance
    and the variance; anisotropy. Weak priors keep small networks from degenerate fits. `refit_model` finishes it.
    """
    fixed = fixed or Fixed()
    search = _Search(stations, values, free_drifts, fixed)
    turned = fixed.anisotropy_ratio not in (None, 1) or fixed.anisotropy_angle_deg is not None
    nested = Form((FixedStructure("matern32"), FixedStructure("exponential")), anisotropic=turned)
    simplest = nested.structures if len(stations) >= NESTED_FROM else (FixedStructure("exponential"),)
    has_rivals = len(stations) >= NESTED_FROM and stations.terrain.shape[1] and not fixed.structures
    best = search.fit(Form(fixed.structures or simplest, anisotropic=turned), {}, AS_A_START if has_rivals else ROUGHLY)
    if not fixed.structures and best.form != nested:
        best = search.better(best, nested)
    if not fixed.structures and stations.terrain.shape[1]:
        best = search.better(best, replace(nested, terrain=True))
    if not turned and fixed.anisotropy_ratio is None and all(part.range_km is None for part in fixed.structures):
        best = search.better_if_turned(best)
    return best


def refit_model(
    fit: Candidate, stations: Points, values: np.ndarray, *, fixed: Fixed, is_noisier: bool = False
) -> Candidate:
    """Finish a fit, with the stations' noise as it now is: from where it stood, unless that noise had swamped it."""
    search = _Search(stations, values, fit.model.free_drifts, fixed)
    if is_noisier and search.variance < values.var(axis=0).mean() / 2:
        fit = fit_model(stations, values, free_drifts=fit.model.free_drifts, fixed=fixed)
    return search.fit(fit.form, fit.values, FULLY)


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
            free["ratio"] = Parameter(0, RATIO_PRECISION, np.log(8))
        if form.anisotropic and self.fixed.anisotropy_angle_deg is None:
            free["angle"] = Parameter(0, 0, 10)
        return free

    def model(self, form: Form, values: dict[str, float]) -> Model:
        """Return the model that these parameter values make."""

        def positive(name: str, otherwise: float | None) -> float:
            return float(np.exp(values[name])) if name in values else otherwise or 0.0

        ratio = positive("ratio", self.fixed.anisotropy_ratio or 1)
        structures = tuple(
            Structure(
                part.kind,
                positive(f"sill {number}", part.sill),
                positive(f"range {number}", part.range_km and part.range_km / max(ratio, 1 / ratio) ** 0.5),
                tuple(positive(f"weight {axis} 1", 0) for axis in range(self.terrain_axes) if form.terrain and number),
                values.get(f"gain {number}", 0.0),
            )
            for number, part in enumerate(form.structures)
        )
        angle = np.degrees(values["angle"]) % 180 if "angle" in values else self.fixed.anisotropy_angle_deg or 0
        return Model(
            structures,
            nugget=max(positive("nugget", self.fixed.nugget), 1e-10 * self.variance),
            anisotropy_ratio=ratio,
            anisotropy_angle_deg=float(angle),
            free_drifts=self.free_drifts,
            drift_variance=positive("drift", 1),
        )

    def misfit(self, model: Model) -> Misfit:
        """Return the sum of the blocks' misfits."""
        values, names, gradients, curvatures = zip(*(block(model) for block in self.blocks), strict=True)
        return Misfit(sum(values), names[0], np.sum(gradients, axis=0), np.sum(curvatures, axis=0))

    def fit(self, form: Form, start: dict[str, float], settled: float = ROUGHLY) -> Candidate:
        """Fit one form by Newton's method, from the values in `start` where it has them."""
        free = self.parameters(form)
        values = {name: start.get(name, parameter.centre) for name, parameter in free.items()}
        if not free:
            return Candidate(form, self.model(form, values), float("nan"), values)
        if "angle" in free and "angle" not in start:
            # With a ratio of 1 the angle has no gradient, so start a little stretched, along the likeliest bearing.
            even = self.misfit(replace(self.model(form, values), anisotropy_ratio=1, anisotropy_angle_deg=0))
            values |= {name: value for name, value in _likeliest_turn(even, {})[0].items() if name in free}
        centre, precision, reach = np.array(list(free.values())).T

        def evaluate(shift: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, Misfit]:
            model = self.model(form, dict(zip(free, centre + shift, strict=True)))
            misfit = self.misfit(model)
            gradient, curvature = _by(list(free), misfit, model.anisotropy_ratio)
            value = misfit.value + precision @ shift**2 / 2
            return value, gradient + precision * shift, curvature + np.diag(precision), misfit

        shift, value, misfit = newton(evaluate, np.clip(list(values.values()) - centre, -reach, reach), reach, settled)
        values = dict(zip(free, (centre + shift).tolist(), strict=True))
        criterion = 2 * value - precision @ shift**2 + self._penalty(form)
        return Candidate(form, self.model(form, values), float(criterion), values, misfit)

    def _penalty(self, form: Form) -> float:
        count = len(self.parameters(form))
        return 2 * count * self.count / max(self.count - count - 1, 1)

    def better(self, best: Candidate, form: Form, start: dict[str, float] | None = None) -> Candidate:
        """Return the fit of a form if there are stations enough for it and it beats the best, or else the best."""
        if len(self.parameters(form)) * STATIONS_PER_PARAMETER > self.count:
            return best
        fit = self.fit(form, (best.values if form.structures == best.form.structures else {}) | (start or {}))
        return fit if fit.criterion < best.criterion else best

    def better_if_turned(self, best: Candidate) -> Candidate:
        """Try anisotropy, unless the gradient shows that it would come nowhere near to paying for itself."""
        form = replace(best.form, anisotropic=True)
        turn, gain = _likeliest_turn(best.misfit or self.misfit(best.model), self.parameters(best.form))
        if 2 * gain < HOPELESS_SHARE * (self._penalty(form) - self._penalty(best.form)):
            return best
        return self.better(best, form, turn)


def _by(names: list[str], misfit: Misfit, ratio: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the gradient and the curvature by some parameters. The angle is in radians."""
    moves = {name: {name: 1.0} for name in names}
    # Where the longest range is fixed, a greater ratio shortens the range that the model holds.
    fixed_ranges = [name for name in misfit.names if name.startswith("range") and name not in names]
    moves["ratio"] = {"stretch": 1} | dict.fromkeys(fixed_ranges, -0.5 if ratio >= 1 else 0.5)
    moves["angle"] = {"shear": 1 / ratio - ratio}
    chain = np.array([[moves[name].get(own, 0) for own in misfit.names] for name in names])
    return chain @ misfit.gradient, chain @ misfit.curvature @ chain.T


def _likeliest_turn(even: Misfit, others: dict[str, Parameter]) -> tuple[dict[str, float], float]:
    """From an isotropic model's misfit, guess the ratio and the angle, and what they add to the log likelihood.

    The `others` are at their best, and may move with them.
    """
    gradient, curvature = _by([*others, "stretch", "shear"], even, 1)
    gradient[:-2] = 0
    prior = [*(parameter.precision for parameter in others.values()), RATIO_PRECISION, RATIO_PRECISION]
    step = -np.linalg.solve(curvature + np.diag(prior), gradient)
    stretch, shear = step[-2:]
    turn = {"ratio": np.clip(np.hypot(stretch, shear), 0.1, 1), "angle": -np.arctan2(shear, stretch) / 2}
    return turn, -gradient @ step / 2 + RATIO_PRECISION * (stretch**2 + shear**2) / 2
