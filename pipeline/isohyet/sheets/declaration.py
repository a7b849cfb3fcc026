"""What is on a sheet: a title, the answer, rows of pictures, tables and notes, and the sources. Sizes are in inches."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure


class Area(NamedTuple):
    """The part of a figure that one picture may fill."""

    figure: Figure
    x: float
    y: float
    width: float
    height: float

    def axes(self, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> Axes:
        """Return new axes within some margins."""
        across, up = self.figure.get_size_inches()
        width, height = self.width - left - right, self.height - bottom - top
        return self.figure.add_axes(((self.x + left) / across, (self.y + bottom) / up, width / across, height / up))


class Picture(NamedTuple):
    """A map or a chart. It takes whatever height the sheet's words leave."""

    caption: str
    draw: Callable[[Area], None]


class Table(NamedTuple):
    """Rows of text under their headings. The first column may wrap, and a row's last cell may have a colour."""

    caption: str
    rows: Sequence[Sequence[str]]
    colours: Sequence[str] = ()
    points: float = 8
    headings: int = 1


class Notes(NamedTuple):
    """A few sentences in small type."""

    caption: str
    lines: Sequence[str]


Block = Picture | Table | Notes


class Column(NamedTuple):
    """Blocks one above another, in a row. Only the last may be a picture."""

    blocks: Sequence[Block]


class Row(NamedTuple):
    """Blocks side by side, in the `widths`' proportions. Rows with pictures share the spare height by `weight`."""

    blocks: Sequence[Block | Column]
    widths: Sequence[float] = ()
    weight: float = 1


class Sheet(NamedTuple):
    """The first of the `answer`'s paragraphs is in bold. `files` has the rows of any CSV that goes beside it."""

    title: str
    subtitle: str
    answer: Sequence[str]
    rows: Sequence[Row]
    sources: Sequence[str]
    files: Sequence[tuple[str, Sequence[Sequence[object]]]] = ()
