"""The batched spline shape, against `rapid`, SciPy's splines and SciPy's integrator."""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline

import gpushape
from gpushape import InputError, Status
from gpushape.astro.elements import state_to_equinoctial
from gpushape.mission.leg import Leg
from gpushape.solve.paths.spline import spline_trajectory
from truth import DAY, G0, MU, fly, miss, orbit_state, reference

SHAPES = reference("shapes")
ENDS = (SHAPES.start, SHAPES.end, SHAPES.tof_days)
CRAFT = {"mass_kg": 1500, "isp_s": 3000}
MIXED = (6, 4, 5, 3, 1, 7)


def one(row):
    return SHAPES.start[row], SHAPES.end[row], SHAPES.tof_days[row]


def test_the_fewest_segments_are_rapid():
    rapid = gpushape.evaluate(*ENDS, model="rapid", revs=SHAPES.revs)
    found = gpushape.evaluate_splines(
        *ENDS, segments="2,1,1,1,1,1", node_offsets=[0.0], revs=SHAPES.revs
    ).costs
    np.testing.assert_allclose(found.dv_km_s, rapid.dv_km_s, rtol=1e-12)
    np.testing.assert_allclose(found.peak_accel_mm_s2, SHAPES.ref_rapid_peak_accel_mm_s2, rtol=5e-3)


@pytest.mark.parametrize("thrust", [None, 0.6])
@pytest.mark.filterwarnings("ignore:The spline model does not hold")
def test_generated_sets_start_at_rapid_and_save_a_third(thrust):
    sets = gpushape.evaluate_splines(*ENDS, revs=SHAPES.revs, thrust_n=thrust, **CRAFT).costs
    rapid = gpushape.evaluate(*ENDS, revs=SHAPES.revs, model="rapid")
    np.testing.assert_allclose(sets.dv_km_s[:, 0], rapid.dv_km_s, rtol=1e-12)
    best = gpushape.evaluate(*ENDS, revs=SHAPES.revs, segments=8, thrust_n=thrust, **CRAFT)
    np.testing.assert_array_equal(best.dv_km_s, np.nanmin(sets.dv_km_s, axis=1))
    np.testing.assert_array_equal(best.node_set, np.nanargmin(sets.dv_km_s, axis=1))
    share = best.dv_km_s / SHAPES.ref_rapid_dv_km_s
    assert np.median(share) < 0.7
    assert share.max() < 1


@pytest.mark.filterwarnings("ignore:The spline model does not hold")
def test_with_segments_to_spare_set_2_follows_the_fuel_path():
    options = {"revs": SHAPES.revs, "thrust_n": 0.6, **CRAFT}
    fuel = gpushape.evaluate(*ENDS, **options)
    sets = gpushape.evaluate_splines(*ENDS, segments=60, node_sets=3, **options).costs
    _, keplerian, seeded = np.median(sets.dv_km_s[fuel.ok] / fuel.dv_km_s[fuel.ok, None], axis=0)
    assert 1 < seeded < 1 + (keplerian - 1) / 2


def test_generated_sets_cost_the_same_when_given_back_on_any_axes():
    made = gpushape.evaluate_splines(*one(slice(6)), segments=MIXED, node_sets=9, revs=3, **CRAFT)
    start, end, tof = (x[:, None, None] for x in one(slice(6)))
    offsets = made.node_offsets[:, None].copy()
    offsets[..., 0] = 0.3  # the flight time sets p₁
    for backend in ("cpu", "numpy"):
        again = gpushape.evaluate_splines(
            start,
            end,
            tof,
            segments=MIXED,
            node_offsets=offsets,
            revs=np.array([2, 3])[:, None],
            backend=backend,
            **CRAFT,
        )
        assert again.node_offsets.shape == (6, 2, 9, 20)
        ok = made.costs.node_set > 0  # set 0 has the quadrature of `rapid`
        assert ok.mean() > 0.5
        np.testing.assert_allclose(again.costs.dv_km_s[:, 1][ok], made.costs.dv_km_s[ok], rtol=1e-9)
        np.testing.assert_allclose(again.node_offsets[:, 1][ok], made.node_offsets[ok], atol=1e-9)


