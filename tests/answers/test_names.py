"""Names as people type them, and the answer's other forms."""

import json
import re

import pandas as pd
import pytest
import shapely

import isohyet
from isohyet import InputError
from isohyet.geography.boundaries import DATA, Region, bundled_areas
from isohyet.geography.place_names import regions
from support import NAMES_AS_TYPED, cli


@pytest.mark.parametrize(("typed", "meant"), NAMES_AS_TYPED.items())
def test_names(india_folder, typed, meant):
    assert isohyet.query(india_folder, place=typed).attrs["place"].startswith(meant)


def test_a_guess_is_told_and_only_a_close_one_is_offered(india_folder):
    assert 'taken for "Nashik, Maharashtra"' in cli("query", india_folder, "--place", "Nasheek").stderr
    assert '"Ananthapuramu, Andhra Pradesh"' in cli("query", india_folder, "--place", "Anantpur").stderr
    assert "Piparia (town in Narmadapuram" in cli("query", india_folder, "--place", "pipariya").stderr
    with pytest.raises(InputError, match=r'Did you mean "Thiruvananthapuram, Kerala"'):
        isohyet.query(india_folder, place="Thiruvanandapural")
    with pytest.raises(InputError, match=r'Did you mean.*"Kodaikanal'):
        isohyet.query(india_folder, place="kodai")
    for unknown in ("Nagpur, Kerala", "Atlantis", "district"):
        with pytest.raises(InputError, match="There is no place"):
            isohyet.query(india_folder, place=unknown)


def test_the_lists_that_were_written_out_agree_with_the_boundaries():
    districts = bundled_areas("districts")
    for town in pd.read_csv(DATA / "more_towns.csv").itertuples():
        own = districts[(districts["district"] == town.district) & (districts["state"] == town.state)]
        assert own.geometry.item().distance(shapely.Point(town.lon, town.lat)) < 0.01, town.name
    for region in regions():
        assert set(region.districts) - {""} <= set(districts["district"][districts["state"].isin(region.states)])


def test_a_regions_mean_is_that_of_its_cells(india, india_folder):
    lon, lat = (axis.broadcast_like(india["annual_mean"]).values for axis in (india["lon"], india["lat"]))
    cells = india["annual_mean"].to_numpy()[shapely.contains_xy(Region.named("Marathwada").shape, lon, lat)]
    assert isohyet.query(india_folder, place="Marathwada")["value"].iloc[0] == pytest.approx(cells.mean(), rel=0.02)


def test_a_trend_keeps_its_whole_unit(from_records):
    table = cli("query", from_records, "--at", "18,79", "--all").stdout
    assert re.search(r"Trend of annual rainfall \(one value for the whole map\) +-?[\d.]+ mm a decade", table)


def test_all_gives_every_layer_as_a_table(india_folder):
    lines = cli("query", india_folder, "--at", "21.1,79.1", "--all").stdout.split("\n\n")[1].splitlines()
    rain = json.loads(cli("query", india_folder, "--at", "21.1,79.1", "--json").stdout)["layers"]["annual_mean"]
    assert len(lines) == 39 and lines[1].endswith("{value:,.0f} mm  {p05:,.0f} to {p95:,.0f}".format_map(rain))
