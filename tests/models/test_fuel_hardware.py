"""Throttle tables and launchers in `fuel`."""

import numpy as np
import pytest

import gpushape
from gpushape import Spacecraft, Status, evaluate
from throttled import ENGINES, power_kw, table_at, throttled
from truth import AU, DAY, fly, miss, orbit_state, random_states

ENGINE = {"thruster": "NEXT-C", "power_kw": 10.0, "bus_power_kw": 0.5}
CRAFT = Spacecraft(**ENGINE, launcher="Falcon-9-ASDS")
EARTH = orbit_state(1.0, 0.0167, 0.001, 10, 93, 40)


@pytest.fixture(scope="module")
def asteroids():
    rng = np.random.default_rng(5)
    end = random_states(rng, 48, (0.9, 1.9), 0.4, 10)
    return {"start": EARTH, "end": end, "tof_days": rng.uniform(900, 2500, 48)}


@pytest.mark.parametrize("name", ENGINES)
def test_known_flights_are_matched(name):
    flights = throttled(Spacecraft(mass_kg=1000, **ENGINES[name]), 30, seed=4)
    given = {key: np.array([vars(x)[key] for x in flights]) for key in vars(flights[0])}
    known = given.pop("propellant_kg")
    excess = evaluate(**given, **ENGINES[name]).propellant_kg / known - 1
    assert excess.max() < 0.03  # a blank fails too
    assert abs(np.median(excess)) < 0.005


@pytest.mark.parametrize("name", ["NEXT-C", "ageing Hall", "high cut-off"])
def test_a_path_flies_on_the_power_that_there_is(name):
    craft = Spacecraft(mass_kg=1000, **ENGINES[name])
    (known,) = throttled(craft, 1, seed=6)
    transfer = (known.start, known.end, known.tof_days)
    path = gpushape.trajectory(*transfer, mass_kg=known.mass_kg, **ENGINES[name])
    assert miss(fly(known.start, path.t_days, path.accel_mm_s2), known.end)[0] < 0.02
    radius_au = np.linalg.norm(path.states[:, :3], axis=1) / AU
    most_n, most_kg_s = table_at(craft, power_kw(craft, radius_au, path.t_days / 365.25))
    assert (np.linalg.norm(path.thrust_n, axis=1) <= 1.001 * most_n).all()
    assert path.propellant_kg <= np.trapezoid(most_kg_s, path.t_days * DAY)
    found = evaluate(*transfer, mass_kg=known.mass_kg, **ENGINES[name])
    assert path.propellant_kg == pytest.approx(found.propellant_kg, rel=0.01)


def test_the_chosen_c3_is_as_good_as_a_sweep(asteroids):
    found, curve = evaluate(**asteroids, spacecraft=CRAFT), CRAFT.launch_curve.T
    c3 = np.linspace(0, 1, 30)[:, None] ** 2 * curve[0, -1]
    sweep = evaluate(**asteroids, **ENGINE, c3_km2_s2=c3, mass_kg=np.interp(c3, *curve))
    best = np.fmax.reduce(sweep.final_mass_kg)
    assert np.isfinite(best).mean() > 0.5
    assert (found.final_mass_kg > 0.998 * best)[np.isfinite(best)].all()
    assert (found.launch_mass_kg <= 1.001 * np.interp(found.c3_km2_s2, *curve))[found.ok].all()
    np.testing.assert_allclose(found.final_mass_kg, found.launch_mass_kg - found.propellant_kg)


@pytest.mark.parametrize("better", [{"power_kw": 13.0}, {"launcher": "Falcon-Heavy-recovery"}])
def test_better_hardware_never_delivers_less(asteroids, better):
    first, second = (evaluate(**asteroids, spacecraft=CRAFT, **more) for more in ({}, better))
    assert first.ok.all()
    assert (second.final_mass_kg > 0.995 * first.final_mass_kg).all()
    assert second.final_mass_kg.mean() > 1.01 * first.final_mass_kg.mean()


def test_numpy_agrees_with_cpu(asteroids):
    few = asteroids | {name: asteroids[name][:3] for name in ("end", "tof_days")}
    plain, fast = (evaluate(**few, spacecraft=CRAFT, backend=name) for name in ("numpy", "cpu"))
    for name in ("final_mass_kg", "launch_mass_kg", "declination_deg"):
        np.testing.assert_allclose(getattr(plain, name), getattr(fast, name), rtol=1e-6)


def test_a_cell_does_not_depend_on_its_neighbours(asteroids):
    speeds = np.arange(48) % 3 * 1.5  # some lanes have no free impulse
    for craft, own in (
        (CRAFT.keywords, {}),
        (ENGINE | {"mass_kg": 1200}, {"launch_vinf_km_s": speeds}),
    ):
        rows = {name: asteroids[name] for name in ("end", "tof_days")} | own
        whole = evaluate(EARTH, **rows, **craft)
        alone = [evaluate(EARTH, **{n: x[i] for n, x in rows.items()}, **craft) for i in range(9)]
        np.testing.assert_array_equal([x.final_mass_kg for x in alone], whole.final_mass_kg[:9])


def test_the_dry_mass_fails_just_what_ends_under_it(asteroids):
    free = evaluate(**asteroids, spacecraft=CRAFT)
    dry = np.median(free.final_mass_kg)
    found = evaluate(**asteroids, spacecraft=CRAFT.changed(dry_mass_kg=dry))
    np.testing.assert_array_equal(found.ok, free.final_mass_kg >= dry)
    assert (found.status[~found.ok] == Status.TOO_LITTLE_PROPELLANT).all()