@pytest.mark.parametrize("row", [1, 30])
def test_a_node_set_flies_to_the_target_at_its_cost(row):
    revs, noise = int(SHAPES.revs[row]), np.random.default_rng(row).normal(0, 0.003, 20)
    options = {"segments": MIXED, "revs": revs, "accuracy": 6, **CRAFT}
    near = gpushape.evaluate_splines(*one(row), node_sets=2, **options).node_offsets[1]
    found = gpushape.evaluate_splines(*one(row), node_offsets=near + noise, **options)
    path = spline_trajectory(
        Leg(*one(row), spacecraft=gpushape.Spacecraft(**CRAFT)), revs, MIXED, found.node_offsets
    )
    arrival = fly(SHAPES.start[row], path.t_days, path.accel_mm_s2)
    assert np.less(miss(arrival, SHAPES.end[row]), (1e-3, 0.02)).all()
    dv = simpson(np.linalg.norm(path.accel_mm_s2, axis=1), x=path.t_days * DAY) * 1e-6
    costs = found.costs
    assert costs.dv_km_s == pytest.approx(dv, rel=1e-4)
    assert costs.final_mass_kg == pytest.approx(1500 * np.exp(-1e3 * dv / (3000 * G0)), rel=1e-4)
    assert costs.index_kg == pytest.approx(costs.propellant_kg)
    assert costs.peak_thrust_n == pytest.approx(np.linalg.norm(path.thrust_n, axis=1).max(), 1e-3)


def test_the_index_is_penalised_by_the_papers_discriminant():
    start, end, _ = one(1)
    found = gpushape.evaluate_splines(
        start, end, 30, segments=4, node_offsets=np.zeros(18), revs=2, accuracy=4, **CRAFT
    ).costs
    assert found.status == Status.NO_SHAPE
    assert np.isnan(found.dv_km_s)

    a, b = state_to_equinoctial(np.array([start, end]), MU)
    sigma, sweep = np.linspace(0, 1, 4001), (b[5] - a[5]) % (2 * np.pi) + 4 * np.pi
    blend = CubicSpline(
        [0, 1], [[1, *a[1:3], 1], [b[0] / a[0], *b[1:3], (b[0] / a[0]) ** 0.5]], bc_type="clamped"
    )
    p, f, g, H = blend(sigma).T
    gamma = CubicSpline(np.linspace(0, 1, 5), [0, 1, 0, 0, 0], bc_type="clamped")(sigma)
    L = a[5] + sweep * sigma
    at, bt, ct = simpson(
        np.array([gamma**2, 2 * gamma * p, p**2]) / (H * (1 + f * np.cos(L) + g * np.sin(L)) ** 2),
        x=L,
    )
    discriminant = bt**2 - 4 * at * (ct - 30 * DAY * np.sqrt(MU / a[0] ** 3))
    assert discriminant < -1
    assert 0 < found.index_kg + 1e4 * discriminant < 1500  # what is left is propellant


def test_equal_first_and_last_p():
    start, end = orbit_state(1.2, 0.1, [3, 9], 20, 40, [10, 200])
    found = gpushape.evaluate(start, end, 900, segments=6, node_sets=1)
    rapid = gpushape.evaluate(start, end, 900, model="rapid")
    assert found.dv_km_s == pytest.approx(rapid.dv_km_s, rel=1e-3)
    assert gpushape.evaluate(start, end, 900, segments=6).dv_km_s < rapid.dv_km_s


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_bad_sets_fail_alone(backend):
    offsets = np.zeros((6, 6))
    offsets[1, 3], offsets[2, 0], offsets[3, 1], offsets[4, 5] = np.nan, np.inf, 1.5, -3
    found = gpushape.evaluate_splines(
        *one(1), segments=2, node_offsets=offsets, revs=4, backend=backend, **CRAFT
    ).costs
    assert found.status.tolist() == [Status.OK, *[Status.INVALID_NODES] * 4, Status.OK]
    assert np.isnan(found.index_kg[1:5]).all()
    assert found.dv_km_s[5] == pytest.approx(SHAPES.ref_rapid_dv_km_s[1], rel=1e-3)


def test_a_given_set_takes_the_best_count_of_a_range():
    rapid = gpushape.evaluate(*ENDS, model="rapid", revs="1..4")
    for revs, wanted in (("1..4", rapid), ("auto", gpushape.evaluate(*ENDS, model="rapid"))):
        found = gpushape.evaluate_splines(*ENDS, segments=2, node_offsets=np.zeros(6), revs=revs)
        np.testing.assert_array_equal(found.costs.revs, wanted.revs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"segments": 1}, "too few"),
        ({"segments": "4,4,0,4,4,4"}, "too few"),
        ({"segments": (4, 4)}, "one for each"),
        ({"segments": 2.5}, "whole number"),
        ({"node_sets": 0}, "node_sets is 0"),
        ({"segments": 3, "node_offsets": np.zeros(5)}, "12 interior nodes"),
        ({"segments": 2, "node_offsets": np.zeros((3, 6))}, "do not broadcast"),
        ({"node_sets": 2, "node_offsets": np.zeros(42)}, "only one"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        gpushape.evaluate_splines(*ENDS, **options)
