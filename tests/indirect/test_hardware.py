"""Optima with throttle tables and launchers, flown again from what `export` writes."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import gpushape
from gpushape import Solutions, Spacecraft
from gpushape.mission.leg import Leg
from gpushape.solve.indirect import solve_leg
from throttled import ENGINES, power_kw, table_at, throttled
from truth import AU, DAY, G0, MU, fly, miss


def assert_export_flies(found, folder):
    """With the thrust and the flow that the table gives at each row's power."""
    leg, craft = found.leg, found.leg.spacecraft
    gpushape.export(Solutions.of([found], {}), output=folder / "path.csv", force=True)
    rows = np.genfromtxt(folder / "path.csv", delimiter=",", names=True)
    position, pointing = (
        np.column_stack([rows[pattern.format(axis)] for axis in "xyz"])
        for pattern in ("{}_km", "thrust_{}_n")
    )
    power, size = rows["power_kw"], np.linalg.norm(pointing, axis=1)
    there = power_kw(craft, np.linalg.norm(position, axis=1) / AU, rows["t_days"] / 365.25)
    assert np.all(power <= np.maximum(there, 0) + 1e-6)

    on = size > 0
    assert power[on].min() >= craft.throttle[0, 0] * (1 - 1e-9)
    thrust, flow = table_at(craft, power)
    assert np.all(size <= thrust * (1 + 1e-6))
    switching = on & ~np.isclose(rows["isp_s"], thrust / flow / G0, rtol=1e-4)
    assert np.trapezoid(1.0 * switching, rows["t_days"]) < 1e-4 * leg.tof_days
    burnt = cumulative_trapezoid(flow * size / thrust, rows["t_days"] * DAY, initial=0)
    mass = found.first_mass_kg - burnt
    assert mass[-1] == pytest.approx(found.final_mass_kg, abs=0.05)
    accel = 1e3 * pointing / mass[:, None]
    start = np.append(position[0], [rows[f"v{axis}_km_s"][0] for axis in "xyz"])
    distance_au, speed = miss(fly(start, rows["t_days"], accel), leg.end)
    assert distance_au < 1e-4
    assert speed < 3e-3


@pytest.mark.parametrize("engine", ENGINES)
def test_a_table_s_optimum_is_no_dearer_than_a_known_flight_and_flies(engine, tmp_path):
    craft = Spacecraft(**ENGINES[engine])
    for x in throttled(craft, 2, seed=3):
        found = solve_leg(Leg(x.start, x.end, x.tof_days, MU, craft.changed(mass_kg=x.mass_kg)))
        assert found.values["propellant_kg"] < 1.005 * x.propellant_kg
        assert_export_flies(found, tmp_path)


@pytest.fixture(scope="module")
def to_mars():
    start, end = gpushape.states("earth", "2028-11-01"), gpushape.states("mars", "2030-03-01")
    return lambda **keywords: solve_leg(Leg(start, end, 485.0, MU, Spacecraft(**keywords)))


def test_the_chosen_c3_delivers_the_most_of_a_sweep(to_mars, tmp_path):
    engine = {"thruster": "NEXT-C", "thrusters": 2, "power_kw": 20.0}
    best = to_mars(launcher="falcon-9-asds", **engine)
    assert_export_flies(best, tmp_path)
    curve, chosen = best.leg.spacecraft.launch_curve.T, best.values["c3_km2_s2"]
    assert best.first_mass_kg == pytest.approx(np.interp(chosen, *curve), abs=0.01)
    sweep = [
        to_mars(c3_km2_s2=c3, mass_kg=np.interp(c3, *curve), **engine).final_mass_kg
        for c3 in chosen + np.array([-0.3, 0.0, 0.3, 3.0])
    ]
    assert sweep[1] == pytest.approx(best.final_mass_kg, abs=0.02)
    assert np.nanmax(sweep) < best.final_mass_kg + 0.02


def test_more_power_delivers_more(to_mars):
    masses = [
        to_mars(launcher="falcon-9-asds", thruster="NEXT-C", power_kw=kw).final_mass_kg
        for kw in (6.0, 8.0, 10.0)
    ]
    assert masses[0] < masses[1] < masses[2]


def test_optima_are_ranked_by_the_mass_delivered(to_mars):
    engine = {"thruster": "NEXT-C", "power_kw": 10.0}
    light = to_mars(mass_kg=600.0, c3_km2_s2=30.0, **engine)
    heavy = to_mars(launcher="falcon-9-asds", **engine)
    assert light.values["dv_km_s"] < heavy.values["dv_km_s"]
    assert Solutions.of([light, heavy], {}).ranked() == [1, 0]


def test_refine_refuses_a_table(cli):
    cli(
        "scan --from earth --to mars --depart 2028-11-01 --tof 485 --mass 800 --thruster NEXT-C "
        "--power 10 --c3 9 -o scan.h5"
    )
    assert "refine cannot honour --thruster" in cli("refine scan.h5", status=2).stderr
