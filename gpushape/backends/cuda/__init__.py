"""The `cuda` backend: kernels translated to CUDA C++, and run through CuPy.

Importing this package imports neither CuPy nor NumPy, so that `auto` can pass it over cheaply.
"""

from typing import TYPE_CHECKING

from gpushape.backends.cuda.availability import require_cuda

if TYPE_CHECKING:
    from gpushape.backends.cuda.backend import CudaBackend


def open_cuda(precision: str, device: int | None = None) -> "CudaBackend":
    """The backend on a device, by default CuPy's current one, or `BackendUnavailable`."""
    require_cuda()
    from gpushape.backends.cuda.backend import CudaBackend

    return CudaBackend(precision, device)
