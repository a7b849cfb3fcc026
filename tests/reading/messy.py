"""Writes known synthetic records as people lay them out: a random layout, with random quirks and decoys."""

import calendar
import csv
import datetime
import random
import re
from dataclasses import dataclass, field

import numpy as np
import openpyxl
import pandas as pd

NAMES = ["Pune", "Satara", "Khed", "Mon", "New Delhi", "Wind Farm", "Raigad", "Mayurbhanj", "पुणे", "Agumbe", "City Park"]
RAIN_HEADINGS = [
    "Rainfall",
    "rain",
    "RF",
    "Precipitation",
    "PRCP",
    "Daily Rainfall",
    "Actual Rainfall",
    "Total Rainfall",
]
UNITS = {"mm": 1, "cm": 10, "cms": 10, "inches": 25.4}
DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%d-%b-%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d %B %Y", "%Y-%m-%d 08:30"]
MONTH_FORMATS = ["%Y-%m", "%b-%Y", "%B %Y", "%Y-%m-%d", "%m/%Y", "%Y%m"]
TITLES = ["Government of Maharashtra", "Rainfall statement", "Compiled by the Revenue Department, 2020", "Table 4"]
MARATHI = "जानेवारी फेब्रुवारी मार्च एप्रिल मे जून जुलै ऑगस्ट सप्टेंबर ऑक्टोबर नोव्हेंबर डिसेंबर".split()
SPANISH = "Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic".split()
FOOTERS = ["Source: IMD", "Note: T is a trace", "Prepared by the district office"]


@dataclass
class Mess:
    """The records, in mm as times x stations; the choices that were made; and the settings that the files need."""

    random: random.Random
    rain: pd.DataFrame
    step: str
    unit: str
    unit_in: str
    settings: dict = field(default_factory=dict)
    story: list = field(default_factory=list)

    def pick(self, *choices):
        self.story.append(choice := self.random.choice(choices))
        return choice

    def chance(self, name, share=0.3):
        if taken := self.random.random() < share:
            self.story.append(name)
        return taken

    def amount(self, mm):
        return None if np.isnan(mm) else round(mm / UNITS[self.unit], 1 if self.unit == "mm" else 5)

    def headed(self, heading):
        return f"{heading} ({self.unit})" if self.unit_in == "heading" else heading

    def month_names(self):
        spell = self.random.choice([calendar.month_abbr, calendar.month_name])
        case = self.random.choice([str, str.upper])
        return [case(spell[month]) for month in range(1, 13)]

    def time_columns(self):
        """Return headings, and what writes a time's cells under them."""
        daily = self.step == "day"
        if self.step == "year":
            return ["Year"], lambda time: [time.year]
        way = self.pick("date", "date", "parts", "doy" if daily else "named months")
        if way == "date":
            spelling = self.pick(*(DATE_FORMATS if daily else MONTH_FORMATS))
            return [self.pick("Date", "DATE", "time", "Obs Date")], lambda time: [time.strftime(spelling)]
        if way == "doy":
            return ["Year", "DOY"], lambda time: [time.year, time.day_of_year]
        if way == "named months":
            return ["Year", "Month"], lambda time: [time.year, time.month_name()]
        headings = self.pick(["Year", "Month", "Day"], ["YYYY", "MM", "DD"], ["YEAR", "MO", "DY"])
        return headings[: 2 + daily], lambda time: [time.year, time.month, time.day][: 2 + daily]

    def decoys(self, values):
        """Return columns that are not the rain, by heading."""
        count, known = len(values), np.nan_to_num([self.amount(mm) or 0 for mm in values])
        noise = np.random.default_rng(self.random.randrange(10**6))
        columns = {
            "Tmax": (30 + 5 * noise.standard_normal(count)).round(1),
            "Humidity (%)": noise.integers(20, 100, count),
            "Cumulative Rainfall": known.cumsum().round(2),
            "Normal Rainfall": (known.mean() + noise.random(count)).round(1),
            "Rainy days": (known > 0.1).astype(int),
            "Departure %": noise.integers(-100, 200, count),
            "Evaporation (mm)": noise.gamma(4, 1, count).round(1),
            "Remarks": noise.choice(["", "", "cloudy", "gauge cleaned"], count),
            "Wind speed": noise.gamma(1, 3, count).round(0),
            "Sl No": np.arange(1, count + 1),
        }
        chosen = self.random.sample(list(columns), self.random.choice([0, 1, 2, 3]))
        self.story += chosen
        return {heading: columns[heading].tolist() for heading in chosen}


