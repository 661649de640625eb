"""OEM and SPK files, interpolated by the `oem` package and by SPICE as each file declares."""

from dataclasses import replace

import numpy as np
import pytest
import spiceypy
from astropy.time import TimeDelta
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp

import gpushape
from gpushape.output import spk
from gpushape.output.ephemeris import Segment, Tabulation
from truth import DAY

J2000_MJD = 51544.5


@pytest.fixture
def spice():
    yield spiceypy
    spiceypy.kclear()


def flown_between_rows(path, mu):
    """Seconds and states inside the steps beside each switch and in others, each flown to."""
    t, accel = path.t_days * DAY, 1e-6 * path.accel_mm_s2
    switches = np.flatnonzero(np.diff(path.throttle > 0.5))[:4, None] + np.arange(-3, 4)
    spread = np.linspace(0, len(t) - 2, 15).astype(int)
    for row in np.unique(np.clip(np.append(switches, spread), 0, len(t) - 2)):
        width = t[row + 1] - t[row]

        def rates(time, y, row=row, width=width):
            push = accel[row] + (accel[row + 1] - accel[row]) * time / width
            return [*y[3:], *(push - mu * y[:3] / (y[:3] @ y[:3]) ** 1.5)]

        flown = solve_ivp(rates, (0, 0.4 * width), path.states[row], rtol=1e-12, atol=1e-9)
        yield t[row] + 0.4 * width, flown.y[:, -1]


@pytest.mark.parametrize(
    ("name", "centre", "km"),
    [("earth_mars", 10, 0.1), ("earth_dionysus", 10, 0.1), ("gto_geo", 399, 1e-3)],
)
def test_an_optimum_is_met_between_its_rows(optima, tmp_path, spice, name, centre, km):
    for file in ("a.oem", "a.bsp"):
        (path,) = gpushape.export(
            optima, tmp_path / file, target=name, depart=62000.3, source_frame="icrf"
        )
    (segment,) = OrbitEphemerisMessage.open(tmp_path / "a.oem").segments
    spice.furnsh(str(tmp_path / "a.bsp"))
    mu = optima.items[optima.named(name)[0]].leg.mu_km3_s2
    for seconds, state in flown_between_rows(path, mu):
        read = segment(segment.useable_start_time + TimeDelta(seconds, format="sec"))
        loaded, _ = spice.spkgeo(-999, (62000.3 - J2000_MJD) * DAY + seconds, "J2000", centre)
        for found in (np.append(read.position, read.velocity), loaded):
            assert np.linalg.norm((found - state)[:3]) < km
            assert np.linalg.norm((found - state)[3:]) < 5e-4


def test_an_estimate_is_met_at_its_rows_in_the_ecliptic(mars, tmp_path, spice):
    (path,) = gpushape.export(mars, tmp_path / "a.bsp")
    spice.furnsh(str(tmp_path / "a.bsp"))
    seconds = (mars.top(1).depart_mjd[0] - J2000_MJD + path.t_days[1:-1]) * DAY
    found, _ = spice.spkpos("-999", seconds, "ECLIPJ2000", "NONE", "SUN")
    assert np.linalg.norm(found - path.states[1:-1, :3], axis=1).max() < 1


def test_legs_with_no_stay_meet_to_the_microsecond(cli):
    visits = ["earth@61853.216047347436", "mars@62662.64881907284", "earth@63400"]
    tour = gpushape.search(visits=visits, output="tour.h5")
    cli("export tour.h5 -o tour.oem")
    first, second = OrbitEphemerisMessage.open("tour.oem").segments
    assert first.useable_stop_time == second.useable_start_time
    assert second.useable_start_time.mjd == pytest.approx(tour.table.depart_mjd[1], abs=1e-10)


def test_a_kernel_covers_a_tour_and_its_stay(tour, cli, spice):
    cli("export -o tour.bsp", tour.path)
    table = tour.table
    window = np.array(list(spice.spkcov("tour.bsp", -999))) / DAY + J2000_MJD
    assert window == pytest.approx([table.depart_mjd[0], table.arrive_mjd[1]], abs=1e-10)
    spice.furnsh("tour.bsp")
    for mjd, state, km in [
        (table.arrive_mjd[0], tour.items[0].leg.end, 0.1),
        (table.depart_mjd[1] - 1e-9, tour.items[1].leg.start, 2e4),  # Mars's elements drift
        (table.arrive_mjd[1] - 1e-9, tour.items[1].leg.end, 0.1),
    ]:
        found, _ = spice.spkgeo(-999, (mjd - J2000_MJD) * DAY, "ECLIPJ2000", 10)
        assert np.linalg.norm(found[:3] - state[:3]) < km
    handle = spice.dafopr("tour.bsp")
    _, comments, _ = spice.dafec(handle, 20, 100)
    spice.dafcls(handle)
    assert comments[0].startswith("Earth to Mars to Earth, as body -999.")
    assert "Segment 2: a stay" in "".join(comments)


def test_a_kernel_of_more_segments_than_a_record_holds(tmp_path, spice):
    def straight(number):
        """Counts on both sides of 100 and 200, where a segment's directory gains an entry."""
        seconds = np.linspace(number, number + 1, 70 + number % 35 + 100 * (number % 2)) * 1000
        epochs = np.rint(seconds * 1e6).astype(np.int64)
        return Segment(epochs, np.outer(epochs / 1e6, np.arange(1, 7)), None)

    long = Tabulation("A" * 300, "About", "2000001", tuple(map(straight, range(70))))
    (tmp_path / "a.bsp").write_bytes(spk.spk_bytes(long, -7))
    spice.furnsh(str(tmp_path / "a.bsp"))
    for seconds in np.arange(5.0, 70_000, 110):
        found, _ = spice.spkgeo(-7, seconds, "J2000", 2000001)
        assert found == pytest.approx(seconds * np.arange(1, 7))
    with pytest.raises(gpushape.InputError, match="give its NAIF id"):
        spk.spk_bytes(replace(long, centre="CERES"), -7)


def test_a_kernel_takes_the_spacecrafts_number(mars, cli, spice):
    cli("export -o a.bsp --naif-id -61", mars.path)
    assert list(spice.spkobj("a.bsp")) == [-61]
    for wrong in ("b.bsp --naif-id 10", "b.bsp --naif-id 9999999999", "b.oem --naif-id -61"):
        assert "--naif-id" in cli(f"export -o {wrong}", mars.path, status=2).stderr
