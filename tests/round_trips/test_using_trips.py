"""The other commands, on a file of round trips."""

import numpy as np
import pandas
import pytest

import gpushape


def test_the_best_trip_is_what_a_search_finds_at_its_epochs(trip_mission, tmp_path):
    best = gpushape.scan(**trip_mission, output=tmp_path / "a.h5").top(1).rows()[0]
    stops = [("earth", "depart_mjd"), (best["target"], "arrive_mjd"), ("earth", "return_mjd")]
    exact = gpushape.search(
        visits=[f"{body}@{best[epoch]}" for body, epoch in stops],
        stay_days=best["stay_days"],
        **{name: trip_mission[name] for name in ("catalog", "mass_kg", "thrust_n", "isp_s")},
        optimize=True,
    )
    assert best["propellant_kg"] == pytest.approx(exact.propellant_kg.sum(), rel=0.02)


def test_printed_rows_are_optimized_as_tours_that_carry_their_mass(trips, cli, tmp_path):
    listed = cli("query --per-target -n 2 --format csv", trips.path).stdout
    (tmp_path / "rows.csv").write_text(listed)
    cli("optimize --rows rows.csv -o best.h5", trips.path)
    solved, estimates = gpushape.open_solutions("best.h5"), trips.top(2, per_target=True)
    np.testing.assert_allclose(solved.tours.propellant_kg, estimates.propellant_kg, rtol=0.02)
    np.testing.assert_array_equal(solved.tours.arrive_mjd, estimates.return_mjd)
    out, home = solved.items
    assert home.leg.mass_kg == pytest.approx(out.final_mass_kg + 150)


def test_an_export_goes_out_and_comes_home(trips, cli):
    cli("export -o trip.csv", trips.path)
    rows, best = pandas.read_csv("trip.csv"), trips.top(1).rows()[0]
    assert rows.mjd.iloc[-1] == pytest.approx(best["return_mjd"], abs=1e-6)
    end = rows[["x_km", "y_km", "z_km"]].iloc[-1]
    assert np.linalg.norm(end - gpushape.states("earth", best["return_mjd"])[:3]) < 1e5
    assert rows.mass_kg.iloc[-1] == pytest.approx(best["final_mass_kg"], rel=0.005)


def test_fronts_and_short_flights_go_by_the_whole_trip(trips):
    cells = trips.to_pandas().query("status == 'ok'")
    front = gpushape.query(trips).pareto()
    assert (np.diff(front.trip_days) > 0).all()
    assert front.trip_days[0] == cells.trip_days.min()
    near = cells[cells.propellant_kg <= 1.2 * cells.propellant_kg.min()]
    assert trips.top(1, within_percent=20).trip_days == near.trip_days.min()
    assert gpushape.query(trips, having="stay_days > 100").count() == (cells.stay_days > 100).sum()


def test_plots_and_the_report_are_made(trips, cli, tmp_path):
    cli("plot -o chop.png --quantity trip_days", trips.path)
    cli("report -o trips.html --charts 1", trips.path)
    assert (tmp_path / "chop.png").stat().st_size > 10_000
    assert trips.top(1).rows()[0]["return_date"] in (tmp_path / "trips.html").read_text("utf-8")


def test_what_needs_one_leg_is_refused(trips, cli):
    assert "round trips" in cli("query --at 62150 62750", trips.path, status=2).stderr
    assert "one-way" in cli("refine --free-epochs", trips.path, status=2).stderr


def test_the_example_in_the_docs_runs(repository, cli):
    page = (repository / "docs/tours.md").read_text(encoding="utf-8").split("\n## Round trips")[1]
    line = page.split("```sh\n")[1].replace("\\\n", " ").splitlines()[0].removeprefix("gpushape ")
    cli(
        line.replace("data/sample_catalog.csv", "").replace("--catalog", "--to Alder"),
        "--catalog",
        repository / "data/sample_catalog.csv",
    )
    assert gpushape.open_scan("samples.h5").top(1).trip_days <= 1500
