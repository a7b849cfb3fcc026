"""From a TOML file and KEY=VALUE overrides to validated settings with absolute paths."""

import codecs
import glob
import os
import re
import reprlib
import shlex
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from isohyet.errors import InputError, suggest
from isohyet.settings.schema import Settings
from isohyet.settings.value_types import InMemory, as_list, split_at_commas

Overrides = Mapping[str, Any] | Iterable[str] | None
# Turns data in memory into a file's bytes, given the key that it is for and its place in any list there.
Pack = Callable[[Any, str, int | None], InMemory]

PATH_KEYS = (
    *(f"data.{key}" for key in ("records", "sites", "normals", "spells", "table")),
    *("kriging.elevation", "kriging.drifts", "kriging.background", "output.polygons", "output.over"),
    *("grid.region", "grid.like"),
    *("pentad.cases", "pentad.predictors.*.files", "qpf.soundings", "qpf.verification"),
)
# Those of them that take a list.
LISTS_OF_PATHS = ("records", "drifts", "over", "files", "soundings")
# Those that also take the name of an area or of a column.
NAMES_TOO = ("grid.region", "output.over", "kriging.drifts")
DATA_SUFFIXES = ".csv .tsv .xlsx .xlsm .xls .ods .parquet .nc .nc4 .grd .dly .wth .pcp .zip .gz".split()
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = 200
BUNDLED_TABLES = {"normals": "stations/normals_1991_2020.csv", "spells": "stations/wet_spells_1951_1960.csv"}


def bundled(name: str) -> Path:
    """Return a file of config/ or stations/, from the checkout or from the installed wheel."""
    package = Path(__file__).parents[1]
    return (package / "bundled" if (package / "bundled").is_dir() else package.parents[1]) / name


def _within(folder: Path) -> list[Path]:
    """Return a folder's files. If it holds only folders, return theirs."""
    items = [item for item in folder.iterdir() if not item.name.lower().startswith((".", "~$", "readme"))]
    files = [item for item in items if item.is_file()]
    return files or [file for item in items if item.is_dir() and not item.is_symlink() for file in _within(item)]


def expand(patterns: Iterable[str | InMemory]) -> list[Path | InMemory]:
    """Return the files that some paths, folders and globs name, each once."""
    files: dict[Path | InMemory, None] = {}
    for pattern in patterns:
        if isinstance(pattern, InMemory):
            files[pattern] = None
            continue
        path = Path(pattern)
        if path.is_dir():
            found = _within(path)
        else:
            # The folders that exist are taken literally, so that a name such as "rain [2020]" is no pattern.
            root = next(parent for parent in [path, *path.absolute().parents] if parent.exists())
            rest = str(path.absolute().relative_to(root.absolute()))
            found = [root / name for name in glob.glob(rest, root_dir=root, recursive=True)]  # noqa: PTH207
            found = [path] if root == path else found
        if not (found := sorted(item for item in found if item.is_file())):
            raise InputError(f"{pattern}: no such file. Check the path; in a configuration it starts from that file.")
        files |= dict.fromkeys(found)
    return list(files)


def load(
    config: str | Path | None = None, overrides: Overrides = None, pack: Pack | None = None, **fixed: Any
) -> Settings:
    """Read a configuration, apply overrides, and validate it.

    `fixed` holds a command's own arguments, as section__key=value; those that are None are left out.
    """
    raw = _anchor(_read(Path(config)), Path(config).absolute().parent, pack) if config else {}
    given = {key.replace("__", "."): value for key, value in fixed.items() if value is not None}
    overridden = _parse(overrides)
    for key, value in (overridden | given).items():
        nested = value
        for part in reversed(key.split(".")):
            nested = {part: nested}
        _merge(raw, _anchor(nested, Path.cwd(), pack), key.split("."))
    where = f"{config}: " if config else ""
    if isinstance(raw.get("version"), int) and raw["version"] > 1:
        raise InputError(f"{where}version = {raw['version']!r}, but this isohyet reads version 1. Upgrade isohyet.")
    try:
        return Settings.model_validate(raw)
    except ValidationError as error:
        lines = [_blamed(fault, list(overridden), list(given), where) + _explain(fault) for fault in error.errors()]
        raise InputError("\n".join(lines)) from None


def _blamed(fault: Mapping[str, Any], overridden: list[str], given: list[str], file: str) -> str:
    """Return the start of a message: where the faulty key was set."""
    key = ".".join(map(str, fault["loc"])) + "."

    def covers(keys: list[str]) -> bool:
        return any(key.startswith(f"{other}.") or other.startswith(key) for other in keys)

    return "" if covers(given) else "--set: " if covers(overridden) else file


def _read(path: Path) -> dict[str, Any]:
    if path.is_dir() or (path.suffix.lower() in DATA_SUFFIXES and path.exists()):
        name = shlex.quote(str(path))
        raise InputError(
            f"{path}: this is data, not a configuration. Use one of these:\n"
            f"  isohyet stats {name}\n    gives the statistics of records by day, month or year.\n"
            f"  isohyet run --set data.records={name}\n    maps such records, if they have positions.\n"
            f"  isohyet run --set data.normals={name}\n    maps a table with a row a station and its mean rainfall."
        )
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a TOML file; `isohyet init` writes one.") from None
    try:
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(
            content.decode("utf-16" if wide else "utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
        )
    except UnicodeDecodeError:
        raise InputError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path}: this is not valid TOML: {error}. Put text in straight "quotes", and write paths with /.'
        ) from None


