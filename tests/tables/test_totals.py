import warnings

import pytest

from gpushape import GpushapeWarning
from gpushape.tables.delimited import parse_table

ROWS = "name,a,tof,mu\nAsh,1.25,300,7\nElm,1.5,500,7\nOak,2.5,1000,7\n"


def names(text):
    table = parse_table(text, "t.csv", lambda cells: "tof" in cells)
    return table.text(table.find("name"))


@pytest.mark.parametrize(
    "tail",
    [
        "Total,5.25,1800,21",
        "TOTAL:,,1800,",
        "Grand Total,,,",
        "Sum,5.25,1800,\nAverage,1.75,600,7",
    ],
)
def test_totals_are_left_out_and_named(tail):
    with pytest.warns(GpushapeWarning, match=r"line [56] .* sums up the rows above"):
        assert names(ROWS + tail) == ["Ash", "Elm", "Oak"]


def test_with_decimal_commas():
    text = (ROWS + "Summe,5.25,1800,21").replace(",", ";").replace(".", ",")
    with pytest.warns(GpushapeWarning, match="Summe"):
        assert names(text) == ["Ash", "Elm", "Oak"]


@pytest.mark.parametrize("name", ["mean", "Total"])
def test_a_row_that_only_has_such_a_name_is_kept(name):
    with warnings.catch_warnings(action="error"):
        assert names(f"{ROWS}{name},1.4,600,7")[-1] == name
