"""Each limit is refused with its cause, and no small file is large in memory: all runs here are capped at 2 GB."""

import gzip
import sys
import zipfile

import netCDF4
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from support import cli, save, synthetic_days

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's cap on memory")
HEADINGS = "station,date,rain_mm\n"


def capped(path):
    import resource

    cap = 2 * 2**30
    return cli("stats", path, "--unit", "mm", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)))


def huge(path):
    with path.open("wb") as file:
        file.truncate(5 * 2**30)


def gzip_of_zeros(path):
    path.write_bytes(gzip.compress(b"0,0\n" * 2**22) * 300)


def zip_of_zeros(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0,0\n" * 2**23)


def too_many_rows(path):
    path.write_bytes(b"date,rain\n" + b"\n" * 150_000_001)


def far_cells(path):
    book = openpyxl.Workbook()
    for number in range(1, 8000):
        book.active.cell(number, number, 1)
    book.save(path)


def constant_parquet(path):
    column = pa.table({"rain": np.zeros(2_000_000, np.int8)})
    with pq.ParquetWriter(path, column.schema) as writer:
        for _ in range(60):
            writer.write_table(column)


def unwritten_netcdf(days):
    def write(path):
        with netCDF4.Dataset(path, "w") as file:
            for name, size in (("time", days), ("lat", 1000), ("lon", 1000)):
                file.createDimension(name, size)
            file.createVariable("rain", "f4", ("time", "lat", "lon"), zlib=True)

    return write


def text(make):
    return lambda path: save(path, make())


def two_days_each(stations, first):
    return text(lambda: HEADINGS + "".join(f"S{n},{first}-01-02,0\nS{n},2020-12-30,0\n" for n in range(stations)))


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (huge, "limit of 4 GB"),
        (gzip_of_zeros, "unfold to more than the limit"),
        (zip_of_zeros, "unfold to more than the limit"),
        (too_many_rows, "limit of 150,000,000 rows"),
        (text(lambda: "date" + ",g" * 50_001 + "\n2001-01-01" + ",0" * 50_001), "limit of 50,000 columns"),
        (text(lambda: "date" + ",g" * 40_000 + "\n2001-01-01,0" * 30_000), "limit of 1,000,000,000 cells"),
        (text(lambda: "date" + ",g" * 20_000 + "\n2001-01-01,0" * 30_000), "nearly all empty"),
        (far_cells, "unfold to more than the limit"),
        (constant_parquet, "unfold to more than the limit"),
        (unwritten_netcdf(3000), "limit of 2,000,000,000 values"),
        (unwritten_netcdf(1000), "unfold to more than the limit"),
        (two_days_each(50_001, 2020), "limit of 50,000 stations"),
        (two_days_each(14_000, 1901), "600,000,000 values"),
        (two_days_each(10_000, 1901), "for only 20,000 readings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(tmp_path, write, message):
    write(path := tmp_path / "rain")
    done = capped(path)
    path.unlink()
    assert done.returncode == 2 and message in done.stderr, done.stderr[-300:]


def test_a_small_gzip_is_read(tmp_path):
    done = capped(save(tmp_path / "a.gz", gzip.compress(synthetic_days().to_csv().encode())))
    assert done.returncode == 0 and len(done.stdout.splitlines()) == 3
