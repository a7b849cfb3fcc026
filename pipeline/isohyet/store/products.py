"""Making an output folder's files, or taking over those that would come out the same."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from isohyet.store.folder import link
from isohyet.store.manifest import file_hash, intact
from isohyet.store.reuse_keys import keys

RunTasks = Callable[..., list[dict[str, str]]]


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


def _write(shared: tuple[Path, Sequence[Product]], number: int) -> dict[str, str]:
    """Write one of some products, and return the hash of each of its files."""
    folder, product = shared[0], shared[1][number]
    path = folder / product.target
    path.parent.mkdir(parents=True, exist_ok=True)
    return {file.relative_to(folder).as_posix(): file_hash(file) for file in product.write(path, *product.arguments)}


@dataclass
class Products:
    """Fills a new folder. `previous` has the products of the manifest in `previous_folder`, which may be reused."""

    folder: Path
    previous_folder: Path
    previous: dict[str, dict[str, Any]]
    made: dict[str, Made] = field(default_factory=dict)

    def make(self, name: str, target: str, write: Callable[..., list[Path]], *arguments: Any) -> Made:
        """Make one product."""
        wanted = [Product(name, target, write, arguments)]
        for product, made_from in self.stale_among(wanted):
            self.write(product, made_from)
        return self.made[name]

    def make_all(self, wanted: Sequence[Product], run_tasks: RunTasks, label: str) -> None:
        """Make products side by side."""
        self.write_all(self.stale_among(wanted), run_tasks, label, None)

    def write_all(
        self,
        stale: Sequence[tuple[Product, str]],
        run_tasks: RunTasks,
        label: str,
        meanwhile: Callable[[], object] | None,
    ) -> None:
        """Write products that have their keys, as the tasks of `run_tasks(task, shared, items, label, meanwhile)`."""
        shared = self.folder, [product for product, _ in stale]
        written = run_tasks(_write, shared, range(len(stale)), label, meanwhile)
        for (product, key), files in zip(stale, written, strict=True):
            self.made[product.name] = Made(key, files, reused=False)

    def stale_among(self, wanted: Sequence[Product]) -> list[tuple[Product, str]]:
        """Take over the products that would come out the same, and return the others with their keys."""
        stale = []
        made_from = keys((product.target, product.write, product.arguments) for product in wanted)
        for product, key in zip(wanted, made_from, strict=True):
            before = self.previous.get(product.name)
            if before and before["key"] == key and intact(self.previous_folder, before["files"]):
                for name in before["files"]:
                    link(self.previous_folder / name, self.folder / name)
                self.made[product.name] = Made(key, before["files"], reused=True)
            else:
                stale.append((product, key))
        return stale

    def write(self, product: Product, key: str) -> None:
        """Write one of those others."""
        self.made[product.name] = Made(key, _write((self.folder, [product]), 0), reused=False)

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
