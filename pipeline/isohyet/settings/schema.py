"""Every key of a configuration, with its default and its limits. docs/configuration.md explains them."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from isohyet.settings.forecasts import Pentad, Qpf
from isohyet.settings.value_types import (
    Ascending,
    Clock,
    Encoding,
    Given,
    Listed,
    MissingWords,
    Months,
    Name,
    Names,
    OneOrMore,
    Parted,
    Percent,
    Positive,
    Role,
    Season,
    Section,
    Text,
    Years,
    as_list,
)

Unit = Literal[
    "mm", "cm", "in", "inch", "inches", "tenths_mm", "m", "mm/day", "inches/day", "mm/hr", "mm/month", "kg m-2 s-1"
]
Layout = Literal["rows", "stations_across", "hours_across", "days_across", "months_across", "years_across"]
MOST_PANELS = 12
Step = Literal["hour", "day", "ten_days", "month", "year"]


class Data(Section):
    """The inputs, and what cannot be told from the files themselves."""

    records: Listed[Given] = []
    sites: Given | None = None
    years: Years | None = None
    normals: Given | None = None
    spells: Given | None = None
    table: Given | None = None
    value: OneOrMore | None = None
    unit: Unit | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    two_digit_years_from: int | None = Field(None, ge=1700, le=2100)
    decimal: Literal[".", ","] | None = None
    encoding: Encoding | None = None
    missing: MissingWords = []
    absent_days: Literal["dry", "missing"] | None = None
    columns: dict[Role, OneOrMore] = {}
    ignore: Listed[Text] = []
    exclude: Listed[Text] = []
    layout: Layout | None = None
    step: Step | None = None
    day_ends: Clock | None = None
    water_year: Literal["start", "end", "calendar"] | None = None
    crs: Text | None = None
    trust_positions: bool = False
    source: Text | None = None
    mix_samples: bool = True

    @property
    def headings(self) -> list[str]:
        """The columns of `table` that are to be mapped."""
        return as_list(self.value) if self.value else []


class Quality(Section):
    """Which values, months and years count."""

    max_missing_percent: float = Field(10, ge=0, le=50)
    max_missing_spell_percent: float = Field(5, ge=0, le=50)
    min_years: int = Field(3, ge=2)
    min_years_extremes: int = Field(10, ge=5)
    flagged: Literal["drop", "keep"] = "drop"
    filled: Literal["drop", "keep"] = "drop"
    stuck: Literal["drop", "keep"] = "keep"
    implausible: Literal["drop", "keep"] = "drop"
    shifted: Literal["move", "keep"] = "move"


def _box_as_text(region: object) -> object:
    """Take the four numbers of a box as they would be typed."""
    return ",".join(map(str, region)) if isinstance(region, list | tuple) else region


class Grid(Section):
    """Where to map, and how finely."""

    resolution: float | None = Field(None, gt=0)
    region: Annotated[Given, BeforeValidator(_box_as_text)] | None = None
    cell_m: Positive | None = None
    like: str | None = None

    @field_validator("resolution")
    @classmethod
    def _in_degrees(cls, step: float | None) -> float | None:
        if step and step > 5:
            raise ValueError(
                f"It is in degrees, up to 5, and {step:g} m is about {step / 111_200:.2g}. For cells of exactly "
                f"{step:g} m, set grid.cell_m = {step:g} and a projected output.crs"
            )
        return step

    @model_validator(mode="after")
    def _one_grid(self) -> "Grid":
        if self.cell_m and self.like:
            raise ValueError("grid.cell_m and grid.like each set the cells. Keep one")
        return self


class Persistence(Section):
    """Wet and dry spells."""

    days: Ascending[Annotated[int, Field(ge=2, le=366)]] = [2, 6, 10]
    season: Season = "May-Oct"
    threshold_mm: Positive = 2.5
    estimator: Literal["yule", "williams", "censored"] = "yule"
    method: Literal["from_x", "direct"] = "from_x"


class Annual(Section):
    """Annual and seasonal totals."""

    distribution: Literal["singh", "refitted", "normal", "gamma", "lognormal"] = "singh"
    dependable_percent: Ascending[Percent] = [75]
    seasons: dict[Name, Months] = {"kharif": "Jun-Sep", "rabi": "Oct-Feb", "summer": "Mar-May"}


class Zones(Section):
    """Precipitation zones."""

    amounts_mm: Annotated[Ascending[Positive], Field(min_length=1)] = [500, 1000, 1500, 2000]
    limits: Literal["equation", "printed"] = "equation"


class Extremes(Section):
    """Maximum daily rainfall."""

    distribution: Literal["gumbel", "lognormal", "gev"] = "gumbel"
    return_periods: Ascending[Annotated[float, Field(gt=1, le=10_000)]] = [2, 10, 50, 100]
    durations_days: Ascending[Annotated[int, Field(ge=2, le=30)]] = [2, 3, 5]
    regional: bool = False
    pooled_stations: int = Field(15, ge=2, le=100)
    pooled_km: Positive = 300


class Design(Section):
    """Depths to build to."""

    return_periods: Ascending[Annotated[float, Field(gt=1, le=10_000)]] = Field([2, 5, 10, 25, 50, 100], min_length=1)
    first_month: int = Field(1, ge=1, le=12)
    doubtful: Literal["drop", "keep"] = "drop"
    storm_hours: float = Field(24, ge=1, le=120)
    storm_years: Annotated[float, Field(gt=1)] | None = None


class Drought(Section):
    """Drought classes and expected rainfall."""

    month_reference: Literal["month", "annual"] = "month"
    levels_percent: Ascending[Percent] = [10, 20, 30, 40, 50, 60, 70, 80, 90]
    spi_fit: Literal["likelihood", "l_moments"] = "likelihood"
    normal_years: Years | None = None
    events: Annotated[Names, Field(max_length=24)] = []


class Rains(Section):
    """When the rains start and end, and what counts as sowing rain."""

    rule: Literal["accumulation", "threshold"] = "accumulation"
    season: Season | None = None
    amount_mm: Positive = 20
    days: int = Field(3, ge=1, le=15)
    dry_spell_days: int = Field(10, ge=2, le=30)


class Weeks(Section):
    """The standard meteorological weeks."""

    wet_mm: Positive = 20


class Change(Section):
    """Trends, and the change between two periods."""

    before: Years | None = None
    after: Years | None = None
    false_discovery_percent: float = Field(5, gt=0, le=50)

    @model_validator(mode="after")
    def _two_periods(self) -> "Change":
        if (self.before or self.after) and not (self.before and self.after and self.before[1] < self.after[0]):
            raise ValueError('Give two periods, one after the other, as before = "1951-1980" and after = "1981-2010"')
        return self


class Structure(Section):
    """One scale of a covariance model. What is left out is fitted."""

    kind: Literal["exponential", "matern32", "matern52", "spherical", "gaussian"]
    sill: Positive | None = None
    range_km: Positive | None = None


class Model(Section):
    """The parts of one quantity's model that are not to be chosen automatically."""

    transform: Literal["none", "cube_root", "log", "logit", "arcsine"] | None = None
    guide: str | None = None
    structures: list[Structure] = Field([], max_length=4)
    nugget: float | None = Field(None, ge=0)
    anisotropy_ratio: float | None = Field(None, gt=0, le=100)
    anisotropy_angle_deg: float | None = None

    @field_validator("anisotropy_ratio")
    @classmethod
    def _longest_over_shortest(cls, ratio: float | None) -> float | None:
        if ratio and ratio < 1:
            raise ValueError(f"It is the longest range over the shortest, so gstat's {ratio:g} is {1 / ratio:.4g} here")
        return ratio


