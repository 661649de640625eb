import json

import numpy as np
import pytest
import xarray

import gpushape
from gpushape import GpushapeWarning, InputError, Status
from gpushape.solve.sources import read_legs
from gpushape.store import ranking

NAMES = ["Ash", "Birch", "Cedar", "Dogwood", "Elm"]
TIMES = "--depart 62000..62100 --tof 500..600 --step 100"


@pytest.fixture(scope="module")
def mission(small_mission):
    return small_mission | {"origin": ["earth", small_mission["catalog"]], "depart_step_days": 100}


@pytest.fixture(scope="module")
def table(mission, tmp_path_factory):
    return gpushape.scan(**mission, output=tmp_path_factory.mktemp("origins") / "table.h5")


def test_each_cell_is_the_transfer_between_its_two_bodies(table):
    assert list(table.axes) == ["origin", "target", "depart_mjd", "tof_days"]
    assert table.axes["origin"].tolist() == ["Earth", *NAMES]
    cells, (origin, target, *_) = table.read(), np.indices(table.shape)
    direct = gpushape.evaluate(
        table.origin.states(origin, cells.depart_mjd),
        table.targets.states(target, cells.arrive_mjd),
        cells.tof_days,
    )
    same = cells.origin == cells.target
    np.testing.assert_array_equal(cells.status == Status.SAME_BODY, same)
    assert np.isnan(cells.propellant_kg[same]).all()
    np.testing.assert_allclose(cells.dv_km_s[~same], direct.dv_km_s[~same], rtol=1e-7)


@pytest.mark.parametrize("size", [70, 400, 10**6])
@pytest.mark.parametrize("keep", ["all", "target"])
def test_a_resumed_table_equals_scans_from_one_origin(
    mission, tmp_path, interrupted_scan, keep, size
):
    mission = mission | {"keep": keep, "revs": "0..2"}
    ones = {
        name: gpushape.scan(**mission | {"origin": name}, output=tmp_path / f"{name}.h5")
        for name in ("earth", "cedar")
    }
    many = gpushape.scan(output=interrupted_scan(mission, 1, size), resume=True, backend="cpu")
    for name, one in ones.items():
        assert list(many.axes) == ["origin", *one.axes]
        for column, values in one.read().columns.items():
            np.testing.assert_array_equal(many.read(origin=name).columns[column], values)


@pytest.mark.parametrize("cells_read", [50, 1 << 20])
def test_ranking_by_pair_origin_and_target(table, monkeypatch, cells_read):
    monkeypatch.setattr(ranking, "_READ_CELLS", cells_read)
    costs = np.nan_to_num(table.read().dv_km_s, nan=np.inf)
    least = costs.min(axis=(2, 3))
    for choice, expected in (
        ({}, least.ravel()),
        ({"origin": "birch"}, least[2]),
        ({"target": "elm"}, least[:, 4]),
    ):
        expected = np.sort(expected[expected < np.inf]).tolist()
        assert table.top(None, per_target=True, **choice).dv_km_s.tolist() == expected
        assert table.top(3, per_target=True, **choice).dv_km_s.tolist() == expected[:3]
    cheapest = table.top(7, target="ash", separation_days=0)
    assert cheapest.dv_km_s.tolist() == np.sort(costs[:, 0], axis=None)[:7].tolist()
    asked = gpushape.query(table).top(None, per_target=True)
    assert asked.rows() == table.top(None, per_target=True).rows()


def test_opportunities_are_spaced_by_their_own_origins_period(table, mission, tmp_path):
    one = gpushape.scan(**mission | {"origin": "elm"}, output=tmp_path / "elm.h5")
    assert table.top(None, origin="elm").dv_km_s.tolist() == one.top(None).dv_km_s.tolist()


@pytest.mark.parametrize(
    ("flags", "origins", "targets"),
    [
        ("--from a.csv --where 'name in (A, B)'", "A B", "A B"),
        ("--from ./a.csv --catalog a.csv --where 'name in (A, B)'", "A B", "A B"),
        ("--from a.csv --to earth --where 'name in (A, B)'", "A B", "Earth"),
        ("--from a.csv --catalog b.csv --where 'name in (D)'", "A B C", "D"),
        ("--from a.csv --where 'name in (A)' --from-where 'name in (B, C)'", "B C", "A"),
        ("--from earth,b --from earth --catalog a.csv --where 'name in (A)'", "Earth B", "A"),
        ("--from earth --to mars", "Earth", "Mars"),
    ],
)
def test_choosing_bodies(cli, tmp_path, write_catalog, flags, origins, targets):
    for name, bodies in (("a.csv", "ABC"), ("b.csv", "DE"), ("earth", "FG")):
        write_catalog(tmp_path / name, bodies)
    cli(f"scan {flags} {TIMES} -o s.h5")
    scan = gpushape.open_scan("s.h5")
    assert (" ".join(scan.origin.names), " ".join(scan.targets.names)) == (origins, targets)
    assert ("origin" in scan.axes) == (" " in origins)


