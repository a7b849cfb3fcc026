"""`isohyet get`, from synthetic files at the providers' paths."""

import io
import os
import shlex
import signal
import subprocess
import sys
import time
import tomllib
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import isohyet
from isohyet import InputError
from isohyet.downloads import imd, transfer
from support import QUICK, cli, flags, synthetic_days, synthetic_stations

IGRA = "/data/integrated-global-radiosonde-archive/"
FIRST, PATH = "ghcn/records/IN000000000.csv", "/csv/by_station/IN000000000.csv"
TRIANGLE = {"INM00042475": (25.45, 81.73, 270), "INM00042809": (22.65, 88.45, 170), "INM00042410": (26.1, 91.58, 70)}


def ghcn_record(station, rain):
    lines = (f"{station},{day:%Y%m%d},PRCP,{10 * mm:.0f},,,I,\n" for day, mm in rain.items())
    return "".join(["ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n", *lines]).encode()


def monsoon(count, first, last):
    rain = synthetic_days(range(count), first, last)
    return rain.mul(np.where(rain.index.month.isin([6, 7, 8, 9]), 2, 0.1), axis=0).round(1)


def serve_gauges(mirror, count=1):
    """One more gauge is in Delhi, and one has an id that would lead out of the folder."""
    sites, rain = (
        synthetic_stations(count).assign(
            lat=lambda own: own["lat"].clip(17, 18.5), lon=lambda own: own["lon"].clip(78, 80)
        ),
        monsoon(count, 1951, 1962),
    )
    places = [(f"IN{row:09}", lat, lon) for row, (lat, lon) in enumerate(sites[["lat", "lon"]].to_numpy())]
    lines = [
        f"{name} {lat:8.4f} {lon:9.4f}"
        for name, lat, lon in [*places, ("../../evil0", 18, 79), ("IN022021900", 28.6, 77.2)]
    ]
    mirror.files["/ghcnd-stations.txt"] = "".join(f"{line}  500.0    A TOWN\n" for line in lines).encode()
    mirror.files["/ghcnd-inventory.txt"] = "".join(f"{line} PRCP 1951 1962\n" for line in lines).encode()
    mirror.files |= {
        f"/csv/by_station/{name}.csv": ghcn_record(name, rain[row]) for row, (name, *_) in enumerate(places)
    }
    return rain


def get(mirror, out, source="ghcn", **more):
    return isohyet.get(source, out, **{"region": "Telangana", "mirror": mirror.url} | more)


