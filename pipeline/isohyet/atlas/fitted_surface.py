"""What `isohyet.fit` returns."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.answers.basin_means import checked_against, means_of, means_table
from isohyet.atlas.plan.extent import Extent, extent_of
from isohyet.atlas.stations.credits import credits_of
from isohyet.atlas.stations.record_statistics import findings_in, summarise
from isohyet.errors import Finding, InputError, report
from isohyet.geography.basins import Basins
from isohyet.geography.cells import Cells
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.points import Places
from isohyet.kriging.variogram.empirical import variogram
from isohyet.layers import catalogue
from isohyet.parallel import Compute, computing
from isohyet.reading.context import Context
from isohyet.reading.positions import read_points
from isohyet.settings import Settings
from isohyet.settings.effects import Work, unused_settings
from isohyet.settings.value_types import Input
from isohyet.surfaces.cross_validation import k_fold
from isohyet.surfaces.findings import remarks_on
from isohyet.surfaces.grids.gridding import on_grid
from isohyet.surfaces.grids.layer_arrays import as_dataset, in_memory, titled
from isohyet.surfaces.groups import make_surfaces, needed_for
from isohyet.surfaces.point_estimates import beside_points, estimates_at
from isohyet.surfaces.station_screening import require_near, screened

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Surface:
    """A column of a station table, fitted once. `isohyet.fit` makes it."""

    def __init__(
        self, settings: Settings, with_more: Callable[..., Settings], as_points: Callable[[Any], Input]
    ) -> None:
        tables = summarise(settings, Compute())
        self._settings, self._with_more, self._as_points = settings, with_more, as_points
        declared, findings = catalogue.for_stations(settings, tables["stations"]), findings_in(tables)
        findings += unused_settings(settings, *declared.work(settings.data), Work.SCORES, Work.GRID, Work.GIS_GRID)
        region = chosen_region(settings.grid.region, Places.of(declared.stations))
        self._stations = screened(declared.stations, region, findings, trusted=settings.data.trust_positions)
        self._layer = declared.layers[0]
        self._surfaces = make_surfaces(self._stations, [self._layer], None, settings.kriging, findings)
        self._own = self._surfaces[self._layer.group]
        report(findings + remarks_on(self._own, self._stations["station"]))

    def at(self, points: Any) -> pd.DataFrame:
        """Return `lat`, `lon`, `estimate`, `p05`, `p95` and any `name`, as `krige` does for `at`."""
        settings, findings = self._settings, list[Finding]()
        table = read_points(self._as_points(points), Context(settings.data, findings), settings.kriging.drift_column)
        found = estimates_at(table, self._layer, self._own, settings.maps.far_km, findings)
        report(findings)
        return beside_points(table, found, points)

    def grid(
        self,
        region: Any = None,
        *,
        resolution: float | None = None,
        cell_m: float | None = None,
        crs: Any = None,
        like: str | Path | None = None,
    ) -> xr.Dataset:
        """Return the estimate and its bounds on a grid, with a CRS that rioxarray reads.

        Args:
            region: A state, a district, a box (west, south, east, north), a vector file or a GeoDataFrame.
            resolution: The cells' size in degrees.
            cell_m, crs: Or their size in metres, and a projected CRS such as "EPSG:32643".
            like: Or a raster whose grid to copy.
        """
        if crs is not None and not (cell_m or self._settings.grid.cell_m or like):
            raise InputError("crs needs cell_m, the size of its cells in metres. Give both.")
        chosen = {"grid__region": region, "grid__resolution": resolution, "grid__cell_m": cell_m, "grid__like": like}
        settings = self._with_more(**chosen, output__crs=None if crs is None else str(crs))
        extent = self._extent(settings)
        return self._on(extent.gis_grid, extent.region.name)

    def mean_over(self, areas: Any) -> pd.DataFrame:
        """Return a row an area, as `krige` does for `over`: districts or states, a vector file or a GeoDataFrame."""
        output, layer, own = self._with_more(output__over=areas).output, self._layer, self._own
        basins = Basins.read(output.over, output.polygon_name)
        report(
            checked_against(basins, own.places, self._settings.maps.far_km) + own.covariates.covering(basins.centres)
        )
        return means_table(basins, [means_of(layer, own, basins)], None)

    @cached_property
    def variogram(self) -> pd.DataFrame:
        """A row a bin: `direction`, `distance_km`, `semivariance`, `model`, `pairs` and `raw`.

        They are on the scale of `attrs["transform"]`. `attrs["model"]` has the sills and ranges, as gstat takes them.
        """
        if self._own.field.constant:
            raise InputError(f"{self._layer.name} is the same at every station, so it has no variogram.")
        bins = variogram(self._own.field)
        bins.attrs = {
            "transform": self._own.field.recipe.transform,
            "model": asdict(self._own.field.model.as_in_gstat()),
        }
        return bins

    @cached_property
    def cross_validation(self) -> pd.DataFrame:
        """Each station's estimate by a model that was fitted without it, in `kriging.folds` folds.

        The columns are `station`, `lat`, `lon`, `observed`, `estimate`, `p05`, `p95` and `residual` (observed less
        estimate).
        """
        site = self._own.site
        held_out = k_fold(self._own, self._settings.kriging.folds).layer(0, site.to_numpy())
        table = self._stations.loc[site.index, ["station", "lat", "lon"]]
        table["observed"] = self._stations[self._layer.quantities[0].column]
        table = table.assign(**self._layer.columns({self._layer.name: held_out}))
        return table.assign(residual=table["observed"] - table["estimate"]).reset_index(drop=True)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        region: Any = None,
        levels: Sequence[float] | None = None,
        cmap: str | None = None,
    ) -> "Axes":
        """Draw the map with its gauges and a colour bar, and return the axes.

        Args:
            ax: Plain axes, which are then in longitude and latitude, or cartopy's. By default, a new figure's.
            region: As for `grid`.
            levels: The contours' values.
            cmap: The name of a Matplotlib colour map.
        """
        from isohyet.figures.maps.on_axes import axes_or_new, draw_map
        from isohyet.layers.styles import style_of

        extent = self._extent(self._with_more(grid__region=region))
        raster = self._on(extent.grid, extent.region.name)[self._layer.name].to_numpy()
        layer = self._layer if levels is None else replace(self._layer, edges=tuple(sorted(levels)), fixed_edges=True)
        style, axes = style_of(layer, raster[np.isfinite(raster)], cmap), axes_or_new(ax)
        draw_map(axes, layer, style, raster, extent.grid, extent.region, self._own.places)
        return axes

    def plot_variogram(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the variogram with the model's curve, nugget, sill and range, and return the axes."""
        from isohyet.figures.maps.on_axes import axes_or_new
        from isohyet.figures.variogram_chart import draw_variogram, semivariance_unit

        bins, scale = self.variogram, semivariance_unit(self._layer.unit, self._own.field.recipe.transform)
        draw_variogram(axes := axes_or_new(ax), scale, self._own.field.model, bins)
        return axes

    def __repr__(self) -> str:
        return "\n  ".join(["<isohyet.Surface>", *(f"{name}: {words}" for name, words in self._summary.items())])

    def _repr_html_(self) -> str:
        cells = '<tr><th style="text-align: left">{}</th><td style="text-align: left">{}</td></tr>'
        return f"<table>{''.join(cells.format(name, escape(words)) for name, words in self._summary.items())}</table>"

    @cached_property
    def _summary(self) -> dict[str, str]:
        from isohyet.figures.variogram_chart import model_in_words

        own, layer, field = self._own, self._layer, self._own.field
        miss = np.abs(field.leave_one_out().layer(0).value() - own.values[:, 0]).mean()
        helped_by: dict[str, object] = {
            "terrain": field.recipe.shrunk_drifts and not field.is_proportional,
            "a background": field.background_levels,
        }
        helped_by |= dict.fromkeys((Path(name).name for name in self._settings.kriging.drifts), True)
        helped_by |= {"mean annual rainfall": own.guide and not self._settings.kriging.drift_column}
        return {
            "Surface": f"{layer.title} ({layer.unit})",
            "Gauges": f"{len(own.places)}, from {own.values.min():.4g} to {own.values.max():.4g}",
            "Model": "a constant" if field.constant else model_in_words(field.model),
            "Transform": field.recipe.transform.replace("_", " "),
            "Follows": ", ".join(name for name, is_used in helped_by.items() if is_used) or "the gauges alone",
            "Error": f"{miss:.3g} on average at a gauge that is left out, with this model; cross_validation refits it",
            "Ask it for": "at(points), grid(), mean_over(areas), plot(), plot_variogram(), variogram, cross_validation",
        }

    def _extent(self, settings: Settings) -> Extent:
        extent = extent_of(settings, self._own.places, None, [])
        require_near(self._own.places, extent.region)
        report(self._own.covariates.covering(extent.some_cells))
        return extent

    def _on(self, grid: Cells, region: str) -> xr.Dataset:
        settings, layers = self._settings, [self._layer]
        with computing(settings.compute.scheduler) as compute:
            grids = on_grid(needed_for(layers, self._surfaces), grid, compute)
        fitted = {self._own.name: self._own.as_fitted}
        credits = credits_of(layers, fitted, self._stations, settings.data, settings.kriging)
        return in_memory(titled(as_dataset(layers, grids), region, credits.values())).set_coords("crs")
