from functools import partial

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from isohyet.settings import load
from isohyet.store.reuse_keys import key


def closing_over(value):
    return lambda: value


@pytest.mark.parametrize(
    "make",
    [
        lambda n: np.where(np.arange(5000) == 2500, n, 0),
        lambda n: pd.DataFrame({"a": np.where(np.arange(5000) == 2500, n, 0)}),
        lambda n: pd.DataFrame({f"column {n}": [1]}),
        lambda n: np.zeros(6).reshape(n, -1),
        lambda n: shapely.Point(n, 0),
        lambda n: xr.Dataset({"rain": ("cell", [n])}),
        lambda n: closing_over(load(None, {"quality.min_years": n})),
        lambda n: partial(closing_over, value=n),
        lambda n: ("a" * n, "a" * (5 - n)),
    ],
)
def test_a_key_follows_all_of_the_content_and_nothing_else(make):
    assert key(make(2)) == key(make(2)) != key(make(3))


def test_a_value_of_unknown_content_is_refused():
    with pytest.raises(TypeError, match="no key can be made"):
        key(object())


def test_a_dataset_that_says_what_it_is_made_from_is_not_read():
    def saying(source, value):
        dataset = xr.Dataset({"rain": ("cell", [value])})
        dataset.encoding["made_from"] = source
        return dataset

    assert key(saying("a", 1)) == key(saying("a", 2)) != key(saying("b", 2))
