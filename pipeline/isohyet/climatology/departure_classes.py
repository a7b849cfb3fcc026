"""IMD's classes of a departure from normal."""

import numpy as np

# Each class's least departure in whole per cent, and its name.
DEPARTURES = {
    -100: "no rain",
    -99: "large deficient",
    -59: "deficient",
    -19: "normal",
    20: "excess",
    60: "large excess",
}


def whole_percent(departure: np.ndarray) -> np.ndarray:
    """Round as IMD's tables do, with a half away from zero."""
    return np.sign(departure) * np.floor(np.abs(departure) + 0.5 + 1e-9) + 0.0


def class_numbers(departure: np.ndarray) -> np.ndarray:
    """Return each departure's place among DEPARTURES.

    >>> class_numbers(np.array([-100, -99.4, -59.5, -59.4, -19.5, -19.4, 19.4, 19.5, 59.4, 59.5])).tolist()
    [0, 1, 1, 2, 2, 3, 3, 4, 4, 5]
    """
    return np.digitize(whole_percent(departure), list(DEPARTURES)[1:])
