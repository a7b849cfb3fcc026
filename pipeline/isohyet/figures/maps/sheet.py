"""A figure of a set width, which grows as tall as what is put on it. Places on it are in inches."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from isohyet.figures.house_style import new_figure

NARROW_INCHES, MARGIN = 5.5, 0.08


class Sheet:
    """Maps stand between `left` and `left + room`. `top` and `bottom` say how far all that is drawn reaches so far.

    Type keeps its size in points at any width, and so stays readable.
    """

    def __init__(self, width: float) -> None:
        self.width, self.is_narrow = width, width < NARROW_INCHES
        self.left, right = (0.42, 0.08) if self.is_narrow else (0.55, 0.2)
        self.room = width - self.left - right
        self.top = self.bottom = 0.0
        self.figure = new_figure(width, width, None)
        self._origin = Affine2D()
        self.inches = self._origin + self.figure.dpi_scale_trans
        self._boxes: dict[Axes, Bbox] = {}

    def text(self, x: float, y: float, words: str, **look: Any) -> Text:
        """Write at a place."""
        return self.figure.text(x, y, words, transform=self.inches, **look)

    def add_axes(self, left: float, bottom: float, width: float, height: float, **options: Any) -> Any:
        """Return new axes at a place."""
        axes = self.figure.add_axes((0, 0, 1, 1), **options)
        self._boxes[axes] = Bbox.from_bounds(left, bottom, width, height)
        self.top, self.bottom = max(self.top, bottom + height), min(self.bottom, bottom)
        return axes

    def fit(self) -> None:
        """Give the figure the height of all that is on it."""
        self.figure.set_size_inches(self.width, self.top - self.bottom + 2 * MARGIN)
        self._origin.clear().translate(0, MARGIN - self.bottom)
        for axes, box in self._boxes.items():
            axes.set_position(box.transformed(self.inches - self.figure.transFigure))

    @contextmanager
    def for_one_figure(self) -> Iterator[None]:
        """Take off afterwards all that is drawn meanwhile, so that the sheet and its base maps serve again."""
        holders = [self.figure, *self._boxes]
        before, reach = {artist for holder in holders for artist in holder.get_children()}, (self.top, self.bottom)
        try:
            yield
        finally:
            for artist in {artist for holder in holders for artist in holder.get_children()} - before:
                artist.remove()
            self.top, self.bottom = reach
