import re

import numpy as np
import pytest

from gpushape.astro.constants import AU_KM
from gpushape.astro.frames import ecliptic_to_equatorial
from gpushape.bodies import Bodies, planets, read_catalog, resolve
from gpushape.bodies.motion import Ephemeris
from gpushape.bodies.readers.packing import unpack_designation
from gpushape.errors import GpushapeWarning, InputError

# Rows in each file, and how many of them print an e of 1 or more.
COUNTS = {
    "sbdb_csv/neo_2020_fullprec_75col.csv": (4226, 0),
    "sbdb_csv/neo_2024_rounded_13col.csv": (36264, 0),
    "sbdb_csv/comets_rounded_57col.csv": (3974, 1822 + 458),
    "sbdb_csv/neo_renamed_columns_no_epoch.csv": (1701, 0),
    "jpl_elements/ELEMENTS_older.COMET.gz": (3771, 2203),
    "mpc/NEA_2019.txt": (20060, 0),
    "mpc/MPCORB_first1000.dat": (1000, 0),
    "mpc/CometEls_all_2020.txt": (1793, 110 + 277),
    "mpc/daily_extended.txt": (804, 0),
    "gtoc/gtoc4_problem_data.txt": (1436, 0),
    "gtoc/gtoc5_ast_ephem.txt": (7075, 0),
    "planets/p_elem_t1_headerless.txt": (9, 0),
    "planets/p_elem_t2.txt": (9, 0),
}


def distance(first, second):
    return np.linalg.norm(first[..., :3] - second[..., :3], axis=-1)


@pytest.mark.parametrize("name", COUNTS)
def test_row_counts(real, name):
    bodies = real(name)
    assert (len(bodies) + len(bodies.skipped), len(bodies.skipped)) == COUNTS[name]
    assert all(row.reason.startswith("open orbit") for row in bodies.skipped)
    assert np.isfinite(bodies.states(range(len(bodies)), 62000)).all()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sbdb_csv/no_angles_unusable.csv", "no column for the node"),
        ("sbdb_json/missing.json", "object was not found"),
        ("sbdb_json/C_2022_E3_phys.json", r"open orbit, e = 1\.0003"),
        ("horizons/error_tlist.txt", "no TLIST values found"),
        ("horizons/earth_vectors_plain_ssb.txt", "barycentre, not on the Sun"),
    ],
)
def test_refusals(real, name, message):
    with pytest.raises(InputError, match=message):
        real(name)


@pytest.mark.parametrize(
    ("one", "other", "mjd", "km"),
    [
        ("mpc/daily_extended.txt", "mpc_json/daily_extended.json", 60000, 0),
        ("mpc/CometEls_all_2020.txt", "mpc_json/comets_all_2020.json", 60000, 0),
        ("horizons/bennu_elements_csv.txt", "horizons/bennu_vectors_csv.txt", 60310, 1e-3),
        (
            "horizons/ceres_elements_range_csv.txt",
            "horizons/ceres_vectors_range_csv.txt",
            59755,
            1e-3,
        ),
    ],
)
def test_twins_give_the_same_states(real, one, other, mjd, km):
    one, other = real(one), real(other)
    assert [name.split(" [")[0] for name in one.names] == [n.split(" [")[0] for n in other.names]
    assert distance(*(b.states(range(len(one)), mjd) for b in (one, other))).max() <= km


@pytest.mark.parametrize(
    ("name", "body"),
    [
        *[("gtoc/gtoc4_problem_data.txt", "1620"), ("gtoc/gtoc5_ast_ephem.txt", "geographos")],
        *[
            ("mpc/NEA_2019.txt", "geographos"),
            ("sbdb_csv/neo_renamed_columns_no_epoch.csv", "1620"),
        ],
    ],
)
def test_the_node_and_the_periapsis_are_not_swapped(real, name, body):
    bodies = real(name)
    assert bodies.orbits[bodies.find(body), 3:6] == pytest.approx([13.3, 337.2, 276.9], abs=0.2)


