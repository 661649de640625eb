"""Whatever a table says of its units, epochs, frame or centre is honoured or refused."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import orbit_samples as sample
from gpushape.bodies import planets
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission.typed_epochs import check_typed_epochs
from orbit_samples import AU, DAY, EPOCH, INC, MEAN, NODE, PERI, TP, TRUE, A, E

UTC = EPOCH - 69.184 / DAY
DEGREES = {"i": INC, "om": NODE, "w": PERI, "ma": MEAN}
RADIANS = {title: np.radians(angle) for title, angle in DEGREES.items()}
AXES = ("x", "y", "z", "vx", "vy", "vz")
STATE = sample.state(EPOCH)
ON_EQUATOR = sample.to_equator(STATE)
_TURN = Rotation.from_euler("x", 84381.448 / 3600, degrees=True)
_NODE, _INC, _PERI = (_TURN * Rotation.from_euler("ZXZ", [NODE, INC, PERI], degrees=True)).as_euler(
    "ZXZ", degrees=True
)
EQUATORIAL = {"i": _INC, "om": _NODE, "w": _PERI}
ECCENTRIC = np.degrees(2 * np.arctan(np.sqrt((1 - E) / (1 + E)) * np.tan(np.radians(TRUE / 2))))


def table(*changes, above="", base=None, without=()):
    cells = base or {"name": "Rock", "epoch": EPOCH, "a": A, "e": E, **DEGREES}
    cells = {title: cell for title, cell in cells.items() if title not in without}
    for change in changes:
        cells |= change
    return f"{above}{','.join(cells)}\n{','.join(map(str, cells.values()))}\n"


def dated(title, cell, *changes, **more):
    return table({title: cell}, *changes, without=["epoch"], **more)


def states(values, *changes, titles=None, **more):
    titles = titles or [f"{axis}_km{'_s' * ('v' in axis)}" for axis in AXES]
    base = {"name": "Rock", "epoch": EPOCH, **dict(zip(titles, values, strict=True))}
    return table(*changes, base=base, **more)


HONOURED = [
    dated("Epoch (UTC)", "2025-11-20T23:58:50.816"),
    dated("epoch_mjd_utc", UTC),
    dated("JD (UTC)", UTC + 2400000.5),
    dated("epoch", "2025-11-20T23:58:50.816Z"),
    dated("epoch", UTC, {"time_system": "UTC"}),
    dated("epoch", UTC, above="# Epochs are MJD in UTC\n"),
    dated("epoch", EPOCH, above="# Created on this date: 2025-01-01 12:00 UTC\n"),
    dated("TAIModJulian", 31000.5 - 32.184 / DAY),
    dated("Epoch (days since J2000)", 9455.5),
    dated("epoch [s past J2000]", 9455.5 * DAY),
    dated("epoch (decimal year)", 2025 + 324 / 365),
    dated("epoch", 9456, {"epoch_format": "MJD2000"}),
    dated("epoch", 9456, above="# epoch: days since 2000-01-01\n"),
    *(dated("epoch", cell) for cell in ("2025-325", "2025:325:00:00:00", "K25BL", 20251121)),
    *(dated("epoch", cell) for cell in (20251121000000, 1763683200000, "2461000.5 d")),
    dated("epoch_year", 2025, {"epoch_month": 11, "epoch_day": 21}),
    table(RADIANS, above="# angles in radians\n"),
    table(RADIANS, {"a": A * AU * 1e3}, above="Units: SI\n"),
    table(RADIANS, {"angle_unit": "rad"}),
    table({"a": A * AU, "a_unit": "km"}),
    table({"a": f"{A * AU} km", "om": f"{RADIANS['om']} rad", "w": f"{PERI} deg"}),
    table(RADIANS).replace("\n", "\n,MJD,AU,-,rad,rad,rad,rad\n", 1),
    table({"tp": TP, "m": 357}, without=["ma"]),
    table({"true_anomaly": TRUE, "m": 12.5}, without=["ma"]),
    table({"tp": TP, "f": 0.03}, without=["ma"]),
    table({"tp": TP, "m": MEAN + 1}, without=["ma"]).upper(),
    table({"m": MEAN}, without=["ma"]),
    table({"W": NODE, "E": ECCENTRIC}, without=["om", "ma"]),
    table({"equinox": "J2000", "center": "Sun (10)", "origin": "MPC"}),
    table({"ref_frame": "ICRF", "ref_plane": "ecliptic"}),
    table(EQUATORIAL, {"frame": "ICRF"}),
    table(EQUATORIAL, above="# frame = EME2000, center = SUN\n"),
    states(ON_EQUATOR, {"Coordinate System": "SunMJ2000Eq"}),
    states(STATE, {"frame": "ECLIPJ2000", "center": "500@10"}),
    states(ON_EQUATOR, titles=[f"{axis}_icrf (km{'/s' * ('v' in axis)})" for axis in AXES]),
    states(STATE * 1e3, titles=AXES, above="# positions in m, velocities in m/s\n"),
]
QUESTIONS = [
    (dated("epoch", 9456), {"epoch_kind": "mjd2000"}),
    (dated("epoch", 9455.5), {"epoch_kind": "j2000"}),
    (dated("epoch", 31000.5), {"epoch_kind": "gmat"}),
    (dated("epoch", 2025 + 324 / 365), {"epoch_kind": "year"}),
    (dated("epoch", 9455.5 * DAY), {"epoch_kind": "et"}),
    (dated("epoch", 2025325), {"epoch_kind": "cal"}),
    (
        dated("tp", TP - 51544, base={"a": A, "e": E, "i": INC, "om": NODE, "w": PERI}),
        {"epoch_kind": "mjd2000"},
    ),
    (dated("epoch", UTC, {"time_scale": "local"}), {"time_scale": "UTC"}),
    (table(RADIANS), {"units": "rad"}),
    (table({"a": A * AU}), {"units": "km"}),
    (table(EQUATORIAL, {"frame": "J2000"}), {"frame": "equatorial"}),
    (table(EQUATORIAL, above="Equatorial elements\n"), {"frame": "equatorial"}),
    (states(STATE, {"frame": "J2000"}), {"frame": "ecliptic"}),
    (states(STATE / AU * np.repeat([1, DAY], 3), titles=AXES), {"units": "au"}),
    (states(STATE / np.repeat([AU, 1], 3), titles=AXES), {"units": ["au", "km/s"]}),
]


def is_the_rock(bodies):
    return np.abs(bodies.states(0, 61400) - sample.state(61400))[:3].max() < 0.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", HONOURED, ids=range(len(HONOURED)))
def test_what_a_table_says_is_honoured(read, text):
    assert is_the_rock(read(text))


@pytest.mark.parametrize(("text", "answer"), QUESTIONS, ids=range(len(QUESTIONS)))
def test_a_doubt_names_the_option_that_settles_it(read, text, answer):
    with pytest.raises(InputError, match=f"(with|give|or|unit \\() ?{min(answer)}"):
        read(text)
    assert is_the_rock(read(text, **answer))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (states(STATE, {"center": "SSB"}), "'SSB'.*Sun as centre"),
        (states(STATE, {"origin": "Earth"}), "'Earth', not the Sun"),
        (states(STATE, {"frame": "GCRF"}), "'earth', not the Sun"),
        (states(STATE, {"frame": "BarycentricMeanEcliptic"}), "Sun as centre"),
        (states(STATE, above="# Barycentric states\n"), "Sun as centre"),
        (table({"FORMAT": "BKEP"}), "Sun as centre"),
        (table({"frame": "ecliptic of date"}), "convert it"),
        (states(STATE / np.repeat([1, AU / DAY], 3)), "unit of the velocities"),
        (table(above="# angles in radians\n"), "looks like degrees"),
        (table({"om": 0, "w": 0, "i": 0.1, "ma": 3.14159}), "may be radians"),
        (table({"m": 1500}, without=["ma"]), "does not look like an anomaly"),
        (table({"M": 357, "tp": TP}, without=["ma"]), "'M' contradicts 'tp'"),
        (dated("epoch_mjd2000", EPOCH), "mjd makes it 2025-11-21"),
        (table({"units": "canonical"}), "with units"),
        (table().replace("\n", "\n,MJD,LD,,deg,deg,deg,deg\n", 1), "no column for the semi-major"),
        (table({"note": "12.5,"}), "a title seems to be missing"),
        (table({"q": "1.5,"}) + "B,61000,1,0.1,2,30,40,50,1.5,x\n", "a title is missing"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_cannot_be_honoured_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_file_comes_before_the_options(read):
    with pytest.warns(GpushapeWarning, match="so frame is not used"):
        bodies = read(
            states(STATE, {"frame": "ecliptic", "epoch_format": "MJD"}),
            **{"frame": "icrf", "units": "au", "epoch_kind": "gmat"},
        )
    assert is_the_rock(bodies)


@pytest.mark.parametrize(
    "options", [{"units": "km,au"}, {"units": "feet"}, {"frame": "J2000"}, {"epoch_kind": "days"}]
)
def test_an_option_that_means_nothing_is_refused(read, options):
    with pytest.raises(InputError, match=f"'{min(options.values())}'"):
        read(table(), **options)


def test_each_row_has_its_own_frame(read):
    text = states(STATE, {"frame": "ecliptic"}) + states(ON_EQUATOR, {"name": "B", "frame": "ICRF"})
    both = read(text).states([0, 1], 61400)
    assert both[0] == pytest.approx(both[1])


def test_textbooks_count_days_from_zero(read):
    bodies = read("name,epoch,a,e,i,om,w,ma\nA,0,1,0,0,0,0,0\nB,2000,1.5,0,1.85,0,0,5\n")
    assert bodies.orbits[:, 0].tolist() == [0, 2000]
    check_typed_epochs("2028..2031", "--depart", bodies, planets())
    for typed in ("0..2030", "mjd:2028", "1864-06-06", 61771):
        check_typed_epochs(typed, "--depart", planets())
    for typed in ("2028..2031", 2028.5, (2028, 2031), "10227", "31771.5"):
        with pytest.raises(InputError, match=r"depart: .*2028-0"):
            check_typed_epochs(typed, "--depart", planets())
