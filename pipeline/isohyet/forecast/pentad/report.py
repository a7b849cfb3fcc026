"""A pentad scheme's results as text."""

from typing import Any

from isohyet.forecast.pentad.contingency import CLASSES, REGIONS

LISTED_FORECASTS = 31
PAIR_HEADING = "Pair {pair}: information ratio {information_ratio:.4f} (99% limit {information_limit_99:.4f}, {basis})"
LIMIT_BASES = {
    "shuffled years": "from shuffled years",
    "chi-squared": "by the paper's formula, which chance often passes",
}


def _grid(rows: tuple[str, ...], table: list[list[float]], form: str) -> list[str]:
    heading = " " * 13 + "".join(f"{name:>11}" for name in CLASSES)
    return [
        heading,
        *(
            f"  {name:<11}" + "".join(f"{cell:>11{form}}" for cell in row)
            for name, row in zip(rows, table, strict=True)
        ),
    ]


def _score(name: str, score: dict[str, Any]) -> str:
    if score["skill"] is None:
        return f"{name}: no skill can be worked out from {score['cases']} cases."
    interval = (
        " (90% interval {:.2f} to {:.2f})".format(*score["skill_interval_90"]) if score.get("skill_interval_90") else ""
    )
    return (
        f"{name}: skill {score['skill']:.3f}{interval}, right in {score['correct_pct']:.0f}% of {score['cases']} cases."
    )


def pentad_report(result: dict[str, Any]) -> str:
    """Return the tables, the verification and any new forecasts."""
    lines = []
    if limits := result.get("limits_mm"):
        lines.append(
            "Fitted on {}-{}. Subnormal is up to {:.1f} mm; abnormal is above {:.1f} mm.".format(
                *result["train"], *limits
            )
        )
    for pair in result["pairs"]:
        lines += [
            "",
            PAIR_HEADING.format(**pair, basis=LIMIT_BASES[pair["information_limit_from"]]),
        ]
        lines += [
            *_grid(REGIONS, pair["table"], "d"),
            "  log10 of the normalised ratios:",
            *_grid(REGIONS, pair["log10_ratios"], ".4f")[1:],
        ]
    if result["cases"]:
        lines += [
            "",
            "Verification on years held out (rows observed, columns forecast):",
            *_grid(CLASSES, result["table"], "d"),
        ]
        lines += [
            _score("Scheme", result),
            *(_score(name.capitalize(), result[name]) for name in ("persistence", "climatology") if name in result),
        ]
    if new := result.get("forecasts"):
        lines += [
            "",
            f"Forecasts for cases with no rainfall yet (the last {min(len(new), LISTED_FORECASTS)} of {len(new)}):",
        ]
        lines += [f"  five days from {date}: {name}" for date, name in list(new.items())[-LISTED_FORECASTS:]]
    return "\n".join(lines).strip()
