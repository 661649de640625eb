import pickle

import h5py
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import orbit_samples as sample
from gpushape.bodies import Bodies, planets, read_catalog, resolve
from gpushape.errors import GpushapeWarning, InputError

NAMES = [
    *("433 Eros (A898 PA)", "(4660) Nereus", "(2000 SG344)", "1999 AO10", "1999 Hirayama"),
    *("1P/Halley", "2688 Halley", "C/1995 O1 (Hale-Bopp)", "2867 Šteins", "(6344 P-L)", "Mars"),
]


@pytest.fixture
def named(read):
    rows = (f"{name},61000,1.{n},0.2,5,{n}0,60,70,{n}\n" for n, name in enumerate(NAMES))
    return read("name,epoch,a,e,i,om,w,ma,H/mag\n" + "".join(rows))


@pytest.fixture
def mixed(named, read):
    ephemeris = read(sample.horizons_vectors([61000, 61100, 61250]))
    return Bodies.concatenate([named.take([1, 0]), ephemeris, planets().take([3]), ephemeris])


@pytest.mark.parametrize(
    ("text", "index"),
    [
        *[("eros", 0), ("433", 0), ("(433)", 0), ("433 EROS", 0), ("a898pa", 0), (4660, 1)],
        *[("2000 sg344", 2), ("2000SG344", 2), ("1999 ao10", 3), ("1999", 4), ("1p", 5)],
        *[("hale-bopp", 7), ("C/1995 O1", 7), ("1995 O1", 7), ("steins", 8), ("6344 P-L", 9)],
    ],
)
def test_find_by_name_number_or_designation(named, text, index):
    assert named.find(text) == index


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Nerius", r"did you mean '\(4660\) Nereus'"),
        ("halley", "fits 2 bodies.*1P/Halley.*2688 Halley"),
        ("6344", "no body is called '6344'"),
        ("", "no body is called ''"),
    ],
)
def test_a_miss_suggests_and_a_tie_is_refused(named, text, message):
    with pytest.raises(InputError, match=message):
        named.find(text)


def test_bodies_replace_planets_and_a_catalog_never_does(named):
    own, built_in = named.states(10, 61000), planets().states(3, 61000)
    assert np.array_equal(resolve(["MARS"], bodies_file=named).states(0, 61000), own)
    found = resolve(["mars", "eros"], catalog=named)
    assert np.array_equal(found.states(0, 61000), built_in)
    assert found.names.tolist() == ["Mars", NAMES[0]]


def test_a_broken_earth_does_not_fall_back_on_the_built_in_one(tmp_path):
    (tmp_path / "b.csv").write_text(sample.SAMPLES["plain"] + "Earth,61000,1,x,0,0,0,0\n")
    with pytest.warns(GpushapeWarning), pytest.raises(InputError, match="cannot be used"):
        resolve(["earth"], bodies_file=tmp_path / "b.csv")


def test_planets_know_their_centre_their_years_and_their_names():
    with pytest.raises(InputError, match="Earth orbits the Sun, but mu is 398600"):
        resolve(["earth"], mu_km3_s2=398600)
    with pytest.raises(InputError, match="did you mean 'Jupiter'"):
        resolve(["jupitor"])
    planets().check_span("-2999-01-01", "3000-12-31")
    with pytest.raises(InputError, match=r"3001-01-02.*Standish.*give bodies"):
        planets().check_span(60000, "3001-01-02")
    with pytest.raises(InputError, match="-3000-12-31"):
        planets().states(2, [60000, "-3000-12-31"])


def test_two_body_motion_agrees_with_integration(named):
    def gravity(_, y):
        return [*y[3:], *(-named.mu_km3_s2 * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    start, end = named.states(4, [59000, 60000])
    path = solve_ivp(gravity, (0, 1000 * 86400), start, "DOP853", rtol=1e-12, atol=1e-9)
    assert path.y[:3, -1] == pytest.approx(end[:3], abs=0.1)


def test_elements_do_not_depend_on_the_block(mixed):
    index, mjd = np.arange(len(mixed))[:, None], np.linspace(61000, 61250, 37)
    whole = mixed.elements(index, mjd)
    assert whole.shape == (5, 37, 6)
    assert ((whole[..., 5] >= 0) & (whole[..., 5] < 2 * np.pi)).all()
    for body in range(len(mixed)):
        assert np.array_equal(mixed.take([body]).elements(0, mjd[5:16]), whole[body, 5:16])
        assert np.array_equal(mixed.elements(body, mjd[-1]), whole[body, -1])


def test_an_ephemeris_ends_with_its_samples(mixed):
    mixed.take([0, 3]).check_span(50000, 70000)
    with pytest.raises(InputError, match=r"outside the ephemeris for '9876 Rock.*2026-07-29"):
        mixed.elements([0, 2], 61251)


def test_bodies_survive_hdf5_and_pickling(mixed, tmp_path):
    with h5py.File(tmp_path / "b.h5", "w") as file:
        for key, values in mixed.to_arrays().items():
            assert values.ndim == 1
            file[key] = values.astype(object) if values.dtype.kind == "U" else values
        stored = Bodies.from_arrays({key: file[key][()] for key in file})
    for copy in (stored, pickle.loads(pickle.dumps(mixed))):
        assert copy.names.tolist() == mixed.names.tolist()
        assert np.array_equal(copy.columns["H/mag"], [1, 0, *[np.nan] * 3], equal_nan=True)
        assert np.array_equal(copy.states(range(5), 61111.1), mixed.states(range(5), 61111.1))
        with pytest.raises(InputError, match="outside"):
            copy.check_span(61000, 62000)


def test_the_first_layout_is_still_read():
    keys = "epoch_mjd", "a_km", "e", "i_deg", "node_deg", "peri_deg", "mean_anomaly_deg"
    orbit = sample.A * sample.AU, sample.E, sample.INC, sample.NODE, sample.PERI, sample.MEAN
    arrays = {key: [value] for key, value in zip(keys, (sample.EPOCH, *orbit), strict=True)}
    arrays |= {"layout_version": [1], "mu_km3_s2": [sample.MU], "name": [b"Rock"]}
    assert Bodies.from_arrays(arrays).states(0, 62000) == pytest.approx(sample.state(62000))
    with pytest.raises(InputError, match="upgrade"):
        Bodies.from_arrays({**arrays, "layout_version": [2]})


def test_bad_indices_epochs_and_writes_are_refused(named):
    for index, mjd in ((11, 61000), ("eros", 61000), (0, np.nan)):
        with pytest.raises(InputError):
            named.states(index, mjd)
    with pytest.raises(ValueError, match="read-only"):
        named.orbits[0, 0] = 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "count"), [("paper_bodies", 4), ("sample_catalog", 12)])
def test_the_shipped_tables(repository, name, count):
    assert len(read_catalog(repository / "data" / f"{name}.csv")) == count
