import errno
import os
import shutil
from collections import namedtuple

import h5py
import numpy as np
import pytest
import xarray

import gpushape
from gpushape import GpushapeError, InputError, Status
from gpushape.store.layout import Layout
from gpushape.store.reader import read_header, read_inputs
from gpushape.store.writer import Writer

LAYOUT = Layout(
    kind="samples",
    settings={"seed": 7},
    axes={"sample": np.arange(6)},
    variables={"status": np.dtype(np.int8), "dv_km_s": np.dtype(np.float32)},
    work=6,
    inputs={"notes": {"text": np.array(["a/b", "Šteins", "x\0y"], dtype=object)}},
)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_xarray_shows_axes_units_and_flags(small_scan, engine):
    if engine == "netcdf4":
        pytest.importorskip("netCDF4")
    with xarray.open_dataset(small_scan.path, engine=engine) as data:
        assert data.dv_km_s.dims == ("target", "depart_mjd", "tof_days")
        assert data.dv_km_s.units == "km s-1"
        assert data.depart_date[1] == np.datetime64("2028-02-10")
        assert data.tof_days[-1] == 930
        flags = dict(zip(data.status.flag_meanings.split(), data.status.flag_values, strict=True))
        np.testing.assert_array_equal(data.status == flags["ok"], data.dv_km_s.notnull())
        np.testing.assert_array_equal(
            data.dv_km_s.sel(target="Cedar"), small_scan.read("cedar").dv_km_s
        )


def test_unwritten_cells_are_no_costs_to_any_reader(small_mission, interrupted_scan):
    path = interrupted_scan(small_mission, after=500)
    done = gpushape.open_scan(path).done
    assert 500 <= done < 600
    with h5py.File(path) as file:
        assert (file["status"][:].ravel()[done:] == Status.PENDING).all()
        assert (file["revs"][:].ravel()[done:] == -1).all()
        for name in ("dv_km_s", "propellant_kg", "peak_accel_mm_s2"):
            assert np.isnan(file[name][:].ravel()[done:]).all()
    with xarray.open_dataset(path, engine="h5netcdf") as data:
        assert data.dv_km_s.min() > 1
        assert data.revs.min() >= 0


def test_a_file_of_another_kind_is_written_out_of_order_and_taken_up_again(tmp_path):
    path = tmp_path / "samples.h5"
    with Writer.create(path, LAYOUT) as writer:
        writer.write(4, {"status": np.ones(2), "dv_km_s": np.array([4.5, 5.5])})
        writer.write(0, {"status": np.ones(1), "dv_km_s": np.array([0.5])})
        writer.advance(1, bookmark=3)
    with Writer.reopen(path) as writer:
        assert (writer.done, writer.bookmark) == (1, 3)
    with h5py.File(path) as file:
        np.testing.assert_array_equal(file["dv_km_s"], [0.5, np.nan, np.nan, np.nan, 4.5, 5.5])
    assert read_header(path).settings == {"seed": 7}
    assert read_inputs(path, "notes")["text"].tolist() == ["a/b", "Šteins", "x\\x00y"]
    with pytest.raises(InputError, match="holds samples results"):
        gpushape.open_scan(path)


def test_the_size_said_beforehand_is_enough_and_is_really_reserved(tmp_path, small_mission, caplog):
    with caplog.at_level("INFO", "gpushape"):
        path = gpushape.scan(**small_mission | {"tof_step_days": 1}, output=tmp_path / "a.h5").path
    said = float(caplog.text.split("will take ")[1].split(" MB")[0]) * 1e6
    assert 0.95 * said < path.stat().st_size <= said
    assert path.stat().st_blocks * 512 >= path.stat().st_size


def test_a_second_writer_is_refused_but_a_reader_is_not(small_mission, interrupted_scan):
    path = interrupted_scan(small_mission, after=100)
    with Writer.reopen(path):
        for option in ("resume", "force"):
            with pytest.raises(GpushapeError, match="another run is writing it"):
                gpushape.scan(**small_mission, output=path, **{option: True})
        with pytest.warns(gpushape.GpushapeWarning, match="unfinished"):
            assert len(gpushape.open_scan(path).top()) > 0
    assert gpushape.scan(output=path, resume=True).complete


def test_too_little_room_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(20_000))
    with pytest.raises(InputError, match=r"would take 6.* kB, but its disk has only 20 kB free"):
        Writer.create(tmp_path / "a.h5", LAYOUT)
    assert not list(tmp_path.iterdir())


def full_disk(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_disk_that_fills_during_creation_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "a.h5"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(GpushapeError, match=r"disk is full.*Nothing was changed"):
        Writer.create(path, LAYOUT, force=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_disk_that_fills_during_a_scan_loses_nothing(
    small_mission, small_scan, interrupted_scan, monkeypatch
):
    path, put = interrupted_scan(small_mission, after=100), Writer._put

    def fail_once(self, name, start, values):
        if name == "propellant_kg" and 700 < start < 750:
            full_disk()
        put(self, name, start, values)

    with monkeypatch.context() as patch:
        patch.setattr(Writer, "_put", fail_once)
        with pytest.raises(GpushapeError, match=r"disk is full.*go on with resume"):
            gpushape.scan(output=path, resume=True)
    assert 700 < gpushape.open_scan(path).done < 750
    result = gpushape.scan(output=path, resume=True, backend="cpu")
    np.testing.assert_array_equal(result.read().propellant_kg, small_scan.read().propellant_kg)


def test_what_a_kill_during_creation_left_is_cleared_away(tmp_path):
    (tmp_path / "a.h5.gpushape-partial").write_bytes(b"half" * 100_000)
    with Writer.create(tmp_path / "a.h5", LAYOUT):
        assert [file.name for file in tmp_path.iterdir()] == ["a.h5"]


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("text", "not a gpushape file"),
        ("empty", "not a gpushape file"),
        ("other HDF5", "not a gpushape file"),
        ("cut short", "damaged or was cut short"),
        ("newer", "format version 99.*upgrade"),
    ],
)
def test_a_file_that_is_not_ours_is_named_and_left_alone(
    tmp_path, small_mission, small_scan, kind, message
):
    path, ours = tmp_path / "a.h5", small_scan.path.read_bytes()
    path.write_bytes(
        {"text": b"notes\n" * 999, "cut short": ours[:9000], "newer": ours}.get(kind, b"")
    )
    if kind in ("other HDF5", "newer"):
        with h5py.File(path, "a" if kind == "newer" else "w") as file:
            file.attrs["format_version"] = 99
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        gpushape.open_scan(path)
    with pytest.raises(InputError, match=message):
        gpushape.scan(**small_mission, output=path, resume=True)
    assert path.read_bytes() == before
