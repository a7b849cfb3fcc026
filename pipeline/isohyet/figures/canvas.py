"""A canvas that remembers each line of type. Most recur from map to map, and setting them is half of the drawing."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.font_manager import FontProperties

PAD = 3


@lru_cache(maxsize=2000)
def _extent(words: str, font: FontProperties, dpi: float) -> tuple[float, float, float]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(words, font, False)


@lru_cache(maxsize=300)
def _stamp(words: str, font: FontProperties, dpi: float, ink: tuple[float, ...]) -> tuple[np.ndarray, int, int]:
    """Return a line's picture with its lowest row first, and how far in and up its baseline starts."""
    width, height, descent = _extent(words, font, dpi)
    # A letter may reach a little past where it is said to.
    left, below = PAD + math.ceil(height / 3), PAD + math.ceil(descent)
    blank = RendererAgg(math.ceil(width) + 2 * left, math.ceil(height) + 2 * PAD + 1, dpi)
    pen = blank.new_gc()
    pen.set_foreground(ink, isRGBA=True)  # type: ignore[arg-type]
    blank.draw_text(pen, left, blank.height - below, words, font, 0)
    return np.asarray(blank.buffer_rgba())[::-1].copy(), left, below


class _Renderer(RendererAgg):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return super().get_text_width_height_descent(s, prop, ismath) if ismath else _extent(s, prop.copy(), self.dpi)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if angle or ismath:
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        picture, left, below = _stamp(s, prop.copy(), self.dpi, tuple(gc.get_rgb()))
        return self.draw_image(gc, round(x) - left, round(self.height - y) - below, picture)


class Canvas(FigureCanvasAgg):
    """Draws as Agg does, with each level line of type starting on a whole pixel."""

    _made_for: tuple[float, ...] = ()

    def get_renderer(self) -> RendererAgg:
        """Return the renderer for the figure's present size."""
        wanted = *self.get_width_height(physical=True), self.figure.dpi
        if wanted != self._made_for:
            self.renderer, self._made_for = _Renderer(*wanted), wanted
        return self.renderer
