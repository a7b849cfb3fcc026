"""Every job leaves out the same gauges. All are synthetic."""

import pandas as pd
import pytest

import isohyet
from support import QUICK, synthetic_showers, synthetic_stations

POINT = (17.5, 78.5)
SMALL = {key: value for key, value in QUICK.items() if key not in ("grid.region", "kriging.terrain")}


def mistyped(stations):
    """Return the stations and one more, whose longitude has lost its first digit."""
    return pd.concat([stations, stations[:1].assign(station="Typo", lon=8.5)], ignore_index=True)


@pytest.mark.parametrize("asked", [{"at": POINT}, {"over": "Medak"}, {"over": "Medak", "out": True}])
def test_a_mistyped_position_is_named_and_changes_no_estimate(asked, tmp_path, caplog):
    asked = asked | {"out": tmp_path} if "out" in asked else asked
    expected = isohyet.krige(synthetic_stations(), "annual_mm", overrides=SMALL, **asked)
    found = isohyet.krige(mistyped(synthetic_stations()), "annual_mm", overrides=SMALL, **asked)
    pd.testing.assert_frame_equal(found, expected)
    assert "Typo: off the map" in caplog.text and "left out" in caplog.text and "no terrain" not in caplog.text


@pytest.mark.parametrize("asked", [{"at": POINT}, {"over": "Medak"}])
@pytest.mark.parametrize("count", [3, 20])
def test_a_series_leaves_it_out_too(asked, count, caplog):
    rain, sites = synthetic_showers(count, years=1)
    expected = isohyet.series(rain, sites=sites, unit="mm", **asked)
    found = isohyet.series(rain.assign(Typo=3 * rain["gauge 0"]), sites=mistyped(sites), unit="mm", **asked)
    pd.testing.assert_frame_equal(found, expected)
    assert "Typo: off the map" in caplog.text


def test_the_setting_that_the_note_offers_keeps_it(caplog):
    caplog.set_level("INFO", "isohyet")
    isohyet.krige(mistyped(synthetic_stations()), "annual_mm", at=POINT, overrides={"grid.region": "stations"})
    assert "from 26 stations" in caplog.text and "off the map" not in caplog.text


def test_a_gauge_that_is_mistyped_within_india_is_named(caplog):
    stations = synthetic_stations()
    stations.loc[3, "lat"] += 10
    isohyet.krige(stations, "annual_mm", at=POINT)
    assert [note.split(":")[0] for note in caplog.messages if "far from the others" in note] == ["gauge 3"]


def test_stats_names_it_and_keeps_its_row(caplog):
    rain, sites = synthetic_showers(6, years=1)
    assert len(isohyet.stats(rain.assign(Typo=rain["gauge 0"]), sites=mistyped(sites), unit="mm")) == 7
    assert "Typo: off the map" in caplog.text
