"""The [pentad] and [qpf] tables of a configuration."""

from typing import Annotated, Literal

from pydantic import Field

from isohyet.settings.value_types import Given, Listed, Parted, Positive, Season, Section, Text, Years

Count = Annotated[int, Field(ge=0)]
Counts = tuple[tuple[Count, Count, Count], tuple[Count, Count, Count], tuple[Count, Count, Count]]


class Predictor(Section):
    """A gridded variable at one point, averaged over the days just before the pentad."""

    files: Listed[Given]
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=360)
    days: int = Field(1, ge=1, le=30)
    variable: str | None = None
    level_hpa: Positive = 700


class Pentad(Section):
    """Pentad forecasts, from a table of cases, from records and predictors, or from ready contingency tables."""

    cases: Given | None = None
    stations: Listed[Text] = []
    season: Season = "Jul"
    step_days: int = Field(1, ge=1, le=5)
    predictors: dict[str, Predictor] = {}
    pairs: list[tuple[str, str]] = []
    train: Years | None = None
    tables: dict[str, Counts] = {}
    verification: Counts | None = None
    method: Literal["contingency", "logistic"] = "contingency"
    use: Parted[Text] = []
    terciles: Literal["season", "time_of_year"] | None = None


class Qpf(Section):
    """Quantitative precipitation forecasts from soundings."""

    soundings: Listed[Given] = []
    stations: Listed[Text] = []
    levels_m: Annotated[Parted[float], Field(min_length=2, max_length=500)] | None = None
    max_gap_m: Positive = 3000
    heights: Literal["reported", "hypsometric"] = "reported"
    layer_value: Literal["mean", "top", "base"] = "mean"
    heavy_mm: Positive = 20
    altitudes: dict[str, tuple[Positive, float]] = {}
    density_g_m3: Parted[Positive] = []
    mixing_ratio_drop: Parted[float] = []
    verification: Given | None = None
