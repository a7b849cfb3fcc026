import geopandas as gpd
import numpy as np
import pyproj
import pytest
import rasterio
import shapely

from isohyet import InputError
from isohyet.geography import rasters
from isohyet.geography.area_pieces import FINE, ROUGH, pieces_of
from isohyet.geography.boundaries import Region, bundled_areas, india
from isohyet.geography.cell_overlaps import overlaps_km2
from isohyet.geography.grid import Grid
from isohyet.geography.own_rasters import read_own
from isohyet.geography.patterns import terrain
from support import NORMALS


def test_states_by_any_spelling():
    assert Region.named("jammu & kashmir").name == "Jammu and Kashmir"
    assert Region.named("ORISSA").name == "Odisha"


def test_a_boundary_in_another_crs(tmp_path):
    gpd.GeoSeries([shapely.box(78, 17, 79, 18)], crs=4326).to_crs(32644).to_file(tmp_path / "basin.shp")
    assert Region.named(str(tmp_path / "basin.shp")).shape.bounds == pytest.approx((78, 17, 79, 18))
    (tmp_path / "basin.prj").unlink()
    with pytest.raises(InputError, match="no CRS"):
        Region.named(str(tmp_path / "basin.shp"))


@pytest.mark.parametrize("step", [0.05, 0.7])
def test_cell_overlaps_add_up_to_each_districts_geodesic_area(step):
    shapes = bundled_areas("districts").geometry.to_numpy()
    geodesic = [
        abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)[0]) / 1e6
        for shape in shapely.orient_polygons(shapes)
    ]
    assert overlaps_km2(shapes, Grid.covering(india(), step)).sum(axis=1) == pytest.approx(geodesic, rel=step / 100)


def test_each_cells_share_is_what_clipping_gives():
    shape = shapely.Point(78.33, 0.21).buffer(0.4).difference(shapely.box(78.2, 0.1, 78.43, 0.3))
    grid = Grid.covering(shape, 0.1)
    lon, lat = grid.centres(slice(None))
    clipped = shapely.area(shapely.intersection(shapely.box(lon - 0.05, lat - 0.05, lon + 0.05, lat + 0.05), shape))
    found = overlaps_km2(np.array([shape]), grid).toarray()[0]
    assert found / found.sum() == pytest.approx(clipped / shape.area, abs=1e-6)


def test_bundled_elevation_lies_where_the_stations_do():
    height = (
        1000
        * terrain.bundled_terrain((250,)).sample(NORMALS["lon"].to_numpy(), NORMALS["lat"].to_numpy())["height"] ** 2
    )
    assert np.abs(height - NORMALS["elevation_m"]).mean() < 80


def test_a_ridge_shelters_its_lee_and_lifts_its_windward_side():
    metres = np.full((1, 60, 60), 10, np.float32)
    metres[0, :, 30] = 2000
    features = terrain.features(rasters.Stack(("metres",), metres, 0, 2.5, 1 / 12), [270])
    found = features.sample(np.array([2.35, 3.2]), np.zeros(2))
    assert found["rise_1"][0] > 5 * found["rise_1"][1] and found["shelter_1"][1] > 5 * found["shelter_1"][0]


def test_a_drift_in_another_crs_is_read_at_the_right_place(tmp_path):
    eastings = np.tile(200_500 + 1000.0 * np.arange(300), (300, 1))
    with rasterio.open(
        tmp_path / "d.tif", "w", "GTiff", 300, 300, 1, 32644, rasterio.Affine(1000, 0, 2e5, 0, -1000, 21e5), "float32"
    ) as file:
        file.write(eastings, 1)
    lon, lat = np.array([79, 80.2]), np.array([17.1, 18.3])
    raster = read_own(tmp_path / "d.tif", (75, 17, 80.3, 18.4))
    expected = pyproj.Transformer.from_crs(4326, 32644).transform(lat, lon)[0]
    assert raster.stack.sample(lon, lat)["d.tif"] == pytest.approx(expected, abs=300)
    assert raster.lacks(np.array([75, 80]), lat).tolist() == [True, False]


@pytest.mark.parametrize("fineness", [FINE, ROUGH])
@pytest.mark.parametrize("name", ["Pune", "Nicobars"])
def test_an_areas_pieces_keep_its_size_and_its_centroid(name, fineness):
    shape = bundled_areas("districts").query("district == @name").geometry.item()
    centres, km2 = pieces_of(shape, fineness)
    flat = gpd.GeoSeries([shape], crs=4326).segmentize(0.01).to_crs(6933)
    assert km2.sum() == pytest.approx(flat.area.item() / 1e6, rel=2e-4)
    centroid = flat.centroid.to_crs(4326).item()
    assert np.average([centres.lon, centres.lat], axis=1, weights=km2) == pytest.approx(centroid.coords[0], abs=1e-3)
