import numpy as np
import pytest

import gpushape
from gpushape import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*passes about")


def curves(axes):
    names = [text.get_text() for text in axes.get_legend().texts]
    return {name: line.get_xydata() for name, line in zip(names, axes.lines, strict=True)}


def test_a_trade_is_drawn_as_mass_against_the_number_and_as_fronts(trade):
    against, fronts, reach = gpushape.plot_trade(trade).axes
    assert (against.get_xlabel(), against.get_ylabel()) == ("Isp (s)", "Delivered mass (kg)")
    assert len(curves(against)) == 5
    for name, points in curves(against).items():
        best = np.nanmax(trade.read(name).final_mass_kg, axis=(1, 2))
        np.testing.assert_allclose(points, np.column_stack([[2000, 3000, 4000], best]))

    cells = trade.read()
    for days, mass_kg in curves(fronts)["Isp 3000 s"]:
        assert mass_kg == np.nanmax(cells.final_mass_kg[1][cells.tof_days[1] <= days])
    assert curves(reach)["Isp 3000 s"][-1, 1] == 100


def test_two_varied_numbers_give_a_curve_for_each_value_of_one(small_mission, tmp_path):
    both = {"mass_kg": None, "isp_s": None, "to": "ash"}
    vary = {"mass": [1000, 2000], "isp": [2000, 3000, 4000]}
    scan = gpushape.scan(**small_mission | both, vary=vary, output=tmp_path / "a.h5")
    light, heavy = curves(gpushape.plot_trade(scan).axes[0]).values()
    np.testing.assert_allclose(heavy, light * [1, 2])  # a shape's ΔV is the same for any mass


def test_the_porkchop_is_of_the_chosen_spacecraft(trade):
    figure = gpushape.plot_porkchop(trade, target="elm", vary="isp=3000", y_axis="tof")
    drawn = figure.axes[1]._colorbar.mappable.get_array().filled(np.nan)
    np.testing.assert_array_equal(drawn, trade.read("elm").final_mass_kg[1])
    assert "Isp 3000 s" in figure.texts[1].get_text()


def test_the_share_of_targets_is_drawn_against_the_budget(small_scan):
    least = np.sort(np.nanmin(small_scan.read().propellant_kg, axis=(1, 2)))
    budget_kg = round(least[1:3].mean())
    (axes,) = gpushape.plot_coverage(small_scan, budget_kg=budget_kg).axes
    steps, mark = (line.get_xydata() for line in axes.lines)
    np.testing.assert_allclose(steps[1:-1], np.column_stack([least, [20, 40, 60, 80, 100]]))
    assert mark.tolist() == [[budget_kg, 40]]
    with pytest.raises(InputError, match="varied nothing"):
        gpushape.plot_trade(small_scan)


def test_the_command_picks_the_plot_and_refuses_what_it_cannot_use(cli, trade, tmp_path):
    for options, text in {
        "": "Pareto fronts",
        "--vary isp=2000": "Departure (TDB)",
        "--budget 400": "within 400 kg",
        "--trajectory --vary isp=3000": "Isp 3000 s",
    }.items():
        cli(f"plot {trade.path} {options} -o a.svg --force")
        assert text in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "--limit is for" in cli(f"plot {trade.path} --coverage --limit 3", status=2).stderr
