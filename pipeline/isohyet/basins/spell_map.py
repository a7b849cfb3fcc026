"""The rain of one day or spell of the records, as a printed map and as GeoTIFFs. It is the total of rain.nc."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
import xarray as xr

from isohyet.answers.map_captions import spell_caption
from isohyet.basins.dates_wanted import in_words
from isohyet.basins.gauge_history import TOTAL, History
from isohyet.basins.series_request import METHODS, Wanted
from isohyet.basins.step_estimates import CELLS, Estimates, Rules, left_out
from isohyet.export.geotiff import write_geotiffs
from isohyet.figures.fonts import printable
from isohyet.figures.house_style import Printing
from isohyet.figures.maps.map_maker import Design, MapMaker
from isohyet.figures.maps.painter import Extras
from isohyet.figures.maps.place_labels import Label, area_label
from isohyet.geography.basins import Basins
from isohyet.layers.declaration import AMOUNT, Layer, Quantity, Statistic, kriged
from isohyet.layers.styles import customised, style_of
from isohyet.settings import Settings
from isohyet.surfaces.grids.layer_arrays import attributes_of

NAME = "rain"
MOST_LABELLED = 60


@dataclass(frozen=True)
class SpellMap:
    """`found` has the spell's total in each cell of the grid, and `means` that of each of the `basins`."""

    wanted: Wanted
    rules: Rules
    found: Estimates
    basins: Basins | None
    means: Estimates | None
    settings: Settings

    @property
    def layer(self) -> Layer:
        """It takes the user's title and levels for `rain`."""
        quantity = Quantity(NAME, Statistic(NAME), AMOUNT, is_mean=True)
        history = self.wanted.history
        title = f"Rainfall of {in_words(history)}"
        basis = f"Each {history.step}'s mean, by {METHODS[self.rules.method]}"
        basis += ", added up" if len(history.time) > 1 else ""
        layer = kriged(quantity, title=title, unit="mm", colours="YlGnBu", basis=basis, decimals=1)
        return customised([layer], self.settings.maps)[0]

    @property
    def arrays(self) -> xr.Dataset:
        """The total and its bounds."""
        grid, layer = self.wanted.grid, self.layer
        assert grid
        bands = zip(layer.bands, self.found[:3], strict=True)
        variables = {NAME + band: (grid.dims, grid.spread(mm[0]), attributes_of(layer, band)) for band, mm in bands}
        return grid.as_dataset().assign(variables)

    def write_rasters(self, stem: Path) -> list[Path]:
        """Write the three GeoTIFFs."""
        assert self.wanted.grid
        return write_geotiffs(stem, self.layer, self.arrays, self.wanted.grid, (), "EPSG:4326", {})

    def draw(self, stem: Path) -> list[Path]:
        """Draw the map, with each gauge's total if they are few, and each basin's mean."""
        wanted, options, layer = self.wanted, self.settings.maps, self.layer
        assert wanted.grid and wanted.region
        totals = wanted.history.summed(wanted.history.rain, TOTAL)[0]
        gauges = wanted.history.places[np.isfinite(wanted.history.rain).any(axis=0)]
        outlines = tuple(self.basins.polygons.geometry) if self.basins else ()
        labels = [*self._area_labels(outlines), *self._gauge_labels(totals)]
        printing = Printing(tuple(options.formats), options.dpi)
        maker = MapMaker(wanted.region, wanted.grid, printing, Design.of(options), options.far_km, outlines, False)
        rain = self.found.rain_mm[0]
        style = style_of(layer, rain[np.isfinite(rain)], options.colours.get(NAME))
        return maker.draw(stem, layer, self.arrays, style, Extras(gauges, {}, labels), self._caption(totals))

    def _area_labels(self, outlines: tuple[shapely.Geometry, ...]) -> Iterator[Label]:
        for number, (name, shape) in enumerate(zip(self.wanted.names, outlines, strict=False)):
            mean, low, high = (own[0, number] for own in self.means[:3]) if self.means else [np.nan] * 3
            figures = [f"mean {mean:,.0f} mm", f"({low:,.0f} to {high:,.0f})" * bool(low < high)]
            yield area_label(name, figures if np.isfinite(mean) else [], shape)

    def _gauge_labels(self, totals: np.ndarray) -> Iterator[Label]:
        """A gauge that missed some of the dates has no total."""
        assert self.wanted.grid
        history, asked = self.wanted.history, self.settings.maps.labels
        west, south, east, north = self.wanted.grid.bounds
        lon, lat = history.places.lon, history.places.lat
        is_few = ((west < lon) & (lon < east) & (south < lat) & (lat < north)).sum() <= MOST_LABELLED
        for number in np.flatnonzero(np.isfinite(history.rain).any(axis=0)):
            has_total = np.isfinite(totals[number]) and (is_few or "values" in asked)
            words = (
                printable(history.names[number], "") * ("gauges" in asked),
                f"{totals[number]:.0f}" * bool(has_total),
            )
            if any(words):
                yield Label("gauge", " ".join(filter(None, words)), lon[number], lat[number])

    def _caption(self, totals: np.ndarray) -> str:
        history, rules, data = self.wanted.history, self.rules, self.settings.data
        source = data.source or ", ".join(Path(str(name)).name for name in data.records[:2])
        count = int(np.isfinite(history.rain).any(axis=0).sum())
        kind = "cells" if rules.method == CELLS else "gauges"
        misses = _held_out(history, rules) - totals if rules.method == "kriging" else totals * np.nan
        return spell_caption(f"{count} {kind}. {source}.", self.layer.basis, misses[np.isfinite(misses)].tolist())


def _held_out(history: History, rules: Rules) -> np.ndarray:
    return history.summed(rules.amounts.rain(left_out(rules.model, history), history.months), TOTAL)[0]
