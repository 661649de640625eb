"""Batches in, batches out, on CUDA, Numba or NumPy. No physics lives here."""

from typing import TYPE_CHECKING

from gpushape.errors import InputError

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

BACKEND_NAMES = ("cuda", "cpu", "numpy")  # best first
PRECISIONS = ("float64", "float32")
MAX_THREADS = 4096


class BackendUnavailable(InputError):
    """This machine cannot run a backend. The message says why, and what would mend it."""


def open_backend(
    name: str = "auto", precision: str = "float64", threads: int | None = None
) -> "Backend":
    """The named backend, or for `auto` the best one that works, with the reason."""
    if name not in ("auto", *BACKEND_NAMES):
        raise InputError(f"There is no backend {name!r}; use auto, {', '.join(BACKEND_NAMES)}.")
    if precision not in PRECISIONS:
        raise InputError(f"There is no precision {precision!r}; use {' or '.join(PRECISIONS)}.")
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise InputError(f"Cannot run on {threads} threads; give 1 to {MAX_THREADS}.")
    if name != "auto":
        try:
            return _open(name, precision, threads)
        except BackendUnavailable as error:
            raise BackendUnavailable(
                f"The {name} backend cannot run here: {error}. Use the auto backend."
            ) from None
    passed_over = []
    for candidate in BACKEND_NAMES:
        try:
            backend = _open(candidate, precision, threads)
        except BackendUnavailable as error:
            passed_over.append(f"no {candidate}: {error}")
        else:
            backend.reason = "; ".join(passed_over) or "the best available"
            break
    return backend


def host_backend(threads: int | None = 1, precision: str = "float64") -> "Backend":
    """The best backend that needs no device, by default for work on a few transfers."""
    try:
        return _open("cpu", precision, threads)
    except BackendUnavailable:
        return _open("numpy", precision, threads)


def probe_backends() -> list[tuple[str, bool, str]]:
    """Each backend's name, whether it works here, and what it would run on or why it cannot."""
    found = []
    for name in BACKEND_NAMES:
        try:
            found.append((name, True, _open(name, PRECISIONS[0], None).describe()))
        except BackendUnavailable as error:
            found.append((name, False, str(error)))
    return found


def _open(name: str, precision: str, threads: int | None) -> "Backend":
    if name == "cuda":
        from gpushape.backends.cuda import open_cuda

        return open_cuda(precision)
    if name == "cpu":
        try:
            from gpushape.backends.cpu import CpuBackend
        except ImportError as error:
            raise BackendUnavailable(f"Numba cannot be imported ({error})") from None
        return CpuBackend(precision, threads)
    from gpushape.backends.arrays import NumpyBackend

    return NumpyBackend(precision)
