"""The spread of `fuel`'s cost over an orbit's clones is the orbit's, and not the model's."""

import numpy as np
import pytest

import gpushape
from gpushape import Status

pytestmark = pytest.mark.filterwarnings("ignore:.*passes about")
CRAFT = {"mass_kg": 1000, "thrust_n": 0.25, "isp_s": 3000}
HARDWARE = {"thruster": "NEXT-C", "launcher": "Falcon-9-ASDS"}
HEADER = "name,epoch,a,e,i,om,w,ma,sigma_a,sigma_e,sigma_i,sigma_om,sigma_w,sigma_ma\n"


def clones(tmp_path, sigma, **options):
    sigmas = ",".join(str(sigma * scale) for scale in (1, 1, 50, 50, 50, 50))
    (tmp_path / "c.csv").write_text(f"{HEADER}Rock,61000,1.3,0.2,4,40,50,60,{sigmas}")
    leg = {"origin": "earth", "catalog": tmp_path / "c.csv", "depart": 62000, "tof_days": 1000}
    options = {**leg, **CRAFT, "samples": 400, "seed": 2, "output": tmp_path / "a.h5", **options}
    with pytest.warns(gpushape.GpushapeWarning, match="correlations"):
        return gpushape.montecarlo(**options, clones=True, force=True)


def test_2024_yr4_has_one_narrow_hump_and_says_that_it_is_under_the_noise(
    cli, repository, tmp_path
):
    if not (catalog := repository.parent / "shared/catalogs/sbdb_json/2024YR4_phys.json").exists():
        pytest.skip("the real catalogs are absent")
    printed = cli(
        "montecarlo --from earth --clones --depart 2028-10-01 --tof 1100 --mass 1000 --thrust 0.25 "
        "--isp 3000 --samples 5000 --seed 1 -o yr4.h5 --catalog",
        catalog,
    )
    assert "under the model's own noise" in printed.stderr
    run = gpushape.open_montecarlo("yr4.h5")
    exact = gpushape.optimize(run.top(None)[[249, 4749]]).table.propellant_kg
    assert run.summary()[-1]["value"] == pytest.approx(exact[1] - exact[0], rel=0.05)
    assert exact[1] - exact[0] < 0.02
    figure = gpushape.plot_montecarlo(run, tmp_path / "a.png")
    histogram = figure.axes[1]
    assert histogram.get_xlabel().endswith("(g)")
    assert max(len(tick.get_text()) for tick in histogram.get_xticklabels()) <= 5
    assert histogram.get_legend().get_window_extent().y1 < histogram.get_window_extent().y0


def test_tight_clones_differ_as_their_exact_optima_do(tmp_path):
    run = clones(tmp_path, 1e-4)
    ranked = run.top(None)
    picked = ranked[[0, 200, 399]]
    exact = np.diff(gpushape.optimize(picked).table.propellant_kg)
    np.testing.assert_allclose(np.diff(picked.propellant_kg), exact, rtol=0.05)


def test_wide_clones_are_solved_one_by_one(tmp_path):
    run = clones(tmp_path, 0.01, keep="states", samples=64)
    table = run.read()
    start, end = (
        np.column_stack([table[f"{v}{x}{end}_km{'_s' * len(v)}"] for v in ("", "v") for x in "xyz"])
        for end in "0f"
    )
    alone = gpushape.evaluate(start, end, 1000, **CRAFT)
    np.testing.assert_allclose(table.propellant_kg, alone.propellant_kg, rtol=1e-6)
    assert not any("noise" in note for note in run.caveats())


def test_each_clone_is_held_to_the_tanks_whatever_the_blocks(tmp_path, block_size):
    burnt = clones(tmp_path, 1e-5).read().propellant_kg
    block_size(37)
    table = clones(tmp_path, 1e-5, dry_mass_kg=1000 - np.median(burnt)).read()
    assert np.array_equal(table.status == Status.TOO_LITTLE_PROPELLANT, burnt > np.median(burnt))
    assert np.array_equal(table.propellant_kg[table.ok], burnt[table.ok])


def test_clones_under_a_launcher_deliver_what_the_nominal_orbit_does(tmp_path):
    run = clones(tmp_path, 1e-6, **dict.fromkeys(CRAFT), **HARDWARE, power_kw=8)
    start, end = run.origin.states(0, 62000), run.targets.states(0, 63000)
    nominal = gpushape.evaluate(start, end, 1000, **HARDWARE, power_kw=8).final_mass_kg
    delivered = run.read().final_mass_kg
    assert 0 < np.ptp(delivered) < 0.5
    assert np.median(delivered) == pytest.approx(float(nominal), abs=0.02)
