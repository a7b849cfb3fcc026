"""The three steps that a record may have: the day, the month and the year."""

import numpy as np

PRECISIONS = {"day": "M8[D]", "month": "M8[M]", "year": "M8[Y]"}
STEPS_A_YEAR = {"day": 365.25, "month": 12, "year": 1}
STEP_NAMES = {"D": "day", "M": "month", "Y": "year"}


def step_of(time: np.ndarray) -> str:
    """Return "day", "month" or "year" for consecutive times."""
    return STEP_NAMES[np.datetime_data(time.dtype)[0]]
