"""The command line: arguments, progress and exit codes. Each command imports its work late, so --help is quick."""

import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import isohyet
from isohyet.errors import DownloadError, FolderInUseError, Offer
from isohyet.memory import tune_memory
from isohyet.terminal import has_noted, keep_few_notes, reporting_to_stderr

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

TABLES = (
    "stations, years, months, weeks, rains, dry_spells, spi, expected_rainfall, extremes, homogeneity, idf, "
    "design_years, quality, or records."
)
Config = Annotated[Path | None, typer.Argument(help="A TOML configuration. Without one: the bundled India atlas.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. May be repeated.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write to.")]
Records = Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, folders or globs of records.")]
Sites = Annotated[Path | None, typer.Option(metavar="FILE", help="The stations' positions.")]
Years = Annotated[str | None, typer.Option(metavar="1951-1960", help="The years to use.")]
Unit = Annotated[
    str | None, typer.Option(help="mm, cm, inches, tenths_mm, or a rate such as mm/hr, for files that state none.")
]
Points = Annotated[Path | None, typer.Option(metavar="POINTS", help="A table of points with lat and lon.")]
Place = Annotated[str | None, typer.Option(metavar="NAME", help="A town, gauge, district, state, region or polygon.")]
Over = Annotated[
    list[str] | None, typer.Option(metavar="POLYGONS", help="A vector file, a district or a state. May be repeated.")
]


def _print_table(table: "pd.DataFrame") -> None:
    from isohyet.export.csv_files import csv_text, for_reading

    sys.stdout.write(csv_text(for_reading(table) if sys.stdout.isatty() else table))


def _fail_without_a_year() -> None:
    """Whatever could be made has been, but a script must not take it for a whole result."""
    if has_noted("no usable year"):
        raise isohyet.InputError("the records hold no usable year. The last note above says why.")


