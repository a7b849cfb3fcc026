"""Writing safely a folder of results that is made anew each time, as all but an atlas's are."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from isohyet.export.csv_files import write_csv
from isohyet.settings import Settings
from isohyet.settings.toml_files import inputs_of
from isohyet.store.folder import OutputFolder
from isohyet.store.products import Product, Products
from isohyet.store.publishing import publish

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("isohyet")


def write_results(
    out: str | Path,
    kind: str,
    settings: Settings,
    tables: Mapping[str, pd.DataFrame],
    charts: Mapping[str, Callable[[], "Figure"]],
    files: Mapping[str, Callable[[Path], list[Path]]],
    summary: Mapping[str, object],
) -> None:
    """Replace a folder's earlier results of this kind, all at once."""
    from isohyet.figures import house_style

    printing = house_style.Printing(tuple(settings.maps.formats), settings.maps.dpi)
    folder = OutputFolder(Path(out), kind)
    with folder.claimed(list(files)):
        products = Products(folder.staging, folder.path, {})
        folder.refuse_inputs(inputs_of(settings))
        for name, table in tables.items():
            products.make(name, f"tables/{name}.csv", write_csv, table)
        for name, draw in charts.items():
            products.make(f"chart:{name}", f"charts/{name}", house_style.draw_and_save, draw, printing)
        for name, write in files.items():
            # These are never reused, so they need no key.
            products.write(Product(name, name, write, ()), "")
        publish(folder, settings, products, {"summary": summary})
    log.info("Wrote %s to %s", ", ".join([*files, "tables/", *(["charts/"] if charts else [])]), folder.path)
