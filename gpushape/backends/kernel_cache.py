"""Numba's cache on disk, made unable to stop a run or to hand back damaged machine code."""

import contextlib
import logging
import pickle
import zlib
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

log = logging.getLogger("gpushape")

_CRC_BYTES = 4


def keep_on_disk(dispatcher: Any) -> None:
    """In place of `dispatcher.enable_caching()`."""
    with contextlib.suppress(RuntimeError, OSError):  # no folder can be written: compile every time
        dispatcher._cache = _Cache(dispatcher.py_func)


class _Cache(FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved is used all the same."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            log.info("A compiled kernel in %s is damaged, and is compiled again.", self.cache_path)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            log.info(
                "The compiled kernel cannot be kept in %s (%s), so the next run compiles it too.",
                self.cache_path,
                error.strerror,
            )


class _Files(IndexDataCacheFile):
    """Data ends in its CRC-32, since zeros inside machine code would unpickle and then be run."""

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:  # saving starts from the index too, and then writes a new one
            return {}

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        if _with_crc(stored[:-_CRC_BYTES]) != stored:
            raise pickle.UnpicklingError(f"{name} fails its checksum")
        return pickle.loads(stored)

    def _save_data(self, name: str, data: Any) -> None:
        with self._open_for_write(self._data_path(name)) as stream:
            stream.write(_with_crc(self._dump(data)))


def _with_crc(data: bytes) -> bytes:
    return data + zlib.crc32(data).to_bytes(_CRC_BYTES)
