"""Outputs appear whole or not at all, whatever stops their writing."""

import os
import signal
import subprocess
import sys

import pytest

import gpushape
from gpushape import GpushapeError, InputError
from gpushape.store.files import replacing
from gpushape.store.writer import Writer

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and signals")

# The system refuses writes past a size, as a full disk does. The limits land in the skeleton, among
# the chunks, and in the last records, which HDF5 writes as it closes the file.
FULL_DISK = """
import os, resource, sys, gpushape
size = gpushape.compact(sys.argv[1], "whole.h5").stat().st_size
os.remove("whole.h5")
for limit in (1000, *range(size // 10, size, size // 10), size - 1):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, -1))
    try:
        gpushape.compact(sys.argv[1], "small.h5")
    except gpushape.GpushapeError as error:
        print(error)
"""
SIGNALLED = """
import signal, sys, gpushape
from gpushape.querying import compaction
compaction._rounded = lambda data, _: (signal.raise_signal(int(sys.argv[2])), data)[1]
gpushape.compact(sys.argv[1], "small.h5", digits=4)
"""


def run(code, folder, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@posix_only
def test_compact_on_a_full_disk(small_scan, tmp_path):
    ran = run(FULL_DISK, tmp_path, small_scan.path)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert ran.stdout.count("Cannot write small.h5: the disk is full") >= 11
    assert not os.listdir(tmp_path)


@posix_only
def test_a_stopped_compact_leaves_nothing_for_good(small_scan, tmp_path):
    assert run(SIGNALLED, tmp_path, small_scan.path, 15).returncode == -signal.SIGTERM
    assert not os.listdir(tmp_path)
    assert run(SIGNALLED, tmp_path, small_scan.path, 9).returncode == -signal.SIGKILL
    assert len(os.listdir(tmp_path)) == 1
    gpushape.compact(small_scan, tmp_path / "small.h5")
    assert os.listdir(tmp_path) == ["small.h5"]


def test_an_output_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "a.csv"
    with pytest.raises(InputError, match="already exists"), replacing(path, force=False):
        path.write_text("theirs")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["theirs"]


def test_a_scan_that_resumes_meanwhile_is_not_replaced(small_mission, interrupted_scan):
    path, writers = interrupted_scan(small_mission, after=100), []
    with pytest.raises(GpushapeError, match="in use"), replacing(path, force=True):
        writers.append(Writer.reopen(path))
    with writers[0]:
        assert gpushape.open_scan(path).done >= 100