def _parse(overrides: Overrides) -> dict[str, Any]:
    if overrides is None or isinstance(overrides, Mapping):
        return dict(overrides or {})
    parsed = {}
    for item in as_list(overrides) if isinstance(overrides, str) else overrides:
        key, equals, text = item.partition("=")
        if not equals:
            raise InputError(f"--set {item}: write KEY=VALUE, as in grid.resolution=0.1.")
        is_title = key.strip().startswith("maps.titles.") and not text.strip().startswith('"')
        parsed[key.strip()] = text.strip() if is_title else _value(text.strip())
    return parsed


def _value(text: str) -> Any:
    """Read a TOML value, allowing for a shell that has taken the quotes away."""
    for spelling in (text, f"[{text}]") if text else ():
        try:
            return tomllib.loads(f"value = {spelling}")["value"]
        except tomllib.TOMLDecodeError:
            continue
    if text.startswith("[") and text.endswith("]"):
        return [item.strip() for item in text[1:-1].split(",")]
    return text


def _merge(raw: dict[str, Any], nested: dict[str, Any], parts: list[str]) -> None:
    head, *rest = parts
    if rest and isinstance(raw.get(head), dict):
        _merge(raw[head], nested[head], rest)
    else:
        raw[head] = nested[head]


def _is_path_key(parts: tuple[str, ...]) -> bool:
    return any(
        len(pattern) == len(parts) and all(want in (part, "*") for want, part in zip(pattern, parts, strict=True))
        for pattern in (key.split(".") for key in PATH_KEYS)
    )


def _anchor(value: Any, folder: Path, pack: Pack | None, parts: tuple[str, ...] = ()) -> Any:
    """Return a copy of some settings with every path made absolute, and any data in memory packed."""
    if not _is_path_key(parts):
        if isinstance(value, Mapping):
            return {name: _anchor(item, folder, pack, (*parts, name)) for name, item in value.items()}
        return value.tolist() if hasattr(value, "tolist") else value  # numpy's arrays and numbers
    key = ".".join(parts)

    if key == "grid.region" and isinstance(value, list | tuple):
        return list(value)  # a box

    def anchored(item: Any, number: int | None) -> Any:
        if isinstance(item, str | os.PathLike):
            return _absolute(item, folder, key)
        return item if pack is None or item is None or isinstance(item, int | float) else pack(item, key, number)

    if parts[-1] in LISTS_OF_PATHS:
        value = [part for item in as_list(value) for part in _parted_paths(item, folder, key)]
    if isinstance(value, list | tuple):
        return [anchored(item, number if len(value) > 1 else None) for number, item in enumerate(value, start=1)]
    return anchored(value, None)


def _parted_paths(item: Any, folder: Path, key: str) -> list[Any]:
    """Take "a,b" as a list, unless it names some file. Names of areas are parted later, as "district, state" is one."""
    if not isinstance(item, str) or "," not in item or (folder / item).exists() or glob.glob(item, root_dir=folder):  # noqa: PTH207
        return [item]
    parts = split_at_commas(item)
    if key in NAMES_TOO:
        return [item] if key == "output.over" and not any(_is_file_name(part) for part in parts) else parts
    return parts if any((folder / part).exists() or "*" in part for part in parts) else [item]


def _is_file_name(name: str | os.PathLike[str]) -> bool:
    return bool(re.fullmatch(r"\.\d*[a-z]\w*", Path(name).suffix, re.IGNORECASE)) or len(Path(name).parts) > 1


def _absolute(name: str | os.PathLike[str], folder: Path, key: str) -> str:
    """Make a path absolute. "bundled", a background of "none", a region's name and a drift's heading are none."""
    path = Path(name)
    if any(letter < " " for letter in str(name)):
        raise InputError(
            f"{key} = {str(name)!r}: within double quotes, a backslash and a letter make a control character. "
            "Write paths with /."
        )
    is_name = (
        key in NAMES_TOO and not _is_file_name(name) and not (key == "kriging.drifts" and (folder / path).exists())
    )
    if is_name or name == "bundled" or (key, name) == ("kriging.background", "none"):
        return str(name)
    return str((folder / os.path.expanduser(path)).resolve())  # noqa: PTH111, as Path's raises for an unknown user


def inputs_of(value: Any, parts: tuple[str, ...] = ()) -> Iterator[str | InMemory]:
    """Yield every path, and all data in memory, that some settings name."""
    if _is_path_key(parts):
        yield from (item for item in as_list(value) if item is not None)
    elif isinstance(value, BaseModel | Mapping):
        for name, item in dict(value).items():
            yield from inputs_of(item, (*parts, name))


def keys_of(section: type[BaseModel], prefix: str = "") -> dict[str, None]:
    """Return every dotted key below a section. A * stands for a name that the user chooses."""
    keys: dict[str, None] = {}
    for name, field in section.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        inner = next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None)
        keys |= keys_of(inner, f"{prefix}{name}.{'*.' if str in kinds else ''}") if inner else {prefix + name: None}
    return keys


def _explain(error: Mapping[str, Any]) -> str:
    key = ".".join(part for part in error["loc"] if isinstance(part, str) and part != "[key]")
    if error["type"] == "missing":
        return f"{key} lacks a value that it needs. See docs/configuration.md."
    if error["type"] != "extra_forbidden":
        return f"{key} = {_BRIEF.repr(error['input'])}: {error['msg'].removeprefix('Value error, ')}."
    parent, _, last = key.rpartition(".")
    known = [name.replace("*", "".join(key.split(".")[2:3]) or "NAME") for name in keys_of(Settings)]
    if elsewhere := [name for name in known if name.endswith(f".{last}")]:
        return f"Unknown key {key}. Did you mean {elsewhere[0]!r}?"
    start = f"{parent}." if parent else ""
    siblings = dict.fromkeys(name.removeprefix(start).split(".")[0] for name in known if name.startswith(start))
    return f"Unknown key {key}. {suggest(last, siblings)}".replace(" '", f" '{start}")
