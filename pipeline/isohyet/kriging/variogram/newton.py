"""Newton's method within bounds, for a misfit whose curvature is known only roughly."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

Detail = TypeVar("Detail")
MOST_EVALUATIONS, LONGEST_STEP, SHORT_STEP = 30, 1.5, 1.0


def newton(
    evaluate: Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray, Detail]],
    at: np.ndarray,
    reach: np.ndarray,
    settled: float,
) -> tuple[np.ndarray, float, Detail]:
    """Return the point within `reach` of zero where a function is least, its value, and the last detail that it gave.

    `evaluate` gives the value, the gradient, the curvature and any detail. The search ends with a step that is
    expected to gain less than `settled`.

    >>> def bowl(at):
    ...     return ((at - 3) ** 2).sum(), 2 * (at - 3), 2 * np.eye(2), None
    >>> newton(bowl, np.zeros(2), reach=np.array([2, 9]), settled=0.01)[0].round(2)
    array([2., 3.])
    """
    value, gradient, curvature, detail = evaluate(at)
    longest = LONGEST_STEP
    for _ in range(MOST_EVALUATIONS):
        step = _step(at, gradient, curvature, reach, longest)
        expected = -float(gradient @ step + step @ curvature @ step / 2)
        if expected < settled:
            return at + step, value - expected, detail
        trial = evaluate(at + step)
        if trial[0] < value:
            at, (value, new_gradient, curvature, detail) = at + step, trial
            curvature, gradient = _corrected(curvature, step, new_gradient - gradient), new_gradient
        else:
            longest = np.abs(step).max() / 2.5
    return at, value, detail


def _step(at: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, reach: np.ndarray, longest: float) -> np.ndarray:
    """Return Newton's step, damped until it is short enough, in the directions that no bound holds back."""
    is_free = (np.abs(at) < reach) | (gradient * at > 0)
    step = np.zeros(len(at))
    sizes, axes = np.linalg.eigh(curvature[np.ix_(is_free, is_free)])
    along, damping = axes.T @ gradient[is_free], 1e-3
    while np.abs(free_step := -axes @ (along / (np.abs(sizes) + damping))).max(initial=0) > longest:
        damping = max(2 * damping, 0.1)
    step[is_free] = free_step
    return np.clip(at + step, -reach, reach) - at


def _corrected(curvature: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Make the curvature agree with how the gradient changed over a short step, by the BFGS rule."""
    predicted = curvature @ step
    if np.abs(step).max() > SHORT_STEP or change @ step < 0.2 * predicted @ step:
        return curvature
    return curvature + np.outer(change, change) / (change @ step) - np.outer(predicted, predicted) / (predicted @ step)
