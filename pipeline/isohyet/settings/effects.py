"""Which work each setting is for, so that one that a job has no use for is named. Readers check most of `data`."""

from collections.abc import Iterator
from enum import Enum

from isohyet.errors import Finding
from isohyet.settings.schema import Settings
from isohyet.settings.value_types import Section


class Work(Enum):
    """What a job may do, as a note words it."""

    RECORDS = "records of days or months"
    STATISTICS = "the statistics of records"
    TABLES = "an atlas of station tables"
    YEAR = "maps of mean annual rainfall"
    ZONES = "an atlas's zones"
    X = "maps of x"
    CHANCES = "an atlas's chances of rain"
    KRIGING = "the kriging of an atlas or of a station table"
    SCORES = "cross-validation"
    GRID = "a grid"
    GIS_GRID = "the grid of an atlas or of `krige`"
    MAPS = "the maps and files of an atlas's folder"
    CHARTS = "a folder of charts"
    SPELL_MAP = "the map of a spell"
    SERIES = "`isohyet series`"
    BULLETIN = "`isohyet bulletin`"
    PENTAD = "`isohyet pentad`"
    QPF = "`isohyet qpf`"


OF_THE_MEAN_FIELD = "terrain", "elevation", "winds_from_deg", "background", "drifts", "discount", "local_above"
OF_ONE_MAP = "labels", "titles", "levels", "intervals", "colours", "width_mm", "style", "show_title", "show_footer"
# The work that a key is for, or else its section. Any one of several gives it an effect.
FOR = {
    **dict.fromkeys(("data.normals", "data.spells"), (Work.TABLES, Work.RECORDS)),
    "data.source": (Work.MAPS, Work.GRID, Work.CHARTS, Work.BULLETIN),
    "quality": (Work.RECORDS,),
    **dict.fromkeys(("extremes", "design", "drought", "rains", "weeks", "change"), (Work.STATISTICS,)),
    "persistence": (Work.CHANCES, Work.STATISTICS),
    "persistence.season": (Work.X, Work.STATISTICS),
    "persistence.threshold_mm": (Work.STATISTICS, Work.SERIES),
    **dict.fromkeys(("annual", "zones"), (Work.ZONES, Work.STATISTICS)),
    "zones.amounts_mm": (Work.YEAR, Work.STATISTICS),
    "grid": (Work.GIS_GRID,),
    "grid.region": (Work.KRIGING, Work.SERIES),
    "grid.resolution": (Work.GRID,),
    "kriging": (Work.KRIGING,),
    **dict.fromkeys(map("kriging.{}".format, OF_THE_MEAN_FIELD), (Work.KRIGING, Work.SERIES)),
    "kriging.folds": (Work.SCORES,),
    "series": (Work.SERIES,),
    **dict.fromkeys(("maps", "output"), (Work.MAPS,)),
    **dict.fromkeys(("maps.dpi", "maps.formats", "maps.stations"), (Work.MAPS, Work.CHARTS)),
    **dict.fromkeys(map("maps.{}".format, OF_ONE_MAP), (Work.MAPS, Work.SPELL_MAP)),
    **dict.fromkeys(("maps.far_km", "output.over", "output.polygon_name"), (Work.KRIGING, Work.SERIES)),
    "bulletin": (Work.BULLETIN,),
    "pentad": (Work.PENTAD,),
    "qpf": (Work.QPF,),
}


def unused_settings(settings: Settings, *done: Work) -> list[Finding]:
    """Name each setting that is not at its default, and is for none of the work that a job does."""
    why = {}
    for key in _changed(settings):
        wanted = FOR.get(key) or FOR.get(key.partition(".")[0], ())
        is_for_the_grid = key == "output.crs" and settings.grid.cell_m and Work.GIS_GRID in done
        if wanted and not set(wanted) & set(done) and not is_for_the_grid:
            why[key] = f"it is for {wanted[0].value}"
        elif key in ("kriging.elevation", "kriging.winds_from_deg") and not settings.kriging.terrain:
            why[key] = "kriging.terrain is false"
        elif key == "output.polygon_name" and not (settings.output.polygons or settings.output.over):
            why[key] = "no file of polygons is named"
    return [Finding("", "unused setting", f"{key} had no effect: {reason}", "ignored") for key, reason in why.items()]


def _changed(settings: Settings) -> Iterator[str]:
    for name, section in settings:
        if isinstance(section, Section):
            usual = type(section)()
            yield from (f"{name}.{key}" for key, value in section if value != getattr(usual, key))
