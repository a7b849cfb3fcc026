"""What all maps and charts share: type, colours and saving."""

import logging
import math
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from isohyet.figures.canvas import Canvas
from isohyet.figures.fonts import families
from isohyet.figures.png import as_png

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"
UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
TYPE_AND_LINES: dict[Any, Any] = {
    "font.size": 8.5,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # so that a line is as long at any resolution
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,  # otherwise each draw measures all the axes' labels to place the title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "hatch.linewidth": 0.35,
    "pdf.fonttype": 42,
    "svg.hashsalt": "isohyet",
}


class Printing(NamedTuple):
    """The formats and the resolution in which figures are saved."""

    formats: tuple[str, ...]
    dpi: int


@contextmanager
def house_style() -> Iterator[None]:
    """Draw with the project's type and lines, whatever the user's own Matplotlib settings are."""
    for library in ("fontTools", "matplotlib.font_manager"):  # the second would warn of each font that has no bold
        logging.getLogger(library).setLevel(logging.ERROR)
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(TYPE_AND_LINES | {"font.family": families()})
        yield


def new_figure(width: float, height: float, layout: Literal["constrained"] | None = "constrained") -> Figure:
    """Return a figure of a size in inches, which needs no screen."""
    figure = Figure((width, height), layout=layout)
    Canvas(figure)
    return figure


def panels(count: int, title: str, *, columns: int = 3, height: float = 2.5) -> tuple[Figure, list]:
    """Return a figure with a title and a number of panels."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(max(3.1 * columns, 6.5), (height if count > 1 else 3.8) * rows + 0.7)
    figure.suptitle(title, fontweight="bold", wrap=True)
    axes = list(np.ravel(figure.subplots(rows, columns)))
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def one_panel(title: str, *, height: float = 4.5, above: float = 0, below: float = 0) -> tuple[Figure, Axes]:
    """Return a figure with a title and plain axes, and some more inches above and below them.

    Its margins are fixed, since working them out takes longer than the drawing.
    """
    lines = textwrap.wrap(title, 76)
    figure, top = new_figure(6.5, height, None), 0.22 + 0.18 * len(lines) + above
    figure.suptitle("\n".join(lines), y=1 - 0.08 / height, fontweight="bold")
    figure.subplots_adjust(left=0.125, right=0.975, top=1 - top / height, bottom=(0.52 + below) / height)
    return figure, figure.subplots()


def save(figure: Figure, stem: Path, options: Printing) -> list[Path]:
    """Save a figure as PNG, which the page shows, and in any other format asked for."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    paths = [stem.with_name(f"{stem.name}.{kind}") for kind in dict.fromkeys(["png", *options.formats])]
    # savefig would draw a chart twice, and compress an alpha channel that says nothing.
    figure.set_dpi(options.dpi)
    canvas = cast(Canvas, figure.canvas)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    paths[0].write_bytes(as_png(np.asarray(picture), options.dpi))
    for path in paths[1:]:
        figure.savefig(path, metadata=UNDATED[path.suffix[1:]])
    return paths


def draw_and_save(stem: Path, draw: Callable[[], Figure], options: Printing) -> list[Path]:
    """Draw a chart in the house style, and save it."""
    with house_style():
        return save(draw(), stem, options)
