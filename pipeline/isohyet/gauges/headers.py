"""What a column's heading says: its role, its month or day, and its unit."""

import re

from isohyet.tables.words import plain

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "in": 25.4, "inch": 25.4, "inches": 25.4, "tenths_mm": 0.1}
UNIT_SPELLINGS = {
    "tenths_mm": r"tenths?_(of_)?(a_)?mm|0_1_?mm|1_10_?mm",
    "mm": r"mms?|millimet(er|re)s?|मिमी|मि_मी",
    "cm": r"cms?|centimet(er|re)s?|सेमी",
    "in": r"in|inch|inches|इंच",
}
_UNIT = re.compile(rf"(?:^|_)(?:in_)?({'|'.join(UNIT_SPELLINGS.values())})(?:_per)?(?:_day|_d|_month|_year|_yr)?$")

# Earlier spellings win where a table has several.
ROLES = {
    "station": "station station_id stationid station_code stn_id stn station_name stationname stn_name site site_id "
    "site_name gauge gauge_id gauge_name rain_gauge wmo_station_id subdivision sub_division name location place "
    "स्टेशन केंद्र केन्द्र स्थान नाम",
    "name": "name station_name stationname stn_name site_name",
    "area": "id code district city taluk tehsil block village region जिला",
    "date": "date datetime date_time time timestamp data_acquisition_time data_datetime observation_date obs_date "
    "year_month दिनांक तारीख तिथि",
    "year": "year yr yyyy वर्ष साल",
    "month": "month mon mn mo माह महीना मास",
    "day": "day dy dd dt दिन",
    "rain": "rain rainfall prcp precip precipitation rf rr ppt pr drf वर्षा बारिश",
    "lat": "lat latitude lat_deg latitude_deg lat_dd lat_n latitude_n अक्षांश",
    "lon": "lon long longitude lng lon_deg longitude_deg lon_dd lon_e long_e longitude_e देशांतर देशान्तर",
    "annual_mm": "annual annual_mean annual_rainfall annual_rain mean_annual_rainfall ann वार्षिक",
    "x": "x persistence_x",
}
_SPELLINGS = {role: spellings.split() for role, spellings in ROLES.items()}
_KNOWN = {spelling for spellings in _SPELLINGS.values() for spelling in spellings}
SUMMARY = re.compile(
    r"(grand_|annual_|monthly_|daily_|sub_?)?(totals?|sum|mean|average|avg|maximum|minimum)|कुल|योग|औसत"
)
NO_GAUGE = re.compile(
    r"|unnamed.*|(sl|sr|s|serial)_?(no|number)?|no|index|row|id|month|remarks?|notes?|comments?|flags?"
)


def bare(heading: str) -> str:
    """Return a heading's plain form without its unit."""
    return _UNIT.sub("", plain(heading))


def unit_of(heading: str) -> str | None:
    """Return the unit of rainfall with which a heading ends, if any."""
    found = _UNIT.search(plain(heading))
    return next((unit for unit, spelt in UNIT_SPELLINGS.items() if found and re.fullmatch(spelt, found[1])), None)


def spellings(role: str) -> list[str]:
    """Return the headings that mean a role. A role without a list is its own heading."""
    return _SPELLINGS.get(role, [plain(role)])


def is_rain(heading: str) -> bool:
    """Say whether a heading names rainfall, alone or among other words."""
    words = set(plain(heading).split("_"))
    other = {"attributes", "flag", "qc", "days", "gauge", "station", "normal", "departure", "type", "cumulative"}
    return bool(words & set(_SPELLINGS["rain"])) and not words & other


def day_number(heading: str) -> int:
    """Return the day of the month in a heading such as 7, "D07" or "Day 7", or 0."""
    found = re.fullmatch(r"(?:day|d|drf|rf|rain|value)?_?(\d\d?)(?:_0|st|nd|rd|th)?", bare(heading))
    return int(found[1]) if found and int(found[1]) <= 31 else 0


def known_headings(cells: list[str], own: set[str]) -> int:
    """Score how much a row looks like headings. `own` has the plain forms of those that the user named."""
    return sum(2 if bare(cell) in _KNOWN or plain(cell) in own else is_rain(cell) for cell in set(cells) if cell)
