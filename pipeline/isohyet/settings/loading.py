"""From a TOML file and KEY=VALUE overrides to validated settings with absolute paths."""

import codecs
import copy
import glob
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from isohyet.errors import InputError, suggest
from isohyet.settings.schema import Settings
from isohyet.settings.types import as_list

Overrides = Mapping[str, Any] | Iterable[str] | None

PATH_KEYS = (
    *(f"data.{key}" for key in ("records", "sites", "normals", "spells", "table")),
    *("kriging.elevation", "kriging.drifts", "output.polygons", "grid.region"),
    *("pentad.cases", "pentad.predictors.*.files", "qpf.soundings", "qpf.verification"),
)
BUNDLED_TABLES = {"normals": "stations/normals_1991_2020.csv", "spells": "stations/wet_spells_1951_1960.csv"}


def bundled(name: str) -> Path:
    """Return a file of config/ or stations/, from the checkout or from the installed wheel."""
    package = Path(__file__).parents[1]
    return (package / "bundled" if (package / "bundled").is_dir() else package.parents[1]) / name


def expand(patterns: Iterable[str]) -> list[Path]:
    """Return the files that some paths, folders and globs name, each once."""
    files: dict[Path, None] = {}
    for pattern in patterns:
        path = Path(pattern)
        if path.is_dir():
            found = [item for item in path.iterdir() if not item.name.lower().startswith((".", "~$", "readme"))]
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


def load(config: str | Path | None = None, overrides: Overrides = None, **fixed: Any) -> Settings:
    """Read a configuration, apply overrides, and validate it.

    `fixed` holds a command's own arguments, as section__key=value; those that are None are left out.
    """
    raw = _anchor(_read(Path(config)), Path(config).absolute().parent) if config else {}
    given = {key.replace("__", "."): value for key, value in fixed.items() if value is not None}
    for key, value in (_parse(overrides) | given).items():
        nested = copy.deepcopy(value)
        for part in reversed(key.split(".")):
            nested = {part: nested}
        _merge(raw, _anchor(nested, Path.cwd()), key.split("."))
    where = f"{config}: " if config else ""
    if isinstance(raw.get("version"), int) and raw["version"] > 1:
        raise InputError(f"{where}version = {raw['version']!r}, but this isohyet reads version 1. Upgrade isohyet.")
    try:
        return Settings.model_validate(raw)
    except ValidationError as error:
        raise InputError(where + "\n".join(map(_explain, error.errors()))) from None


def _read(path: Path) -> dict[str, Any]:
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
        parsed[key.strip()] = _value(text.strip())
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


def _anchor(raw: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Make every path absolute. "bundled" and the name of a region are no paths."""

    def absolute(value: Any, key: str) -> Any:
        if isinstance(value, list | tuple):
            return [absolute(item, key) for item in value]
        if not isinstance(value, str | Path) or value == "bundled":
            return value
        path = folder / Path(value).expanduser()
        return value if key == "region" and not path.suffix and "/" not in str(value) else str(path.resolve())

    def visit(table: Any, head: str, *rest: str) -> None:
        for key in [key for key in table if head in (key, "*")] if isinstance(table, dict) else ():
            if rest:
                visit(table[key], *rest)
            else:
                table[key] = absolute(table[key], key)

    for dotted in PATH_KEYS:
        visit(raw, *dotted.split("."))
    return raw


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
        return f"{key} = {error['input']!r}: {error['msg'].removeprefix('Value error, ')}."
    parent, _, last = key.rpartition(".")
    known = [name.replace("*", "".join(key.split(".")[2:3]) or "NAME") for name in keys_of(Settings)]
    if elsewhere := [name for name in known if name.endswith(f".{last}")]:
        return f"Unknown key {key}. Did you mean {elsewhere[0]!r}?"
    start = f"{parent}." if parent else ""
    siblings = dict.fromkeys(name.removeprefix(start).split(".")[0] for name in known if name.startswith(start))
    return f"Unknown key {key}. {suggest(last, siblings)}".replace(" '", f" '{start}")
