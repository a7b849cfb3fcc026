"""A kriged field: transforms, covariates, the fitted model and a solver, behind `fit` and `predict`."""

import math
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from isohyet.kriging import gross_errors
from isohyet.kriging.estimate import Z95, Estimate
from isohyet.kriging.points import Places, Points, local_axes, thinned
from isohyet.kriging.recipe import CONTRAST, DOUBT, HILLS, NOISE, RAINY_DAYS, Recipe
from isohyet.kriging.solvers.exact import Solver, Tuned
from isohyet.kriging.solvers.leave_one_out import LeftOut
from isohyet.kriging.solvers.patches import Patches
from isohyet.kriging.threads import CORES, one_blas_thread
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.kriging.variogram.model import Model, Structure
from isohyet.kriging.variogram.model_search import fit_model, refit_model

MIN_STATIONS = 5
CHUNK_TARGETS = 70_000
# Added to a background, so that its zeros can be scaled and transformed.
TRACE = 0.1
BACKGROUND = "transformed background"
DOUBTING_ROUNDS = 4
# A background was itself made from gauges, so in hills it errs by more between them than a fit to gauges can show.
WIDER_IN_HILLS = 0.15


class Sampled(NamedTuple):
    """What the stations show of a covariate."""

    lowest: float
    highest: float
    mean: float
    sd: float


