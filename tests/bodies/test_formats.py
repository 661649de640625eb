import gzip
import random
import warnings

import numpy as np
import pytest

import orbit_samples as sample
from gpushape.bodies import read_catalog
from gpushape.bodies.readers.packing import unpack_date, unpack_designation
from gpushape.errors import GpushapeWarning, InputError

LATER = 61400.25


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", sample.SAMPLES)
def test_every_format_gives_the_same_orbit(read, tmp_path, name):
    bodies = read(sample.SAMPLES[name])
    assert (len(bodies), bodies.find("rock"), bodies.skipped) == (1, 0, ())
    # CometEls gives the time of perihelion to 9 s, and ELEMENTS.COMET here to 9 ms.
    km = 150 if "CometEls" in name else 0.5
    assert bodies.states(0, LATER)[:3] == pytest.approx(sample.state(LATER)[:3], abs=km)
    assert bodies.states(0, LATER)[3:] == pytest.approx(sample.state(LATER)[3:], abs=km * 3e-7)

    saved = tmp_path / "saved"
    saved.write_bytes(gzip.compress(sample.SAMPLES[name].replace("\n", "\r\n").encode("utf-16")))
    assert np.array_equal(read_catalog(saved).states(0, LATER), bodies.states(0, LATER))


@pytest.mark.parametrize("name", sample.SAMPLES)
def test_a_damaged_file_ends_in_finite_states_or_our_error(read, name):
    chance = random.Random(name)
    pieces = [
        *",;\"'\n\t -.0e9[]{}#\0é",
        "",
        "1e308",
        "-1",
        "nan",
        "null",
        "180",
        "$$SOE",
        "9" * 30,
    ]
    for _ in range(30):
        text = sample.SAMPLES[name]
        for _ in range(chance.choice([1, 1, 2, 5])):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(pieces) + text[at + chance.choice([0, 1, 1, 4, 30]) :]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GpushapeWarning)
            try:
                bodies = read(text)
            except InputError:
                continue
        assert np.isfinite(bodies.states(np.arange(len(bodies)), bodies.orbits[:, 0])).all(), text


@pytest.mark.parametrize(
    ("packed", "readable"),
    [
        *[("03202", "(3202)"), ("A0345", "(100345)"), ("a0017", "(360017)")],
        *[("~000z", "(620061)"), ("~AZaz", "(3140113)"), ("~zzzz", "(15396335)")],
        *[("J95X00A", "1995 XA"), ("J98SA8Q", "1998 SQ108"), ("K07Tf8A", "2007 TA418")],
        *[("I98P00A", "A898 PA"), ("J24T00D", "A924 TD"), ("J25B00A", "1925 BA")],
        *[("_QC0000", "2026 CA620"), ("_QC0aEM", "2026 CZ6190"), ("_QCzzzz", "2026 CL591673")],
        *[("PLS2040", "2040 P-L"), ("T3S3141", "3141 T-3")],
        *[("J94P01b", "1994 P1-B"), ("K88AA30", "2088 A103")],
    ],
)
def test_the_mpcs_own_examples_of_packing(read, packed, readable):
    assert unpack_designation(packed) == readable
    bodies = read(f"{packed:7}{sample.MPC_LINE[7:160]}")
    assert (bodies.names[0], bodies.find(packed), bodies.find(readable)) == (readable, 0, 0)


def test_packed_dates():
    assert unpack_date("K01AM") == 52204
    assert unpack_date("J981I73") == pytest.approx(50831.73)
    assert unpack_date("I58BH") == 0
    assert np.isnan(unpack_date("K012U"))


