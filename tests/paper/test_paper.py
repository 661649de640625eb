"""The paper's tables, against its printed figures and a separate solver's values for its cases."""

import json

import numpy as np
import pytest

import gpushape
from gpushape.paper import missions, shapes
from gpushape.paper.printed import FILES, TOUR, itinerary_of, printed
from truth import orbit_state, reference


def column(rows, name):
    return [row[name] for row in rows]


def test_table_2_to_every_printed_digit():
    rows = gpushape.paper_table(2)
    assert column(rows, "years") == [8, 16, 24, 32, 40, 48]
    for name in ("revs", "dv_km_s", "peak_accel_mm_s2"):
        assert [round(x, 2) for x in column(rows, name)] == column(rows, f"paper_{name}")


def test_table_3_is_a_little_better_on_the_same_problem(monkeypatch):
    monkeypatch.setattr(shapes, "printed", lambda number: printed(number)[1:2])  # the rest are slow
    spline, optimum = gpushape.paper_table(3)
    assert (spline["segments"], spline["points"], spline["status"]) == (10, 10, "ok")
    assert 20.7 < spline["dv_km_s"] < spline["paper_dv_km_s"] == 20.90
    assert spline["peak_thrust_n"] == pytest.approx(spline["paper_peak_thrust_n"], abs=0.01)
    assert optimum["final_mass_kg"] > max(column(printed(3), "final_mass_kg"))


def test_table_5():
    lambert, zeng, rapid, fuel = gpushape.paper_table(5)
    assert lambert["at_paper_epochs_kg"] == pytest.approx(1179.125, abs=0.002)
    assert lambert["propellant_kg"] <= lambert["at_paper_epochs_kg"]
    assert rapid["propellant_kg"] == pytest.approx(rapid["paper_propellant_kg"], abs=0.002)
    assert (zeng["paper_propellant_kg"], zeng["propellant_kg"]) == (2596.365, None)
    assert fuel["propellant_kg"] == pytest.approx(1243.4, rel=0.002)


def test_table_6():
    rows = gpushape.paper_table(6)
    assert column(rows, "propellant_kg") == pytest.approx(
        [1390.8, 1370.62, 1279.935, 1243.4], abs=0.05
    )
    assert column(rows, "revs") == [4, 4, 5, 5]


def test_table_7():
    random, _, shape, fuel = gpushape.paper_table(7, runs=4)
    assert fuel["converged_percent"] == 100 > random["converged_percent"]
    assert (shape["paper_converged_percent"], shape["converged_percent"]) == (51.4, None)


def test_table_8(monkeypatch):
    monkeypatch.setattr(missions, "printed", lambda number: printed(number)[4:])  # as in Table 3
    *theirs, ours = gpushape.paper_table(8)
    wanted = column(theirs, "paper_propellant_kg")
    assert column(theirs, "at_paper_epochs_kg") == pytest.approx(wanted, rel=1.5e-3)
    assert theirs[-1]["at_paper_epochs_kg"] == pytest.approx(128.637 + 234.190 + 78.85, abs=0.02)
    for fixed, freed in zip(theirs[::2], theirs[1::2], strict=True):
        assert freed["propellant_kg"] <= freed["paper_propellant_kg"] < fixed["propellant_kg"]
        for name in ("launch_mjd", "return_mjd"):
            assert freed[name] == pytest.approx(fixed[name], abs=1e-9)
    assert ours["propellant_kg"] <= 406


def test_the_files_hold_the_papers_inputs(repository):
    np.testing.assert_allclose(
        itinerary_of(TOUR).windows.T - printed(8)[0]["epochs"], [[-300] * 4, [300] * 4]
    )
    case = reference("table3")
    np.testing.assert_allclose(case.start[0], orbit_state(1, 0.4, 10, 15, 25, 10), rtol=1e-10)
    np.testing.assert_allclose(case.end[0], orbit_state(3, 0.6, 40, 25, 25, 40), rtol=1e-10)
    for path in FILES.glob("paper_*"):
        assert (repository / "data" / path.name).read_bytes() == path.read_bytes()


def test_the_command_picks_tables(cli):
    assert cli("paper 2").stdout.startswith("Table 2: ")
    rows = json.loads(cli("paper 2,2 --format json").stdout)
    assert column(rows, "table") == [2] * 6
    refused = cli("paper 2 4", status=2)
    assert "inputs" in refused.stderr
    assert not refused.stdout
    assert "--runs" in cli("paper --runs 0", status=2).stderr
