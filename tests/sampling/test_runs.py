import json
import pickle
import re
import shutil
import tracemalloc

import numpy as np
import pytest
import xarray

import gpushape
import orbit_samples as sample
from gpushape import GpushapeWarning, InputError, Status
from gpushape.api.montecarlo import stored_plan
from gpushape.backends import open_backend
from gpushape.solve.sources import read_legs

INPUTS = ("target", "depart_mjd", "tof_days", "mass_kg")


def assert_same(first, second, names=None):
    first, second = first.read().columns, second.read().columns
    for name in names or first:
        np.testing.assert_array_equal(first[name], second[name], name)


def interrupt(done, total):
    if done >= 1000:
        raise KeyboardInterrupt


def test_each_draw_costs_what_evaluate_says(survey, tmp_path):
    craft = {"isp_s": "2000..3500", "thrust_n": "loguniform:0.1..1", "dry_mass_kg": "700..900"}
    options = {**survey, **craft, "tof_days": "400..1400", "samples": 200, "keep": "states"}
    result = gpushape.montecarlo(**options, c3_km2_s2=4, output=tmp_path / "a.h5")
    table = result.read()
    start = result.origin.states(0, table.depart_mjd)
    end = result.targets.states([result.target_index(n) for n in table.target], table.arrive_mjd)
    assert (table.x0_km, table.vzf_km_s) == (pytest.approx(start[:, 0]), pytest.approx(end[:, 5]))
    each = {name: table.columns[name] for name in (*craft, "mass_kg")}
    expected = gpushape.evaluate(start, end, table.tof_days, **each, c3_km2_s2=4, backend="cpu")
    assert {Status.OK, Status.TOO_LITTLE_THRUST, Status.TOO_LITTLE_PROPELLANT} <= set(table.status)
    assert np.array_equal(table.status, expected.status)
    np.testing.assert_allclose(table.propellant_kg, expected.propellant_kg, rtol=1e-6)


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_a_seed_gives_the_same_draws_however_they_are_run(survey, sampler, tmp_path, block_size):
    def run(name, **changes):
        options = {**survey, "sampler": sampler, **changes}
        return gpushape.montecarlo(**options, output=tmp_path / name)

    whole = run("whole.h5")
    assert_same(whole, run("numpy.h5", backend="numpy"), INPUTS)
    assert np.array_equal(run("less.h5", samples=99).read().tof_days, whole.read().tof_days[:99])
    assert not np.isin(run("other.h5", seed=8).read().tof_days, whole.read().tof_days).any()
    block_size(333)
    with pytest.raises(KeyboardInterrupt) as stop:
        run("cut.h5", progress=interrupt, threads=1)
    assert "gpushape montecarlo --resume" in stop.value.__notes__[0]
    with pytest.warns(GpushapeWarning, match="unfinished"):
        assert 1000 <= gpushape.open_montecarlo(tmp_path / "cut.h5").reach().draws.total < 3001
    block_size(701)
    assert_same(whole, gpushape.montecarlo(output=tmp_path / "cut.h5", resume=True))


def test_a_fresh_seed_is_stored_and_resumed(survey, tmp_path, block_size):
    block_size(500)
    options = {**survey, "seed": None, "output": tmp_path / "a.h5"}
    with pytest.raises(KeyboardInterrupt):
        gpushape.montecarlo(**options, progress=interrupt)
    for change in ({"seed": 2**63 + 1}, {"mass_kg": "normal:1200,101"}, {"samples": 4000}):
        with pytest.raises(InputError, match="begun with other settings"):
            gpushape.montecarlo(**options | change, resume=True)
    resumed = gpushape.montecarlo(**options, resume=True, budget_kg=300)
    assert resumed.reach().budgets[0] == 300
    assert_same(resumed, gpushape.montecarlo(**resumed.settings, output=tmp_path / "b.h5"))


def test_a_plan_pickles(drawn):
    plan = pickle.loads(pickle.dumps(stored_plan(drawn)))
    block = next(plan.blocks(50, 2900))
    found = plan.compute(open_backend("cpu"), block)["dv_km_s"]
    np.testing.assert_array_equal(found, drawn.read().dv_km_s[block.slices])


