"""The one way in which a job fills its output folder: beside the old one, and then in its place all at once."""

from pathlib import Path

from isohyet.settings import Settings
from isohyet.settings.toml_files import inputs_of
from isohyet.settings.value_types import InMemory
from isohyet.store.folder import OutputFolder
from isohyet.store.manifest import Manifest, files_of, read_manifest, write_manifest
from isohyet.store.products import Products, write_bytes
from isohyet.store.reuse_keys import versions


def recorded(settings: Settings) -> Manifest:
    """Return every setting that can change a result."""
    return settings.model_dump(mode="json", exclude={"compute"})


def publish(folder: OutputFolder, settings: Settings, products: Products, content: Manifest) -> Manifest:
    """Add the copies of the inputs and the manifest to a claimed folder, put it in place, and return that manifest."""
    _keep_copies(products, settings, folder.path)
    content = content | {"configuration": recorded(settings), "versions": versions(), "products": products.listed}
    manifest = write_manifest(folder.staging, folder.kind, content)
    folder.publish()
    return manifest


def _keep_copies(products: Products, settings: Settings, folder: Path) -> None:
    """Save the data in memory, and carry over the copies that a rerun reads in its place."""
    own = files_of(read_manifest(folder))
    for source in inputs_of(settings):
        if isinstance(source, InMemory):
            products.make(f"input:{source.file_name}", source.file_name, write_bytes, source.content)
        elif Path(source).parent == folder / "inputs":
            name = f"inputs/{Path(source).name}"
            if name in own:
                products.make(f"input:{name}", name, write_bytes, Path(source).read_bytes())
