import pkgutil
import random
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest

import gpushape
from gpushape import GpushapeWarning, InputError

# The command line, with blocks small and slow enough for a signal to land among them.
SLOW_COMMAND = """
import signal, sys, time
from gpushape.backends.base import Backend
from gpushape.store import writer
from gpushape_cli import main

def slow_put(*arguments, put=writer.Writer._put):
    time.sleep(0.002)
    put(*arguments)

Backend.block_size = lambda *_, size=int(sys.argv.pop()): size
writer.Writer._put, writer._CHECKPOINT_SECONDS = slow_put, 0.01
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


def start_scan(mission, path, block_size):
    flags = "--from earth --depart 2028-01-01..2030-03-11 --depart-step 40 --tof 30..930 "
    flags += "--tof-step 60 --mass 1200 --isp 2800 --backend cpu --resume"
    arguments = ["scan", *flags.split(), "--catalog", mission["catalog"], "-o", path, block_size]
    process = subprocess.Popen(
        [sys.executable, "-c", SLOW_COMMAND, *map(str, arguments)],
        stderr=subprocess.PIPE,
        text=True,
    )
    while not (line := process.stderr.readline()).startswith("Backend"):
        assert line, "the scan ended before it began"
    return process


def wait_for_progress(process, path, beyond):
    while not path.exists() or gpushape.open_scan(path).done <= beyond:
        assert process.poll() is None
        time.sleep(0.01)


def assert_same(scan, other):
    assert scan.complete
    for name, values in other.read().columns.items():
        np.testing.assert_array_equal(scan.read().columns[name], values, err_msg=name)


def test_a_scan_killed_at_random_moments_equals_an_unbroken_one(
    tmp_path, small_mission, small_scan
):
    path, rng, done = tmp_path / "a.h5", random.Random(0), 0
    for _ in range(3):
        with start_scan(small_mission, path, rng.randint(2, 5)) as process:
            wait_for_progress(process, path, done)
            time.sleep(rng.uniform(0, 0.1))
            process.kill()
        done = gpushape.open_scan(path).done
        assert done < small_scan.total
    assert_same(gpushape.scan(output=path, resume=True, backend="cpu", threads=1), small_scan)


def test_ctrl_c_says_how_to_go_on(tmp_path, small_mission, small_scan, cli):
    path = tmp_path / "my scan.h5"
    with start_scan(small_mission, path, 2) as process:
        wait_for_progress(process, path, 0)
        process.send_signal(signal.SIGINT)
        message = process.stderr.read()
    assert process.returncode == 130
    assert "Traceback" not in message
    assert "is unfinished" in cli("top", path).stderr
    cli(message.split("Go on with: gpushape ")[1], "--backend", "cpu")
    assert_same(gpushape.open_scan(path), small_scan)


@pytest.mark.parametrize("after", [100, 330, 336, 1000])
@pytest.mark.parametrize("keep", ["all", "target"])
def test_resuming_with_another_block_size(
    tmp_path, small_mission, interrupted_scan, block_size, keep, after
):
    mission = small_mission | {"keep": keep}
    whole = gpushape.scan(**mission, output=tmp_path / "whole.h5")
    path = interrupted_scan(mission, after, size=13)
    block_size(500)
    seen = []
    scan = gpushape.scan(**mission, output=path, resume=True, progress=lambda *n: seen.append(n))
    assert seen[0][0] >= after
    assert_same(scan, whole)


def test_resuming_on_another_backend_with_the_catalog_gone(
    tmp_path, small_mission, small_scan, interrupted_scan, block_size
):
    copy = tmp_path / "copy.csv"
    copy.write_bytes(small_mission["catalog"].read_bytes())
    path = interrupted_scan(small_mission | {"catalog": copy}, after=1200)
    copy.unlink()
    with pytest.warns(GpushapeWarning, match=r"unfinished \(7\d\.\d % done\)"):
        gpushape.open_scan(path).top()
    block_size(1000)
    scan = gpushape.scan(output=path, resume=True, backend="numpy")
    np.testing.assert_allclose(scan.read().dv_km_s, small_scan.read().dv_km_s, rtol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"isp_s": 3000}, "isp_s was 2800 and is now 3000"),
        ({"mass_kg": None, "isp_s": None}, "mass_kg was 1200 and is now not given"),
        ({"precision": "float32"}, "precision was float64"),
        ({"tof_days": "30..990"}, r"tof_days was 30\.\.930 and is now 30\.\.990"),
        ({"revs": 1}, "revs was auto"),
        ({"origin": "venus"}, "the origin or its orbit differs"),
        ({"where": "H < 20"}, "the targets or their orbits differ"),
        ({"resume": False}, "already exists.*resume.*force"),
    ],
)
def test_other_settings_are_refused_and_nothing_is_lost(
    small_mission, interrupted_scan, change, message
):
    path = interrupted_scan(small_mission, after=100)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        gpushape.scan(**small_mission | {"resume": True} | change, output=path)
    assert path.read_bytes() == before


def test_a_catalog_that_changed_under_the_same_name_is_refused(
    tmp_path, small_mission, interrupted_scan
):
    copy, text = tmp_path / "copy.csv", small_mission["catalog"].read_text()
    copy.write_text(text)
    path = interrupted_scan(small_mission | {"catalog": copy}, after=100)
    copy.write_text(text.replace("Elm,61000", "Elm,61000.001"))
    with pytest.raises(InputError, match="orbits differ"):
        gpushape.scan(**small_mission | {"catalog": copy}, output=path, resume=True)


def test_a_setting_from_a_later_version_is_not_ignored(small_mission, interrupted_scan):
    path = interrupted_scan(small_mission, after=100)
    with h5py.File(path, "r+") as file:
        file.attrs["settings"] = file.attrs["settings"].replace("{", '{"sail_m2": 90, ')
    with pytest.raises(InputError, match=r"lacks \(sail_m2\); upgrade"):
        gpushape.scan(output=path, resume=True)


@pytest.mark.parametrize(
    "step", ["gpushape.api.files.choose_bodies", "gpushape.running.engines.choose_backend"]
)
def test_a_file_is_locked_before_its_settings_are_checked(
    small_mission, small_scan, interrupted_scan, monkeypatch, step
):
    path, real = interrupted_scan(small_mission, after=100), pkgutil.resolve_name(step)

    def with_an_intruder(*arguments):
        monkeypatch.setattr(step, real)
        with pytest.raises(gpushape.GpushapeError, match="in use"):
            gpushape.scan(**small_mission | {"origin": "venus"}, output=path, force=True)
        return real(*arguments)

    monkeypatch.setattr(step, with_an_intruder)
    assert_same(gpushape.scan(**small_mission, output=path, resume=True), small_scan)
    assert pkgutil.resolve_name(step) is real
