"""What a heading says that its column is."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from isohyet.reading.units import unit_in, without_unit
from isohyet.tables.heading_rows import KEY, KNOWN, Vocabulary
from isohyet.tables.words import month_number, plain, words_of

# Earlier spellings win where a table has several.
TIME_ROLES = {
    "date": "date datetime date_time time timestamp data_acquisition_time data_datetime observation_date obs_date "
    "year_month month_year yearmonth yyyymmdd yyyymm dates start_date valid_time दिनांक तारीख तिथि",
    "year": "year yr yyyy years water_year hydrological_year wy yy वर्ष साल",
    "month": "month mon mn mo mm months month_name month_no mth माह महीना मास",
    "day": "day dy dd dt days_of_month day_of_month दिन",
    "day_of_year": "doy day_of_year dayofyear yday jday julian_day julian",
    "dekad": "dekad decad dekade dek",
    "fortnight": "fortnight",
    "hour": "hour hr hh hours_ist clock hora hour_ending hr_ending hour_end",
    "minute": "minute",
}
# From the finest to the coarsest.
PLACE_ROLES = {
    "station": "station station_id stationid station_code stn_id stn station_name stationname stn_name site site_id "
    "site_name gauge gauge_id gauge_name rain_gauge wmo_station_id subdivision sub_division name location place "
    "gage name_of_station name_of_the_station rain_gauge_station raingauge_station raingauge observatory "
    "स्टेशन केंद्र केन्द्र स्थान नाम",
    "code": "station_id stationid station_code stn_id station_no station_number index_no site_id site_code gauge_id "
    "wmo_id id code index_number index",
    "village": "village village_name hobli gram_panchayat panchayat circle firka गाँव",
    "mandal": "mandal taluk taluka tehsil tahsil block sub_district subdistrict mandal_name taluk_name taluka_name "
    "tehsil_name block_name तहसील",
    "city": "city town city_name",
    "district": "district district_name dist distt dist_name jilla zilla zila county adm2_name जिला",
    "region": "region division zone basin",
    "state": "state state_name state_ut state_ut_name province adm1_name राज्य",
    "country": "country country_name adm0_name",
}
OTHER_ROLES = {
    "name": "name station_name stationname stn_name site_name",
    "area": "id code district city taluk tehsil block village region जिला",
    "rain": "rain rainfall prcp precip precipitation rf rr ppt pr drf वर्षा बारिश",
    "lat": "lat latitude lat_deg latitude_deg lat_dd lat_n latitude_n अक्षांश",
    "lon": "lon long longitude lng lon_deg longitude_deg lon_dd lon_e long_e longitude_e देशांतर देशान्तर",
    "east": "easting x x_coord xcoord x_coordinate point_x utm_x x_utm utm_e utm_easting east",
    "north": "northing y y_coord ycoord y_coordinate point_y utm_y y_utm utm_n utm_northing north",
    "elevation": "elevation elev altitude alt height",
    "element": "element parameter variable datatype data_type parameter_name variable_name indicator measure",
    "unit": "unit units",
    "span": "dapr duration_days days_accumulated accumulation_days period_over_which_rainfall_was_measured_days",
    "annual_mm": "annual annual_mean annual_rainfall annual_rain mean_annual_rainfall ann वार्षिक",
    "x": "x persistence_x",
    "normal": "normal normal_rainfall normal_rain",
}
_SPELLINGS = {role: spellings.split() for role, spellings in (TIME_ROLES | PLACE_ROLES | OTHER_ROLES).items()}
# These are names and units too, so they count only where the column's cells bear them out.
WEAK_TIMES = {"mon", "mn", "mo", "mm", "dy", "dd", "dt", "hr", "hh", "yy", "wy"}
_KEYS = {word for role in TIME_ROLES | PLACE_ROLES for word in _SPELLINGS[role]} - WEAK_TIMES
_KNOWN = {word for spellings in _SPELLINGS.values() for word in spellings} - {"mon", "north", "east"} | {"value"}
_LABELS = ("lat", "lon", "east", "north", "elevation", "unit", "year", "month", "element", *PLACE_ROLES)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


RAIN = _words(
    "rain rainfall rains prcp precip precipitation precipitations prec rf rr ppt pptn pr pcp drf prectot prectotcorr "
    "tp lluvia chuva pluie precipitación precipitacion precipitação precipitacao niederschlag hpcp "
    "वर्षा बारिश पाऊस पर्जन्यमान বৃষ্টিপাত વરસાદ மழை மழையளவு వర్షపాతం ಮಳೆ മഴ"
)
AMOUNT = _words("value values amount actual observed obs depth daily reading quantity qty data p")
GENERAL = AMOUNT | _words(
    "monthly hourly weekly dekadal day month year hr h manual telemetry recorded measured received fall of in the "
    "for at during per rate corrected gauge station district area areal one a and to no from this current today "
    "horário horario horária horaria diário diario diária diaria mensal mensual"
)
SUMMARY = _words("total totals subtotal grand sum mean average avg annual ann yearly कुल योग औसत वार्षिक")
SEASONS = _words(
    "seasonal season monsoon premonsoon postmonsoon kharif rabi winter summer jf mam jjas ond djf jja son swm nem"
)
# These are part of a season's name, where one is there.
COMPASS = _words("pre post sw ne south north west east southwest northeast s w n e")
RUNNING = _words("cum cumm cumul cumulative cummulative progressive running ytd mtd since upto")
# Words that say "not rain" wherever they stand.
WEATHER = re.compile(
    r"(?:max|min|mean|avg|air)?temp(?:erature)?(?:max|min|c|f)?|t(?:max|min|avg|mean|dew|x|n|g)|(?:max|min)t|"
    r"(?:t|rh|qv|ws|wd)\d+m\w*|humidity|rh|pressure|windspeed|evap\w*|et0|eto|sunshine|srad|radiation|allsky|"
    r"discharge|streamflow|runoff|inflow|outflow|snowfall|snwd|dewpoint|visibility|तापमान"
)
ASIDE = _words(
    "normal normals departure dep deviation anomaly percent percentage pct flag flags qc quality attributes "
    "probability prob lag rolling spi days rainy intensity remark remarks comment comments uncertainty error "
    "forecast predicted previous last lpa effective antecedent heaviest most greatest raindays wetdays"
)
# These say so only where the heading holds no name as well, since there are places such as Wind Farm.
WEAK_WEATHER = _words("wind snow cloud dew level storage flow stage speed ps slp pet et ssh wspd wdir pres solar")
WEAK_ASIDE = _words(
    "max maximum min minimum highest lowest sd std stdev cv median count hours week weekday quarter type "
    "note notes source status agency observer category class sl sr s slno sno srno serial number index row id fid "
    "objectid unnamed geo geometry system image code rank n excess deficit"
)


_LAST_HOURS = re.compile(
    r"(?<![^\W_])(?:(?:last|past)[ _])?(?:24|1|3|6)[ _-]?(?:h|hrs?|hours?)(?![^\W_])", re.IGNORECASE
)


class Meaning(Enum):
    """What a column of figures holds, going by its heading."""

    RAIN = auto()
    AMOUNT = auto()  # some value, as "Daily (mm)" or "Actual" is
    SUMMARY = auto()
    RUNNING = auto()
    WEATHER = auto()
    ASIDE = auto()
    NAME = auto()  # nothing known, so perhaps a station


class Sense(NamedTuple):
    """A heading's meaning, and whether it may hold a name, speaks of a sum or a mean, or names a season."""

    meaning: Meaning
    named: bool = False
    summed: bool = False
    seasonal: bool = False


