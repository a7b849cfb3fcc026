"""The last stage: writing every output, each under the key of what it is made from."""

import logging
from collections.abc import Callable
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from isohyet import __version__
from isohyet.answers import wording
from isohyet.answers.areas import summarise
from isohyet.atlas import scoring
from isohyet.atlas.charts import Chart, charts
from isohyet.atlas.fields import Fields
from isohyet.atlas.planning import Plan
from isohyet.atlas.reading import Tables, credit
from isohyet.errors import Finding
from isohyet.export import geotiff, netcdf, qgis, vectors
from isohyet.export.csv_files import write_csv
from isohyet.figures import house
from isohyet.figures.maps import MapMaker
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import style_of
from isohyet.page import site
from isohyet.store.products import Products, key

log = logging.getLogger("isohyet")


def _content(value: Any) -> Any:
    """Return a table as something whose repr holds all of it, and anything else as it is."""
    if not isinstance(value, pd.DataFrame):
        return value
    return key(
        list(value.columns),
        pd.util.hash_pandas_object(value.to_wkb() if isinstance(value, gpd.GeoDataFrame) else value).to_numpy(),
    )


class Outputs:
    """Writes an atlas's files."""

    def __init__(self, plan: Plan, tables: Tables, fields: Fields, products: Products) -> None:
        self.plan, self.fields, self.products = plan, fields, products
        self.settings, self.layers, self.surfaces = plan.settings, plan.layers, fields.surfaces
        held_out, colours = fields.held_out, plan.settings.maps.colours
        self.findings = list(plan.findings)
        for name in dict.fromkeys(source.group for layer in self.layers for source in layer.inputs):
            self.findings += scoring.suspect_stations(
                plan.networks[name], held_out[name]["leave-one-out"], plan.stations
            )
        self.tables = tables | {
            "stations": plan.stations,
            "quality": pd.DataFrame(self.findings, columns=Finding._fields),
        }
        self.scores: dict[str, dict[str, Any]] = {}
        if self.layers:
            scored = [(layer, layer in self.layers) for layer in self.layers + plan.alternatives]
            self.tables["validation"] = table = scoring.validation_table(scored, plan.networks, held_out)
            self.scores = {
                row["layer"]: row for row in table[table["mapped"] & (table["scheme"] == "k-fold")].to_dict("records")
            }
        self.styles = {
            layer.name: style_of(layer, self.surfaces.cells(layer), colours.get(layer.name)) for layer in self.layers
        }
        self.keys = {layer.name: fields.key_of(layer) for layer in self.layers}
        self.sources = list(dict.fromkeys(map(self._credit, self.layers))) or [credit(self.settings, plan.stations)]

    def write(self) -> None:
        """Write everything: the long jobs first, and the page last, as it lists the rest."""
        log.info("Writing the maps, charts and GIS files")
        for name, table in self.tables.items():
            self.products.make(
                f"table:{name}", key(_content(table)), write_csv, self.products.path(f"tables/{name}.csv"), table
            )
        maker = MapMaker(self.surfaces, self.settings.maps)
        jobs: list[Callable[[], None]] = [self._vectors_and_page, self._netcdf] if self.layers else []
        jobs += [partial(self._rasters, layer) for layer in self.layers]
        jobs += [partial(self._chart, chart) for chart in charts(self.plan, self.tables, self.fields)]
        jobs += [partial(self._map, maker, layer) for layer in self.layers]
        with house.house_style():
            done = [self.products.made_by(job) for job in jobs]
        for records, reused in done:
            self.products.records |= records
            self.products.reused |= reused
        self._index()

    def _credit(self, layer: Layer) -> str:
        return credit(self.settings, self.plan.stations.loc[self.plan.networks[layer.sources[0].group].site.index])

    def _map(self, maker: MapMaker, layer: Layer) -> None:
        options, gauges = self.settings.maps, self.plan.networks[layer.sources[0].group].places
        score = self.scores.get(layer.name) or self.scores[layer.name.removesuffix("_confidence")]
        caption = (
            f"Source: {self._credit(layer)}; {len(gauges)} gauges. {layer.basis}; median estimate. "
            f"{wording.error_line(score, min(self.settings.kriging.folds, len(gauges)))} "
            "Equal-area projection. Boundaries are not certified."
        )
        style, stem = self.styles[layer.name], self.products.path(f"maps/{layer.name}")
        made_from = key(self.keys[layer.name], style, caption, options.formats, options.dpi, options.far_km)
        self.products.make(f"map:{layer.name}", made_from, maker.draw, stem, layer, style, gauges, caption)

    def _chart(self, chart: Chart) -> None:
        name, draw, arguments = chart
        options, stem = self.settings.maps, self.products.path(f"charts/{name}")
        made_from = key(*map(_content, arguments), options.formats, options.dpi)
        self.products.make(f"chart:{name}", made_from, lambda: house.save(draw(*arguments), stem, options))

    def _rasters(self, layer: Layer) -> None:
        style, crs, values = self.styles[layer.name], self.settings.output.crs, self.keys[layer.name]
        folder = self.products.path(f"rasters/{layer.name}").parent
        made_from = key(values, crs, style if layer.classes else None)
        self.products.make(
            f"raster:{layer.name}", made_from, geotiff.write_geotiffs, folder, layer, style, self.surfaces, crs
        )
        self.products.make(
            f"page:{layer.name}",
            key(values, style),
            site.write_overlays,
            self.products.folder,
            layer,
            style,
            self.surfaces,
        )

    def _netcdf(self) -> None:
        path, source = self.products.path("atlas.nc"), "; ".join(self.sources)
        self.products.make(
            "atlas.nc", key(self.keys, source), netcdf.write_netcdf, path, self.layers, self.surfaces, source
        )

    @cached_property
    def _areas_key(self) -> str:
        return key(self.keys, *map(_content, self.plan.areas.values()))

    @cached_property
    def _areas(self) -> dict[str, gpd.GeoDataFrame]:
        """The layers summed up over each kind of area, by way of the cache."""
        paths = {name: self.products.path(f".cache/areas/{name}.parquet") for name in self.plan.areas}

        def write() -> list[Path]:
            written = list(paths.values())
            for name, table in summarise(self.plan.areas, self.layers, self.surfaces).items():
                table.to_parquet(paths[name])
                written += write_csv(self.products.path(f"tables/{name}.csv"), table)
            return written

        self.products.make("table:areas", self._areas_key, write)
        return {
            name: gpd.GeoDataFrame(pd.read_parquet(paths[name]), geometry=areas.geometry)
            for name, areas in self.plan.areas.items()
        }

    def _vectors_and_page(self) -> None:
        """Write what needs the areas' summaries, in one job so that those are worked out once."""
        self._vectors()
        self._map_page()

    def _vectors(self) -> None:
        output, stations = self.settings.output, self.plan.stations
        shapes = chain(
            [("stations", vectors.station_points(stations))],
            vectors.layer_shapes(self.layers, self.styles, self.surfaces),
            self._areas.items(),
        )
        made_from = key(self._areas_key, _content(stations), output.crs, output.vectors)
        self.products.make(
            "atlas.gpkg",
            made_from,
            vectors.write_vectors,
            self.products.path("atlas.gpkg"),
            shapes,
            output.crs,
            output.vectors,
        )
        arguments = self.layers, self.styles, self.plan.grid, output.crs, list(self._areas)
        self.products.make(
            "atlas.qgz",
            key(self._areas_key, self.styles, output.crs),
            qgis.write_project,
            self.products.path("atlas.qgz"),
            *arguments,
        )

    def _map_page(self) -> None:
        folder, stations = self.products.folder, self.plan.stations
        blocks = self.products.make(
            "page:-values", key(self.keys), site.write_values, folder, self.layers, self.surfaces
        )
        notes = {layer.name: f"{layer.basis}. {self._accuracy.get(layer.name, '')}" for layer in self.layers}
        arguments = folder, self.layers, self.styles, self.surfaces, stations, self._areas, notes, blocks
        self.products.make(
            "page:-data", key(self._areas_key, self.styles, _content(stations), notes), site.write_map_data, *arguments
        )

    @property
    def _accuracy(self) -> dict[str, str]:
        return {name: wording.accuracy(score) for name, score in self.scores.items()}

    def _index(self) -> None:
        titles = {layer.name: layer.title for layer in self.layers}
        files = sorted(name for record in self.products.records.values() for name in record["files"])
        content = {
            "region": self.plan.region.name if self.layers else "station statistics",
            "titles": titles,
            "accuracy": self._accuracy,
            "findings": self.findings,
            "sources": [f"Source: {source}." for source in self.sources],
            "version": __version__,
        }
        self.products.make(
            "index.html", key(files, content), lambda: site.write_index(self.products.folder, files, **content)
        )
