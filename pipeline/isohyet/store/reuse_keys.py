"""Keys that say what an output was made from.

A key is worked out from the very arguments that a writer is given, functions and all that they close over included.
So no setting or datum that can change an output can be left out of its key.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType
from typing import Any

from pydantic import BaseModel

from isohyet import __version__
from isohyet.settings.toml_files import BUNDLED_TABLES, bundled
from isohyet.store.manifest import file_hash

LIBRARIES = """cartopy contourpy dask geopandas isal matplotlib netCDF4 numpy openpyxl pandas pillow pykrige pyogrio
pyproj rasterio scipy shapely xarray xlsxwriter"""
# The hash of each value, by its id. The value is held too, so that no other can take that id.
Seen = dict[int, tuple[Any, bytes]]


@cache
def versions() -> dict[str, str]:
    """Return the versions of isohyet and its libraries, and a hash of its own code and data."""
    package = Path(__file__).parents[1]
    files = [
        path
        for path in sorted(package.rglob("*"))
        if path.is_file() and not {"__pycache__", "bundled"} & set(path.relative_to(package).parts)
    ]
    files += map(bundled, BUNDLED_TABLES.values())
    code = hashlib.sha256("".join(map(file_hash, files)).encode()).hexdigest()
    return {"isohyet": __version__, "isohyet_code": code} | {name: version(name) for name in LIBRARIES.split()}


def key(*parts: Any) -> str:
    """Return a hash of some values' content, and of the versions.

    A dataclass's field with compare=False is left out: that marks a handle, such as a path, rather than content.

    >>> def scaled(factor):
    ...     return lambda value: factor * value
    >>> key(scaled(2)) == key(scaled(2)), key(scaled(2)) == key(scaled(3))
    (True, False)
    """
    return keys([parts])[0]


def keys(values: Iterable[Any]) -> list[str]:
    """Return the key of each value. A part that several of them share, such as the region, is hashed once."""
    seen: Seen = {}
    return [_digest((versions(), value), seen).hex()[:32] for value in values]


def _digest(value: Any, seen: Seen) -> bytes:
    """Return a hash of all of a value's content."""
    if value is None or isinstance(value, str | int | float | slice | PurePath | type):
        return hashlib.sha256(repr(value).encode(errors="surrogatepass")).digest()
    if isinstance(value, bytes | memoryview):
        return hashlib.sha256(value).digest()
    if id(value) not in seen:
        digests = [_digest(part, seen) for part in (type(value).__name__, *_parts(value))]
        seen[id(value)] = value, hashlib.sha256(b"".join(digests)).digest()
    return seen[id(value)][1]


def _parts(value: Any) -> list[Any]:
    """Return all that a value is made of."""
    if isinstance(value, list | tuple):
        return list(value)
    # A dataset of xarray's is a mapping too. One whose values are worked out when read says what they are made from.
    if type(value).__module__.startswith("xarray."):
        made_from = value.encoding.get("made_from")
        return [made_from, value.attrs] if made_from else [value.to_dict(data="array")]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, BaseModel):
        return list(value)
    if is_dataclass(value):
        return [getattr(value, item.name) for item in fields(value) if item.compare]
    if isinstance(value, partial | MethodType | FunctionType | CodeType):
        return _function_parts(value)
    return _data_parts(value)


def _function_parts(function: Callable[..., Any] | CodeType) -> list[Any]:
    """Return a function's code and the values that it carries. The modules' own names are covered by `versions`."""
    if isinstance(function, partial):
        return [function.func, function.args, function.keywords]
    if isinstance(function, MethodType):
        return [function.__func__, function.__self__]
    if isinstance(function, CodeType):
        return [function.co_qualname, function.co_code, function.co_consts, function.co_names]
    if decorated := getattr(function, "__wrapped__", None):
        return [decorated]
    closed_over = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__module__, function.__code__, function.__defaults__, function.__kwdefaults__, closed_over]


def _data_parts(value: Any) -> list[Any]:
    import numpy as np
    import pandas as pd

    if isinstance(value, np.ndarray | np.generic):
        if value.dtype == object:
            return [value.shape, value.tolist()]
        return [value.shape, value.dtype.str, np.ravel(value, "F").view(np.uint8).data]
    if isinstance(value, pd.Series):
        return [value.name, value.index.to_numpy(), value.to_numpy()]
    if isinstance(value, pd.DataFrame):
        table = value.to_wkb() if hasattr(value, "to_wkb") else value
        try:
            cells = pd.util.hash_pandas_object(table).to_numpy()
        except TypeError:  # some cells hold lists
            cells = table.to_numpy(object)
        return [list(table.columns), str(getattr(value, "crs", "")), cells]
    if hasattr(value, "wkb"):
        return [value.wkb]
    raise TypeError(f"no key can be made from a {type(value).__name__}: give its content, or make it a dataclass")
