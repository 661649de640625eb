import numpy as np
import pytest

import gpushape


def panel(figure, text):
    (axes,) = (a for a in figure.axes if a.get_ylabel().startswith(text))
    return axes


def test_an_optimum_is_drawn_with_its_burns_and_the_shape(optima):
    figure = gpushape.plot_trajectory(optima, target="earth_dionysus")
    row = optima.table.rows()[optima.named("earth_dionysus")[0]]
    optimum, shape = (line.get_ydata() for line in panel(figure, "Mass").lines)
    assert optimum[0] - optimum[-1] == pytest.approx(row["propellant_kg"])
    assert shape[-1] < optimum[-1]
    parts = [panel(figure, n).lines[0].get_ydata() for n in ("Radial", "Transverse", "Normal")]
    assert np.linalg.norm(parts, axis=0).max() == pytest.approx(0.32)
    assert parts[1].mean() > 5 * abs(parts[0].mean())  # the orbit is raised by thrust along it
    (burns,) = (line for line in figure.axes[0].lines if line.get_label() == "Burn")
    drawn = np.isfinite(burns.get_xdata()).astype(int)
    assert (np.diff(drawn, prepend=0) == 1).sum() == row["burns"]


def test_a_tours_legs_are_drawn_together(tour):
    (mass,) = panel(gpushape.plot_trajectory(tour), "Mass").lines
    assert mass.get_xdata()[-1] == pytest.approx(tour.table.tof_days.sum() + 90)
    assert mass.get_ydata()[-1] == pytest.approx(1500 - tour.table.propellant_kg.sum(), abs=0.05)


def test_the_command_chooses_the_picture(mars, tour, cli, tmp_path):
    cli(f"plot {mars.path} --rank 1 --compare {tour.path} -o both.svg")
    picture = (tmp_path / "both.svg").read_text(encoding="utf-8")
    assert "fuel model: " in picture
    assert "keplerian shape: " in picture
    assert "for porkchop or" in cli("plot --limit 3", tour.path, status=2).stderr
    assert "one tour" in cli("plot --rank 2", tour.path, status=2).stderr


def test_a_refined_path_coasts_where_its_thrust_is_near_zero(mars):
    figure = gpushape.plot_trajectory(gpushape.refine(mars, top=1))
    drawn = {line.get_label(): np.isfinite(line.get_xdata()) for line in figure.axes[0].lines}
    thrust_n = panel(figure, "Thrust").lines[0].get_ydata()
    assert (idle := thrust_n < 0.04 * 0.36).mean() > 0.1
    assert drawn["Coast"][idle].all()
    assert not drawn["Burn"][idle].any()
    assert drawn["Burn"][thrust_n > 0.3].all()
