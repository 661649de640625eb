"""A missing piece, a kernel that will not build, and a device that gives wrong answers."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from cuda_support import cases
from cuda_support.cases import TOLERANCE, assert_agree, on_cpu, on_device
from cuda_support.kernels import LANGUAGE, PRODUCT_KERNELS, scratch_kernel
from cuda_support.pool import CUDARuntimeError
from gpushape import Status
from gpushape.backends import PRECISIONS, BackendUnavailable, open_backend
from gpushape.backends.cuda import availability, selfcheck
from gpushape.errors import GpushapeError, GpushapeWarning

RAPID = PRODUCT_KERNELS["rapid"]


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_auto_learns_that_there_is_no_driver_without_importing_cupy():
    script = (
        "import sys; from gpushape.backends import _open, cuda\n"
        "cuda.availability.DRIVER_LIBRARY = 'no such library'\n"
        "try: _open('cuda', 'float64', None)\n"
        "except ValueError as error: print(error, {'cupy', 'numpy'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "no NVIDIA driver was found set()"


def test_auto_takes_a_working_device(emulated):
    backend = open_backend()
    assert (backend.name, backend.reason) == ("cuda", "the best available")
    assert backend.describe().startswith("Emulated GPU (GPU 0, sm_89, 0.5 GiB)")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("driver", "no NVIDIA driver"),
        ("stub", "only the toolkit's stub"),
        ("mismatch", "does not start .CUDA error 803"),
        ("device", "sees no GPU"),
        ("cupy", r"CuPy is not installed; install gpushape\[cuda13\], or gpushape\[cuda12\]"),
        ("old driver", "does not suit the driver .cudaErrorInsufficientDriver"),
        ("nvrtc", "NVRTC, the CUDA compiler, cannot be loaded"),
        ("old device", r"too new for the Emulated GPU.*cuda12"),
        ("headers", "cannot run on the GPU .Failed to find CUDA headers"),
    ],
)
def test_each_missing_piece_is_named(emulated, monkeypatch, fault, message):
    cupy, machine = emulated.cupy, emulated.machine
    if fault == "cupy":
        monkeypatch.setitem(sys.modules, "cupy", None)
    else:
        old = raising(CUDARuntimeError("cudaErrorInsufficientDriver"))
        change = {
            "driver": (availability, "load_driver", raising(OSError())),
            "stub": (availability, "load_driver", lambda: SimpleNamespace(cuInit=lambda _: 34)),
            "mismatch": (
                availability,
                "load_driver",
                lambda: SimpleNamespace(cuInit=lambda _: 803),
            ),
            "device": (machine, "devices", 0),
            "old driver": (cupy.cuda.runtime, "getDeviceCount", old),
            "nvrtc": (cupy.cuda.nvrtc, "getVersion", raising(RuntimeError("libnvrtc.so.13"))),
            "old device": (machine, "architecture", 70),
            "headers": (cupy, "arange", raising(RuntimeError("Failed to find CUDA headers."))),
        }
        monkeypatch.setattr(*change[fault])
    with pytest.raises(BackendUnavailable, match=message):
        open_backend("cuda")
    assert open_backend().name == "cpu"


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("name", PRODUCT_KERNELS)
def test_the_known_transfers_have_costs_and_room_for_rounding(name, precision):
    kernel, batch = PRODUCT_KERNELS[name], selfcheck.known_transfers(np.zeros((1, 1)))
    expected = open_backend("numpy", precision).run_kernel(kernel, batch)
    assert (expected["status"][:, :3] == Status.OK).all()
    assert (expected["status"][:, 3] == Status.NO_FLIGHT_TIME).all()
    assert_agree(on_cpu(kernel, batch, precision), expected, selfcheck.TOLERANCE[precision] / 100)


@pytest.mark.parametrize(
    ("name", "precision", "right", "wrong"),
    [
        *(
            (name, "float64", "MATH(sqrt)(x)", "MATH(sqrt)(x) * Real(1.0001)")
            for name in PRODUCT_KERNELS
        ),
        ("rapid", "float32", "Real(96.0)", "Real(69.0)"),
        ("rapid", "float32", "ticket >= queued", "ticket + 3 >= queued"),
    ],
)
def test_the_self_check_refuses_a_corrupted_kernel(emulated, name, precision, right, wrong):
    emulated.machine.edit_source = lambda source: source.replace(right, wrong)
    for _ in range(2):  # asking again does not get past it
        with pytest.raises(GpushapeError, match=r"failed its self-check.*where the CPU gives"):
            emulated.backend(precision).run_kernel(PRODUCT_KERNELS[name], cases.grid())
    assert all(count == 8 for _, (*_, count, _, _) in emulated.machine.launches)


def test_a_check_that_compared_no_cost_does_not_count(emulated, monkeypatch):
    backend = emulated.backend()
    monkeypatch.setattr(selfcheck, "_ENDS", selfcheck._ENDS[-1:])
    backend.run_kernel(RAPID, cases.transfer_list(5))
    assert not backend.device.trusted


def test_each_kernel_is_checked_once_on_each_device(emulated):
    counts = []
    for name, device in [("rapid", 0), ("rapid", 0), ("keplerian", 0), ("rapid", 1)]:
        emulated.machine.launches.clear()
        emulated.backend(device=device).run_kernel(PRODUCT_KERNELS[name], cases.transfer_list(5))
        counts.append(len(emulated.machine.launches))
    assert counts == [2, 1, 2, 2]


@pytest.mark.parametrize(
    ("kernel", "precision", "move"), [(RAPID, "float32", False), (LANGUAGE, "float64", True)]
)
def test_a_kernel_that_will_not_build_runs_on_the_cpu(emulated, kernel, precision, move):
    emulated.machine.edit_source = lambda _: "#error no such instruction"
    batch = cases.grid(1, 2, 2)
    with pytest.warns(GpushapeWarning, match="kernel cannot be built"):
        found = emulated.backend(precision).run_kernel(
            kernel, on_device(emulated.cupy, batch) if move else batch
        )
    assert {type(a) for a in found.values()} == {emulated.cupy.ndarray if move else np.ndarray}
    expected = open_backend("numpy", precision).run_kernel(kernel, batch)
    assert_agree(found, expected, TOLERANCE[precision])
    assert not emulated.machine.launches
    assert emulated.machine.operations < 20


def test_a_device_fault_is_put_into_words(emulated):
    backend = emulated.backend()
    emulated.cupy.cuda.runtime.memGetInfo = raising(CUDARuntimeError("cudaErrorECCUncorrectable"))
    with pytest.raises(GpushapeError, match=r"GPU failed \(cudaErrorECCUncorrectable\)"):
        backend.run_kernel(scratch_kernel(1), cases.grid())
