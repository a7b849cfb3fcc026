import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from support import RECORDS, ROOT, cli, needs_records, save

PLACES = {"A": (-1.5, 78.0), "B": (-1.0, 82.0), "C": (2.5, 80.0)}


def synthetic_soundings(times=("2020-07-01 00:00",), divergence=-2e-5):
    """Winds that converge evenly on the equator, in moist air that cools by 6 K a km."""
    rows = []
    for time in times:
        for name, (lat, lon) in PLACES.items():
            east, north = divergence / 2 * 111_000 * np.array([lon - 80, lat])
            wind = np.degrees(np.arctan2(-east, -north)) % 360, np.hypot(east, north)
            rows += [
                (name, lat, lon, time, h, 1000 * (1 - h / 50_000) ** 5.69, 27 - 0.006 * h, 25 - 0.006 * h, *wind)
                for h in range(0, 5001, 500)
            ]
    names = "station lat lon time height_m pressure_hpa temperature_c dewpoint_c wind_direction_deg wind_speed_ms"
    return pd.DataFrame(rows, columns=names.split())


def test_the_papers_example():
    done = cli("qpf", ROOT / "config" / "banerji-1962.toml", "--profile")
    levels = pd.read_csv(io.StringIO(done.stdout)).query("height_m > 0")
    morning = [-2.582, -2.674, -3.881, -3.891, -4.930, -4.860, -2.972, -2.652]
    assert (1e5 * levels["divergence_per_s"][:8]).tolist() == pytest.approx(morning, abs=0.003)
    assert levels["triangle"].iloc[0] == "Allahabad / Calcutta / Gauhati"
    assert (1e5 * levels.filter(like="vertex_").iloc[0]).tolist() == pytest.approx([-0.786, -1.300, -0.495], abs=0.002)
    days = pd.read_csv(ROOT / "config" / "banerji-1962-days.csv").dropna()
    error, correlation = days["computed_mm"] - days["observed_mm"], days["computed_mm"].corr(days["observed_mm"])
    assert (
        f"{len(days)} days: bias {error.mean():+.1f} mm, RMSE {(error**2).mean() ** 0.5:.1f} mm"
        f", correlation {correlation:.2f}" in done.stderr
    )


def test_profile_totals_verification_and_files(tmp_path):
    path = save(tmp_path / "s.csv", synthetic_soundings(pd.date_range("2020-07-01", periods=4, freq="12h")))
    levels = isohyet.qpf(path, profile=True)[:11]
    assert levels["divergence_per_s"].to_numpy() == pytest.approx(-2e-5, rel=0.005)
    # What converges is the air's weight, so rho w at 5000 m is -D (p0 - p) / g.
    top = 1e5 * 0.9**5.69
    assert levels["vertical_velocity_ms"].iloc[-1] == pytest.approx(
        2e-5 * (1e5 - top) / 9.81 / (top / 287 / 271), rel=0.02
    )
    gauges = "station,lat,lon,date,rain_mm\nP,0,80,2020-07-02,10\nQ,0.5,80,2020-07-02,30\nOutside,9,80,2020-07-02,500"
    sums = isohyet.qpf(path, verify=save(tmp_path / "g.csv", gauges), out=tmp_path / "out")
    day = 24 * levels["rain_mm_per_h"].sum()
    np.testing.assert_allclose(sums["rain_24h_mm"], [day, day, day, np.nan])
    assert sums.attrs["verification"]["gauges"]["bias_mm"] == pytest.approx(day - 20)
    assert gpd.read_file(tmp_path / "out" / "triangles.gpkg", layer="triangles")["rain_12h_mm"].item() == pytest.approx(
        day / 2
    )
    assert pd.read_csv(tmp_path / "out" / "tables" / "layer_shares.csv")["share_pct"].sum() == pytest.approx(100)


def test_sinking_air_gives_no_rain(tmp_path):
    assert isohyet.qpf(save(tmp_path / "s.csv", synthetic_soundings(divergence=2e-5)))["rain_12h_mm"].item() == 0


