import csv
import io
import json

import pytest

import gpushape
from truth import REFERENCE

MARS = f"optimize {REFERENCE / 'literature.csv'} --top 1"


def test_json_has_the_arcs_and_costates_that_the_table_leaves_out(cli):
    (row,) = json.loads(cli(MARS, "--format", "json").stdout)
    arcs = [tuple(map(float, arc.split(".."))) for arc in row["burn_arcs_days"].split()]
    assert len(arcs) == row["burns"] == 3
    flow_kg_day = 0.5 * 86400 / (2000 * 9.80665)
    assert sum(off - on for on, off in arcs) * flow_kg_day == pytest.approx(396.06, abs=0.01)
    assert -1 < row["costate_dv"] < 0
    header = cli(MARS).stdout.splitlines()[0]
    assert "miss_km" in header
    assert "costate" not in header


def test_a_failure_is_a_row_with_no_cost(cli):
    result = cli(MARS, "--thrust", "0.25", "--format", "csv")
    (row,) = csv.DictReader(io.StringIO(result.stdout))
    assert row["status"] == "too_little_thrust"
    assert row["propellant_kg"] == row["burn_arcs_days"] == ""
    assert 0.25 < float(row["min_thrust_n"]) < 0.5


def test_a_scan_is_solved_saved_and_flown_again(cli):
    cli(
        "scan --from earth --to mars --depart 2028-09-01..2029-01-01 --tof 400..500 --step 50 "
        "--mass 1500 --thrust 0.36 --isp 3000 --c3 4 -o scan.h5"
    )
    cli("optimize scan.h5 --top 1 -o best.h5")
    estimate, best = gpushape.open_scan("scan.h5").top(1), gpushape.open_solutions("best.h5")
    assert best.table.propellant_kg == pytest.approx(estimate.propellant_kg, rel=0.03)
    assert best.table.depart_vinf_km_s[0] <= 2
    assert best.trajectory(0).propellant_kg == pytest.approx(best.table.propellant_kg[0])


@pytest.mark.parametrize(
    ("line", "named"),
    [
        (f"{MARS} --time-limit 0", "--time-limit"),
        (f"{MARS} --seed -1", "--seed"),
        (f"{MARS} --duty-cycle 2", "--duty-cycle"),
        (f"optimize {REFERENCE / 'table2.csv'}", "--thrust"),
    ],
)
def test_bad_input_is_named(cli, line, named):
    assert named in cli(line, status=2).stderr


def test_a_trade_study_is_solved_and_exported_with_each_row_s_spacecraft(cli):
    cli(
        "scan --from earth --to mars --depart 2028-11-01 --tof 500 --mass 1500 --isp 3000 --c3 4 "
        "--vary thrust=0.4,0.6 -o trade.h5"
    )
    cli("optimize trade.h5 -o optima.h5")
    assert {x.leg.thrust_n for x in gpushape.open_solutions("optima.h5").items} == {0.4, 0.6}
    (path,) = gpushape.export("trade.h5", "weak.csv", vary={"thrust_n": 0.4})
    assert (path.thrust_n**2).sum(axis=1).max() == pytest.approx(0.4**2, rel=0.02)
