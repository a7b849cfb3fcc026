"""How good a map is, in plain words."""

import math
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

NO_SKILL = " One value for the whole map does about as well or better, so do not trust this map."
FLAT = " It is drawn flat, since kriging does no better than the gauges' mean: their differences show no pattern."
FLATTERED = "The background may hold these gauges' earlier years, which can flatter that"
UNHELPED = "The gauges alone do as well or better"
SMALL_PRINT = "Equal-area projection. Boundaries are not certified."
FORMULA_ONLY = " That tests the interpolation alone, not the formula."
CELLS_ONLY = (
    " A grid is smoother than the rain: at a gauge, expect a far larger error, fewer rainy days and heavier storms."
)


def station_noun(*, is_gridded: bool) -> str:
    """Return what a map calls one of its stations."""
    return "grid cell" if is_gridded else "gauge"


def _figure(value: float, unit: str) -> str:
    """Spell an error: whole from 100 up, and with two digits below that."""
    suffix = {"mm": f" {unit}", "percent": " points", "day": " days", "days": " days"}.get(unit.split()[0], "")
    if value >= 100:
        return f"{value:,.0f}{suffix}"
    suffix = suffix.removesuffix("s") if f"{value:.2g}" == "1" else suffix
    return f"{value:.2g}{suffix}" if value >= 1e-9 else f"0{suffix}"


def _gauges(score: Mapping[str, Any]) -> str:
    within = f" in or beside {score['within']}" if score["within"] else ""
    return f"{score['stations']} hidden {station_noun(is_gridded=score['gridded'])}s{within}"


def _caveat(score: Mapping[str, Any]) -> str:
    if score["flat"]:
        return FLAT
    if not score["has_skill"]:
        return NO_SKILL
    return FORMULA_ONLY if score["against"] == "formula" else ""


def _flattery(score: Mapping[str, Any]) -> str:
    """Give the score without a background, and say that the background may flatter the map if it helps.

    >>> _flattery(dict(background=True, class_right_pct_without_background=math.nan, unit="mm")
    ...     | dict(mae=56, mae_without_background=49))
    ' The gauges alone do as well or better: without the background, the average error is 49 mm.'
    """
    if not score["background"]:
        return ""
    if not math.isnan(right := score["class_right_pct_without_background"]):
        helps, without = score["class_right_pct"] > right, f"{right:.0f}%"
    elif not math.isnan(error := score["mae_without_background"]):
        helps, without = score["mae"] < error, f"the average error is {_figure(error, score['unit'])}"
    else:
        return f" {FLATTERED}."
    return f" {FLATTERED}; without it, {without}." if helps else f" {UNHELPED}: without the background, {without}."


def map_caption(sources: list[str], bases: list[str], scores: Sequence[Mapping[str, Any]], *, smoothed: bool) -> str:
    """Return the lines below a map, given the gauges, the method and the score of each of its panels."""
    is_gridded, methods = scores[0]["gridded"], [f"{basis}." for basis in bases]
    smoothing = (" Smoothed." if is_gridded else " Smoothed where gauges are few.") if smoothed else ""
    tests = _tests(scores) + CELLS_ONLY * is_gridded
    return f"Data: {_by_panel(sources)}\nMethod: {_by_panel(methods)}{smoothing} {SMALL_PRINT}\nTest: {tests}"


def _by_panel(texts: Sequence[str], between: str = " ") -> str:
    """Say what holds for every panel once, and anything else by the panels' letters."""
    return (
        texts[0]
        if len(set(texts)) == 1
        else between.join(f"({n}) {text}" for n, text in zip(ascii_lowercase, texts, strict=False))
    )


def _tests(scores: Sequence[Mapping[str, Any]]) -> str:
    first = scores[0]
    if len(scores) == 1 or len({(_caveat(score), score["background"]) for score in scores}) > 1:
        return _by_panel(list(map(accuracy, scores)))
    if len(set(map(_gauges, scores))) > 1:
        return _by_panel([_hidden_gauges(score) + _flattery(score) for score in scores]) + _caveat(first)
    if math.isnan(first["class_right_pct"]):
        errors = _by_panel([_figure(score["mae"], score["unit"]) for score in scores], ", ")
        held = _by_panel([f"{score['coverage_90_pct']:.0f}%" for score in scores], ", ")
        test = f"At {_gauges(first)} the estimate was out by {errors} on average, and its 90% range held at {held}."
    else:
        right = _by_panel([f"{score['class_right_pct']:.0f}%" for score in scores], ", ")
        test = f"The class was right at {right} of {_gauges(first)}."
    return test + f" {FLATTERED}." * bool(first["background"]) + _caveat(first)


def sheet_caption(source: str, scores: Sequence[Mapping[str, Any]]) -> str:
    """Return the lines below the sheet of months."""
    errors, held = ([score[name] for score in scores] for name in ("mae", "coverage_90_pct"))
    return (
        f"Data: {source}\nMethod: Kriged as shares of the year, to which they add up. {SMALL_PRINT}\n"
        f"Test: At {_gauges(scores[0])} a month was out by {_figure(min(errors), 'mm')} to "
        f"{_figure(max(errors), 'mm')} on average, and its 90% range held at {min(held):.0f} to {max(held):.0f}% of "
        f"them.{_flattery(scores[0])}{CELLS_ONLY * scores[0]['gridded']}"
    )


def spell_caption(source: str, basis: str, misses: Sequence[float]) -> str:
    """Return the lines below the map of a spell, given the error of each gauge's total when it is left out."""
    caption = f"Data: {source}\nMethod: {basis}. {SMALL_PRINT}"
    if not len(misses):
        return caption
    error = _figure(sum(map(abs, misses)) / len(misses), "mm")
    return f"{caption}\nTest: At {len(misses)} gauges, each hidden in turn, the total was out by {error} on average."


def significant_at(passed: int, stations: int, rate_percent: float, noun: str) -> str:
    """Say how many stations show a significant change."""
    return f"significant at {passed or 'none'} of {stations} {noun}s, at a false discovery rate of {rate_percent:g}%"


def layer_note(basis: str, score: Mapping[str, Any] | None) -> str:
    """Return the line below the page's legend."""
    return f"{basis}. {accuracy(score) if score else ''}"


def accuracy(score: Mapping[str, Any]) -> str:
    """Return a layer's cross-validation for a reader who is no statistician."""
    return _hidden_gauges(score) + _flattery(score) + _caveat(score)


def _hidden_gauges(score: Mapping[str, Any]) -> str:
    if not math.isnan(score["class_right_pct"]):
        return f"The class was right at {score['class_right_pct']:.0f}% of {_gauges(score)}."
    return (
        f"At {_gauges(score)} the estimate was out by {_figure(score['mae'], score['unit'])} on "
        f"average, and its 90% range held at {score['coverage_90_pct']:.0f}% of them."
    )


def refitted_line(line: Mapping[str, float]) -> str:
    """Return the stations' own SD line beside Singh's."""
    own = "{intercept_mm:.1f} + {slope:.3f} x mean, r = {correlation:.3f}".format(**line)
    return f"The stations' own SD line is {own} (Singh: 100 + 0.165 x mean, r = 0.851)"
