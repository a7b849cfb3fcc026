"""A report on each gauge, for records that are too few to map."""

from typing import Any

import pandas as pd

from isohyet.answers.gauge_sentences import gauge_sentences
from isohyet.answers.stored_atlas import figures_in
from isohyet.climatology.extremes import DISTRIBUTION_NAMES
from isohyet.errors import Finding

MOST_REPORTS = 12
MONTH_HEADINGS = {"mean_mm": "Mean (mm)", "sd_mm": "SD (mm)", "rainy_days": "Rainy days", "years": "Years"}
LEVEL_HEADINGS = {"level_mm": "Rain in a day (mm)", "p05_mm": "Likely from", "p95_mm": "Likely up to"}


def gauge_reports(
    tables: dict[str, pd.DataFrame], findings: list[Finding], seasons: dict[str, str], distribution: str
) -> list[dict[str, Any]]:
    """Return each gauge's name, sentences, checks and tables. A table is its title and its rows of text."""
    reports = []
    for row in tables["stations"].head(MOST_REPORTS).to_dict("records"):
        name, own = row["station"], []
        if "months" in tables and len(months := tables["months"][tables["months"]["station"] == name]):
            headings = MONTH_HEADINGS | {
                column: f"Reached in {column.split('_')[1].replace('p', '.')}% of years (mm)"
                for column in months.filter(like="dependable")
            }
            own.append(("By month", _rows(months.set_index("month"), headings)))
        if "extremes" in tables:
            levels = tables["extremes"].set_index("return_period_years").rename(index="{:g} years".format)
            levels = levels[(levels["station"] == name) & (levels["distribution"] == distribution)]
            title = f"Once in so many years, by the {DISTRIBUTION_NAMES[distribution]} distribution"
            own += [(title, _rows(levels, LEVEL_HEADINGS))] if len(levels) else []
        title = f"{row['name']} ({name})" if isinstance(row.get("name"), str) else name
        checks = [finding for finding in findings if finding.station == name]
        said = gauge_sentences(figures_in(row), seasons)
        reports.append({"title": title, "said": said, "tables": own, "checks": checks})
    return reports


def _rows(table: pd.DataFrame, headings: dict[str, str]) -> list[list[str]]:
    """Lay a table on its side, with its index as the first row."""
    rows = [["", *table.index]]
    for column in table[list(headings)].dropna(axis=1, how="all"):
        form = "{:.1f}" if column == "rainy_days" else "{:,.0f}"
        rows.append([headings[column], *table[column].map(form.format, "ignore").fillna("")])
    return rows