@lru_cache(maxsize=65536)
def sense_of(heading: str) -> Sense:
    """Return what a heading says of its figures.

    >>> [sense_of(text).meaning.name for text in ("Cum. Rainfall", "Rainy days", "T2M", "Daily (mm)", "Wind Farm")]
    ['RUNNING', 'ASIDE', 'WEATHER', 'AMOUNT', 'NAME']
    """
    words = set(words_of(_LAST_HOURS.sub(" daily ", without_unit(heading))))
    months = {word for word in words if month_number(word)}
    seasonal = bool(words & SEASONS) or len(months) > 1
    summed = seasonal or bool(words & SUMMARY)
    unknown = words - RAIN - GENERAL - SUMMARY - SEASONS - WEAK_WEATHER - WEAK_ASIDE - ASIDE
    unknown -= (months if summed else set()) | (COMPASS if seasonal else set())
    named = bool(unknown)
    if words & RUNNING or "to_date" in plain(heading):
        return Sense(Meaning.RUNNING)
    if any(map(WEATHER.fullmatch, words)) or "°" in heading.replace("°N", "").replace("°E", "").rstrip("°"):
        return Sense(Meaning.WEATHER if not re.search(r"\d°", heading) else Meaning.NAME, named)
    if words & ASIDE or "%" in heading or re.search(r"[(\[]\s*(h|hrs?|hours?)\s*[)\]]", heading.casefold()):
        return Sense(Meaning.ASIDE, named and not words & RAIN)
    only_codes = all(word.isdecimal() or len(word) < 3 for word in unknown)
    if words & WEAK_WEATHER and (not named or (only_codes and not words & RAIN)):
        return Sense(Meaning.WEATHER)
    if (not named and words & WEAK_ASIDE - COMPASS) or re.fullmatch(r"unnamed.*|level_\d|no|s_no|n|", plain(heading)):
        return Sense(Meaning.ASIDE)
    if words & RAIN:
        return Sense(Meaning.RAIN, named, summed, seasonal)
    if named:
        return Sense(Meaning.NAME, named, summed)
    if summed and (seasonal or words & SUMMARY - {"total", "sum"} or not unit_in(heading) or "monthly" in words):
        return Sense(Meaning.SUMMARY, False, summed, seasonal)
    if words & AMOUNT or not words or summed or (unit_in(heading) and "a" not in words):
        return Sense(Meaning.AMOUNT, False, summed)
    return Sense(Meaning.NAME, named=True)


