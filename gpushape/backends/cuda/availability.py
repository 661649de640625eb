"""Whether CUDA can run here and, if not, which piece is missing."""

import ctypes
import sys
from typing import Any

from gpushape.backends import BackendUnavailable

DRIVER_LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
EXTRAS = "install gpushape[cuda13], or gpushape[cuda12] for a CUDA 12 driver or a pre-Turing GPU"

# The driver's result codes
_STUB_LIBRARY = 34
_NO_DEVICE = 100


def require_cuda() -> None:
    """Raise `BackendUnavailable` unless there is a driver, a device, CuPy and NVRTC."""
    count_devices()
    try:
        import cupy
    except ImportError as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        cause = "is not installed" if absent else f"cannot be imported ({summary(error)})"
        raise BackendUnavailable(f"there is a GPU, but CuPy {cause}; {EXTRAS}") from None
    try:
        cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        raise BackendUnavailable(
            f"this CuPy does not suit the driver ({summary(error)}); {EXTRAS}"
        ) from None
    try:
        cupy.cuda.nvrtc.getVersion()
    except (ImportError, OSError, RuntimeError) as error:
        raise BackendUnavailable(
            f"NVRTC, the CUDA compiler, cannot be loaded ({summary(error)}); {EXTRAS}"
        ) from None


def summary(error: BaseException) -> str:
    """The first line of a library's message, which may run to pages."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip(" =-")]
    return lines[0].rstrip(".") if lines else type(error).__name__


def load_driver() -> Any:
    """The driver's library. Asking it directly spares importing CuPy to learn that it is absent."""
    return ctypes.CDLL(DRIVER_LIBRARY)


def count_devices() -> int:
    """The GPUs that the driver shows this process, or `BackendUnavailable` if there are none."""
    try:
        driver = load_driver()
    except OSError:
        raise BackendUnavailable("no NVIDIA driver was found") from None
    count = ctypes.c_int(0)
    code = driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.pointer(count))
    if code == _STUB_LIBRARY:
        raise BackendUnavailable("no NVIDIA driver was found, only the toolkit's stub of one")
    if code not in (0, _NO_DEVICE):
        raise BackendUnavailable(
            f"the NVIDIA driver does not start (CUDA error {code}); see what nvidia-smi says"
        )
    if count.value == 0:
        raise BackendUnavailable(
            "the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES"
        )
    return count.value
