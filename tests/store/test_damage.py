"""Bytes of a stored file are overwritten, as a bad disk or a broken copy would."""

import shutil
import subprocess
import sys
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest

import gpushape
from gpushape import InputError

V1 = Path(__file__).parents[1] / "formats/v1"


def spoil(source, path, name, cell=0, data=bytes(4096)):
    """A copy, with `data` written over a variable from this cell on, and no further."""
    if source != path:
        shutil.copyfile(source, path)
    with h5py.File(path) as file:
        offset, size = file[name].id.get_offset(), file[name].dtype.itemsize
        data = data[: file[name].nbytes - cell * size]
    with open(path, "r+b") as stream:
        stream.seek(offset + cell * size)
        stream.write(data)
    return Path(path)


def as_format_1(source, path):
    shutil.copyfile(source, path)
    with h5py.File(path, "r+") as file:
        del file["progress/checksums"]
        file.attrs["format_version"] = 1
    return path


@pytest.mark.parametrize(
    "command",
    [
        "top",
        "query --pareto",
        "query --at 62000 62700",
        "info",
        "plot -o out.png",
        "report -o out.html",
        "export -o out.csv",
        "compact -o out.h5",
        "optimize --thrust 0.3",
    ],
)
def test_zeros_in_the_costs_are_named_and_never_rank(small_scan, cli, tmp_path, command):
    spoil(small_scan.path, "hurt.h5", "dv_km_s", 300)
    result = cli(command, "hurt.h5", status=2)
    assert "hurt.h5 is damaged" in result.stderr
    assert "gpushape scan --resume -o hurt.h5" in result.stderr
    assert not result.stdout
    assert [file.name for file in tmp_path.iterdir()] == ["hurt.h5"]


def test_one_wrong_bit_in_any_variable_is_found_by_whoever_reads_it(small_scan, tmp_path):
    for name in small_scan.variables:
        data = bytearray(small_scan.read().columns[name].flat[1500].tobytes())
        data[0] ^= 1
        scan = gpushape.open_scan(spoil(small_scan.path, tmp_path / "a.h5", name, 1500, data))
        with pytest.raises(InputError, match=f"damaged: part of {name}"):
            scan.cells(np.array([1500]))


@pytest.mark.parametrize("name", ["depart_mjd", "targets/e", "progress/checksums"])
def test_zeros_beside_the_variables_are_found(small_scan, cli, name):
    spoil(small_scan.path, "hurt.h5", name, 2, bytes(16))
    assert "hurt.h5 is damaged" in cli("export hurt.h5 -o out.csv", status=2).stderr


def test_an_unfinished_file_is_checked_to_its_last_cell(small_mission, interrupted_scan):
    path = interrupted_scan(small_mission, after=500)
    spoil(path, path, "dv_km_s", gpushape.open_scan(path).done - 1, bytes(8))
    with pytest.raises(InputError, match="damaged"), pytest.warns(match="unfinished"):
        gpushape.open_scan(path).top()


def test_the_sums_are_as_documented_at_any_block_size(
    small_mission, small_scan, block_size, tmp_path
):
    block_size(7)
    path = gpushape.scan(**small_mission, output=tmp_path / "a.h5").path
    assert path.read_bytes() == small_scan.path.read_bytes()
    with h5py.File(path) as file:
        table = file["progress/checksums"]
        span = table.attrs["span_cells"]
        for column, name in enumerate(file.attrs["variables"].split()):
            parts = np.split(file[name][:].ravel(), range(span, file[name].size, span))
            assert table[:, column].tolist() == [[len(p), zlib.crc32(p)] for p in parts]


def test_damaged_solutions_are_refused(tmp_path):
    saved = gpushape.open_solutions(V1 / "optimal.h5").save(tmp_path / "a.h5").path
    for name in ("dv_km_s", "legs/start"):
        with pytest.raises(InputError, match=rf"b\.h5 is damaged.*{name} fails its checksum"):
            gpushape.open_solutions(spoil(saved, tmp_path / "b.h5", name, 0, bytes(8)))


