"""Making an output folder's files, or taking over those that would come out the same."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from isohyet.store.folder import link
from isohyet.store.manifest import file_hash, intact
from isohyet.store.reuse_keys import key


class Product(NamedTuple):
    """Some files, which `write(path, *arguments)` writes at or beside `target` and returns.

    Its name is "kind" or "kind:which". It must depend on nothing but its arguments, since those make its key.
    """

    name: str
    target: str
    write: Callable[..., list[Path]]
    arguments: tuple[Any, ...]


class Made(NamedTuple):
    """A product's key, the hash of each of its files by their path in the folder, and whether they were reused."""

    key: str
    files: dict[str, str]
    reused: bool


def _make_one(shared: tuple["Products", Sequence[Product]], number: int) -> Made:
    products, wanted = shared
    return products.reuse_or_write(wanted[number])


@dataclass
class Products:
    """Fills a new folder. `previous` has the products of the manifest in `previous_folder`, which may be reused."""

    folder: Path
    previous_folder: Path
    previous: dict[str, dict[str, Any]]
    made: dict[str, Made] = field(default_factory=dict)

    def make(self, name: str, target: str, write: Callable[..., list[Path]], *arguments: Any) -> Made:
        """Make one product."""
        self.made[name] = self.reuse_or_write(Product(name, target, write, arguments))
        return self.made[name]

    def make_all(self, wanted: Sequence[Product], run_tasks: Callable[..., list[Made]], label: str) -> None:
        """Make products side by side, as the tasks of `run_tasks(task, shared, items, label)`."""
        made = run_tasks(_make_one, (self, wanted), range(len(wanted)), label)
        self.made |= {product.name: result for product, result in zip(wanted, made, strict=True)}

    def reuse_or_write(self, product: Product) -> Made:
        """Put a product's files in the folder, without recording it."""
        made_from = key(product.target, product.write, product.arguments)
        before = self.previous.get(product.name)
        if before and before["key"] == made_from and intact(self.previous_folder, before["files"]):
            for name in before["files"]:
                link(self.previous_folder / name, self.folder / name)
            return Made(made_from, before["files"], reused=True)
        path = self.folder / product.target
        path.parent.mkdir(parents=True, exist_ok=True)
        written = product.write(path, *product.arguments)
        files = {file.relative_to(self.folder).as_posix(): file_hash(file) for file in written}
        return Made(made_from, files, reused=False)

    @property
    def files(self) -> list[str]:
        """Every file made so far."""
        return sorted(name for made in self.made.values() for name in made.files)

    @property
    def listed(self) -> dict[str, dict[str, Any]]:
        """The products as a manifest lists them."""
        return {name: {"key": made.key, "files": made.files} for name, made in sorted(self.made.items())}


def write_bytes(path: Path, content: bytes) -> list[Path]:
    """Write a product that is ready."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return [path]
