import numpy as np
import pytest

from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables import header_key, parse_table, text
from gpushape.tables.fixed import Records


def parse(content):
    return parse_table(
        content, "t.csv", lambda cells: "name" in map(header_key, cells) and len(cells) > 1
    )


def column(*cells, delimiter=";"):
    return parse(f"name{delimiter}x\n" + "".join(f"A{delimiter}{cell}\n" for cell in cells))


@pytest.mark.parametrize(
    "content",
    [
        "name,tof_days,mass\nA b,300.5,1500\nC,-2.25,0.5\n",
        "Name;TOF (days);Mass\nA b;300,5;1500\nC;-2,25;0,5",
        'sep=,\n"name","tof_days","mass"\n"A b","300,5","1 500"\n"C","−2,25",",5"\n',
        "name\ttof_days\tmass\t\nA b\t3.005E+02\t1,500.0\t\t\nC\t-2.25D0\t.5\n",
        "Plan, by name\n,,\n NAME , tof.days , mass \n\n A b , 300.5 , 1500 \n,,\nC,-2.25,0.5\n",
        "# name tof_days mass\n'A b'   300.5  1500\n# a remark\nC  -2.25  0.5\n",
        "name,tof,mass\n,(days),kg\n---,---,---\nA b,300.5,1500\nname,tof,mass\nC,-2.25,0.5\n",
        "| name | tof_days | mass |\n|---|---|---|\n| A b | 300.5 | 1500 |\n| C | -2.25 | 0.5 |\n",
        'name,tof_days,mass\n"A\nb",300.5,1500\n# D,1,2\n"C" ,-2.25,0.5\n',
    ],
)
def test_the_same_table_however_it_was_saved(content):
    table = parse(content)
    assert table.text(table.find("name")) == ["A b", "C"]
    assert table.numbers(table.find("flight", "tof_days")).tolist() == [300.5, -2.25]
    assert table.numbers(table.find("mass", "mass_kg")).tolist() == [1500, 0.5]
    assert not table.broken


def test_broken_lines_spoil_only_themselves(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 40)
    table = parse('name,x,y\nA,1,2\n"B,1,2\nC,1\nD,1,2,3\n\n"E",1,2\nF,1,2\n')
    assert table.text(0) == ["A", "E", "F"]
    assert table.lines.tolist() == [2, 7, 8]
    assert [row.line for row in table.broken] == [3, 4, 5]


def test_two_stray_quotes_do_not_swallow_the_rows_between():
    table = parse('name,x,y\n"A,1,2\nB,1,2\nC",1,2\n')
    assert table.text(0) == ["B", 'C"']
    assert [row.line for row in table.broken] == [2]


def test_what_is_no_number_is_nan():
    assert np.isnan(column("", "n.a.", "1_0", "inf", "1e999", "1.2.3", "5 km").numbers(1)).all()
    assert np.isnan(column("1_0", "2").numbers(1)[0])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("1,234", "0,5"), [1.234, 0.5]),
        (("1.234", "7"), [1.234, 7]),
        (("1.234", "5.678,9"), [1234, 5678.9]),
        (("1,234", "1,234,567"), [1234, 1234567]),
    ],
)
def test_a_column_settles_its_own_doubtful_cells(cells, values):
    assert column(*cells).numbers(1).tolist() == values


@pytest.mark.parametrize("cells", [("1,234", "7"), ("1.234", "0,5"), ("1,234", "0.5")])
def test_a_cell_that_nothing_settles_is_refused(cells):
    with pytest.raises(InputError, match=f"line 2, column 'x': '{cells[0]}' is ambiguous"):
        column(*cells).numbers(1)


def test_case_tells_rival_columns_apart():
    table = parse("name,q,Q,x,x\nA,1,2,3,4\n")
    assert (table.find("q"), table.find("Q"), table.find("z")) == (1, 2, None)
    with pytest.raises(InputError, match="two columns"):
        table.find("x")


def test_epochs_in_every_form():
    cells = "60000", "2460000.5", "20230225", "2023-02-25", "25/02/2023", "mjd2000:8456"
    assert column(*cells).epochs(1).tolist() == [60000] * 6
    assert column("1667909.5").epochs(1) == 1667909.5 - 2400000.5
    assert np.isnan(column("60000", "soon").epochs(1, kind="jd")).all()


def test_one_date_settles_the_order_of_its_column():
    assert column("02/25/2023", "03/01/2023").epochs(1).tolist() == [60000, 60004]
    with pytest.raises(InputError, match=r"line 2.*ambiguous"):
        column("03/01/2023").epochs(1)


def test_a_spreadsheets_day_numbers_are_not_silently_mjds():
    with pytest.warns(GpushapeWarning, match="1985-01-20.*spreadsheet"):
        column("46085").epochs(1)


def test_fixed_fields_equal_pythons_floats():
    cells = [f"{value:11.7f}" for value in np.random.default_rng(1).uniform(-9, 999, 500)]
    cells += ["  2.5      ", "2.5        ", "    1.0E-03", "          7"]
    assert Records(cells, 11).numbers(1, 11).tolist() == [float(cell) for cell in cells]
    odd = Records([" 12.50", " 12,50", "1 2.50", "   .  ", "", " 1x.50"], 6).numbers(1, 6)
    assert odd[:2].tolist() == [12.5, 12.5]
    assert np.isnan(odd[2:]).all()
