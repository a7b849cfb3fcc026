"""Large, wide text tables, which Arrow reads, give the cells that Python's csv module does."""

import csv
import io

import pytest

from isohyet import InputError
from isohyet.tables import delimited

PLAIN = 'date,"Pune",Satara\n2001-06-01,1.5,NA\n2001-06-02,,0\n2001-06-03,007,-\n'


@pytest.fixture(autouse=True)
def every_table_is_large(monkeypatch):
    for name, value in {"WIDE": 2, "CATEGORIES_FROM_BYTES": 0, "ARROW_BLOCK_BYTES": 64}.items():
        monkeypatch.setattr(delimited, name, value)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.rstrip(),
        PLAIN.replace("Pune", "Pune, IMD"),
        PLAIN + "\n2001-06-04, 2 ,null\n",
        PLAIN + '2001-06-04,"a ""b""",3\n',
        PLAIN + '2001-06-04, "1,5",3\n',
        PLAIN + '2001-06-04,1,"two\nlines"\n',
        PLAIN + "2001-06-04,1\n",
        "A title\n" + PLAIN,
    ],
)
def test_cells(text):
    expected = [
        [" ".join(cell.split()) for cell in row] for row in csv.reader(io.StringIO(text), skipinitialspace=True)
    ]
    columns = delimited.read_delimited("t.csv", text.encode()).columns
    found = [[column.cell(row) for column in columns[:3]] for row in range(len(columns[0].kinds))]
    assert found == [row + [""] * (3 - len(row)) for row in expected]


def test_an_even_table_needs_no_pandas(monkeypatch):
    monkeypatch.delattr(delimited, "_of_any_shape")
    assert delimited.read_delimited("t.csv", PLAIN.encode()).columns[1].cell(1) == "1.5"


def test_nor_does_one_with_a_title_and_a_note(monkeypatch):
    monkeypatch.delattr(delimited, "_of_any_shape")
    text = "A title\n\n" + PLAIN + "2001-06-04,1,2\n" * 100 + "Source: ours"
    assert delimited.read_delimited("t.csv", text.encode()).columns[1].cell(3) == "1.5"


def test_an_open_quotation_mark_swallows_no_rows():
    with pytest.raises(InputError, match="quotation mark"):
        delimited.read_delimited("t.csv", b'date,a,b\n2001-06-01,1,"2\n2001-06-02,3,4\n')
