"""A pentad scheme's results as text."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from isohyet.errors import counted
from isohyet.forecast.pentad.contingency import CLASSES, REGIONS

LISTED_FORECASTS = 31
FOLLOWING = "The limits of the classes follow the time of year."
NEVER_TESTED = "No years were held out when this scheme was fitted, so its skill is unknown."
PAIR_HEADING = "Pair {pair}: information ratio {information_ratio:.4f} (99% limit {information_limit_99:.4f}, {basis})"
LIMIT_BASES = {
    "shuffled years": "from shuffled years",
    "chi-squared": "by the paper's formula, which chance often passes",
}


def _grid(rows: tuple[str, ...], table: list[list[float]], form: str) -> list[str]:
    return [_row(name, cells, form) for name, cells in zip(rows, table, strict=True)]


def _row(name: str, cells: Iterable[float | str], form: str) -> str:
    return f"  {name:<11}" + "".join(f"{cell:>11{form}}" for cell in cells)


def _interval(bounds: Sequence[float] | None) -> str:
    return " (90% interval {:.2f} to {:.2f})".format(*bounds) if bounds else ""


def _score(name: str, score: dict[str, Any]) -> str:
    if score["skill"] is None:
        return f"{name}: no skill can be worked out from {score['cases']} cases."
    interval = _interval(score.get("skill_interval_90"))
    return (
        f"{name}: skill {score['skill']:.3f}{interval}, right in {score['correct_pct']:.0f}% of {score['cases']} cases."
    )


def in_a_sentence(first_day: date, chances: Sequence[float], limits_mm: Sequence[float]) -> str:
    """Answer one new case."""
    (low, high), (wet, _, dry) = limits_mm, (min(max(round(100 * own), 1), 98) for own in chances)
    middling = 100 - wet - dry
    return (
        f"For the five days from {first_day.day} {first_day:%B %Y}, the chance is {wet}% of abnormally much rain (over "
        f"{high:.0f} mm), {middling}% of normal, and {dry}% of subnormal ({low:.0f} mm or less)."
    )


def _skill(rpss: float, interval_90: Sequence[float] | None) -> str:
    verdict = "" if interval_90 and interval_90[0] > 0 else " That is not surely better than the usual chances."
    return f"Ranked probability skill on the years held out: {rpss:.3f}{_interval(interval_90)}.{verdict}"


def _of_chances(result: dict[str, Any]) -> list[str]:
    """The answers come first, and then how good such chances have been: in these cases, or when it was fitted."""
    lines = result["sentences"][-LISTED_FORECASTS:]
    if result["rpss"] is not None:
        lines.append(_skill(result["rpss"], result["rpss_interval_90"]))
    elif lines:
        lines.append(_skill(**result["when_fitted"]) if result["when_fitted"] else NEVER_TESTED)
    if result["cases"] or not lines:
        weights = sorted(result["weights"].items(), key=lambda pair: -abs(pair[1]))
        chief = ", ".join(f"{name} ({weight:+.2f})" for name, weight in weights[:3])
        lines.append(f"Of {counted(len(weights), 'predictor')}, the weightiest: {chief}. Plus means more rain.")
    return lines


def pentad_report(result: dict[str, Any]) -> str:
    """Return the tables, the verification and any new forecasts."""
    lines, heading = [], _row("", CLASSES, "s")
    if is_logistic := result.get("method") == "logistic":
        lines += _of_chances(result)
    if (limits := result.get("limits_mm")) and (result["cases"] or not is_logistic):
        (first, last), (low, high) = result["train"], limits
        fixed = f"Subnormal is up to {low:.1f} mm; abnormal is above {high:.1f} mm."
        lines.append(f"Fitted on {first}-{last}. {FOLLOWING if result['terciles'] == 'time_of_year' else fixed}")
    for pair in result["pairs"]:
        lines += ["", PAIR_HEADING.format(**pair, basis=LIMIT_BASES[pair["information_limit_from"]])]
        lines += [heading, *_grid(REGIONS, pair["table"], "d")]
        lines += ["  log10 of the normalised ratios:", *_grid(REGIONS, pair["log10_ratios"], ".4f")]
    if result["cases"]:
        lines += ["", "Verification on years held out (rows observed, columns forecast):"]
        lines += [heading, *_grid(CLASSES, result["table"], "d"), _score("Scheme", result)]
        lines += [_score(name.capitalize(), result[name]) for name in ("persistence", "climatology") if name in result]
    if not is_logistic and (new := list(result.get("forecasts", {}).items())):
        listed = new[-LISTED_FORECASTS:]
        lines += ["", f"Forecasts for cases with no rainfall yet (the last {len(listed)} of {len(new)}):"]
        lines += [f"  five days from {day}: {name}" for day, name in listed]
    return "\n".join(lines).strip()
