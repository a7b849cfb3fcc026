"""Known records in random mixes of layouts and quirks are read rightly or refused, and never wrongly."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import isohyet

write = runpy.run_path(str(Path(__file__).with_name("messy.py")))["write"]


def outcome(folder, seed):
    """Return "right", or what went wrong."""
    mess = write(folder, seed)
    try:
        rows = isohyet.stats(folder, table="records", overrides=mess.settings)
    except isohyet.InputError as error:
        return f"refused: seed {seed}, {mess.story}: {error}"
    found = rows.assign(date=pd.to_datetime(rows["date"])).pivot(index="date", columns="station", values="rain_mm")
    known = mess.rain.dropna(how="all")
    same_places = sorted(found) == sorted(known) and found.index.tolist() == known.index.tolist()
    if same_places and np.allclose(found[list(known)], known, atol=0.002, equal_nan=True):
        return "right"
    return f"wrong: seed {seed}, {mess.story}: {list(found)} from {found.index[0]}, {len(found)} of {len(known)} times"


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_right_or_refused_and_nearly_always_right(tmp_path_factory, first):
    outcomes = [outcome(tmp_path_factory.mktemp("mess"), seed) for seed in range(first, first + 100)]
    assert [text for text in outcomes if text.startswith("wrong")] == []
    assert outcomes.count("right") >= 90, [text for text in outcomes if text != "right"]
