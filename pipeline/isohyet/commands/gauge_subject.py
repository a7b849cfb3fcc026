"""One gauge of some records, as the subject of a sheet."""

from isohyet.answers.brief import PHRASES
from isohyet.answers.gauge_sentences import gauge_brief
from isohyet.answers.place_search import find_place, gauge_title, of_gauge
from isohyet.answers.stored_atlas import GRID_CELLS, figures_in
from isohyet.atlas.stations.credits import credit
from isohyet.atlas.stations.idf_table import OF_DESIGN, about_design
from isohyet.atlas.stations.record_statistics import findings_in, summarise
from isohyet.errors import InputError, describe, report
from isohyet.layers import catalogue
from isohyet.parallel import computing
from isohyet.reports.subject import Rows, Subject
from isohyet.settings import Settings


def gauge_in_records(settings: Settings, station: str | None, kind: str) -> Subject:
    """Work out the statistics, and report the findings that concern this gauge."""
    with computing(settings.compute.scheduler) as compute:
        tables = summarise(settings, compute)
    stations = catalogue.for_stations(settings, tables["stations"]).stations
    rows = stations.to_dict("records")
    if station is None and len(rows) > 1:
        listed = describe([gauge_title(row) for row in rows])
        raise InputError(f"The records have {len(rows):,} gauges: {listed}. Choose one with --station NAME.")
    gauges = list(map(of_gauge, rows))
    (gauge, *_), is_exact = find_place(station, gauges, "among these gauges") if station else (gauges, True)
    row = next(own for own in rows if own["station"] == gauge.names[0])
    findings = [own for own in findings_in(tables) if own.station in ("", row["station"])]
    report(about_design(findings) if kind == "design" else [own for own in findings if own.check not in OF_DESIGN])

    def table(name: str) -> Rows:
        return tables[name][tables[name]["station"] == row["station"]].to_dict("records") if name in tables else []

    is_gridded = any(own.check == GRID_CELLS for own in findings)
    answer = {
        "place": gauge.label,
        "sentences": gauge_brief(gauge_title(row), figures_in(row)) + [PHRASES["of_a_grid"]] * is_gridded,
        "guessed": not is_exact,
    }
    years = [own["year"] for own in table("design_years")]
    period = (min(years), max(years)) if years else None
    source = credit(settings.data, stations[stations["station"] == row["station"]], period)
    return Subject(answer, settings.model_dump(mode="json", exclude={"data"}), None, row, table, source, is_gridded)
