"""The sheet on a place's rain: the answer, a map, the months and a small table."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from isohyet.answers.brief import RAIN
from isohyet.answers.figure_tables import HEADINGS, PHRASES, for_a_sheet, row_of
from isohyet.answers.gauge_sentences import monthly_means
from isohyet.answers.stored_atlas import Figures
from isohyet.calendar_words import SHORT_MONTHS, spell_day
from isohyet.reports.place_map import BUNDLED_CREDIT, is_bundled, place_map
from isohyet.reports.subject import Rows, Subject, paragraphs
from isohyet.sheets.declaration import Area, Block, Picture, Row, Sheet, Table

BARS, INK = "#7fb8d8", "#1d2733"
LONG_TABLE = 8
# A gauge's table: each row's words, its column and its form.
OF_A_GAUGE = (
    ("Mean annual rainfall", "annual_mean_mm", "{:,.0f} mm"),
    ("Reached in 3 years of 4", "annual_dependable_75_counted_mm", "{:,.0f} mm"),
    ("Rainy days a year", "rainy_days_mean", "{:.0f}"),
    ("The rains usually start", "onset_day", "date"),
    ("The rains usually end", "withdrawal_day", "date"),
    ("A lesser season usually starts", "second_onset_day", "date"),
    ("Wettest day of an average year", "max_daily_mean_mm", "{:,.0f} mm"),
    ("Wettest day of its complete years", "max_daily_record_mm", "{:,.0f} mm"),
    ("Chance that a wet spell has a second day", "rain_day_2_counted_pct", "{:.0f}%"),
)


def overview(subject: Subject) -> Sheet:
    """Declare the sheet."""
    names = for_a_sheet(list(subject.layers.values()), list(subject.settings["annual"]["seasons"]))
    blocks = _of_gauge(subject) if subject.station else _of_place(subject, names)
    the_map, years = place_map(subject), subject.table("years")
    rows = [Row([the_map], weight=5)] if the_map else []
    # A long table is given more width, so that fewer of its rows wrap.
    widths = [0.5 if len(names) > LONG_TABLE and not subject.station else 0.7, 1]
    rows += [Row(blocks, widths[: len(blocks)], weight=0.4 if the_map else 1)] if blocks else []
    rows += (
        [
            Row(
                [Picture("Rain in each year (mm); an incomplete year is left blank", partial(_draw_years, years))],
                weight=0.6,
            )
        ]
        if len(years) > 2
        else []
    )
    sources = subject.sources(names[:1] if subject.station else names, has_map=the_map is not None)
    sources[:0] = [BUNDLED_CREDIT] if is_bundled(subject) else []
    title = PHRASES["sheet_title"].format(name=subject.name)
    return Sheet(title, subject.whereabouts, paragraphs(subject.answer["sentences"]), rows, sources)


def _of_place(subject: Subject, names: list[str]) -> list[Block]:
    figures, where = subject.spot["layers"], "in_area" if "places" in subject.answer else "at_point"
    months = [
        [figures[name][part] for part in ("value", "p05", "p95")]
        for name, own in subject.layers.items()
        if own.get("month")
    ]
    rows = [["", *HEADINGS], *(row_of(subject.layers[name], figures[name]) for name in names)]
    if where == "in_area" and RAIN in names:
        rows[1][0] = PHRASES["typical_mean"]
        rows.insert(1, [PHRASES["whole_area"], *row_of(subject.layers[RAIN], subject.answer["layers"][RAIN])[1:]])
    chart = (
        [Picture(PHRASES[f"months_{where}"], partial(_draw_months, *np.transpose(months)))] if len(months) == 12 else []
    )
    return [*chart, Table(PHRASES[f"table_{where}"], rows)]


def _of_gauge(subject: Subject) -> list[Block]:
    record, months = subject.record, monthly_means(subject.record)
    seasons = [
        (f"Season of {own}", f"{name}_mean_mm", "{:,.0f} mm")
        for name, own in subject.settings["annual"]["seasons"].items()
    ]
    columns = [(layer["title"], name, "{:g}") for name, layer in subject.layers.items()]
    rows = list(_rows(record, [*columns, *OF_A_GAUGE[:2], *seasons, *OF_A_GAUGE[2:]]))
    chart: list[Block] = (
        [
            Picture(
                "Mean rain by month (mm), from all its complete months", partial(_draw_months, months, months, months)
            )
        ]
        if months
        else []
    )
    return chart + ([Table("Its own record", [["", HEADINGS[0]], *rows[:12]])] if rows else [])


def _rows(record: Figures, wanted: Sequence[tuple[str, str, str]]) -> list[list[str]]:
    return [
        [words, spell_day(record[column]) if form == "date" else form.format(record[column])]
        for words, column, form in wanted
        if column in record
    ]


def _draw_months(values: Sequence[float], lows: Sequence[float], highs: Sequence[float], area: Area) -> None:
    axes = area.axes(bottom=0.32, top=0.02)
    axes.bar(range(12), values, 0.75, color=BARS)
    axes.vlines(range(12), lows, highs, color=INK, lw=0.7)
    axes.set(xlim=(-0.6, 11.6), ylim=(0, max(*highs, 1)), yticks=[])
    axes.set_xticks(range(12), [f"{mm:.0f}\n{month}" for mm, month in zip(values, SHORT_MONTHS, strict=True)], size=6)
    axes.tick_params(length=0)
    axes.spines["left"].set_visible(False)


def _draw_years(rows: Rows, area: Area) -> None:
    years, totals = np.array([(row["year"], row["total_mm"] or np.nan) for row in rows], float).T
    axes = area.axes(left=0.4, bottom=0.22, right=0.05, top=0.05)
    axes.bar(years, totals, 0.8, color=BARS)
    axes.axhline(float(np.nanmean(totals)), color=INK, lw=0.7, label="mean")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.93), fontsize=7)
    axes.locator_params(axis="x", integer=True)
    axes.tick_params(labelsize=7)
