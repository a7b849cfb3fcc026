"""Data in memory, packed as the file that would hold it: Parquet, NetCDF or FlatGeobuf."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from isohyet.errors import InputError
from isohyet.settings.value_types import InMemory
from isohyet.tables.vector_points import with_degrees

SHAPE_KEYS = ("grid.region", "output.polygons", "output.over")
RASTER_KEYS = ("grid.like", "kriging.elevation", "kriging.drifts")
DATED = ("datetime64", "datetime", "date", "period")


def pack(value: Any, key: str, number: int | None = None) -> InMemory:
    """Pack a DataFrame, GeoDataFrame, Series, DataArray or Dataset that is given for a key, or in its list."""
    *_, owner, role = ["", *key.split(".")]
    role = owner if role == "files" else role  # a predictor's files go by its name
    kind = type(value).__name__
    label, stem = f"the {kind} of {role}", f"inputs/{role}"
    if number:
        label, stem = f"{label} no. {number}", f"{stem}_{number}"
    if key in RASTER_KEYS:
        raise InputError(f"{key} takes the path of a raster, not a {kind}. Save it as a GeoTIFF.")
    if key in SHAPE_KEYS:
        return InMemory(label, f"{stem}.fgb", _flatgeobuf(value, key))
    if _is_xarray(value):
        dataset = value.to_dataset(name=str(value.name or "rain")) if hasattr(value, "to_dataset") else value
        if key == "data.records" or key.endswith(".files"):
            return InMemory(label, f"{stem}.nc", _netcdf(dataset, label))
        value = dataset.to_dataframe()
    elif not isinstance(value, pd.DataFrame | pd.Series):
        fix = "Give a path, or a DataFrame, GeoDataFrame, Series or DataArray."
        raise InputError(f"{key}: a {kind} cannot be read. {fix}")
    return InMemory(label, f"{stem}.parquet", _parquet(_as_table(value, label), label))


def points_table(at: Any) -> pd.DataFrame:
    """Return points as a table. Its rows are numbered, so that one with no position is an error and no blank line."""
    if _is_xarray(at):
        at = at.to_dataframe(name="value") if hasattr(at, "to_dataset") else at.to_dataframe()
    if isinstance(at, pd.Series | Mapping) and "lat" in at and "lon" in at:
        at = pd.DataFrame({name: np.atleast_1d(column) for name, column in at.items()})
    elif _is_lats_and_lons(at):
        at = pd.DataFrame({"lat": np.asarray(at[0]), "lon": np.asarray(at[1])})
    elif not isinstance(at, pd.DataFrame) and not hasattr(at, "to_crs"):
        at = _pairs(at)
    return _as_table(at, "at").assign(row=np.arange(len(at)))


def _is_lats_and_lons(at: Any) -> bool:
    """Say whether two sequences are the latitudes and the longitudes, rather than two points."""
    if not (isinstance(at, tuple | list) and len(at) == 2 and np.ndim(at[0]) == np.ndim(at[1]) == 1):
        return False
    if len(at[0]) != len(at[1]):
        raise InputError(f"at: it has {len(at[0])} latitudes and {len(at[1])} longitudes. Give as many of each.")
    if len(at[0]) != 2 or all(hasattr(part, "name") for part in at):
        return True
    # In India every latitude is under 40 and every longitude over that, so only one reading can fit.
    is_large = (np.array(at, dtype=float) > 40).tolist()
    if is_large == [[False, False], [True, True]]:
        return True
    is_plainly_pairs = is_large == [[False, True]] * 2 or all(isinstance(part, tuple) for part in at)
    if not (is_plainly_pairs or isinstance(at, list)):
        raise InputError(
            "at: these may be two points, or two latitudes and two longitudes. "
            'Give [(lat, lon), (lat, lon)], or {"lat": lats, "lon": lons}.'
        )
    return False


def _pairs(at: Any) -> pd.DataFrame:
    """Return a (lat, lon) pair or a Shapely point, a list of them, or some by name, as a table."""

    def pair(point: Any) -> Any:
        return (point.y, point.x) if getattr(point, "geom_type", "") == "Point" else point

    try:
        points = at.values() if isinstance(at, Mapping) else pair(at)
        table = pd.DataFrame(np.array([pair(point) for point in points], dtype=float, ndmin=2), columns=["lat", "lon"])
    except (TypeError, ValueError):
        fix = "Give [(18.52, 73.86), ...], or a table with lat and lon."
        raise InputError(f"at: the points are no (lat, lon) pairs. {fix}") from None
    return table.assign(name=list(map(str, at))) if isinstance(at, Mapping) else table


def _is_xarray(value: Any) -> bool:
    return type(value).__module__.startswith("xarray.") and hasattr(value, "coords")


def _as_table(value: pd.DataFrame | pd.Series, label: str) -> pd.DataFrame:
    """Return a plain table, with a column for each part of the index that says anything."""
    if isinstance(value, pd.Series):
        value = value.to_frame("geometry" if value.dtype.name == "geometry" else value.name or "rain")
    if hasattr(value, "to_crs"):
        value = with_degrees(value, label)
    headings = [str(tuple(map(str, name)) if isinstance(name, tuple) else name) for name in value.columns]
    table = value.set_axis(headings, axis=1).reset_index(drop=True)
    for level in reversed(range(value.index.nlevels)):
        index = value.index.get_level_values(level)
        name = _index_heading(index)
        if name is not None and name not in headings:
            table = pd.concat([pd.Series(index, name=name), table], axis=1)
    return table


def _index_heading(index: pd.Index) -> str | None:
    """Return an index's name. One without holds dates, or names of stations, or mere row numbers."""
    if index.name is not None:
        return str(index.name)
    if index.inferred_type in DATED:
        return "date"
    if index.inferred_type != "string":
        return None
    return "date" if index.str.match(r"\d{1,4}[-/]\d\d?\b").all() else "station"