class Kriging(Section):
    """Interpolation."""

    engine: Literal["auto", "pykrige"] = "auto"
    terrain: bool = True
    elevation: str | None = None
    winds_from_deg: Annotated[Parted[float], Field(min_length=1, max_length=8)] = [250, 190, 70]
    drifts: Listed[str] = []
    background: str = "bundled"
    discount: bool = True
    folds: int = Field(10, ge=2, le=50)
    local_above: int = Field(1000, ge=100, le=10_000)
    models: dict[str, Model] = {}

    @property
    def drift_rasters(self) -> list[str]:
        """The drifts that are files."""
        return [name for name in self.drifts if Path(name).is_absolute()]

    @property
    def drift_column(self) -> str | None:
        """The heading of the drift that is a column of the station table."""
        return next((name for name in self.drifts if name not in self.drift_rasters), None)

    @model_validator(mode="after")
    def _one_column(self) -> "Kriging":
        if len(self.drifts) > len(self.drift_rasters) + 1:
            raise ValueError("kriging.drifts takes any rasters, but only one of the table's columns")
        return self


class Series(Section):
    """Rain step by step."""

    min_gauges: int = Field(3, ge=1)
    reach_km: Positive | None = None


class Bulletin(Section):
    """The season's bulletin."""

    normal: Literal["auto", "records", "bundled"] = "auto"
    min_gauges: int = Field(1, ge=1)


