"""Printed maps: of one layer, or of several as panels on one scale. Each has its caption beside it, as text."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from string import ascii_lowercase
from typing import NamedTuple

import shapely
import xarray as xr

from isohyet.figures.fonts import has_font
from isohyet.figures.house_style import Printing, house_style, save
from isohyet.figures.maps import margins
from isohyet.figures.maps.basemap import Basemap
from isohyet.figures.maps.class_fills import fills_of
from isohyet.figures.maps.painter import Extras, Look, Painter
from isohyet.figures.maps.sheet import Sheet
from isohyet.figures.maps.view import View
from isohyet.geography.boundaries import Region
from isohyet.geography.grid import Grid
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.settings.schema import Maps

USUAL_WIDTH = 7.2
# Past this many panels, each is too small for more than its classes and its outline.
MOST_IN_FULL = 6
GAP, HEADING_SIZE, NARROWEST_PANEL = 0.07, 8, 1.35


class Design(NamedTuple):
    """The user's choices for every map. The width is in inches."""

    width: float
    is_paper: bool
    has_title: bool
    has_footer: bool

    @classmethod
    def of(cls, options: Maps) -> "Design":
        """Take them from the settings."""
        width = options.width_mm / 25.4 if options.width_mm else USUAL_WIDTH
        return cls(width, options.style == "paper", options.show_title, options.show_footer)


class Panel(NamedTuple):
    """One of a figure's maps: the name of its layer, its heading, and what else it shows."""

    name: str
    heading: str
    extras: Extras


@dataclass(frozen=True)
class MapMaker:
    """Draws one map after another on the same sheet."""

    region: Region
    grid: Grid
    printing: Printing
    design: Design
    far_km: float
    basins: tuple[shapely.Geometry, ...] = ()
    generalise: bool = True

    @cached_property
    def _base(self) -> Basemap:
        """It is made only if a map has to be drawn."""
        sheet = Sheet(self.design.width)
        base = Basemap.whole(sheet, View(self.region, sheet.room), is_grey=self.design.is_paper)
        base.outlines(self.basins)
        return base

    @cached_property
    def _painter(self) -> Painter:
        return Painter(self._base.view, self.grid, self.far_km, generalise=self.generalise)

    @house_style()
    def draw(
        self, stem: Path, layer: Layer, arrays: xr.Dataset, style: Style, extras: Extras, caption: str
    ) -> list[Path]:
        """Draw and save one layer's map."""
        base = self._base
        base.sheet.figure.set_dpi(self.printing.dpi)
        look = Look(layer, style, fills_of(layer, style, is_paper=base.is_grey, is_small=not base.is_large))
        with base.sheet.for_one_figure():
            keys, left_out = self._painter.paint(base, arrays[layer.name].values, look, extras)
            return self._finish(stem, base, look, keys, caption + _unlabelled(left_out))

    @house_style()
    def draw_panels(
        self, stem: Path, whole: Layer, arrays: xr.Dataset, style: Style, panels: list[Panel], caption: str
    ) -> list[Path]:
        """Draw and save several layers' maps as one figure. `whole` has its title and its scale."""
        sheet, is_full = Sheet(self.design.width), len(panels) <= MOST_IN_FULL
        sheet.figure.set_dpi(self.printing.dpi)
        columns = _columns(len(panels), sheet.room)
        view = View(self.region, (sheet.room - GAP * (columns - 1)) / columns)
        painter = Painter(view, self.grid, self.far_km, generalise=self.generalise)
        look = Look(
            replace(whole, panel=None), style, fills_of(whole, style, is_paper=self.design.is_paper, is_small=True)
        )
        headings = _headings(panels, view.inches[0], lettered=is_full)
        heading_inches = 0.06 + max(heading.count("\n") + 1 for heading in headings) * HEADING_SIZE * margins.LINE
        keys, left_out = list[margins.Keys](), 0
        for number, (panel, heading) in enumerate(zip(panels, headings, strict=True)):
            row, column = divmod(number, columns)
            x, y = sheet.left + column * (view.inches[0] + GAP), -row * (view.inches[1] + heading_inches + GAP)
            base = Basemap(sheet, view, (x, y), is_grey=self.design.is_paper)
            sheet.text(x, y + view.inches[1] + 0.03, heading, size=HEADING_SIZE, va="bottom")
            if not is_full:
                painter.paint_classes(base, arrays[panel.name].values, look, panel.extras.gauges)
                continue
            base.add_surroundings()
            base.add_graticule(meridians=number + columns >= len(panels), parallels=column == 0)
            base.outlines(self.basins)
            if number == 0:
                base.add_scale_bar()
            used, lost = painter.paint(base, arrays[panel.name].values, look, panel.extras)
            keys, left_out = [*keys, used], left_out + lost
        sheet.top += heading_inches
        return self._finish(stem, base, look, _any_of(keys) if keys else None, caption + _unlabelled(left_out))

    def _finish(self, stem: Path, base: Basemap, look: Look, keys: margins.Keys | None, caption: str) -> list[Path]:
        sheet = base.sheet
        if self.design.has_title:
            margins.add_title(sheet, margins.title_of(self.region.name, look.layer))
        margins.add_scale(sheet, *look)
        if keys:
            margins.add_keys(base, keys)
        if self.design.has_footer:
            margins.add_caption(sheet, caption)
        sheet.fit()
        paths, text = save(sheet.figure, stem, self.printing), stem.with_name(f"{stem.name}.txt")
        title = margins.title_of(self.region.name, look.layer, drawn=False)
        text.write_text(f"{title.rstrip('.')}.\n{caption}\n", encoding="utf-8")
        return [*paths, text]


def _unlabelled(count: int) -> str:
    return f" Labels left out, for want of room or of a font: {count}." if count else ""


def _columns(count: int, room: float) -> int:
    """Return how many panels stand side by side: three in a row, four in a square, and twelve in fours."""
    wanted = count if count <= 3 else math.ceil(math.sqrt(count))
    narrowest = NARROWEST_PANEL if count <= MOST_IN_FULL else NARROWEST_PANEL * 0.65
    return max(1, min(wanted, int(room / narrowest)))


def _headings(panels: list[Panel], inches: float, *, lettered: bool) -> list[str]:
    headings = []
    for letter, panel in zip(ascii_lowercase, panels, strict=False):
        words = f"({letter}) " * lettered + (panel.heading if has_font(panel.heading) else panel.name)
        headings.append("\n".join(margins.lines_of(words, inches, HEADING_SIZE * margins.LETTER)))
    return headings


def _any_of(keys: list[margins.Keys]) -> margins.Keys:
    far_km, islets, marks, towns, bold, nouns = zip(*keys, strict=True)
    names = list(dict.fromkeys(name for own in marks for name in own))
    return margins.Keys(next(filter(None, far_km), None), any(islets), names, any(towns), max(bold), nouns[0])