def _rows(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _timed(mess, times, spelt=None):
    headings, cells = spelt or mess.time_columns()
    return dict(zip(headings, map(list, zip(*map(cells, times), strict=True)), strict=True))


def _once(cells):
    """Write each value once, at the head of its rows."""
    return [cell if number == 0 or cell != cells[number - 1] else "" for number, cell in enumerate(cells)]


def long(mess):
    stacked = mess.rain.melt(ignore_index=False, var_name="station")
    if mess.chance("by date"):
        stacked = stacked.sort_index(kind="stable")
    names = stacked["station"].tolist()
    columns = {mess.pick("Station", "Station Name", "Mandal", "District", "Location", "Observatory"): names}
    if "by date" not in mess.story and mess.chance("names once"):
        columns = {heading: _once(names) for heading in columns}
    if mess.chance("state"):
        columns = {"State": ["Maharashtra"] * len(names)} | columns
    columns |= _timed(mess, stacked.index)
    figures = [(mess.headed(mess.pick(*RAIN_HEADINGS)), list(map(mess.amount, stacked["value"])))]
    figures += mess.decoys(stacked["value"]).items()
    mess.random.shuffle(figures)
    return {"rain": _rows(columns | dict(figures))}


def by_element(mess):
    table = long(mess)["rain"]
    rain = next(place for place, heading in enumerate(table[0]) if heading.split(" (")[0] in RAIN_HEADINGS)
    if "names once" in mess.story:
        return {"rain": table}
    rows = [[*table[0][:rain], "Parameter", mess.headed("Value")]]
    rows += [[*row[:rain], "Rainfall", row[rain]] for row in table[1:]]
    return {"rain": rows + [[*row[:rain], "Temperature", 24.5] for row in table[1:]]}


def wide(mess):
    time = _timed(mess, mess.rain.index)
    columns = {mess.headed(name): list(map(mess.amount, mess.rain[name])) for name in mess.rain}
    if len(columns) > 1 and mess.chance("a total"):
        columns[mess.pick("Total", "Average")] = list(map(mess.amount, mess.rain.sum(axis=1)))
    rows = _rows(time | columns)
    lead = [""] * (len(time) - 1)
    if mess.chance("position rows"):
        rows[1:1] = [
            [label, *lead, *(first + n for n in range(mess.rain.shape[1]))]
            for label, first in (("Lat", 18.5), ("Lon", 73.5))
        ]
    if mess.chance("a row of sums"):
        rows.append(
            [
                mess.pick("Total", "", "Grand Total", "Mean rainfall"),
                *lead,
                *(round(sum(filter(None, cells)), 3) for cells in columns.values()),
            ]
        )
    return {"rain": rows}


def two_levels(mess):
    time, heading = _timed(mess, mess.rain.index), mess.headed(mess.pick(*RAIN_HEADINGS[:6]))
    with_decoy = mess.chance("a decoy under each name", 0.5)
    top, bottom, body = [""] * len(time), list(time), list(time.values())
    for name in mess.rain:
        top += [name, ""][: 1 + with_decoy]
        bottom += [heading, "Tmax"][: 1 + with_decoy]
        body += [list(map(mess.amount, mess.rain[name])), [31.5] * len(mess.rain)][: 1 + with_decoy]
    return {"rain": [top, bottom, *map(list, zip(*body, strict=True))]}


def _one_station(mess, name, spelt, heading):
    return _rows(_timed(mess, mess.rain.index, spelt) | {heading: list(map(mess.amount, mess.rain[name]))})


def a_table_a_station(mess):
    spelt, heading = mess.time_columns(), mess.headed(mess.pick(*RAIN_HEADINGS))
    tables = {name: _one_station(mess, name, spelt, heading) for name in mess.rain}
    arrangement = mess.pick("apart", "stacked", "side by side")
    if arrangement == "apart":
        return tables
    caption = mess.pick("Station: {}", "Name of Station : {}", "{}")
    if arrangement == "stacked":
        gap = [[]] * mess.pick(0, 1, 2)
        return {"rain": [row for name, rows in tables.items() for row in ([caption.format(name)], *rows, *gap)]}
    width, gap = len(spelt[0]) + 1, [""] * mess.pick(0, 1)
    titles = [cell for name in tables for cell in (caption.format(name), *[""] * (width - 1), *gap)]
    return {
        "rain": [
            titles,
            *([cell for row in rows for cell in (*row, *gap)] for rows in zip(*tables.values(), strict=True)),
        ]
    }


def days_across(mess):
    spell = mess.pick("{}", "D{:02d}", "Day {}")
    rows = [["Station", "Year", "Month", *(spell.format(day) for day in range(1, 32)), "Total"]]
    filler = mess.pick(None, -99.9)
    for name in mess.rain:
        for (year, month), days in mess.rain[name].groupby([mess.rain.index.year, mess.rain.index.month]):
            rows.append(
                [name, year, month, *map(mess.amount, days), *[filler] * (31 - len(days)), mess.amount(days.sum())]
            )
    if mess.chance("written once"):
        for place in (0, 1):
            for row, cell in zip(rows[1:], _once([row[place] for row in rows[1:]]), strict=True):
                row[place] = cell
    return {"rain": rows}


def day_by_month(mess):
    months, blocks = mess.month_names(), []
    caption = mess.pick("Station: {}  Year: {}", "Station: {}, Year {}", "{} {}")
    for name in mess.rain:
        for year, days in mess.rain[name].groupby(mess.rain.index.year):
            grid = days.groupby([days.index.day, days.index.month]).first().unstack()
            blocks += [[caption.format(name, year)], ["Day", *months]]
            blocks += [[day, *map(mess.amount, cells)] for day, cells in grid.iterrows()]
            blocks += [["Total", *map(mess.amount, grid.sum())], []]
    return {"rain": blocks}


def dates_across(mess):
    spelling = mess.pick(*DATE_FORMATS[:3])
    by_year = mess.rain.groupby(mess.rain.index.year) if mess.chance("a table a year", 0.5) else [("rain", mess.rain)]
    return {
        str(year): [
            ["Station", *rain.index.strftime(spelling)],
            *([name, *map(mess.amount, rain[name])] for name in rain),
        ]
        for year, rain in by_year
    }


def months_across(mess):
    months, first = mess.month_names(), mess.pick(1, 1, 6, 4)
    order = [(first - 1 + step) % 12 for step in range(12)]
    rows = [["Station", "Year", *(months[month] for month in order), "Annual", "Jun-Sep"]]
    for name in mess.rain:
        for year in range(mess.rain.index.year[0] - (first > 1), mess.rain.index.year[-1] + 1):
            values = mess.rain[name].reindex(pd.date_range(f"{year}-{first}", periods=12, freq="MS"))
            label = f"{year}-{(year + 1) % 100:02d}" if first > 1 else year
            rows.append([name, label, *map(mess.amount, values), mess.amount(values.sum()), 1.5])
    return {"rain": rows}


def years_across(mess):
    years, tables = sorted(set(mess.rain.index.year)), {}
    for name in mess.rain:
        rain = mess.rain[name]
        keys = [rain.index.month, rain.index.day] if mess.step == "day" else [rain.index.month_name()]
        grid = rain.groupby([*keys, rain.index.year]).first().unstack()
        if mess.step != "day":
            grid = grid.loc[keys[0].unique()]
        headings = ["Month", "Day"][: len(keys)]
        tables[name] = [
            [*headings, *years],
            *([*np.atleast_1d(key).tolist(), *map(mess.amount, cells)] for key, cells in grid.iterrows()),
        ]
    return tables


def hours(mess):
    shares = mess.pick({3: 0.5, 9: 0, 15: 0.5, 21: 0}, {0: 0, 12: 1}, {8: 1, 17: 0})
    rows = [["Station", "Date", "Time", mess.headed("Rain")]]
    for name in mess.rain:
        for time, mm in mess.rain[name].items():
            for hour, share in shares.items():
                value = None if np.isnan(mm) else round(mm * share / UNITS[mess.unit], 5)
                rows.append([name, time.strftime("%d-%m-%Y"), f"{hour:02d}:30", value])
    return {"rain": rows}


LAYOUTS = {
    "day": [
        long,
        by_element,
        wide,
        two_levels,
        a_table_a_station,
        days_across,
        day_by_month,
        dates_across,
        years_across,
        hours,
    ],
    "month": [long, by_element, wide, two_levels, a_table_a_station, months_across, years_across],
    "year": [long, wide, a_table_a_station],
}


def _known(chooser, step):
    noise, first = np.random.default_rng(chooser.randrange(10**6)), chooser.randrange(1901, 2010)
    days = pd.date_range(f"{first}-01-01", f"{first + {'day': 1, 'month': 3, 'year': 9}[step]}-12-31")
    names = chooser.sample(NAMES, chooser.randint(2, 4))
    wetness = 0.08 + 0.55 * np.exp(-(((days.day_of_year.to_numpy() - 205) / 50) ** 2))
    shape = len(days), len(names)
    rain = pd.DataFrame(noise.gamma(0.8, 16, shape) * (noise.random(shape) < wetness[:, None]), days, names)
    rain = (rain if step == "day" else rain.resample({"month": "MS", "year": "YS"}[step]).sum()).round(1)
    return rain.mask(noise.random(rain.shape) < 0.02)


def _text(cell, missing, dry, comma):
    if cell is None:
        return missing
    if isinstance(cell, float):
        return dry if cell == 0 else f"{cell:.10g}".replace(".", "," if comma else ".")
    return cell


def _made_awkward(mess, tables):
    """Spoil the tables in ways that only a setting, or the table's shape, can put right."""
    words = {"Year": "Tahun"} if mess.chance("a foreign year") else {}
    if mess.chance("an unknown heading of rain", 0.5):
        words |= {form.format(old): form.format("Hujan") for old in RAIN_HEADINGS for form in ("{}", "{} (mm)")}
    if mess.chance("foreign months"):
        local = mess.pick(MARATHI, SPANISH)
        for spelt in (calendar.month_abbr, calendar.month_name):
            words |= {case(spelt[month]): local[month - 1] for month in range(1, 13) for case in (str, str.upper)}
    shorten = mess.rain.index[0].year >= 1950 and mess.chance("years of two digits", 0.5)

    def spoilt(cell):
        if not isinstance(cell, str):
            return cell
        return re.sub(r"^(\d\d/\d\d/)\d\d(\d\d)$", r"\1\2", cell) if shorten and "/" in cell else words.get(cell, cell)

    return {name: [list(map(spoilt, row)) for row in rows] for name, rows in tables.items()}


def write(folder, seed, awkward=False):
    """Write a folder of files, and return the Mess that they hold."""
    chooser = random.Random(seed)
    step = chooser.choice(["day"] * 6 + ["month"] * 3 + ["year"])
    layout = chooser.choice(LAYOUTS[step])
    has_heading = layout in (long, by_element, wide, two_levels, a_table_a_station, hours)
    unit_in = chooser.choice(["title", "setting", *["heading"] * 2 * has_heading])
    mess = Mess(chooser, _known(chooser, step), step, chooser.choice(["mm", "mm", *UNITS]), unit_in)
    mess.story += [step, layout.__name__, mess.unit, f"unit in {unit_in}"]
    if unit_in == "setting":
        mess.settings["data.unit"] = mess.unit.replace("cms", "cm")
    above = [[mess.pick(*TITLES)]] if mess.chance("a title") else []
    above += [[f"Rainfall in {mess.unit}"]] if unit_in == "title" else []
    above += [[]] if above and mess.chance("a gap", 0.5) else []
    below = [[], [mess.pick(*FOOTERS)]] if mess.chance("a footer") else []
    tables = {name: above + rows + below for name, rows in layout(mess).items()}
    missing, dry = mess.pick("", "", "NA", "-99.9", "-"), mess.pick("0", "0.0", "NIL", "0")
    if awkward:
        tables, missing = _made_awkward(mess, tables), mess.pick(missing, missing, "broken", "#DIV/0!")
    if mess.chance("a workbook"):
        book = openpyxl.Workbook(write_only=True)
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([_excel(cell, missing) for cell in row])
        book.save(folder / "rain.xlsx")
        return mess
    separator, comma = mess.pick((",", False), (",", False), (";", True), ("\t", False))
    encoding, padded = mess.pick("utf-8", "utf-8-sig", "utf-16"), mess.chance("padded")
    for name, rows in tables.items():
        width = max(map(len, rows)) if padded else 0
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            writer = csv.writer(file, delimiter=separator)
            writer.writerows(
                [*(_text(cell, missing, dry, comma) for cell in row), *[""] * (width - len(row))] for row in rows
            )
    return mess


def _excel(cell, missing):
    if isinstance(cell, str) and len(cell) == 10 and cell[4] == "-" and cell[:4].isdecimal():
        return datetime.datetime.fromisoformat(cell)
    return (missing or None) if cell is None else cell