def two_commands(mirror, folder, *first, more=()):
    """Run `get`, and then the command that it prints."""
    fetched = cli("get", *first, "--mirror", mirror.url, "--out", "my data", cwd=folder)
    assert fetched.returncode == 0 and " MB" in fetched.stderr, fetched.stderr
    done = cli(*shlex.split(fetched.stdout.splitlines()[-1])[1:], *more, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert "Cite" in (folder / "my data" / first[0] / "CREDIT.txt").read_text()
    return done.stdout


def stations_of_a_whole_atlas(folder):
    assert all(
        (folder / f"rasters/{name}.tif").exists()
        for name in ("persistence_x", "onset", "max_daily_100y", "annual_trend")
    )
    return pd.read_csv(folder / "tables/stations.csv")


def test_an_atlas_from_ghcn(mirror, tmp_path):
    rain = serve_gauges(mirror, 10)
    two_commands(mirror, tmp_path, "ghcn", "--region", "Telangana", more=flags(QUICK))
    means = stations_of_a_whole_atlas(tmp_path / "outputs/ghcn")["annual_mean_mm"]
    assert means.tolist() == pytest.approx((rain.sum() / 12).tolist(), rel=1e-4)
    assert len(mirror.asked) == 12
    assert "grid cells" not in set(pd.read_csv(tmp_path / "outputs/ghcn/tables/quality.csv")["check"])
    assert set(pd.read_csv(tmp_path / "outputs/ghcn/tables/stations.csv")["name"]) == {"A TOWN"}
    assert {"onset", "annual_trend"} <= set(
        tomllib.loads((tmp_path / "my data/ghcn.toml").read_text())["maps"]["layers"]
    )
    config = tmp_path / "my data/ghcn.toml"
    config.write_text(mine := config.read_text() + "dpi = 100\n")
    assert get(mirror, config.parent).name == "ghcn-new.toml" and config.read_text() == mine and len(mirror.asked) == 12


def imd_cube(rain):
    """Nine cells of Telangana, and one of Delhi."""
    cube = np.full((len(rain), 129, 135), -999, "<f4")
    cube[:, 42:51:3, 47:56:3], cube[:, 88, 43] = rain.to_numpy().reshape(-1, 3, 3), 1
    return cube.tobytes()


def test_an_atlas_from_imds_grid(mirror, tmp_path):
    rain = monsoon(9, 2001, 2010)
    mirror.files = {
        f"/cmpg/Griddata/rainfall.php?rain={year}": imd_cube(rain.loc[str(year)]) for year in range(2001, 2011)
    }
    two_commands(mirror, tmp_path, "imd", "--region", "Telangana", "--years", "2001-2010", more=flags(QUICK))
    cells = stations_of_a_whole_atlas(tmp_path / "outputs/imd").sort_values(["lat", "lon"])
    assert cells["annual_mean_mm"].tolist() == pytest.approx((rain.sum() / 10).tolist(), rel=1e-4)
    assert cells[["lat", "lon"]].iloc[0].tolist() == [17, 78.25]
    assert "grid cells" in set(pd.read_csv(tmp_path / "outputs/imd/tables/quality.csv")["check"])


def test_a_year_that_has_no_file_yet_comes_by_days(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(imd, "date", type("Fixed", (date,), {"today": classmethod(lambda _: date(2026, 1, 11))}))
    rain = monsoon(9, 2025, 2026)[:"2026-01-10"]
    address = "/cmpg/Realtimedata/Rainfall/rain.php?rain={:%d%m%Y}"
    mirror.files = {address.format(day): imd_cube(rain.loc[[day]]) for day in rain.index}
    mirror.files |= {
        "/cmpg/Griddata/rainfall.php?rain=2025": b"",
        address.format(date(2026, 1, 11) - timedelta(1)): b"",
    }
    get(mirror, tmp_path, "imd", years="2025-2026")
    found = isohyet.stats(tmp_path / "imd/records", table="records")
    assert found["rain_mm"].sum() == pytest.approx(rain[:-1].sum().sum(), rel=1e-5) and len(found) == 9 * 374


def test_shuklas_forecast_from_ncep(mirror, tmp_path):
    """Bombay's rain is made to follow the height at 17.5 N 72.5 E."""
    days, random = pd.date_range("1957-01-01", "1963-12-31"), np.random.default_rng(0)
    wave = np.sin(np.arange(len(days)) / 5)
    axes = {"time": days, "level": [850.0, 700], "lat": np.arange(30, 9, -2.5), "lon": np.arange(62.5, 103, 2.5)}
    heights = xr.DataArray(
        random.normal(3100, 3, [len(own) for own in axes.values()]), axes, name="hgt", attrs={"units": "m"}
    )
    heights.loc[{"level": 700, "lat": 17.5, "lon": 72.5}] -= 30 * wave
    for year in range(1957, 1964):
        heights.sel(time=str(year)).to_netcdf(tmp_path / "h.nc", engine="netcdf4")
        mirror.files[f"/Datasets/ncep.reanalysis/Dailies/pressure/hgt.{year}.nc"] = (tmp_path / "h.nc").read_bytes()
    rain = pd.Series(np.maximum(15 + 15 * np.roll(wave, 3) + random.normal(0, 6, len(days)), 0), days)
    mirror.files["/csv/by_station/IN012070300.csv"] = ghcn_record("IN012070300", rain * (days.month > 5))
    said = two_commands(mirror, tmp_path, "ncep")
    assert "Fitted on 1957-1961" in said and said.count("Pair ") == 3
    assert float(said.partition("Scheme: skill ")[2][:5]) > 0.4
    assert isohyet.pentad(tmp_path / "my data/ncep.toml", method="logistic").attrs["rpss"] > 0.4


def serve_soundings(mirror):
    """The winds blow into the triangle."""
    listed = ""
    for station, (lat, lon, wind_from) in TRIANGLE.items():
        lines = [f"#{station} 1962 09 22 00 9999   13 ncdc-gts ncdc-gts {1e4 * lat:7.0f} {1e4 * lon:8.0f}"]
        for metres in range(0, 6001, 500):
            air = f"{1e5 * np.exp(-metres / 8400):6.0f}B{metres:5d}B{280 - 0.06 * metres:5.0f}B-9999    20"
            lines.append(f"20 -9999 {air} {wind_from:5d}    50")
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr(f"../../{station}-data.txt", "\n".join(lines))
        mirror.files[f"{IGRA}access/data-por/{station}-data.txt.zip"] = content.getvalue()
        listed += f"{station} {lat:8.4f} {lon:9.4f}   98.0    {'A TOWN':30} 1949 2020  30000\n"
    mirror.files[f"{IGRA}doc/igra2-station-list.txt"] = listed.encode()


def test_banerjis_forecast_from_igra(mirror, tmp_path):
    serve_soundings(mirror)
    assert pd.read_csv(io.StringIO(two_commands(mirror, tmp_path, "igra")))["rain_12h_mm"].item() > 1
    assert not list(tmp_path.parent.rglob("*-data.txt"))
    assert get(mirror, tmp_path / "b", "igra", region="Assam").read_text().count(".zip") == 1


@pytest.mark.parametrize("faults", [["cut"] * 3, ["empty"], [404], [503] * 3, ["short"] * 3, ["page"] * 3], ids=str)
def test_after_a_failure_a_rerun_has_the_right_bytes(mirror, tmp_path, faults):
    serve_gauges(mirror, 2)
    mirror.faults[PATH] = list(faults)
    with pytest.raises(OSError, match=f"{FIRST}, from {mirror.url}{PATH}"):
        get(mirror, tmp_path)
    assert not (tmp_path / FIRST).exists()
    get(mirror, tmp_path)
    assert (tmp_path / FIRST).read_bytes() == mirror.files[PATH]
    assert len(others := [path for path, _ in mirror.asked if path != PATH]) == len(set(others)) == 3


def test_a_cut_goes_on_where_it_stopped_unless_the_file_has_changed(mirror, tmp_path):
    serve_gauges(mirror)
    mirror.faults[PATH] = ["cut"]
    get(mirror, tmp_path / "a")
    assert (
        mirror.asked[-1] == (PATH, f"bytes={transfer.CHUNK}-")
        and (tmp_path / "a" / FIRST).read_bytes() == mirror.files[PATH]
    )
    mirror.faults[PATH] = ["cut"] * 3
    with pytest.raises(OSError, match="connection failed"):
        get(mirror, tmp_path / "b")
    mirror.files[PATH] = mirror.files[PATH].replace(b",0,", b",1,")
    get(mirror, tmp_path / "b")
    assert (tmp_path / "b" / FIRST).read_bytes() == mirror.files[PATH]


def test_a_503_is_waited_for_as_the_server_asks(mirror, tmp_path, monkeypatch):
    serve_gauges(mirror)
    monkeypatch.setattr(transfer.time, "sleep", (waits := []).append)
    mirror.faults[PATH], mirror.retry_after = [503], 37
    get(mirror, tmp_path)
    assert waits == [37] and (tmp_path / FIRST).exists()


@pytest.mark.parametrize(("fault", "words"), [("empty", "sent nothing"), ("short", "25,425,880 bytes, not 25,425,900")])
def test_imds_wrong_sizes(mirror, tmp_path, fault, words):
    path = "/cmpg/Griddata/rainfall.php?rain=2001"
    mirror.files[path], mirror.faults[path] = imd_cube(monsoon(9, 2001, 2001)), [fault] * (1 if fault == "empty" else 3)
    with pytest.raises(OSError, match=rf"rain=2001\).*{words}"):
        get(mirror, tmp_path, "imd", years="2001-2001")
    assert not list(tmp_path.rglob("*.grd")) and not (tmp_path / "imd.toml").exists()
    get(mirror, tmp_path, "imd", years="2001-2001")
    assert (tmp_path / "imd/originals/rain_2001.grd").read_bytes() == mirror.files[path]


@pytest.mark.skipif(os.name != "posix", reason="needs signals and limits")
@pytest.mark.parametrize("fault", ["full disk", "Ctrl-C"])
def test_a_rerun_after_the_machine_stops_it(mirror, tmp_path, fault):
    """A limit on a file's size stands in for the full disk."""
    serve_gauges(mirror)
    line = [
        sys.executable,
        "-B",
        "-m",
        "isohyet",
        "get",
        "ghcn",
        "--region",
        "Telangana",
        "--mirror",
        mirror.url,
        "--out",
        tmp_path,
    ]
    if fault == "full disk":
        done = subprocess.run(["bash", "-c", 'ulimit -f 100; exec "$@"', "-", *line], capture_output=True, text=True)
        assert done.returncode == 1 and FIRST in done.stderr and "cannot be saved" in done.stderr
    else:
        mirror.faults[PATH] = ["stall"]
        with subprocess.Popen(
            line, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        ) as process:
            while process.poll() is None and not any(own.stat().st_size for own in tmp_path.glob(".*/*IN0*.part")):
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.stderr.read() and process.wait()
    assert not (tmp_path / FIRST).exists()
    get(mirror, tmp_path)
    assert (tmp_path / FIRST).read_bytes() == mirror.files[PATH] and mirror.asked[-1][1]


def test_the_users_proxy_is_obeyed(mirror, tmp_path, monkeypatch):
    """The mirror stands in for the proxy, and is asked for whole addresses."""
    serve_gauges(mirror)
    mirror.files = {mirror.url + path: content for path, content in mirror.files.items()}
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name)
    monkeypatch.setenv("http_proxy", mirror.url)
    assert get(mirror, tmp_path).exists()


def test_what_cannot_be_had_is_refused_before_it_is_fetched(mirror, tmp_path):
    with pytest.raises(InputError, match=r"0\.76 GB"):
        get(mirror, tmp_path, "imd", max_gb=0.5)
    assert not mirror.asked
    serve_gauges(mirror)
    with pytest.raises(InputError, match="run from 1951 to 1962"):
        get(mirror, tmp_path, years="1991-2020")