def test_mpc_columns_and_lines_that_are_broken(read):
    line = sample.MPC_LINE
    damaged = [line[:100], line[:30] + line[31:], line[:40] + "1" + line[40:], "stray words"]
    with pytest.warns(GpushapeWarning, match="skipped 5 of 6 rows"):
        bodies = read("\n".join([line, *damaged, line.replace("0.3600000", "0.36x0000")]))
    assert [row.line for row in bodies.skipped] == [2, 3, 4, 5, 6]
    assert len(bodies.where("H == 19.25 and class == Apollo and pha and neo and U < 4")) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("Dear planner,\nhello", "no known format"),
        ("name,a,e,i,om,w,ma,epoch\n", "no rows"),
        ("name,a,e,i,epoch\nA,1,0.1,2,60000", r"no column for the node \(om\)"),
        ("a,e,i,om,w,anomaly,epoch\n1,0.1,2,3,4,5,60000", "mean or the true one"),
        ("a,e,i,om,node,w,ma,epoch\n1,0.1,2,3,4,5,6,60000", "two columns"),
        ("a,e,i,om,w,ma,epoch\n1,.1,.1,1.234,2.345,3.456,6e4\n2,.1,.2,.123,.234,.345,6e4", "_rad"),
        ("Equatorial elements\n" + sample.SAMPLES["plain"], "equatorial"),
        ("a,e,i,om,w,ma,epoch,equinox\n1,0.1,2,30,4,5,60000,B1950", "B1950"),
        ("1 64328 3.07 0.1 17 14 1.8 305\n", "node or the argument of periapsis comes first"),
        ("epoch,x,y,z,vx,vy,vz\n60000,1,0,0,0,0.017,0", "x_km or x_au"),
        ('{"message": "specified object was not found"}', "object was not found"),
        ('{"count": 12}', "only a count"),
        ('[{"a": 1}, {"a"', "damaged JSON"),
        ("[" * 100_000, "limit of 64 levels"),
        (sample.horizons_vectors([61000])[:-50], "cut short"),
        (sample.horizons_vectors([61000], centre="Solar System Barycenter (0)"), "barycentre"),
        (sample.horizons_vectors([61000], centre="Earth (399)"), r"Earth \(399\), not on the Sun"),
        (sample.horizons_vectors([61000], frame="FK4/B1950.0"), "B1950"),
        (sample.horizons_vectors([61000], more="Output type : APPARENT states\n"), "VEC_CORR"),
        (sample.horizons_vectors([61000]).replace("JDTDB", "JDUT"), "TIME_TYPE"),
        (sample.horizons_vectors([61000], lambda values: 2 * values), "open orbit"),
        (sample.horizons("JDTDB\n X Y Z", "2461000.5 = \n X = 1 Y = 2 Z = 3\n"), "VEC_TABLE=2"),
    ],
    ids=lambda value: value[:25].strip("*"),
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["plain", "MPCORB", "SBDB object", "Horizons au"])
def test_heliocentric_files_are_refused_about_another_centre(read, name):
    with pytest.raises(InputError, match="leave out mu_km3_s2"):
        read(sample.SAMPLES[name], mu_km3_s2=398600.4418)


def test_a_horizons_table_about_the_earth_is_read_with_its_mu(read):
    scale = np.repeat([1e-3, np.sqrt(398600 / sample.MU * 1e3)], 3)
    text = sample.horizons_vectors([61000], lambda values: values * scale, centre="Earth (399)")
    assert read(text, mu_km3_s2=398600).states(0, 61000) == pytest.approx(
        sample.state(61000) * scale
    )
    with pytest.raises(InputError, match="not on a body with mu = 42828"):
        read(text, mu_km3_s2=42828)


def test_horizons_replies_in_one_file_are_joined_by_target(read):
    first, second = sample.horizons_vectors([61000, 61100]), sample.horizons_vectors([61100, 61200])
    bodies = read(first + second + first.replace("9876 Rock (2025 AB12)", "Other"))
    assert bodies.span.values.tolist() == [[61000, 61200], [61000, 61100]]


def test_rows_of_states_with_one_name_are_an_ephemeris(read):
    def row(name, mjd, factor=1):
        return ",".join(map(str, [name, mjd, *(factor * sample.state(mjd)).tolist()]))

    header = sample.SAMPLES["states"].splitlines()[0]
    rows = [row("Rock", 61200), row("Fast", 61000, 2), row("One", 61000), row("Rock", 61000)]
    with pytest.warns(GpushapeWarning, match="line 3 'Fast': open orbit.*\n.*line 6 'Rock'"):
        bodies = read("\n".join([header, *rows, "Rock,61300,1,2,3,4,5,"]))
    assert bodies.names.tolist() == ["One", "Rock"]
    assert bodies.span.values.tolist() == [[61000, 61200]]
    assert bodies.states(1, 61100) == pytest.approx(sample.state(61100))