def test_mistakes(cli, tmp_path, write_catalog):
    for name in ("a.csv", "rocks"):
        write_catalog(tmp_path / name, "ABC")
    for flags, message in (
        ("--from absent.csv --to mars -o s.h5", "neither a file nor a body"),
        ("--from rocks --to mars -o s.h5", "give ./rocks"),
        ("--from a.csv --from-where 'H < 0' -o s.h5", "None of 3 origins"),
        ("--from a.csv -o a.csv --force", "is an input"),
        ("--from earth,mars -o s.h5", "needs targets"),
    ):
        assert message in cli(f"scan {flags} {TIMES}", status=2).stderr


def test_a_shared_name_is_not_a_shared_body(tmp_path, write_catalog):
    first, second = write_catalog(tmp_path / "a.csv", "12"), write_catalog(tmp_path / "b.csv", "21")
    grid = {"depart": 62000, "tof_days": 700, "output": tmp_path / "s.h5", "force": True}
    assert (
        Status.SAME_BODY not in gpushape.scan(origin=first, catalog=second, **grid).count_statuses()
    )
    with pytest.warns(GpushapeWarning, match="given again with another orbit"):
        assert len(gpushape.scan(origin=[first, second], to="mars", **grid).origin) == 2


def test_a_mission_file_finds_its_catalog_beside_it(cli, tmp_path, write_catalog):
    (tmp_path / "in").mkdir()
    write_catalog(tmp_path / "in/a.csv", "ABC")
    (tmp_path / "in/m.toml").write_text("from = ['a.csv', 'venus']\nto = 'mars'")
    cli(f"scan in/m.toml {TIMES}")
    assert gpushape.open_scan("m.h5").axes["origin"].tolist() == [*"ABC", "Venus"]


def test_other_origins_cannot_resume(mission, interrupted_scan):
    path = interrupted_scan(mission, after=100)
    with pytest.raises(InputError, match=r"origin or its orbit differs \(6 in the file"):
        gpushape.scan(**mission, origin_where="a > 1.1", output=path, resume=True)


def test_legs_leave_from_their_own_origins(table):
    rows = table.top(8, per_target=True).rows()
    assert len({row["origin"] for row in rows}) > 1
    for leg, row in zip(read_legs(table, top=8, per_target=True).legs, rows, strict=True):
        start = table.origin.states(table.origin.find(row["origin"]), row["depart_mjd"])
        np.testing.assert_array_equal(leg.start, start)
        assert leg.name == f"{row['origin']} to {row['target']}"


def test_the_commands_read_a_table(table, cli, tmp_path):
    pair = "--from birch --target elm"
    (row,) = json.loads(cli(f"top {pair} -n 1 --columns H --format json", table.path).stdout)
    assert (row["origin"], row["target"]) == ("Birch", "Elm")
    assert [row["origin_H"], row["H"]] == table.targets.columns["H"][[1, 4]].tolist()
    cli(f"export {pair} -o t.csv", table.path)
    flown = np.genfromtxt("t.csv", delimiter=",", names=True)
    assert flown["x_km"][0] == pytest.approx(table.origin.states(2, row["depart_mjd"])[0])
    assert flown["x_km"][-1] == pytest.approx(table.targets.states(4, row["arrive_mjd"])[0])
    assert "origin 6, target 5" in cli("info", table.path).stdout
    assert "same_body" in cli("plot --from elm --target elm", table.path, status=2).stderr
    figure = gpushape.plot_porkchop(table, origin="birch", target="elm")
    assert figure.texts[0].get_text() == "Birch to Elm"
    assert f"{row['dv_km_s']:.3f} km/s" in figure.legends[0].get_texts()[0].get_text()
    between = gpushape.query(table, origin="birch", target="elm")
    assert between.cost_at(row["depart_mjd"], row["arrive_mjd"]).dv_km_s == row["dv_km_s"]

    cli("report --charts 1 -o r.html", table.path)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "6 origins to 5 targets" in page
    assert table.settings["origin"][1] not in page
    cli("compact --target elm -o small.h5", table.path)
    assert gpushape.open_scan("small.h5").top(1, origin="birch").dv_km_s == row["dv_km_s"]
    with xarray.open_dataset(table.path, engine="h5netcdf") as data:
        assert data.dv_km_s.sel(origin="Birch", target="Elm").min() == row["dv_km_s"]
