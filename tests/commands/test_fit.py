"""isohyet in a notebook. The gauges are synthetic, but for the example's."""

import pydoc

import cartopy.crs as ccrs
import nbformat
import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray  # noqa: F401 (it adds .rio)
from matplotlib.figure import Figure
from nbclient import NotebookClient

import isohyet
from isohyet import InputError
from isohyet.kriging import field
from support import ROOT, cli, synthetic_stations

GAUGES = synthetic_stations(30).assign(storm_mm=lambda table: table["annual_mm"] / 10)
POINTS = pd.DataFrame({"name": ["A", "B"], "lat": [17.5, 18.5], "lon": [78.5, 79.5]}, index=[7, 9])


@pytest.fixture(scope="module")
def surface():
    return isohyet.fit(GAUGES, "storm_mm")


@pytest.mark.parametrize("value", ["annual_mm", "storm_mm"])
def test_it_gives_what_krige_gives(value):
    own = isohyet.fit(GAUGES, value)
    pd.testing.assert_frame_equal(own.at(POINTS), isohyet.krige(GAUGES, value, at=POINTS))
    pd.testing.assert_frame_equal(own.mean_over("Nalgonda"), isohyet.krige(GAUGES, value, over="Nalgonda"))
    assert own.grid().reset_coords().identical(isohyet.krige(GAUGES, value))


def test_it_is_fitted_once(surface, monkeypatch):
    monkeypatch.setattr(field, "fit_model", lambda *_, **__: pytest.fail("it was fitted again"))
    assert len(surface.at(POINTS)) == 2 and surface.grid("Nalgonda")["storm_mm"].count() > 100
    assert surface.variogram.attrs["transform"] == "cube_root" and "Nugget" in surface._repr_html_()


def test_a_residual_is_by_a_model_that_never_saw_the_station(surface):
    held = GAUGES[::10]
    estimates = isohyet.krige(GAUGES.drop(held.index), "storm_mm", at=held)["estimate"]
    found = surface.cross_validation.loc[held.index]
    assert found["station"].tolist() == held["station"].tolist()
    np.testing.assert_allclose(found["residual"], held["storm_mm"] - estimates, atol=1e-6)


@pytest.mark.parametrize(("asked", "epsg"), [({}, 4326), ({"cell_m": 2000, "crs": 32644}, 32644)])
def test_rioxarray_reads_its_grid(surface, asked, epsg, tmp_path):
    surface.grid("Nalgonda", **asked)["storm_mm"].rio.to_raster(tmp_path / "own.tif")
    with rasterio.open(tmp_path / "own.tif") as raster:
        row, column = raster.height // 2, raster.width // 2
        (lon,), (lat,) = rasterio.warp.transform(raster.crs, 4326, *raster.xy([row], [column]))
        assert raster.crs.to_epsg() == epsg
        assert raster.read(1)[row, column] == pytest.approx(surface.at((lat, lon))["estimate"].item(), abs=0.02)


@pytest.mark.parametrize("projection", [None, ccrs.Mercator()])
def test_a_map_on_the_callers_axes(surface, projection):
    axes = Figure().add_subplot(projection=projection)
    assert surface.plot(ax=axes, levels=[90, 100]) is axes
    axes.figure.draw_without_rendering()
    assert axes.collections[0].levels[1:-1].tolist() == [90, 100] and len(axes.lines[0].get_xdata()) == len(GAUGES)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_lats_and_lons_are_never_two_points(surface, kind, count):
    lats, lons = [17.5, 18.5, 19][:count], [78.5, 79.5, 80][:count]
    assert surface.at((kind(lats), kind(lons)))[["lat", "lon"]].to_numpy().T.tolist() == [lats, lons]
    assert surface.at(list(zip(lats, lons, strict=True)))[["lat", "lon"]].to_numpy().T.tolist() == [lats, lons]


def test_the_functions_can_be_found_and_errors_name_arguments():
    assert set(isohyet.__all__) <= set(dir(isohyet)) and "krige(table" in pydoc.render_doc(
        isohyet, renderer=pydoc.plaintext
    )
    with pytest.raises(InputError, match="Give either `at`, for estimates at points, or `over`"):
        isohyet.krige(GAUGES, "storm_mm", at=POINTS, over="Pune")
    with pytest.raises(InputError, match=r"^overrides: Unknown key grid\.size"):
        isohyet.fit(GAUGES, "storm_mm", overrides={"grid.size": 1})
    assert "--set: Unknown key grid.size" in cli("check", "--set", "grid.size=1").stderr


def test_the_example_notebook():
    notebook = nbformat.read(ROOT / "docs/surface.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in data for data in shown) == 1 and sum("text/html" in data for data in shown) == 4