def test_a_damaged_compact_file_is_named(small_scan, cli):
    gpushape.compact(small_scan, "small.h5")
    with h5py.File("small.h5") as file:
        offset = file["propellant_kg"].id.get_chunk_info(0).byte_offset
    with open("small.h5", "r+b") as stream:
        stream.seek(offset + 100)
        stream.write(bytes(4096))
    for command in ("top", "query --max-propellant 900", "info"):
        assert "small.h5 is damaged" in cli(command, "small.h5", status=2).stderr


@pytest.mark.parametrize("kind", ["scan", "montecarlo", "optimal"])
@pytest.mark.parametrize("name", ["dv_km_s", "propellant_kg", "status"])
def test_format_1_rows_that_contradict_themselves(cli, kind, name):
    spoil(V1 / f"{kind}.h5", "hurt.h5", name)
    assert "hurt.h5 is damaged" in cli("top hurt.h5", status=2).stderr


@pytest.mark.parametrize("model", ["keplerian", "lambert"])
def test_format_1_with_no_spacecraft(small_mission, tmp_path, model):
    mission = small_mission | {"mass_kg": None, "isp_s": None, "model": model}
    scan = gpushape.scan(**mission, output=tmp_path / "a.h5")
    old = as_format_1(scan.path, tmp_path / "old.h5")
    assert gpushape.open_scan(old).top().rows() == scan.top().rows()
    cell = int(np.flatnonzero(scan.read().ok)[99])
    with pytest.raises(InputError, match="damaged"):
        gpushape.open_scan(spoil(old, old, "dv_km_s", cell, bytes(8))).top()


def test_format_1_with_costs_near_zero_is_not_taken_for_damaged(small_mission, tmp_path):
    free = {"thrust_n": 0.3, "launch_vinf_km_s": 9, "arrival_vinf_km_s": 9, "tof_step_days": 300}
    scan = gpushape.scan(**small_mission | free, output=tmp_path / "a.h5")
    assert scan.top().dv_km_s[0] < 1e-6
    old = as_format_1(scan.path, tmp_path / "old.h5")
    assert gpushape.open_scan(old).count_statuses() == scan.count_statuses()


def test_zeros_among_the_names_do_not_hang_hdf5(small_scan, tmp_path):
    data = small_scan.path.read_bytes()
    start = data.index(b"Birch") - 16
    (tmp_path / "a.h5").write_bytes(data[:start] + bytes(64) + data[start + 64 :])
    command = [sys.executable, "-m", "gpushape_cli", "top", "a.h5"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert "a.h5 is damaged" in ran.stderr


@pytest.mark.parametrize("keep", ["cell", "all", "target"])
@pytest.mark.parametrize("size", [13, 900])
def test_resuming_computes_damaged_cells_again(small_mission, cli, block_size, keep, size):
    whole = gpushape.scan(**small_mission, keep=keep, output="a.h5").path
    spoil(whole, "hurt.h5", "dv_km_s", 2 if keep == "target" else 300, bytes(800))
    spoil("hurt.h5", "hurt.h5", "status", 0 if keep == "target" else 1670, bytes(2))
    block_size(size)
    assert "candidates are computed again" in cli("scan --resume -o hurt.h5").stderr
    assert Path("hurt.h5").read_bytes() == whole.read_bytes()


@pytest.mark.parametrize("keep", ["cell", "target"])
def test_an_unfinished_file_is_mended_on_another_backend(
    small_mission, interrupted_scan, tmp_path, keep
):
    whole = gpushape.scan(**small_mission, keep=keep, output=tmp_path / "a.h5")
    path = interrupted_scan(small_mission | {"keep": keep}, after=1500)
    spoil(path, path, "propellant_kg", 1, bytes(8))
    mended = gpushape.scan(output=path, resume=True, backend="numpy").read()
    np.testing.assert_allclose(mended.propellant_kg, whole.read().propellant_kg, rtol=1e-9)


@pytest.mark.parametrize("kind", ["scan", "montecarlo"])
def test_format_1_is_mended(cli, kind):
    spoil(V1 / f"{kind}.h5", "hurt.h5", "dv_km_s", 0, bytes(400))
    cli(f"{kind} --resume -o hurt.h5")
    with h5py.File("hurt.h5") as mended, h5py.File(V1 / f"{kind}.h5") as whole:
        np.testing.assert_allclose(mended["dv_km_s"][:], whole["dv_km_s"][:], rtol=0.02)