def _arrow_column(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    elif isinstance(column.dtype, pd.PeriodDtype):
        column = column.astype(str).where(column.notna())
    elif isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_localize(None)
    if column.dtype.kind in "fiuM":
        return pa.array(column, from_pandas=True)
    return pa.array(column.astype(str).where(column.notna()).astype(object), pa.string(), from_pandas=True)


def _parquet(table: pd.DataFrame, label: str) -> bytes:
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise InputError(f"{label}: two columns are headed {twice!r}. Rename one.")
    if table.empty:
        raise InputError(f"{label}: it is empty. Give a table with rows and columns.")
    content = io.BytesIO()
    pq.write_table(pa.table({name: _arrow_column(column) for name, column in table.items()}), content)
    return content.getvalue()


def _netcdf(dataset: Any, label: str) -> bytes:
    import netCDF4
    import xarray as xr

    dataset = dataset.drop_encoding().copy()
    for item in (dataset, *dataset.variables.values()):
        item.attrs = {name: value for name, value in item.attrs.items() if _is_plain(value)}
    file = netCDF4.Dataset("in memory", "w", memory=2**16)
    try:
        dataset.load().dump_to_store(xr.backends.NetCDF4DataStore(file))
    except (TypeError, ValueError, NotImplementedError, RuntimeError) as error:
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{label}: NetCDF cannot hold it ({cause}). Give it as a DataFrame.") from None
    finally:
        content = file.close()
    return bytes(content)


def _is_plain(attribute: Any) -> bool:
    return isinstance(attribute, str | int | float | np.number) and not isinstance(attribute, bool)


def _flatgeobuf(value: Any, key: str) -> bytes:
    import geopandas as gpd

    if not isinstance(value, gpd.GeoDataFrame | gpd.GeoSeries):
        raise InputError(f"{key}: a {type(value).__name__} has no areas with a CRS. Give a path or a GeoDataFrame.")
    if value.crs is None:
        raise InputError(f"{key}: the {type(value).__name__} has no CRS. Assign one with set_crs.")
    if value.empty:
        raise InputError(f"{key}: the {type(value).__name__} is empty. Give one with at least one polygon.")
    frame = value.to_frame("geometry") if isinstance(value, gpd.GeoSeries) else value
    content = io.BytesIO()
    frame.to_file(content, driver="FlatGeobuf", layer="areas", geometry_type="Unknown", SPATIAL_INDEX="NO")
    return content.getvalue()
