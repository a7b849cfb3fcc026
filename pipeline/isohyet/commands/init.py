"""`isohyet init`: a configuration and sample tables to start from."""

import re
from pathlib import Path

from isohyet.errors import InputError
from isohyet.settings import bundled
from isohyet.settings.toml_files import BUNDLED_TABLES


def init(folder: str | Path = ".") -> list[Path]:
    """Write a commented configuration, the two sample tables and the forecast examples. Nothing is overwritten.

    Args:
        folder: Where to write them.

    Returns:
        The files that were written, the configuration first.
    """
    text = bundled("config/india.toml").read_text(encoding="utf-8")
    text = re.sub(r"^# (?=normals|spells|mix_samples)", "", text, flags=re.MULTILINE).replace('"../', '"')
    text = text.replace("With no data named, the two bundled station tables are used.", "These two are samples.")
    files = {"isohyet.toml": text.encode()}
    files |= {name: bundled(name).read_bytes() for name in (*BUNDLED_TABLES.values(), "stations/README.md")}
    examples = sorted(path for path in bundled("config").iterdir() if path.name.startswith(("banerji", "shukla")))
    files |= {f"examples/{path.name}": path.read_bytes() for path in examples}
    paths = [Path(folder) / name for name in files]
    for path in paths:
        taken = [path] if path.exists() else [parent for parent in path.parents if parent.is_file()]
        if taken:
            fix = "Name a new folder: isohyet init my-atlas."
            raise InputError(f"{taken[0]} already exists, and was left as it is. {fix}")
    for path, content in zip(paths, files.values(), strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return paths