def test_missing_levels_are_interpolated_not_taken_as_calm_or_dry(tmp_path):
    whole = synthetic_soundings()
    gappy = whole.drop(index=15)
    gappy.loc[[2, 3], ["wind_speed_ms", "dewpoint_c"]] = np.nan
    expected, found = (
        isohyet.qpf(save(tmp_path / "s.csv", table), profile=True).iloc[:, 2:6] for table in (whole, gappy)
    )
    np.testing.assert_allclose(found, expected, rtol=1e-3)


def test_igra(tmp_path):
    table = synthetic_soundings().round({"pressure_hpa": 2, "wind_direction_deg": 0, "wind_speed_ms": 1})
    lines = []
    for row in table.itertuples():
        if row.height_m == 0:
            lines.append(
                f"#INM0004200{row.station} 2020 07 01 00 9999   12 ncdc-gts ncdc-gts "
                f"{1e4 * row.lat:7.0f} {1e4 * row.lon:8.0f}"
            )
            lines.append("30 -9999  -9999 -8888 -9999 -9999 -9999 -9999 -9999")
        air = f"{100 * row.pressure_hpa:6.0f}B{row.height_m:5d}B{10 * row.temperature_c:5.0f}B-9999    20"
        lines.append(f"20 -9999 {air} {row.wind_direction_deg:5.0f} {10 * row.wind_speed_ms:5.0f}")
    found, expected = (
        isohyet.qpf(save(tmp_path / "s", content))["rain_12h_mm"].item() for content in ("\n".join(lines), table)
    )
    assert found == pytest.approx(expected) and found > 5


def change(table, station, **values):
    return table.assign(
        **{name: table[name].mask(table["station"] == station, value) for name, value in values.items()}
    )


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.assign(lat=25.0), "in a line"),
        (lambda table: change(table, "C", time="2020-07-01 12:00"), "times do not match"),
        (lambda table: table.drop(columns="dewpoint_c"), "dewpoint_c is missing"),
        (lambda table: change(table, "B", dewpoint_c=np.nan), "at B, the dewpoint is missing"),
        (lambda table: table.drop(index=range(1, 9)), "qpf.max_gap_m"),
        (lambda table: table[table["station"] != "C"], "needs three stations"),
        (lambda table: table.assign(temperature_c=table["temperature_c"] + 273), "Check its unit"),
        (lambda table: pd.concat([table, table[:5].assign(wind_speed_ms=40)]), "two different readings"),
        (lambda table: table[:0], "holds no soundings"),
    ],
)
def test_bad_soundings(tmp_path, spoil, message):
    with pytest.raises(InputError, match=message):
        isohyet.qpf(save(tmp_path / "s.csv", spoil(synthetic_soundings())))


def test_warnings(tmp_path, caplog):
    isohyet.qpf(save(tmp_path / "s.csv", synthetic_soundings()))
    assert not caplog.text
    sums = isohyet.qpf(save(tmp_path / "s.csv", change(synthetic_soundings(), "C", lat=-1.0, wind_speed_ms=30)))
    assert sums["caution"].item() == "thin triangle; one vertex dominates"
    assert "thin triangle" in caplog.text and "one vertex dominates" in caplog.text


@needs_records
def test_real_soundings(tmp_path):
    (path,) = (RECORDS / "soundings").iterdir()
    assert len(isohyet.qpf(path)) == 6  # six stations, four of them on the hull
    # Three of them at 850 hPa, against a plane fitted to their winds.
    names = [42369, 42971, 43003]
    winds = pd.read_csv(path).query("pressure_Pa == 85000 and WMO_station_id in @names")
    lat, lon, direction = (np.radians(winds[name].to_numpy()) for name in ("latitude", "longitude", "wind_dir_deg"))
    east, north = -winds["wind_speed_ms"].to_numpy() * [np.sin(direction), np.cos(direction)]
    plane = np.linalg.inv(np.column_stack([np.ones(3), lon, lat]))
    expected = (plane[1] @ east + plane[2] @ (north * np.cos(lat))) / 6.371e6 / np.cos(lat.mean())
    found = isohyet.qpf(path, profile=True, overrides={"qpf.stations": names, "qpf.levels_m": [900, 1510]})
    assert found["divergence_per_s"].iloc[-1] == pytest.approx(expected, abs=1e-6)