class Maps(Section):
    """Printed maps and charts."""

    layers: Names = ["default"]
    formats: Parted[Literal["png", "pdf", "svg"]] = ["png"]
    dpi: int = Field(200, ge=50, le=1200)
    far_km: Positive = 150
    style: Literal["colour", "paper"] = "colour"
    colours: dict[str, str] = {}
    titles: dict[str, Annotated[Text, Field(min_length=1, max_length=200)]] = {}
    levels: dict[str, Annotated[Ascending[float], Field(min_length=1, max_length=40)]] = {}
    intervals: dict[str, Positive] = {}
    labels: Parted[Literal["gauges", "values", "districts", "towns"]] = []
    generalise: bool = True
    stations: Annotated[Listed[Text], Field(max_length=12)] = []
    width_mm: float | None = Field(None, ge=60, le=1200)
    panels: dict[Name, Annotated[Names, Field(min_length=2, max_length=MOST_PANELS)]] = {}
    show_title: bool = True
    show_footer: bool = True


class Output(Section):
    """Which layers are made, and their files for a GIS."""

    crs: Text = "EPSG:4326"
    vectors: Parted[Literal["geojson", "shapefile", "kmz"]] = []
    polygons: Given | None = None
    polygon_name: str | None = None
    over: Listed[Given] = []
    workbook: bool = True
    only: Names = []
    bands: Names = ["default"]


class Compute(Section):
    """Where the work is done: "threads", "synchronous", or the address of a Dask scheduler."""

    scheduler: str = "threads"


class Settings(Section):
    """A whole configuration."""

    version: Literal[1] = 1
    data: Data = Field(default_factory=Data)
    quality: Quality = Field(default_factory=Quality)
    grid: Grid = Field(default_factory=Grid)
    persistence: Persistence = Field(default_factory=Persistence)
    annual: Annual = Field(default_factory=Annual)
    zones: Zones = Field(default_factory=Zones)
    extremes: Extremes = Field(default_factory=Extremes)
    drought: Drought = Field(default_factory=Drought)
    rains: Rains = Field(default_factory=Rains)
    weeks: Weeks = Field(default_factory=Weeks)
    change: Change = Field(default_factory=Change)
    kriging: Kriging = Field(default_factory=Kriging)
    series: Series = Field(default_factory=Series)
    design: Design = Field(default_factory=Design)
    bulletin: Bulletin = Field(default_factory=Bulletin)
    maps: Maps = Field(default_factory=Maps)
    output: Output = Field(default_factory=Output)
    compute: Compute = Field(default_factory=Compute)
    pentad: Pentad | None = None
    qpf: Qpf | None = None
