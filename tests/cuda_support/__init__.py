"""Fixtures for the CUDA path. Import the ones that a test module uses:

    from cuda_support import cuda  # noqa: F401

    def test_something(cuda):
        cuda.backend("float32").run(model, batch)

While a fixture is in use, `import cupy` and `backend="cuda"` or `"auto"` reach the same device.
"""

import sys
from dataclasses import dataclass
from types import ModuleType

import pytest

from cuda_support import cases
from cuda_support.fake_cupy import FakeDriver, fake_modules
from cuda_support.host import COMPILER
from cuda_support.machine import Machine
from cuda_support.tools import has_device, real_cupy, require
from gpushape.backends.cuda import availability, open_cuda


@dataclass(frozen=True)
class Cuda:
    """CuPy, real or not. `machine` is the state of the emulation, and None on a real device."""

    cupy: ModuleType
    machine: Machine | None

    def backend(self, precision="float64", device=None):
        return open_cuda(precision, device)

    def checked(self, kernel):
        """A backend that is past its self-check, with the emulation's records cleared."""
        backend = self.backend()
        backend.run_kernel(kernel, cases.transfer_list(5))
        self.machine.forget()
        return backend


@pytest.fixture
def cuda(monkeypatch):
    """The real device wherever there is one, and else the emulation."""
    return Cuda(real_cupy(), None) if has_device() else _emulate(monkeypatch)


@pytest.fixture
def emulated(monkeypatch):
    """A new GPU, emulated on the host, whether or not there is a real one."""
    return _emulate(monkeypatch)


def _emulate(monkeypatch):
    require(COMPILER, "g++")
    real_cupy()  # it cannot be imported once the fake has taken its name
    machine = Machine()
    modules = fake_modules(machine)
    for module in modules:
        monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setattr(availability, "load_driver", lambda: FakeDriver(machine))
    return Cuda(modules[0], machine)
