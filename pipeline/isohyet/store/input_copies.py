"""The copies that an output folder keeps of data that was given in memory, so that its configuration can be rerun."""

from pathlib import Path

from isohyet.settings import Settings
from isohyet.settings.toml_files import inputs_of
from isohyet.settings.value_types import InMemory
from isohyet.store.manifest import files_of, read_manifest
from isohyet.store.products import Products, write_bytes


def keep_copies(products: Products, settings: Settings, folder: Path) -> None:
    """Save the data in memory, and carry over the copies that a rerun reads in its place."""
    own = files_of(read_manifest(folder))
    for source in inputs_of(settings):
        if isinstance(source, InMemory):
            products.make(f"input:{source.file_name}", source.file_name, write_bytes, source.content)
        elif Path(source).parent == folder / "inputs":
            name = f"inputs/{Path(source).name}"
            if name in own:
                products.make(f"input:{name}", name, write_bytes, Path(source).read_bytes())
