"""The made-up orbit as other tools save it. Where the tool is at hand, it writes the file."""

import datetime
import gzip
import sys

import numpy as np
import pytest

import orbit_samples as sample
from gpushape.bodies import read_catalog
from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables import limits
from orbit_samples import AU, EPOCH, INC, MEAN, NODE, PERI, A, E

pytestmark = pytest.mark.filterwarnings("error::gpushape.GpushapeWarning")
ROW = {"name": "Rock", "epoch": datetime.datetime(2025, 11, 21), "a": A, "e": E, "i": INC}
ROW |= {"om": NODE, "w": PERI, "ma": MEAN}


def check(path):
    bodies = read_catalog(path)
    assert bodies.states(bodies.find("rock"), 61400) == pytest.approx(sample.state(61400), abs=0.5)


@pytest.mark.filterwarnings("ignore:The default formatting of datetime")
@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("layout", ["columns", "index", "split", "table", "parquet", "xlsx"])
def test_what_pandas_writes(tmp_path, layout, indexed):
    frame = pytest.importorskip("pandas").DataFrame([ROW | {"name": "Other", "a": 2.5}, ROW])
    frame, path = frame.set_index("name") if indexed else frame, tmp_path / f"file.{layout}"
    if layout == "parquet":
        pytest.importorskip("pyarrow")
        frame.to_parquet(path)
    elif layout == "xlsx":
        pytest.importorskip("openpyxl")
        frame.to_excel(path)
    else:
        frame.to_json(path, orient=layout)
    check(path)


@pytest.mark.parametrize("time_format", ["mjd", "isot", "decimalyear"])
@pytest.mark.parametrize("suffix", ["ecsv", "parquet"])
def test_what_astropy_writes(tmp_path, suffix, time_format):
    pytest.importorskip("astropy")
    pytest.importorskip("pyarrow")
    from astropy import table, time, units

    epoch = time.Time([EPOCH], format="mjd", scale="tdb").utc
    epoch.format = time_format
    state = sample.to_equator(sample.state(EPOCH))
    columns = {"name": ["9876 Rock"], "epoch": epoch}
    for axis, position, velocity in zip("xyz", state[:3], state[3:], strict=True):
        columns[axis] = ([position] * units.km).to("au")
        columns[f"v{axis}"] = ([velocity] * units.km / units.s).to("m/s")
    written = table.QTable(columns, meta={"frame": "ICRF"})
    written["x"].info.description = "A long description, with a comma, that is wrapped. " * 4
    written.write(tmp_path / f"file.{suffix}")
    check(tmp_path / f"file.{suffix}")


def test_a_workbook_with_a_title_units_and_other_sheets(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Orbits")
    units = [None, None, "km", None, "deg", "deg", "deg", "deg"]
    for row in (["Targets"], [], list(ROW), units, list((ROW | {"a": A * AU}).values())):
        sheet.append(row)
    book.save(tmp_path / "file")
    check(tmp_path / "file")
    book.create_sheet("More").append(list(ROW))
    book.save(tmp_path / "file")
    with pytest.warns(GpushapeWarning, match="only the sheet 'Orbits' is read, not 'More'"):
        check(tmp_path / "file")


@pytest.mark.parametrize(
    ("library", "content"), [("openpyxl", b"PK\x03\x04xl/workbook.xml"), ("pyarrow", b"PAR1\0")]
)
def test_a_damaged_file_or_a_missing_library_is_named(tmp_path, monkeypatch, library, content):
    pytest.importorskip(library)
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match="is a damaged"):
        read_catalog(tmp_path / "file")
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"gpushape\[tables\]"):
        read_catalog(tmp_path / "file")


def test_an_oems_segments_may_meet_with_two_velocities(read):
    def kicked(mjd):
        return sample.state(mjd) + np.array([0, 0, 0, 0.001 * (mjd == 61010), 0, 0])

    bodies = read(sample.oem([61000, 61010]) + sample.oem([61010, 61020], kicked).split("\n", 1)[1])
    assert bodies.span.values.tolist() == [[61000, 61020]]
    assert bodies.states(0, 61005) == pytest.approx(sample.state(61005), abs=0.1)
    assert bodies.states(0, 61010) == pytest.approx(kicked(61010), abs=1e-5)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("OEM", "SUN", "SOLAR SYSTEM BARYCENTER", "Sun as centre"),
        ("OEM", "SUN", "EARTH", "not the Sun"),
        ("OEM", "ICRF", "TEME", "'TEME'"),
        ("OEM", "TDB", "MET", "TIME_SYSTEM 'MET'"),
        ("OEM", "REF_FRAME", "COMMENT", "no REF_FRAME"),
        ("OPM", "OPM", "OMM", "mean elements"),
        ("OEF KEP", "ECLM J2000", "ECLM B1950", "B1950"),
        ("OEF catalog", "elem", "! elem", "which elements"),
        ("XEphem", ",2000,", ",1950,", "equinox is '1950'"),
        ("NeoWs", "orbital_data", "links", "detailed=true"),
    ],
)
def test_what_these_formats_say_is_not_ignored(read, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read(sample.SAMPLES[name].replace(old, new))


def test_xephems_other_objects_are_skipped_by_name(read):
    more = "C/Far,h,01/12.5/2023,109,302,145,1.0003,1.1,2000,g 8,4\nVega,f|S,18:36,38:47,0.03\n"
    with pytest.warns(GpushapeWarning, match="'C/Far': open orbit.*\n.*'Vega'"):
        assert len(read(sample.SAMPLES["XEphem"] + more)) == 1


def test_astorb_fields_that_touch(read):
    line = sample.SAMPLES["astorb"].replace(" 12.345600", "112.345600")
    bodies = read(line.replace("   1.62500000", "1001.62500000"))
    assert bodies.orbits[0, 1:5] == pytest.approx([1001.625 * AU, E, 100 + INC, NODE])


@pytest.mark.parametrize("row", ["A,61000,1,0,0,0,0,0\n", "A,61000,1,0,0,0,0,0\r", '{"a":1},'])
def test_the_limit_on_rows_holds_while_unpacking(tmp_path, monkeypatch, row):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    (tmp_path / "file").write_bytes(gzip.compress((row * 101).encode()))
    with pytest.raises(InputError, match="limit of 100 rows"):
        read_catalog(tmp_path / "file")


def test_json_with_a_line_for_each_value_counts_records(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    assert np.isfinite(read(sample.SAMPLES["MPC JSON"].replace(",", ",\n")).orbits).all()