def test_drawn_arrivals_may_come_too_soon(survey, tmp_path):
    options = {**survey, "tof_days": None, "arrive": "2030-01-01..2033-01-01"}
    table = gpushape.montecarlo(**options, output=tmp_path / "a.h5").read()
    assert np.array_equal(table.status == Status.NO_FLIGHT_TIME, table.tof_days <= 0)
    assert (table.tof_days <= 0).any()


def test_memory_does_not_grow_with_the_samples(survey, tmp_path, block_size, monkeypatch):
    block_size(2000)
    monkeypatch.setattr("gpushape.sampling.statistics._READ_DRAWS", 10_000)
    monkeypatch.setattr("gpushape.store.writer._FILL_CELLS", 10_000)
    peaks = []
    for samples in (100, 40_000, 400_000):
        tracemalloc.start()
        options = {**survey, "samples": samples, "revs": 1, "output": tmp_path / f"{samples}.h5"}
        result = gpushape.montecarlo(**options)
        result.reach(), result.top()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 4 * 360_000  # half of one number a draw


def test_xarray_opens_it_as_a_training_set(drawn):
    table = drawn.read()
    with xarray.open_dataset(drawn.path, engine="h5netcdf") as data:
        assert dict(data.sizes) == {"draw": 3001}
        frame = data.to_dataframe()
    assert np.array_equal(frame.mass_kg, table.mass_kg)
    assert (frame.isp_s == 2800).all()
    assert np.array_equal(drawn.targets.names[frame.target_index], table.target)


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_clones_follow_their_covariance_into_the_solvers(tmp_path, sampler):
    root = np.random.default_rng(2).normal(size=(6, 6)) * 1e-3
    centre = {"e": 0.17, "q": 1.05, "tp": 2459000.5, "om": 100.0, "w": 235.0, "i": 3.0}
    covariance = {
        "epoch": "2459010.5",
        "labels": ["e", "q", "tp", "node", "peri", "i"],
        "data": (root @ root.T).astype(str).tolist(),
        "elements": [{"name": name, "value": str(value)} for name, value in centre.items()],
    }
    (tmp_path / "rock.json").write_text(sample.sbdb_object(covariance))
    options = {"origin": "earth", "catalog": tmp_path / "rock.json", "clones": True, "seed": 3}
    options |= {"depart": 62000, "tof_days": 900, "sampler": sampler, "samples": 20_000}
    result = gpushape.montecarlo(**options, output=tmp_path / "a.h5")
    table = result.read()
    q_au = table.clone_a_km * (1 - table.clone_e) / sample.AU
    angles = (table.clone_node_deg, table.clone_peri_deg, table.clone_i_deg)
    found = np.cov([table.clone_e, q_au, table.clone_epoch_mjd, *angles])
    scale = np.outer(*[np.linalg.norm(root, axis=1)] * 2)
    assert found / scale == pytest.approx(root @ root.T / scale, abs=0.04)  # four sigma

    chance = result.summary(budget_km_s=np.quantile(table.dv_km_s, 0.3))[0]
    assert (chance["statistic"], chance["value"]) == ("chance_feasible", 0.3)
    assert result.summary()[-1]["value"] == pytest.approx(
        np.ptp(np.percentile(table.dv_km_s, [5, 95])), rel=0.01
    )
    (leg,) = read_legs(result, top=1).legs
    assert gpushape.evaluate(leg.start, leg.end, 900).dv_km_s == pytest.approx(table.dv_km_s.min())
    assert gpushape.plot_montecarlo(result).axes[0].get_title() == "Chance of feasibility"