def _version(wanted: bool) -> None:
    if wanted:
        print(f"isohyet {isohyet.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Rain-gauge records in, a checked rainfall atlas of India out. Start with `isohyet run`."""
    if sum(word.partition("=")[0] == "--at" for word in sys.argv) > 1:
        raise isohyet.InputError("--at is given twice. For several points, give one table of them with lat and lon.")


@app.command()
def run(
    config: Config = None,
    out: Out = None,
    overrides: Set = None,
    force: Annotated[bool, typer.Option("--force", help="Redo everything.")] = False,
    only: Annotated[list[str] | None, typer.Option(metavar="LAYER,LAYER", help="Make just these layers.")] = None,
) -> None:
    """Make an atlas, or bring one up to date."""
    from isohyet.commands.run import run_to_folder

    outcome = run_to_folder(config, out, overrides, force=force, only=only or None)
    keep_few_notes(0 if outcome.is_of_bundled_gauges else 4)
    print(outcome.summary())
    _fail_without_a_year()


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write.")] = Path()) -> None:
    """Write a configuration and sample tables to start from."""
    written = isohyet.init(folder)
    print(*written, f"Edit {written[0]}, then: isohyet run {written[0]}", sep="\n")


@app.command()
def get(
    source: Annotated[str, typer.Argument(help="ghcn (gauges), imd (grid), igra (soundings) or ncep (heights).")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to fill.")],
    region: Annotated[str | None, typer.Option(help="A state, district, region, box or vector file.")] = None,
    years: Years = None,
    mirror: Annotated[str | None, typer.Option(metavar="URL", help="Use this, not the provider's address.")] = None,
    max_gb: Annotated[float, typer.Option(help="The most to fetch.")] = 5,
) -> None:
    """Fetch public records, with a configuration that uses them."""
    from isohyet.downloads.job import PROVIDERS

    config = isohyet.get(source, out, region=region, years=years, mirror=mirror, max_gb=max_gb)
    print(f"The provider's credit and terms are in {out / source / 'CREDIT.txt'}.")
    if PROVIDERS[source].command == "run":
        sites = ["--sites", str(out / source / "sites.csv")] if source == "ghcn" else []
        print("For a table:", _to_paste(["isohyet", "stats", str(out / source / "records"), *sites]))
    print("Next:")
    print(_to_paste(["isohyet", PROVIDERS[source].command, str(config)]))


@app.command()
def check(config: Config = None, overrides: Set = None) -> None:
    """Check a configuration and its inputs, and map nothing."""
    _print_table(isohyet.check(config, overrides=overrides))
    _fail_without_a_year()


@app.command()
def stats(
    files: Records,
    sites: Sites = None,
    years: Years = None,
    unit: Unit = None,
    table: Annotated[str, typer.Option(help=TABLES)] = "stations",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as .csv or .xlsx instead.")] = None,
    overrides: Set = None,
) -> None:
    """Print each station's statistics as CSV."""
    found = isohyet.stats(files, sites=sites, years=years, unit=unit, table=table, overrides=overrides, out=out)
    if out:
        print(f"The table is {out}.")
    else:
        _print_table(found)
    if table not in ("months", "weeks", "quality"):
        _fail_without_a_year()


@app.command()
def krige(
    table: Annotated[Path, typer.Argument(help="A table with lat, lon and the column.")],
    value: Annotated[list[str], typer.Option(metavar="COLUMN", help="The column to krige. May be repeated.")],
    at: Points = None,
    over: Over = None,
    out: Out = None,
    overrides: Set = None,
) -> None:
    """Krige any column of a station table: at points, over polygons, or as a map."""
    from isohyet.commands.krige import CHOOSE, krige_to

    if not (at or over or out):
        raise isohyet.InputError(CHOOSE)
    result = krige_to(table, value if len(value) > 1 else value[0], at, over or None, out, overrides)
    if at or over:
        _print_table(result)
    else:
        print(result.summary())


@app.command()
def series(
    files: Records,
    sites: Sites = None,
    years: Years = None,
    unit: Unit = None,
    at: Points = None,
    over: Over = None,
    fill: Annotated[bool, typer.Option("--fill", help="Fill each gauge's gaps from its neighbours.")] = False,
    compare: Annotated[bool, typer.Option("--compare", help="Rank the methods on your gauges.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a grid (rain.nc), tables and charts.")] = None,
    step: Annotated[str | None, typer.Option(help="day, month, year or total. By default, the records'.")] = None,
    method: Annotated[str, typer.Option(help="kriging, thiessen, idw or arithmetic.")] = "kriging",
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first day, as 2016-08-01.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last. --out maps their total.")] = None,
    model: Annotated[str | None, typer.Option("--for", help="swat, swat+ or hms: write its files to --out.")] = None,
    overrides: Set = None,
) -> None:
    """Give rain by day, month or year: at points, over polygons, on a grid, or in a gauge's gaps."""
    wanted: dict[str, Any] = {"at": at, "over": over or None, "fill": fill, "compare": compare, "out": out}
    how: dict[str, Any] = {"step": step, "method": method, "overrides": overrides, "start": start, "end": end}
    found = isohyet.series(files, sites=sites, years=years, unit=unit, model=model, **wanted, **how)
    if not (model and sys.stdout.isatty()):
        _print_table(found)


@app.command()
def bulletin(
    files: Records,
    start: Annotated[str, typer.Option("--from", metavar="DATE", help="The first day, as 2016-06-01.")],
    end: Annotated[str, typer.Option("--to", metavar="DATE", help="The last.")],
    sites: Sites = None,
    unit: Unit = None,
    over: Over = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the sheet, a workbook and GIS files.")] = None,
    overrides: Set = None,
) -> None:
    """Give each district's rain between two dates, against its normal."""
    asked: dict[str, Any] = {"start": start, "end": end, "over": over or None, "out": out}
    _print_table(isohyet.bulletin(files, sites=sites, unit=unit, overrides=overrides, **asked))


@app.command()
def query(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="An atlas's folder.")],
    place: Place = None,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="A point.")] = None,
    district: Annotated[str | None, typer.Option(metavar="NAME", help='A district, or "district, state".')] = None,
    after: Annotated[int | None, typer.Option(metavar="N", help="Give the chance of rain after N rainy days.")] = None,
    as_json: Json = False,
    everything: Annotated[bool, typer.Option("--all", help="Add a table of every figure, with its range.")] = False,
) -> None:
    """Ask an atlas about a place."""
    from isohyet.commands.query import answer, every_figure, say_which

    found = answer(folder, at, district, after, place)
    print(json.dumps(found, indent=1) if as_json else "\n  ".join([f"{found['place']}:", *found["sentences"]]))
    if not as_json:
        sys.stdout.write(f"\n{every_figure(folder, found)}\n" if everything else "")
        say_which(found, place or district)