def test_mpc_names_and_flags(real):
    bodies = real("mpc/NEA_2019.txt")
    assert len(bodies.where("pha")) == 1970
    pairs = zip(bodies.names.tolist(), bodies.columns["packed"].tolist(), strict=True)
    assert all(name.startswith(unpack_designation(packed)) for name, packed in pairs)


@pytest.mark.parametrize(
    ("planet", "file", "rms_km", "worst_km"),
    [("earth", "emb", 7_200, 20_000), ("mars", "mars", 36_000, 102_000)],
)
def test_planets_against_horizons(catalogs, planet, file, rms_km, worst_km):
    text = (catalogs / f"horizons/{file}_vectors_plain_icrf.txt").read_text()
    pattern = r"\n(\S+) = A\.D\..*\n X =(.*) Y =(.*) Z =(.*)\n VX=(.*) VY=(.*) VZ=(.*)"
    table = np.array(re.findall(pattern, text), dtype=float)
    ours = ecliptic_to_equatorial(resolve([planet]).states(0, table[:, 0] - 2400000.5))
    error = distance(ours, table[:, 1:] * AU_KM)
    assert len(error) > 2000
    assert error.max() < worst_km
    # The rms is that of 1800 to 2050, and these are 70 of those years.
    assert np.sqrt(np.mean(error**2)) < 1.1 * rms_km
    assert np.abs(ours[:, 3:] - table[:, 4:] * AU_KM / 86400).max() < 0.01


def test_standishs_two_tables(real):
    index, mjd = np.arange(8)[:, None], np.linspace(-21000, 70000, 40)
    ours = planets().states(index, mjd)
    assert np.array_equal(real("planets/p_elem_t1_headerless.txt").states(index, mjd), ours)
    # The sums of the two tables' stated errors in longitude, in arcseconds.
    stated = np.array([35, 60, 60, 140, 1000, 1600, 2050, 410])[:, None]
    apart = distance(real("planets/p_elem_t2.txt").states(index, mjd), ours)
    assert (np.degrees(apart / distance(ours, 0 * ours)) * 3600 < 1.5 * stated).all()


def test_equatorial_and_planetary_elements(real):
    ceres = real("horizons/ceres_elements_plain_equatorial.txt")
    assert ceres.orbits[0, 3:5] == pytest.approx([10.59, 80.3], abs=0.02)
    files = "mars_elements.txt", "mars_vectors_plain_icrf.txt"
    one, other = (real(f"horizons/{name}").states(0, 51544.5) for name in files)
    assert distance(one, other) < 1
    assert one[3:] == pytest.approx(other[3:], abs=1e-6)


@pytest.mark.parametrize("file", ["mars", "emb"])
def test_interpolation_finds_the_samples_that_it_was_not_given(real, file):
    body = real(f"horizons/{file}_vectors_plain_icrf.txt")
    given, withheld = body.ephemeris.values[::2], body.ephemeris.values[1:-1:2]
    found = Ephemeris(given, body.mu_km3_s2).states(withheld[:, 0])
    assert distance(found, withheld[:, 1:]).max() < 5


def test_an_ephemeris_follows_apophis_through_its_flyby(real, catalogs):
    with pytest.warns(GpushapeWarning, match="2029-04-05 and 2029-04-15.*smaller step"):
        table = read_catalog(catalogs / "horizons/apophis_vectors_plain_icrf.txt")
    both = Bodies.concatenate([table, real("sbdb_json/99942_phys.json")])
    assert distance(*both.states([0, 1], 62200)) < 151_000
    assert distance(*both.states([0, 1], 62620)) > 200e6


def test_the_barycentre_of_a_horizons_table_takes_the_earths_place(catalogs):
    earth = resolve(["earth"], bodies_file=catalogs / "horizons/emb_vectors_plain_icrf.txt")
    assert len(earth.ephemeris) == 3196
