"""Whatever is made from a grid says that its stations are cells. The rain is synthetic."""

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import isohyet
from support import QUICK, synthetic_days

CELLS = [f"{lat} {lon}" for lat in (17.25, 18.0, 18.75) for lon in (78.0, 78.75, 79.5)]
CAVEAT = "These figures come from a grid"


def text_of(sheet):
    return " ".join(PdfReader(sheet).pages[0].extract_text().split())


@pytest.fixture(scope="module")
def rain():
    return synthetic_days(CELLS, 2001, 2010)


@pytest.fixture(scope="module")
def folder(rain, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cells") / "atlas"
    chosen = {"output.only": ["annual_mean", "sowing"], "maps.layers": ["annual_mean"]}
    isohyet.run(out=folder, overrides=QUICK | chosen | {"data.records": rain, "data.unit": "mm"})
    return folder


def test_the_map_counts_cells_and_says_that_its_test_flatters(folder):
    caption = next((folder / "maps").glob("annual_mean*.txt")).read_text()
    assert "Data: 9 grid cells" in caption and "hidden grid cells" in caption and "far larger error" in caption
    assert "hidden gauges" not in caption


@pytest.mark.parametrize("place", [{"at": (18.2, 78.9)}, {"district": "Medak"}, {"place": "18.0 78.75"}], ids=str)
def test_an_answer_says_so_once_and_names_no_gauge(folder, place):
    said = " ".join(isohyet.query(folder, **place).attrs["sentences"])
    assert said.count(CAVEAT) == 1 and "nearest gauge" not in said


def test_the_page_and_the_farmers_sheet_say_so(folder, tmp_path):
    assert CAVEAT in (folder / "index.html").read_text()
    assert CAVEAT in text_of(isohyet.report(folder, tmp_path / "a.pdf", at=(18.2, 78.9), kind="farming"))


@pytest.mark.parametrize(("name", "is_a_cell"), [("18.0 78.75", True), ("18.03 78.71", False), ("Medak", False)])
def test_a_cells_design_sheet_warns_and_a_gauges_does_not(rain, tmp_path, name, is_a_cell):
    record = pd.DataFrame({name: rain["18.0 78.75"]})
    text = text_of(isohyet.report(record, tmp_path / "a.pdf", unit="mm", kind="design"))
    assert ("too low for a point" in text) == is_a_cell
    assert ("Depths are for a point" in text) != is_a_cell


@pytest.mark.parametrize(("shift", "uses"), [(0, {"used"}), (0.01, {"used", "discounted"})])
def test_a_dry_cell_is_not_discounted_as_a_dry_gauge_is(tmp_path, shift, uses):
    names = [f"{17 + shift + row / 4} {78 + column / 4}" for row in range(6) for column in range(6)]
    rain = pd.DataFrame(np.random.default_rng(0).normal(1000, 60, (20, 36)), pd.RangeIndex(2001, 2021), names)
    rain[names[14]] /= 2
    settings = {"data.records": rain.rename_axis("year"), "data.unit": "mm", "output.only": ["annual_mean"]}
    isohyet.run(out=tmp_path / "out", overrides=QUICK | settings)
    assert set(pd.read_csv(tmp_path / "out/tables/gauges.csv")["annual_mean"]) == uses
