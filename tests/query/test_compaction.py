import numpy as np
import pytest
import xarray

import gpushape
from gpushape.querying import compaction


@pytest.mark.parametrize("kind", ["cell", "arrive", "all", "target"])
def test_a_plain_copy_loses_nothing(scans, tmp_path, kind, monkeypatch):
    monkeypatch.setattr(compaction, "_CHUNK_CELLS", 100)
    monkeypatch.setattr(compaction, "READ_CELLS", 250)
    path = gpushape.compact(scans[kind], tmp_path / "small.h5")
    with (
        xarray.open_dataset(scans[kind].path, engine="h5netcdf") as before,
        xarray.open_dataset(path, engine="h5netcdf") as after,
    ):
        xarray.testing.assert_identical(before, after)
    assert gpushape.open_scan(path).top().rows() == scans[kind].top().rows()


def test_filters_keep_whole_targets_with_their_orbits(small_scan, cli):
    bests = small_scan.top(per_target=True)
    cli(f"compact -o few.h5 --max-dv {bests.dv_km_s[2] + 1e-9}", small_scan.path)
    few = gpushape.open_scan("few.h5")
    assert few.complete
    assert few.targets.names.tolist() == few.axes["target"].tolist() == sorted(bests.target[:3])
    for name in few.axes["target"]:
        assert few.read(name).rows() == small_scan.read(name).rows()
    cli("export few.h5 -o few.csv")
    cli("export -o all.csv", small_scan.path)
    assert np.array_equal(
        *(np.loadtxt(n, skiprows=1, delimiter=",") for n in ("few.csv", "all.csv"))
    )


def test_rounding_keeps_the_digits_and_saves_room(small_mission, tmp_path):
    scan = gpushape.scan(**{**small_mission, "tof_step_days": 3}, output=tmp_path / "big.h5")
    path = gpushape.compact(scan, tmp_path / "small.h5", digits=4)
    before, after = scan.read(), gpushape.open_scan(path).read()
    np.testing.assert_allclose(after.dv_km_s, before.dv_km_s, rtol=0.5e-4)
    np.testing.assert_array_equal(after.status, before.status)
    assert path.stat().st_size < scan.path.stat().st_size / 2


def test_unfinished_files_and_the_source_are_left_alone(small_mission, interrupted_scan, cli):
    path = interrupted_scan(small_mission, after=100)
    assert "--resume" in cli("compact -o small.h5", path, status=2).stderr
    cli("scan --resume -o", path)
    assert "is the input" in cli("compact --force -o", path, path, status=2).stderr


def test_the_examples_in_the_docs_run(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    window = {"depart": "2028-01-01..2030-12-31", "tof_days": "300..1100", "step_days": 40}
    gpushape.scan(repository / "data/mars.toml", **window, output="mars.h5")
    page, names = (repository / "docs/querying.md").read_text(encoding="utf-8"), {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert (np.diff(names["front"].propellant_kg) < 0).all()
    assert 0 < names["periods"].propellant_kg.max() <= 280
    assert (tmp_path / "mars.html").exists()


def test_draws_are_compacted_whole_with_their_inputs_exact(small_mission, cli, monkeypatch):
    monkeypatch.setattr(compaction, "_CHUNK_CELLS", 100)
    mission = {name: v for name, v in small_mission.items() if not name.endswith("step_days")}
    draws = gpushape.montecarlo(**mission | {"isp_s": (2500, 3500)}, samples=700, output="a.h5")
    cli("compact a.h5 -o same.h5")
    with (
        xarray.open_dataset("a.h5", engine="h5netcdf") as before,
        xarray.open_dataset("same.h5", engine="h5netcdf") as after,
    ):
        xarray.testing.assert_identical(before, after)
    assert cli("montecarlo --resume -o same.h5").stdout == cli("montecarlo --resume -o a.h5").stdout
    cli("compact a.h5 -o small.h5 --digits 3")
    before, after = draws.read(), gpushape.open_montecarlo("small.h5").read()
    np.testing.assert_array_equal(after.isp_s, before.isp_s)
    assert 0 < np.nanmax(np.abs(after.dv_km_s / before.dv_km_s - 1)) < 0.5e-3
    assert "no fair sample" in cli("compact a.h5 -o few.h5 --max-dv 9", status=2).stderr


def test_a_rounded_copy_is_complete_to_resume(small_scan, tmp_path):
    path = gpushape.compact(small_scan, tmp_path / "rounded.h5", digits=3)
    assert gpushape.scan(output=path, resume=True).settings["digits"] == 3
