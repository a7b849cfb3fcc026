"""`isohyet report`, as another program reads its sheets."""

import re
from html.parser import HTMLParser

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import isohyet
from isohyet import InputError
from support import QUICK, cli, save, synthetic_days, synthetic_stations


def text_of(path):
    """Return a PDF's words, if it is one page of A4."""
    (page,) = PdfReader(path).pages
    assert np.allclose(page.mediabox.upper_right, (595.3, 841.9), atol=1)
    return " ".join(page.extract_text().split())


@pytest.mark.parametrize("place", ["Pune", "Leh", "Lakshadweep", "Konkan", "Munnar", "Colaba", "Rajasthan"])
def test_a_sheet_has_the_answer_on_one_page(tmp_path, india_folder, place):
    text = text_of(isohyet.report(india_folder, tmp_path / "a.pdf", place=place))
    answer = isohyet.query(india_folder, place=place).attrs["sentences"]
    assert " ".join(answer).replace(" ", "") in text.replace(" ", "") and "IMD normals" in text and "Jul" in text


def test_a_gauge_from_its_records(tmp_path):
    rain = synthetic_days(first=2001, last=2006)
    path = save(tmp_path / "rain.csv", rain.to_csv())
    done = cli("report", path, "--unit", "mm", "--station", "satara", "--out", tmp_path / "a.pdf")
    text, years = text_of(tmp_path / "a.pdf"), rain["Satara"].resample("YS").sum()
    assert done.returncode == 0 and f"{years.mean():,.0f} mm" in text and f"wettest {years.max():,.0f} mm" in text
    with pytest.raises(InputError, match="2 gauges: Pune, Satara"):
        isohyet.report(path, tmp_path / "a.pdf", unit="mm")
    with pytest.raises(InputError, match=r"\.pdf or \.html"):
        isohyet.report(path, path, unit="mm")
    assert text_of(tmp_path / "a.pdf") == text


def test_a_point_from_records(tmp_path):
    sites = synthetic_stations(8)
    rain = synthetic_days(sites["station"], 2001, 2003)
    text = text_of(isohyet.report(rain, tmp_path / "a.pdf", at=(18, 79), sites=sites, unit="mm", overrides=QUICK))
    said = float(re.search(r"gets about ([\d,]+)", text)[1].replace(",", ""))
    assert "18.00°N, 79.00°E" in text and said == pytest.approx(rain.sum().mean() / 3, rel=0.15)


def test_names_and_titles_stay_text(tmp_path):
    name, title = "<b>$x$</b> & <script>", "<img src=x> $a^2$ {value}"
    basin = gpd.GeoDataFrame({"name": [name]}, geometry=[shapely.box(78, 17, 79, 18)], crs=4326)
    options = QUICK | {"maps.titles.annual_mean": title, "output.polygons": basin, "output.crs": "EPSG:32644"}
    atlas = isohyet.krige(synthetic_stations(), "annual_mm", out=tmp_path / "atlas", overrides=options)
    tags, words, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), words.append
    parser.feed(html := isohyet.report(atlas, tmp_path / "a.html", place=name).read_text(encoding="utf-8"))
    assert f"Rainfall of {name}" in words and title in words and not tags & {"b", "script", "img"}
    assert not re.search(r'(src|href)="(?!#|data:)', html)
    text = text_of(isohyet.report(atlas, tmp_path / "a.pdf", place=name))
    assert name in text and title in text
