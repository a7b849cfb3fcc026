"""A sheet as one HTML file, with its pictures inside it."""

import io

import matplotlib
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from isohyet.sheets import layout
from isohyet.sheets.declaration import Area, Picture, Sheet


def _svg(placed: layout.Placed) -> str:
    """Matplotlib escapes the words in a picture."""
    if not isinstance(placed.block, Picture):
        return ""
    height = placed.height - layout.caption_height(placed.block, placed.width)
    figure, content = Figure((placed.width, height)), io.StringIO()
    placed.block.draw(Area(figure, 0, 0, placed.width, height))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(content, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "<svg" + content.getvalue().partition("<svg")[2].replace("'DejaVu Sans'", "'DejaVu Sans', Verdana")


def as_html(sheet: Sheet) -> bytes:
    """Return the file. Call it within the house style. The atlas's page prints with the same style sheet."""
    rows = [[[(placed, _svg(placed)) for placed in column] for column in row] for row in layout.laid_out(sheet).rows]
    templates = Environment(loader=PackageLoader("isohyet.page"), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("sheet.html").render(sheet=sheet, rows=rows).encode()
