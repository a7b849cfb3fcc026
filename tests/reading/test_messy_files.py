"""Known records in random mixes of layouts and quirks are read rightly or refused, and never wrongly."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import isohyet

write = runpy.run_path(str(Path(__file__).with_name("messy.py")))["write"]


def outcome(folder, seed, mess, settings, steps=0):
    """Return "right", or what went wrong. Advice is followed for some steps: of several offers, one must be right."""
    try:
        rows = isohyet.stats(folder, table="records", overrides=settings)
    except isohyet.InputError as error:
        if not error.offers:
            return f"refused: seed {seed}, {mess.story}: {error}"
        if steps == 3 or any(offer.settings.items() <= settings.items() for offer in error.offers):
            return f"wrong: seed {seed}, {mess.story}: the advice runs in a loop: {error}"
        ends = [outcome(folder, seed, mess, settings | offer.settings, steps + 1) for offer in error.offers]
        return "right" if "right" in ends else max(ends)
    # An unknown word for rain may stand in a gauge's name, as in "Hujan (Pune)".
    rows["station"] = rows["station"].str.replace(r"^Hujan \((.*)\)$", r"\1", regex=True)
    found = rows.assign(date=pd.to_datetime(rows["date"])).pivot(index="date", columns="station", values="rain_mm")
    known = mess.rain.dropna(how="all")
    same_places = sorted(found) == sorted(known) and found.index.tolist() == known.index.tolist()
    if same_places and np.allclose(found[list(known)], known, atol=0.002, equal_nan=True):
        return "right"
    return f"wrong: seed {seed}, {mess.story}: {list(found)} from {found.index[0]}, {len(found)} of {len(known)} times"


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_right_or_refused_and_nearly_always_right(tmp_path_factory, first):
    outcomes = []
    for seed in range(first, first + 100):
        mess = write(folder := tmp_path_factory.mktemp("mess"), seed)
        outcomes.append(outcome(folder, seed, mess, mess.settings))
    assert [text for text in outcomes if text.startswith("wrong")] == []
    assert outcomes.count("right") >= 90, [text for text in outcomes if text != "right"]


@pytest.mark.parametrize("first", range(1000, 1200, 100))
def test_advice_leads_to_the_right_records_or_to_none(tmp_path_factory, first):
    """These files have unknown headings and codes and years of two digits, and come with no settings."""
    outcomes = []
    for seed in range(first, first + 100):
        mess = write(folder := tmp_path_factory.mktemp("mess"), seed, awkward=True)
        outcomes.append(outcome(folder, seed, mess, {}))
    assert [text for text in outcomes if text.startswith("wrong")] == []
    assert outcomes.count("right") >= 90, [text for text in outcomes if text != "right"]
