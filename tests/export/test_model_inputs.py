"""`series --for`, read back by isohyet's readers, by HEC's library, and as SWAT+ reads."""

import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import isohyet
from isohyet import InputError
from support import read, synthetic_showers

POINTS = {"Zaheerabad, east": (17.5, 78.5), "अकोला": (17.2, 78.3), "Alur": (17.8, 78.8)}


@pytest.fixture(scope="module")
def given():
    rain, sites = synthetic_showers(10, 2)
    rain.loc["2002-03-05"] = np.nan
    return {"files": rain, "sites": sites, "unit": "mm"}


@pytest.mark.parametrize(("model", "files"), [("swat", "p0*.txt"), ("swat+", "*.pcp")])
def test_swats_files_read_back(tmp_path, given, model, files, caplog):
    series = isohyet.series(**given, at=POINTS, out=tmp_path / "m", model=model)
    found, _ = read(sorted((tmp_path / "m" / model).glob(files)))
    assert found.to_numpy().T.ravel() == pytest.approx(series["rain_mm"].to_numpy(), abs=0.006, nan_ok=True)
    assert len(found) == 730 and "2002-03-05" in caplog.text
    names = pd.read_csv(tmp_path / "m" / model / "names.csv")
    assert names["place"].tolist() == list(POINTS) and names["elevation"].between(350, 700).all()


def test_swat_plus_finds_its_files_by_bisection(tmp_path, given):
    basins = gpd.GeoDataFrame(
        {"name": ["Upper", "Lower"]}, geometry=shapely.box([78, 78.5], 17, [78.5, 79], 18), crs=4326
    )
    isohyet.series(**given, over=basins, out=tmp_path / "m", model="swat+")
    _, heading, *names = (tmp_path / "m/swat+/pcp.cli").read_text().splitlines()
    assert heading == "filename" and names == sorted(names) == ["p001upper.pcp", "p002lower.pcp"]
    _, _, site, *days = (line.split() for line in (tmp_path / "m/swat+" / names[0]).read_text().splitlines())
    assert list(map(float, site[:4])) == pytest.approx([2, 0, 17.5, 78.25], abs=0.01)
    assert [day[:2] for day in days] == [[str(year), str(day)] for year in (2001, 2002) for day in range(1, 366)]


@pytest.mark.skipif(sys.platform == "darwin", reason="hecdss is not installed on macOS")
def test_hms_has_every_day_stamped_at_its_end(tmp_path, given):
    import hecdss

    with pytest.raises(InputError, match=r"needs every day.*2002-03-05"):
        isohyet.series(**given, at=POINTS, out=tmp_path / "m", model="hms")
    series = isohyet.series(**given, at=POINTS, out=tmp_path / "m", model="hms", start="2001-06-01", end="2002-02-28")
    with hecdss.HecDss(str(tmp_path / "m/hms/rain.dss")) as file:
        found = file.get("/ISOHYET/P003ALUR/PRECIP-INC//1Day/ESTIMATED/")
    assert (found.units, found.data_type, str(found.times[0])[:16]) == ("MM", "PER-CUM", "2001-06-02 00:00")
    assert found.values == pytest.approx(series.query("place == 'Alur'")["rain_mm"].to_numpy())
    assert (tmp_path / "m/hms/rain.csv").read_text().splitlines()[1].startswith("02Jun2001,00:00,")
