"""The calls into SPICE, through spiceypy."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import DAY_S
from gpushape.astro.counts import J2000_MJD
from gpushape.errors import InputError
from gpushape.tables.text import FilePath, read_bytes

_MOST_WINDOWS = 10_000
_COMMENT_BYTES = 16_384
# Horizons names the target of its small-body kernels only in their comments.
_HORIZONS_TARGET = re.compile(rb"Target body *: *([ -z]+?) *(?:\{|\0)")


@contextmanager
def open_kernel(path: FilePath, source: str) -> Iterator["SpiceKernel"]:
    """The kernel, loaded for the time being and then unloaded."""
    try:
        import spiceypy
    except ImportError:
        raise InputError(
            f"{source} is an SPK kernel, which needs spiceypy: pip install 'gpushape[spice]'"
        ) from None
    with ExitStack() as stack:
        with open(path, "rb") as file:
            start = file.read(_COMMENT_BYTES)
        if start.startswith(b"\x1f\x8b"):  # SPICE reads only plain files
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "kernel.bsp")
            path.write_bytes(content := read_bytes(source))
            start = bytes(content[:_COMMENT_BYTES])
        if not start.startswith((b"DAF/SPK", b"NAIF/DAF")):
            raise InputError(f"{source} is a SPICE file, but not an SPK kernel; give a .bsp file")
        try:
            handle = spiceypy.spklef(os.fspath(path))
            stack.callback(spiceypy.spkuef, handle)
            yield SpiceKernel(spiceypy, handle, os.fspath(path), start)
        except spiceypy.SpiceyError as error:
            cause = " ".join(f"{error.short} {error.long}".split())[:300]
            raise InputError(f"SPICE cannot read {source} ({cause}); fetch it again") from None


class SpiceKernel:
    """One loaded SPK file. Bodies are NAIF ids, and times MJDs."""

    def __init__(self, spice: Any, handle: int, path: str, start: bytes) -> None:
        self._spice, self._path, self._start = spice, path, start
        self._centres: dict[int, int] = {}
        spice.dafbfs(handle)
        while spice.daffna():
            body, centre = spice.dafus(spice.dafgs(), 2, 6)[1][:2]
            self._centres[int(body)] = int(centre)

    @property
    def bodies(self) -> list[int]:
        return list(self._centres)

    def name(self, body: int) -> str:
        """The name in a Horizons kernel's comments, else SPICE's own, else the id."""
        if self.bodies == [body] and (target := _HORIZONS_TARGET.search(self._start)):
            return target[1].decode()
        return str(self._spice.bodc2s(body)).replace("_", " ").title()

    def chain(self, body: int) -> list[int]:
        """The body, the centre that it is given about, that one's centre, and so on."""
        chain = [body]
        while chain[-1] in self._centres and self._centres[chain[-1]] not in chain:
            chain.append(self._centres[chain[-1]])
        return chain

    def coverage(self, body: int, centre: int) -> list[tuple[float, float]]:
        """The unbroken spans in which the kernel has every link between the two."""
        ours, theirs = self.chain(body), self.chain(centre)
        if ours[-1] != theirs[-1]:
            return []
        shared = None
        for link in set(ours) ^ set(theirs):
            window = self._spice.spkcov(self._path, link, self._spice.cell_double(_MOST_WINDOWS))
            shared = window if shared is None else self._spice.wnintd(shared, window)
        ends = np.array(list(shared or [])).reshape(-1, 2) / DAY_S + J2000_MJD
        return [(first, last) for first, last in ends.tolist() if last > first]

    def samples(
        self, body: int, centre: int, window: tuple[float, float], mjd: NDArray
    ) -> NDArray[np.float64]:
        """Rows of `motion.SAMPLE_FIELDS` in the J2000 ecliptic, at epochs inside the window."""
        from spiceypy import cyice

        # An end of the window can round to a few microseconds outside it.
        first, last = (np.array(window) - J2000_MJD) * DAY_S + [2e-5, -2e-5]
        seconds = np.clip((mjd - J2000_MJD) * DAY_S, first, last)
        return np.column_stack([mjd, cyice.spkgeo_v(body, seconds, "ECLIPJ2000", centre)[0]])
