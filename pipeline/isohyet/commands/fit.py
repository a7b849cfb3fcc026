"""`isohyet.fit`: one column of a station table as a surface, for a notebook. It has no command."""

from isohyet.atlas.fitted_surface import Surface
from isohyet.commands.arguments import Tabular, headings_from, points_from, settings_from
from isohyet.errors import InputError
from isohyet.settings import Overrides, Settings


def fit(table: Tabular, value: str, *, overrides: Overrides = None) -> Surface:
    """Fit a column of a station table once, and ask for its points, grid, means, variogram and map afterwards.

    Args:
        table: A table with `lat`, `lon` and the column, or points: a file, a DataFrame or a GeoDataFrame.
        value: The column's heading.
        overrides: As for `run`.
    """
    overrides = overrides if overrides is None or hasattr(overrides, "__len__") else list(overrides)
    settings = settings_from(None, overrides, data__table=table, data__value=headings_from(value), data__records=[])
    if len(settings.data.headings) > 1:
        raise InputError("value: a surface is of one column. Fit each by itself, or give them all to `krige`.")

    def with_more(**arguments: object) -> Settings:
        return settings_from(None, overrides, **arguments).model_copy(update={"data": settings.data})

    return Surface(settings, with_more, points_from)
