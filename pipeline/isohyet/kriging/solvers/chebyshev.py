"""Polynomials on the square from -1 to 1, through its Padua points (Caliari, De Marchi and Vianello, 2005)."""

import numpy as np

DEGREE = 6
# The degrees in x and in y of each term, a product of two of Chebyshev's polynomials.
POWERS = np.array([(across, up) for up in range(DEGREE + 1) for across in range(DEGREE + 1 - up)])
TERMS = len(POWERS)
# The terms of the highest degree. Where they are small, so is what the polynomial leaves out.
LAST_TERMS = np.flatnonzero(POWERS.sum(axis=1) == DEGREE)
NODES = np.cos(
    np.pi
    * np.array([(i, j) for i in range(DEGREE + 1) for j in range(DEGREE + 2) if (i + j) % 2 == 0])
    / (DEGREE, DEGREE + 1)
)


def polynomials(xy: np.ndarray) -> np.ndarray:
    """Return Chebyshev's polynomials (degree x 2 x points) of x and of y, which are given as two rows."""
    found = np.empty((DEGREE + 1, *xy.shape), xy.dtype)
    found[0], found[1], twice = 1, xy, 2 * xy
    for degree in range(2, DEGREE + 1):
        np.multiply(twice, found[degree - 1], out=found[degree])
        found[degree] -= found[degree - 2]
    return found


def terms(of_x: np.ndarray, of_y: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Fill `out` (terms x points) from the polynomials of x and of y."""
    start = 0
    for up in range(DEGREE + 1):
        count = DEGREE + 1 - up
        np.multiply(of_x[:count], of_y[up], out=out[start : start + count])
        start += count
    return out


_of_x, _of_y = polynomials(NODES.T).swapaxes(0, 1)
# Turns values at the nodes into the coefficients of the terms.
TO_COEFFICIENTS = np.linalg.inv(terms(_of_x, _of_y, np.empty((TERMS, TERMS))).T)
