"""A bad cache of compiled kernels costs a compile, and nothing else."""

import errno

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from gpushape.backends.vector_compile import compiled


def doubled(job):
    job.out[0] = job.start[0] + job.start[0]


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Compiles as a new process would, and says whether the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return lambda: bool(compiled.__wrapped__(doubled, "float64").stats.cache_hits)


def zeros_inside(data):
    middle = data.index(b"\x7fELF") + 200 if b"\x7fELF" in data else len(data) // 2
    return data[:middle] + bytes(64) + data[middle + 64 :]


def test_a_damaged_cache_is_compiled_again_and_replaced(load, tmp_path):
    assert not load()
    noise = np.random.default_rng(0).bytes(300)
    for pattern, damage in [
        ("*.nbi", lambda _: b""),
        ("*.nbi", lambda _: noise),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", zeros_inside),
    ]:
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [load(), load()] == [False, True]


def test_a_full_disk_under_the_cache(load, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    with caplog.at_level("INFO", "gpushape"):
        assert not load()
    assert "cannot be kept" in caplog.text
