"""Counting spells in seasons that have gaps.

A spell that touches a gap is censored: only its least length is known. It is shared out among the lengths that it may
have had, by how often that station's rain starts and stops at that time of year. The counts are thus expected values
under a two-state Markov chain, given every day that was observed.
"""

import numpy as np

DRY, WET, GAP, EDGE = 0, 1, 2, 3
WINDOW_DAYS = 15
# The station's whole season counts as this many more pairs of days in each window, so that no window is empty.
PRIOR_PAIRS = 2
NEGLIGIBLE = 1e-9


def transition_chances(state: np.ndarray) -> np.ndarray:
    """Return the chance of each state after each, as stations x days x from x to.

    `state` is stations x seasons x days. Each chance is from the pairs of days within WINDOW_DAYS, in all seasons.
    """
    pairs = np.zeros((len(state), state.shape[2] - 1, 2, 2))
    for before, after in np.ndindex(2, 2):
        pairs[..., before, after] = ((state[..., :-1] == before) & (state[..., 1:] == after)).sum(axis=1)
    running = np.pad(pairs, ((0, 0), (WINDOW_DAYS + 1, WINDOW_DAYS), (0, 0), (0, 0))).cumsum(axis=1)
    nearby = running[:, 2 * WINDOW_DAYS + 1 :] - running[:, : pairs.shape[1]]
    overall = _shares(pairs.sum(axis=1, keepdims=True) + NEGLIGIBLE)
    return _shares(nearby + PRIOR_PAIRS * overall)


def _shares(weights: np.ndarray) -> np.ndarray:
    """Scale the two weights on the last axis so that they add up to 1."""
    return weights / (weights[..., :1] + weights[..., 1:])


def _given_observations(state: np.ndarray, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the chance of each state on each day, and of its lasting to the next. Both are seasons x days x state."""
    possible = (state[..., None] == [DRY, WET]) | (state[..., None] >= GAP)
    moves = np.empty_like(chances)
    fits_the_rest = possible[:, -1].astype(float)
    for day in reversed(range(chances.shape[1])):
        weights = chances[:, day] * fits_the_rest[:, None]
        moves[:, day] = _shares(weights)
        fits_the_rest = _shares(weights.sum(axis=2) * possible[:, day])
    held = np.empty(possible.shape)
    in_the_long_run = np.column_stack([chances[:, 0, WET, DRY], chances[:, 0, DRY, WET]])
    held[:, 0] = _shares(in_the_long_run * fits_the_rest)
    for day in range(chances.shape[1]):
        held[:, day + 1] = np.einsum("sf,sft->st", held[:, day], moves[:, day])
    inside = (state != EDGE)[..., None]
    lasts = np.zeros(possible.shape)
    lasts[:, :-1] = np.diagonal(moves, axis1=2, axis2=3) * inside[:, 1:]
    return held * inside, lasts


def expected_runs(state: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Return the expected spells as seasons x (dry, wet) x length. Each row of `state` begins and ends with EDGE.

    >>> coin = np.full((1, 4, 2, 2), 0.5)
    >>> expected_runs(np.array([[EDGE, WET, GAP, WET, EDGE]]), coin)[0, WET].tolist()
    [1.0, 0.0, 0.5]
    """
    held, lasts = _given_observations(state, chances)
    starts = held[:, 1:] - held[:, :-1] * lasts[:, :-1]
    season, day, kind = np.nonzero(starts > NEGLIGIBLE)
    weight, day = starts[season, day, kind], day + 1
    counts = np.zeros((len(state), 2, state.shape[1] - 2))
    for length in range(counts.shape[2]):
        going_on = weight * lasts[season, day, kind]
        counts[..., length] = np.bincount(2 * season + kind, weight - going_on, 2 * len(state)).reshape(-1, 2)
        alive = going_on > NEGLIGIBLE
        season, day, kind, weight = season[alive], day[alive] + 1, kind[alive], going_on[alive]
    return counts.round(6)
