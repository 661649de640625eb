"""Exported files, flown by SciPy and read by the `oem` package with nothing else to go on."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import BarycentricMeanEcliptic, SkyCoord
from astropy.time import TimeDelta
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp

import gpushape
from gpushape import InputError
from truth import AU, DAY, G0, MU, miss, reference


def columns(table, form):
    return np.column_stack([table[form.format(axis)] for axis in "xyz"])


def states(table):
    return np.hstack([columns(table, "{}_km"), columns(table, "v{}_km_s")])


def flown(path, isp_s, mu=MU):
    """The file, and the state and mass that its first row and its thrust lead to."""
    table = np.genfromtxt(path, delimiter=",", names=True)
    t, thrust = table["t_days"] * DAY, columns(table, "thrust_{}_n").T.copy()
    assert (np.diff(t) > 0).all()

    def rates(time, y):
        push = np.array([np.interp(time, t, component) for component in thrust])
        gravity = -mu * y[:3] / (y[:3] @ y[:3]) ** 1.5
        return [*y[3:6], *(gravity + 1e-3 * push / y[6]), -np.sqrt(push @ push) / (G0 * isp_s)]

    # From one switch to the next, so that no step can pass over a short burn.
    (switches,) = np.nonzero(np.diff(np.abs(thrust).sum(axis=0) > 0))
    y, first = [*states(table)[0], table["mass_kg"][0]], 0.0
    for last in [*t[switches], t[-1]]:
        y, first = solve_ivp(rates, (first, last), y, rtol=1e-10, atol=1e-9).y[:, -1], last
    return table, y[:6], y[6]


@pytest.mark.parametrize("name", ["earth_mars", "earth_dionysus", "gto_geo"])
def test_an_optimum_flies_from_the_csv_alone(optima, cli, name):
    case, row = reference("literature"), reference("literature").names.index(name)
    cli(f"export --target {name} -o flight.csv", optima.path)
    table, end, mass = flown("flight.csv", case.isp_s[row], case.mu_km3_s2[row])
    size_au = min(np.linalg.norm(case.end[row, :3]) / AU, 1.0)
    assert miss(end, case.end[row])[0] < 1e-4 * size_au
    assert np.linalg.norm(columns(table, "thrust_{}_n"), axis=1).max() <= case.thrust_n[row] * (
        1 + 1e-9
    )
    stated = optima.table.propellant_kg[optima.named(name)[0]]
    assert case.mass_kg[row] - mass == pytest.approx(stated, rel=1e-4)
    assert mass == pytest.approx(table["mass_kg"][-1], abs=0.05)
    assert "mjd" not in table.dtype.names


def test_a_scans_rank_flies_to_the_target(mars, cli):
    cli("export --rank 2 -o flight.csv", mars.path)
    row, (table, end, mass) = mars.top(2).rows()[1], flown("flight.csv", 3000)
    assert table["mjd"][[0, -1]].tolist() == [row["depart_mjd"], row["arrive_mjd"]]
    assert miss(end, mars.targets.states(0, row["arrive_mjd"]))[0] < 2e-3
    assert 1500 - mass == pytest.approx(row["propellant_kg"], rel=0.01)


def test_a_refined_shape_flies(mars, tmp_path):
    refined = gpushape.refine(mars, top=1, segments=6)
    gpushape.export(refined, tmp_path / "flight.csv")
    _, end, mass = flown(tmp_path / "flight.csv", 3000)
    assert miss(end, refined.items[0].leg.end)[0] < 1e-4
    assert 1500 - mass == pytest.approx(refined.table.propellant_kg[0], abs=0.05)


def test_a_tour_flies_through_its_stay(tour, tmp_path):
    gpushape.export(tour, tmp_path / "tour.csv")
    table, end, mass = flown(tmp_path / "tour.csv", 3000)
    assert miss(end, tour.items[1].leg.end)[0] < 1e-3  # the stay leaves out Mars's drift
    assert 1500 - mass == pytest.approx(tour.table.propellant_kg.sum(), abs=0.05)
    assert np.ptp(table["t_days"][table["leg"] == 0]) == pytest.approx(90)
    gpushape.export(tour, tmp_path / "tour.oem")
    segments = OrbitEphemerisMessage.open(tmp_path / "tour.oem").segments
    assert [part.useable_start_time.mjd for part in segments] == pytest.approx(
        tour.table.depart_mjd
    )
    assert segments[0].metadata["OBJECT_NAME"] == "EARTH TO MARS TO EARTH"
    (second,) = gpushape.export(tour, tmp_path / "leg.csv", leg=2)
    assert second.mass_kg[0] == pytest.approx(1500 - tour.table.propellant_kg[0])


def in_ecliptic(icrf_km):
    point = SkyCoord(*icrf_km, unit="km", frame="icrs", representation_type="cartesian")
    return point.transform_to(BarycentricMeanEcliptic()).cartesian.xyz.to_value(units.km)


def test_an_oem_has_the_frame_centre_and_time_it_claims(optima, cli):
    cli("export --target earth_mars --depart 2030-01-31T06:00 -o flight.oem", optima.path)
    (segment,) = OrbitEphemerisMessage.open("flight.oem").segments
    keys = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    assert [segment.metadata[key] for key in keys] == ["SUN", "ICRF", "TDB"]
    start, path = segment.useable_start_time, optima.trajectory(optima.named("earth_mars")[0])
    assert (start.scale, start.isot) == ("tdb", "2030-01-31T06:00:00.000000")
    (switches,) = np.nonzero(np.diff(path.throttle > 0.5))
    for row in [1, *switches, *(switches + 1), len(path.t_days) // 2]:
        state = segment(start + TimeDelta(path.t_days[row], format="jd"))
        # Astropy's ecliptic is that of IAU 2006, 0.05" or 50 km from that of Horizons.
        assert np.linalg.norm(in_ecliptic(state.position) - path.states[row, :3]) < 70
        speeds = np.linalg.norm([state.velocity, path.states[row, 3:]], axis=1)
        assert speeds[0] == pytest.approx(speeds[1], abs=2e-3)


def test_an_oem_about_the_earth_needs_its_frame_and_keeps_it(optima, cli):
    line = f"export {optima.path} --target gto_geo -o geo.oem"
    assert "--depart" in cli(line, status=2).stderr
    assert "--source-frame" in cli(line + " --depart 62000", status=2).stderr
    cli(line + " --depart 62000 --source-frame icrf")
    first = OrbitEphemerisMessage.open("geo.oem").states[0]
    assert first.center == "EARTH"
    leg = optima.items[optima.named("gto_geo")[0]].leg
    np.testing.assert_allclose([*first.position, *first.velocity], leg.start, atol=1e-7)


def test_odd_names_and_no_spacecraft(tmp_path, write_catalog):
    catalog = write_catalog(tmp_path / "c.csv", ["=1+1 Ölm ☄\nMETA_STOP"])
    grid = {"depart": 62000, "tof_days": 700}
    scan = gpushape.scan(origin="earth", catalog=catalog, **grid, output=tmp_path / "s.h5")
    gpushape.export(scan, tmp_path / "f.oem")
    (segment,) = OrbitEphemerisMessage.open(tmp_path / "f.oem").segments
    assert segment.metadata["OBJECT_NAME"].startswith(r"EARTH TO \X3D1+1 OLM \U2604")
    gpushape.export(scan, tmp_path / "f.csv")
    table = np.genfromtxt(tmp_path / "f.csv", delimiter=",", names=True)
    assert "mass_kg" not in table.dtype.names
    spent = np.trapezoid(np.linalg.norm(columns(table, "accel_{}_mm_s2"), axis=1), table["t_days"])
    assert spent * DAY * 1e-6 == pytest.approx(scan.top().dv_km_s[0], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("f.txt", {}, ".csv or .oem"),
        ("f.csv", {"rank": 999}, r"there are only \d+ rows"),
        ("f.csv", {"rank": 0}, "rank is 0; give 1 or more"),
        ("f.csv", {"leg": 1}, "no legs"),
        ("f.csv", {"center": "Sun"}, "keeps the source's frame"),
        ("f.oem", {"depart": 62000}, "already leaves"),
    ],
)
def test_mistakes_are_explained_and_write_nothing(mars, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        gpushape.export(mars, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
