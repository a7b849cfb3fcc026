"""data.exclude. The rain is synthetic."""

import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from support import read, save, synthetic_days, synthetic_stations

DAYS = synthetic_days(["Pune", "Satara", "Wai"])


def test_a_record_is_left_out_with_a_note(tmp_path):
    found, findings = read(save(tmp_path / "a.csv", DAYS.reset_index()), unit="mm", exclude="satara")
    assert found.to_dict() == DAYS[["Pune", "Wai"]].to_dict()
    assert [(finding.station, finding.check) for finding in findings] == [("Satara", "excluded")]


def test_an_excluded_record_cannot_stop_the_run(tmp_path):
    for name, rain in (("Pune", DAYS["Pune"]), ("Wai", DAYS["Wai"][DAYS["Wai"] > 0])):
        save(tmp_path / f"{name}.csv", rain.rename("rain_mm").reset_index())
    with pytest.raises(InputError, match="absent_days"):
        read(tmp_path)
    assert list(read(tmp_path, exclude="Wai")[0]) == ["Pune"]


def test_kriging_is_as_if_the_row_were_not_there():
    stations = synthetic_stations()
    stations.loc[3, "annual_mm"] = 50
    at = stations.loc[[3], ["lat", "lon"]]
    found = isohyet.krige(stations, value="annual_mm", at=at, overrides={"data.exclude": ["gauge 3"]})
    pd.testing.assert_frame_equal(found, isohyet.krige(stations.drop(index=3), value="annual_mm", at=at))


@pytest.mark.parametrize(("names", "advice"), [(["Satra"], "Did you mean 'Satara'"), (list(DAYS), "every station")])
def test_names_that_cannot_be_meant(names, advice):
    with pytest.raises(InputError, match=advice):
        isohyet.stats(DAYS, unit="mm", overrides={"data.exclude": names})