def test_clones_on_open_orbits_are_failures(tmp_path):
    header = "name,epoch,a,e,i,om,w,ma,sigma_a,sigma_e,sigma_i,sigma_om,sigma_w,sigma_ma\n"
    (tmp_path / "c.csv").write_text(header + "Rock,61000,3,0.7,5,40,50,60,0,0.2,0,0,0,0")
    options = {"origin": "earth", "catalog": tmp_path / "c.csv", "depart": 62000, "tof_days": 1900}
    with pytest.warns(GpushapeWarning, match="correlations"):
        result = gpushape.montecarlo(
            **options, clones=True, samples=1000, seed=1, output=tmp_path / "a.h5"
        )
    assert 40 < result.count_statuses()[Status.UNSUPPORTED_ORBIT] < 95  # 67 lie past 1.5 sigma


def test_the_commands(cli, repository, drawn):
    mission = repository / "data/survey.toml"
    printed = cli("montecarlo --samples 512 --format json", mission)
    assert [row["budget_kg"] for row in json.loads(printed.stdout)[:4]] == [50, 100, 150, None]
    assert "lower bound" in printed.stderr
    again = cli("montecarlo --resume -o survey.h5 --dv-budget 4 --format json")
    assert json.loads(again.stdout)[0]["budget_km_s"] == 4
    (best,) = json.loads(cli("top survey.h5 -n 1 --columns H --format json").stdout)
    (leg,) = read_legs("survey.h5", top=1).legs
    assert (leg.mass_kg, leg.thrust_n) == (best["mass_kg"], best["thrust_n"])
    assert json.loads(cli("info survey.h5 --format json").stdout)[0]["seed"] == 1
    cli("plot survey.h5 --budget 80")
    shutil.copy(drawn.path, "rocks.h5")
    cli("export rocks.h5 -o best.csv")
    assert "holds montecarlo" in cli("scan --resume -o rocks.h5", status=2).stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"samples": 0}, "samples is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"sampler": "sobel"}, "Did you mean sobol"),
        ({"clones": True}, "one target, not 60"),
        ({"clones": True, "to": "Rock 3"}, "no orbit uncertainty"),
        ({"budget_kg": 5, "budget_km_s": 5}, "only one"),
        ({"budget_kg": 5, "mass_kg": None, "isp_s": None}, "needs mass_kg and isp_s"),
        ({"duty_cycle": 0.9}, "cannot honour"),
        ({"depart": None}, "A Monte Carlo run needs departures"),
        ({"depart": "normal:2030-01-01,100000"}, "outside"),
    ],
)
def test_bad_settings_leave_no_file(survey, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        gpushape.montecarlo(**survey | change, output=tmp_path / "a.h5")
    assert not list(tmp_path.iterdir())


def test_the_documented_examples_run(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (repository / "docs/monte-carlo.md").read_text(encoding="utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert set(names["draws"].target) == {"Mars", "Venus"}


@pytest.mark.filterwarnings("ignore:.*passes about")
def test_draws_with_a_thruster_and_a_launcher_go_by_delivered_mass(survey, tmp_path):
    hardware = {"thruster": "NEXT-C", "launcher": "Falcon-9-ASDS"}
    changes = {"mass_kg": None, "isp_s": None, "tof_days": "600..1400", "power_kw": "6..10"}
    run = gpushape.montecarlo(
        **survey | changes | {"samples": 100}, **hardware, output=tmp_path / "a.h5"
    )
    table, (best,) = run.read(), run.top(1).rows()
    assert best["final_mass_kg"] == np.nanmax(table.final_mass_kg)
    start = run.origin.states(0, best["depart_mjd"])
    end = run.targets.states(run.target_index(best["target"]), best["arrive_mjd"])
    alone = gpushape.evaluate(start, end, best["tof_days"], **hardware, power_kw=best["power_kw"])
    assert alone.final_mass_kg == pytest.approx(best["final_mass_kg"], rel=1e-6)
    shares = [row for row in run.summary() if row["statistic"] == "share_of_draws"][:-1]
    assert len(shares) > 2
    assert [row["count"] for row in shares] == [
        (table.final_mass_kg >= row["delivers_kg"]).sum() for row in shares
    ]
    assert gpushape.plot_montecarlo(run).axes[0].get_xlabel() == "Mass to deliver (kg)"