class Field:
    """One or more layers, known at the same distinct stations, kriged with one model.

    >>> lon, lat = np.meshgrid(np.arange(70.0, 76), np.arange(20.0, 26))
    >>> rain = 100 * (lon.ravel() - 60)
    >>> kriged = Field.fit(Places(lon.ravel(), lat.ravel()), rain[:, None], Recipe("cube_root"))
    >>> kriged.predict(Places(np.array([72.5]), np.array([22.5]))).value().round(-1)
    array([[1250.]])
    """

    def __init__(self, stations: Places, values: np.ndarray, recipe: Recipe) -> None:
        """Bring values (stations x layers) and covariates to standard scales. `fit` gives a field that can predict."""
        self.stations, self.values, self.recipe = stations, values, recipe
        self.background_levels = self._background_levels()
        self.is_proportional = recipe.is_proportional and bool(self.background_levels)
        self.usual_mean = stations.covariates[recipe.background[0]].mean() if self.is_proportional else 1.0
        ratios = values / self._proportion(stations)[:, None]
        transformed = TRANSFORMS[recipe.transform].forward(ratios) - self._background(stations)
        self.offset = transformed.mean(axis=0)
        spread = np.where(np.ptp(transformed, axis=0) > 0, transformed.std(axis=0), 0)
        self.constant = not spread.any()
        # Every layer is brought to the spread of the first that varies, whose scale the model takes.
        self.leader = int(np.argmax(spread > 0))
        self.scale = spread / (spread[self.leader] or 1)
        self.scaled = (transformed - self.offset) / np.where(spread > 0, self.scale, 1)
        self.weighted = np.hstack([self.scaled, ratios]) if recipe.keeps_volume else self.scaled
        # Weights can be negative, but must not take a mean far under all the stations' values.
        self.least = ratios.min(axis=0) / 2
        self.axes = local_axes(stations.xyz)
        self.sampled = {
            name: Sampled(known.min(), known.max(), known.mean(), known.std())
            for name, known in self._covariates(stations).items()
            if np.ptp(known) > 1e-6 * np.abs(known).max()
        }
        self.points = self.as_points(stations)
        self.doubt, self.discounts = np.zeros((2, len(stations)))
        self.free_drifts = [name for name in recipe.free_drifts if name in self.sampled]

    @classmethod
    def fit(cls, stations: Places, values: np.ndarray, recipe: Recipe, model: Model | None = None) -> "Field":
        """Return the field of values (stations x layers) in their own unit, fitting the model if none is given."""
        kriged = cls(stations, values, recipe)
        with one_blas_thread():
            kriged._solve_with(kriged._weighed(model) if model else kriged._best_model())
        return kriged

    def _background_levels(self) -> dict[int, float]:
        """Return, by layer, the factor that brings its background to the stations' level. A constant takes none."""
        levels = {}
        for layer, name in enumerate(self.recipe.background):
            values, guess = self.values[:, layer], self.stations.covariates[name]
            if np.ptp(values) > 0:
                levels[layer] = (values.mean() + TRACE) / (guess.mean() + TRACE)
        return levels

    def _background(self, places: Places) -> np.ndarray:
        """Return the first guess on the transformed scale (places x layers). It is zero where there is none."""
        guess = np.zeros((len(places), self.values.shape[1]))
        for layer, level in () if self.is_proportional else self.background_levels.items():
            guess[:, layer] = level * (places.covariates[self.recipe.background[layer]] + TRACE)
            guess[:, layer] = TRANSFORMS[self.recipe.transform].forward(guess[:, layer])
        return guess

    def _proportion(self, places: Places) -> np.ndarray:
        """Return the background over its mean at the stations, if the values are in proportion to it, or else ones."""
        if not self.is_proportional:
            return np.ones(len(places))
        return places.covariates[self.recipe.background[0]] / self.usual_mean

    def _covariates(self, places: Places) -> dict[str, np.ndarray]:
        if self.is_proportional:
            return {name: places.covariates[name] for name in self.recipe.free_drifts}
        return places.covariates | {BACKGROUND: self._background(places).mean(axis=1)}

    def _best_model(self) -> Model:
        if self.constant:
            return Model((Structure("exponential", 1.0, 100.0),))
        varying = self.scaled[:, self.scale > 0]
        fixed, own = self.recipe.fixed, self.points
        search = partial(fit_model, values=varying, free_drifts=1 + len(self.free_drifts), fixed=fixed)
        finish = partial(refit_model, values=varying, fixed=fixed)
        if not self.recipe.discount:
            return finish(search(own), own).model
        # A gross error would bend the first fit until it looked ordinary, so it starts with no weight.
        start = self._gross_misses() ** 2
        fit = search(replace(own, noise=own.noise + start))
        self._weighed(fit.model)
        # Lesser false values still inflate that fit, and so hide one another.
        discounts = np.where(self.doubt > gross_errors.DISCOUNTED_ABOVE, self.discounts, 0)
        weighed, is_noisier = replace(own, noise=own.noise + discounts), start.any() or discounts.any()
        return self._weighed(finish(fit, weighed, is_noisier=bool(is_noisier)).model)

    def _gross_misses(self) -> np.ndarray:
        """Return each station's miss from the median of its neighbours, where that is gross, and otherwise zero.

        One that is known to be false is taken to miss by a halving.
        """
        miss, is_far = gross_errors.neighbours_misses(self.points.km, self.scaled[:, self.leader])
        expected = TRANSFORMS[self.recipe.transform].forward(self.values[:, self.leader]) - miss
        if (doubt := self.stations.covariates.get(DOUBT)) is not None:
            return np.where(doubt > gross_errors.DISCOUNTED_ABOVE, self._halving(expected), 0)
        return np.where(is_far & (np.abs(miss) > gross_errors.GROSS_HALVINGS * self._halving(expected)), miss, 0)

    def _halving(self, centre: np.ndarray) -> np.ndarray:
        """Return how far a transformed value falls when the value is halved."""
        transform = TRANSFORMS[self.recipe.transform]
        return centre - transform.forward(transform.inverse(centre) / 2)

    def _weighed(self, model: Model) -> Model:
        """Add to each station's noise as far as it is doubted under a model, and return that model.

        A false gauge makes its neighbours look false too, until it has lost its weight: hence several rounds.
        """
        if self.constant or not self.recipe.discount:
            return model
        transform, known = TRANSFORMS[self.recipe.transform], self.stations.covariates
        own = self.as_points(self.stations)
        left_out, self.discounts = LeftOut(model, own, self.scaled, self.recipe.local_above), np.zeros(len(own))
        rain, hills = self.values[:, self.leader], known.get(HILLS, np.ones(len(own)))
        surplus = gross_errors.surplus_of_days(own.km, rain, known.get(RAINY_DAYS, np.zeros(len(own))))
        for _ in range(DOUBTING_ROUNDS):
            misses, variance = left_out.misses(self.discounts)
            miss = misses[:, self.leader]
            expected = transform.forward(rain) - miss
            halving = self._halving(expected)
            if DOUBT in known:
                self.doubt = known[DOUBT]
            else:
                odds = gross_errors.odds_from_days(surplus, rain / np.maximum(transform.inverse(expected), TRACE))
                self.doubt = gross_errors.chance_false(miss, variance, halving, hills, odds)
            usual_miss = np.sqrt((misses**2).mean(axis=1))
            self.discounts = gross_errors.added_variance(self.doubt, usual_miss, variance, halving)
        self.points = replace(own, noise=own.noise + self.discounts)
        return model

    def _solve_with(self, model: Model) -> None:
        self.model = model
        self.tuned = self.solver_for(self.weighted)
        self.solver: Solver = self.tuned
        if self.recipe.engine == "pykrige":
            from isohyet.kriging.solvers.pykrige_engine import PyKrige

            self.solver = self.solver_for(self.weighted, PyKrige)
        self.sd_scale = self.scale * self._widening() * gross_errors.widening(self.doubt)
        self.slopes = self._slopes()

    def solver_for(self, values: np.ndarray, engine: type = Tuned) -> Tuned | Patches:
        """Return a solver that gives any values (stations x columns) the same weights as the field's own."""
        if len(self.stations) > self.recipe.local_above:
            return Patches(self.model, self.points, values, engine)
        return engine(self.model, self.points, values)

    def solved_by(self, engine: type) -> "Field":
        """Return the same field with another engine, unless the user has chosen one."""
        other = copy(self)
        if self.recipe.engine == "auto":
            other.solver = self.solver_for(self.weighted, engine)
            other.tuned = other.solver if issubclass(engine, Tuned) else self.tuned
        return other

    def from_only(self, rows: np.ndarray) -> "Field":
        """Return the field that some of its stations give, with the same model, scales and doubts."""
        other = copy(self)
        vars(other).pop("_left_out", None)
        other.stations, other.points = self.stations[rows], self.points[rows]
        other.values, other.scaled, other.weighted = self.values[rows], self.scaled[rows], self.weighted[rows]
        other.doubt, other.discounts = self.doubt[rows], self.discounts[rows]
        with one_blas_thread():
            if isinstance(self.tuned, Tuned):
                other.tuned = Tuned(self.model, other.points, other.weighted, self.tuned.covariance[np.ix_(rows, rows)])
            else:
                other.tuned = other.solver_for(other.weighted)
        other.solver = other.tuned
        return other

    def _widening(self) -> np.ndarray | float:
        """Return each layer's factor on the kriging SD.

        A fitted sill makes the interval Student's rather than normal. Layers that share a model differ in how
        much of their spread it explains, which their leave-one-out errors measure.
        """
        given = self.recipe.fixed.structures and all(part.sill for part in self.recipe.fixed.structures)
        freedom = len(self.stations) - 1 - len(self.free_drifts)
        widening = 1.0 if given else float(stdtrit(max(freedom, 1), 0.95)) / Z95
        if self.scaled.shape[1] == 1 or self.constant:
            return widening
        estimate, variance = self._left_out
        misfit = ((estimate[:, : self.scaled.shape[1]] - self.scaled) ** 2 / variance[:, None]).mean(axis=0)
        return widening * np.sqrt(misfit / (misfit[self.leader] if given else misfit[self.scale > 0].mean()))

    def _slopes(self) -> dict[str, np.ndarray]:
        """Return each layer's slope on each uncertain drift, by the name of that drift's SD."""
        uncertain = {f"{name}_sd": name for name in self.free_drifts if f"{name}_sd" in self.stations.covariates}
        if not uncertain:
            return {}
        rows = thinned(len(self.points), at_most=self.recipe.local_above)
        system = (
            self.tuned if isinstance(self.tuned, Tuned) else Tuned(self.model, self.points[rows], self.scaled[rows])
        )
        coefficients = system.coefficients[1:, : len(self.scale)] * self.scale
        return {
            sd: coefficients[self.free_drifts.index(name)] / self.sampled[name].sd for sd, name in uncertain.items()
        }

    def as_points(self, places: Places) -> Points:
        """Standardise the covariates, each held within the range that the stations sample so that none runs wild."""
        covariates = self._covariates(places)

        def columns(names: tuple[str, ...], *, constant: bool = False) -> np.ndarray:
            names = tuple(name for name in names if name in self.sampled)
            block = np.empty((constant + len(names), len(places)))
            block[: int(constant)] = 1
            for row, name in zip(block[int(constant) :], names, strict=True):
                lowest, highest, mean, sd = self.sampled[name]
                covariates[name].clip(lowest, highest, out=row)
                row -= mean
                row /= sd
            return block.T

        recipe = self.recipe
        drift = columns((*recipe.free_drifts, *recipe.shrunk_drifts, BACKGROUND), constant=True)
        rough = (*recipe.roughness, CONTRAST) if recipe.background else recipe.roughness
        terrain, roughness = columns(recipe.distance_terms), columns(rough).sum(axis=1)
        noise = places.covariates.get(NOISE, np.zeros(len(places)))
        return Points((self.axes.T @ places.xyz.T).T, drift, terrain, roughness, noise)

    def sd_factor(self, places: Places) -> np.ndarray:
        """Return what multiplies the solver's SD at each place, for every layer."""
        hills = places.covariates.get(HILLS, 0) if self.background_levels else 0
        return self._scaled_by_proportion(places) * (1 + WIDER_IN_HILLS * hills)

    def _scaled_by_proportion(self, places: Places) -> np.ndarray:
        proportion = self._proportion(places)
        return TRANSFORMS[self.recipe.transform].forward(proportion) if self.is_proportional else proportion

    def _estimate(self, places: Places, scaled: np.ndarray, variance: np.ndarray) -> Estimate:
        if self.recipe.keeps_volume:
            centre = TRANSFORMS[self.recipe.transform].forward(np.maximum(np.hsplit(scaled, 2)[1], self.least))
        else:
            centre = self._background(places) + self.offset + scaled * self.scale
        centre *= self._scaled_by_proportion(places)[:, None]
        if self.recipe.stays_within:
            own = TRANSFORMS[self.recipe.transform].forward(self.values)
            centre = centre.clip(own.min(axis=0), own.max(axis=0))
        sd = np.sqrt(variance) * self.sd_factor(places)
        return Estimate(centre, sd[:, None] * self.sd_scale, self.recipe.transform)

    def predict(self, targets: Places, *, threads: int = CORES) -> Estimate:
        """Return the estimate at each target."""
        count = 1 if len(targets) < 2000 else threads * math.ceil(len(targets) / (threads * CHUNK_TARGETS))
        edges = np.linspace(0, len(targets), count + 1).astype(int)

        def chunk(start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
            return self.solver.predict(self.as_points(targets[start:stop]))

        with one_blas_thread(), ThreadPoolExecutor(threads) as pool:
            estimates, variances = zip(*(pool.map if count > 1 else map)(chunk, edges[:-1], edges[1:]), strict=True)
        centre, sd, transform = self._estimate(targets, np.concatenate(estimates), np.concatenate(variances))
        return Estimate(centre, np.sqrt(sd**2 + self.drift_variance(targets)) if self.slopes else sd, transform)

    def drift_variance(self, targets: Places) -> np.ndarray | float:
        """Return the part of each estimate's variance that comes from drifts which are estimates themselves."""
        return sum((targets.covariates[name][:, None] * slope) ** 2 for name, slope in self.slopes.items())

    @cached_property
    def _left_out(self) -> tuple[np.ndarray, np.ndarray]:
        with one_blas_thread():
            return self.tuned.leave_one_out()

    def leave_one_out(self) -> Estimate:
        """Return each station's estimate from all the others, with the model held as it was fitted.

        Its variance is that of a station that is not doubted.
        """
        estimate, variance = self._left_out
        return self._estimate(self.stations, estimate, np.maximum(variance - self.discounts, 1e-9 * variance))