@app.command()
def report(
    source: Annotated[list[str], typer.Argument(metavar="SOURCE...", help="An atlas's folder, or files of records.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The sheet to write, as .pdf or .html.")],
    place: Place = None,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="A point.")] = None,
    station: Annotated[str | None, typer.Option(metavar="NAME", help="A gauge, by name or code.")] = None,
    kind: Annotated[str, typer.Option("--for", help="overview, farming or design.")] = "overview",
    sites: Sites = None,
    years: Years = None,
    unit: Unit = None,
    overrides: Set = None,
) -> None:
    """Write one sheet of A4 on a place or a gauge."""
    asked: dict[str, Any] = {"place": place, "at": at, "station": station, "kind": kind}
    written = isohyet.report(source, out, sites=sites, years=years, unit=unit, overrides=overrides, **asked)
    print(f"The sheet is {written}.")


@app.command()
def pentad(
    cases: Annotated[Path, typer.Argument(help="A table of cases, or a TOML configuration.")],
    pair: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Two predictors. May be repeated.")] = None,
    train: Annotated[str | None, typer.Option(metavar="1951-1960", help="Years to fit on; the rest verify.")] = None,
    scheme: Annotated[Path | None, typer.Option(metavar="FILE", help="Forecast with a saved scheme.json.")] = None,
    method: Annotated[str | None, typer.Option(help="contingency (Shukla's, the default), or logistic.")] = None,
    use: Annotated[str | None, typer.Option(metavar="A,B,C", help="Logistic's predictors. By default, all.")] = None,
    out: Out = None,
    overrides: Set = None,
    as_json: Json = False,
) -> None:
    """Fit, verify and use a five-day rainfall forecast (Shukla)."""
    from isohyet.forecast.pentad.report import pentad_report

    result = isohyet.pentad(
        cases, pairs=pair, train=train, scheme=scheme, out=out, overrides=overrides, method=method, use=use
    )
    if as_json:
        print(json.dumps(result.attrs, indent=1, allow_nan=False))
    elif scheme and (result["forecast"] == "").all():
        print("No case got a forecast. The notes say why.")
    else:
        print(pentad_report(result.attrs))


@app.command()
def qpf(
    soundings: Annotated[list[str], typer.Argument(metavar="SOUNDINGS...", help="Soundings, or a TOML configuration.")],
    profile: Annotated[bool, typer.Option("--profile", help="Print each level, not the totals.")] = False,
    verify: Annotated[Path | None, typer.Option(metavar="FILE", help="Gauge records to score against.")] = None,
    out: Out = None,
    overrides: Set = None,
) -> None:
    """Work out rainfall from three or more soundings (Banerji)."""
    _print_table(isohyet.qpf(soundings, profile=profile, verify=verify, out=out, overrides=overrides))


def _with_offer(offer: Offer) -> str:
    """Return this command with an offer's settings, ready to paste."""
    return _to_paste(["isohyet", *sys.argv[1:], *offer.flags])


def _to_paste(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _prepare_streams() -> None:
    """Write UTF-8, and through a buffer: without one, Python does not notice a write that is cut short."""
    if sys.stdout is None:
        sys.exit("Error: the output is closed, so nothing can be written. Send it to a terminal or a file.")
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.RawIOBase):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")


def main() -> None:
    """Run a command. Bad input exits 2; a failure of the machine, such as a full disk, exits 1."""
    _prepare_streams()
    tune_memory()
    os.environ.setdefault("PROJ_NETWORK", "OFF")
    try:
        with reporting_to_stderr():
            app()
    except isohyet.InputError as error:
        print(f"Error: {error.args[0]}{error.advice(_with_offer)}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: out of memory. Use fewer stations or years, or a coarser grid.", file=sys.stderr)
        sys.exit(1)
    except (DownloadError, FolderInUseError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
    except OSError as error:
        fix = "Make room or allow writing there, and run it again; an earlier atlas is still whole."
        print(f"Error: {error}. {fix}", file=sys.stderr)
        sys.stdout = None  # or Python would try to write the rest on its way out
        sys.exit(1)
    except Exception as error:
        if os.environ.get("ISOHYET_TRACEBACK"):
            raise
        fix = "Please report it, with the input and what the command prints with ISOHYET_TRACEBACK=1."
        sys.exit(f"Error: isohyet met something that it did not expect ({type(error).__name__}: {error}). {fix}")