def is_rain(heading: str) -> bool:
    """Say whether a heading names rainfall, alone or among other words."""
    return sense_of(heading).meaning is Meaning.RAIN


def is_areal_summary(heading: str) -> bool:
    """Say whether a heading with a name in it is surely a sum or a mean over gauges.

    >>> [is_areal_summary(text) for text in ("Konkan average (mm)", "Mean of Bhima basin", "Total Estate")]
    [True, True, False]
    """
    words = words_of(without_unit(heading))
    of_area = {"of", "for", "all", "over", "basin", "catchment", "district", "region", "taluka", "state", "areal"}
    return bool(SUMMARY & set(words)) and (words[0] not in SUMMARY or bool(set(words) & (of_area | RAIN)))


def is_summary_label(text: str) -> bool:
    """Say whether a row's label makes it a row of totals, means or counts."""
    words = words_of(text)
    if words and words[-1] in ("total", "totals", "average", "mean", "avg", "sum"):
        return True
    sense = sense_of(text)
    counts = {"max", "maximum", "min", "minimum", "sd", "std", "cv", "median", "count", "highest", "lowest"}
    return (sense.summed and not sense.named) or (bool(set(words) & (counts | ASIDE)) and not sense.named)


@lru_cache(maxsize=65536)
def bare(heading: str) -> str:
    """Return a heading's plain form, without its unit, a note in brackets, or "degrees"."""
    text = plain(without_unit(re.sub(r"(?<=\w)\s*[(\[](?!\s*(?:min|sec)).*?[)\]]", "", heading, flags=re.I)))
    return re.sub(r"(?<=.)_(?:in_)?(?:decimal_)?(?:degrees?|deg|dd|m)(?:_[ne])?$", "", text) or plain(heading)


def spellings(role: str) -> list[str]:
    """Return the headings that mean a role. A role without a list is its own heading."""
    return _SPELLINGS.get(role, [plain(role)])


def role_of(heading: str, roles: tuple[str, ...] | dict[str, str]) -> str | None:
    """Return the first of some roles that a heading spells."""
    return next((role for role in roles if bare(heading) in _SPELLINGS[role]), None)


def time_role(heading: str) -> str | None:
    """Return the part of a date that a heading names. Any that starts with "date" does: "Date and time (IST)"."""
    words = words_of(heading)
    dated = bool(words) and (words[0] in ("date", "datetime", "timestamp") or words[-1] == "date") and "to" not in words
    return role_of(heading, TIME_ROLES) or ("date" if dated else None)


def label_role(text: str) -> str | None:
    """Return what a label such as "Latitude" or "Station name:" says of the cells beside it."""
    return None if bare(text) in WEAK_TIMES else role_of(text, _LABELS)


def vocabulary(own: set[str]) -> Vocabulary:
    """Return what is known of headings. `own` has the plain forms of those that the user or a command named."""

    @lru_cache(maxsize=65536)
    def weight(text: str) -> int:
        if len(text) > 80 and plain(text) not in own:
            return 0
        if plain(text) in own or bare(text) in _KEYS or (time_role(text) == "date" and not re.search(r"\d", text)):
            return KEY
        return KNOWN if bare(text) in _KNOWN or is_rain(text) else 0

    return Vocabulary(weight, lambda text: len(text) < 40 and (text.endswith(":") or bool(label_role(text))))
