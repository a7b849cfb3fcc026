"""A pentad scheme's results as text."""

from collections.abc import Iterable
from typing import Any

from isohyet.forecast.pentad.contingency import CLASSES, REGIONS

LISTED_FORECASTS = 31
PAIR_HEADING = "Pair {pair}: information ratio {information_ratio:.4f} (99% limit {information_limit_99:.4f}, {basis})"
LIMIT_BASES = {
    "shuffled years": "from shuffled years",
    "chi-squared": "by the paper's formula, which chance often passes",
}


def _grid(rows: tuple[str, ...], table: list[list[float]], form: str) -> list[str]:
    return [_row(name, cells, form) for name, cells in zip(rows, table, strict=True)]


def _row(name: str, cells: Iterable[float | str], form: str) -> str:
    return f"  {name:<11}" + "".join(f"{cell:>11{form}}" for cell in cells)


def _score(name: str, score: dict[str, Any]) -> str:
    if score["skill"] is None:
        return f"{name}: no skill can be worked out from {score['cases']} cases."
    bounds = score.get("skill_interval_90")
    interval = " (90% interval {:.2f} to {:.2f})".format(*bounds) if bounds else ""
    return (
        f"{name}: skill {score['skill']:.3f}{interval}, right in {score['correct_pct']:.0f}% of {score['cases']} cases."
    )


def pentad_report(result: dict[str, Any]) -> str:
    """Return the tables, the verification and any new forecasts."""
    lines, heading = [], _row("", CLASSES, "s")
    if limits := result.get("limits_mm"):
        (first, last), (low, high) = result["train"], limits
        lines.append(f"Fitted on {first}-{last}. Subnormal is up to {low:.1f} mm; abnormal is above {high:.1f} mm.")
    for pair in result["pairs"]:
        lines += ["", PAIR_HEADING.format(**pair, basis=LIMIT_BASES[pair["information_limit_from"]])]
        lines += [heading, *_grid(REGIONS, pair["table"], "d")]
        lines += ["  log10 of the normalised ratios:", *_grid(REGIONS, pair["log10_ratios"], ".4f")]
    if result["cases"]:
        lines += ["", "Verification on years held out (rows observed, columns forecast):"]
        lines += [heading, *_grid(CLASSES, result["table"], "d"), _score("Scheme", result)]
        lines += [_score(name.capitalize(), result[name]) for name in ("persistence", "climatology") if name in result]
    if new := list(result.get("forecasts", {}).items()):
        listed = new[-LISTED_FORECASTS:]
        lines += ["", f"Forecasts for cases with no rainfall yet (the last {len(listed)} of {len(new)}):"]
        lines += [f"  five days from {date}: {name}" for date, name in listed]
    return "\n".join(lines).strip()
