"""A few known transfers, which a device must get right before it is trusted with any others."""

import contextlib
from collections.abc import Callable

import numpy as np

from gpushape.astro.constants import AU_KM, MU_SUN_KM3_S2
from gpushape.astro.elements import Array
from gpushape.backends import BackendUnavailable, open_backend
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, Rows, setup_rows, to_host
from gpushape.errors import GpushapeError
from gpushape.kernels.models import Kernel
from gpushape.status import Status

# A hundred times what the cpu and numpy backends differ by on these transfers, or more. A fault in
# a compiler, in a launch or in the hardware is seldom subtle.
TOLERANCE = {"float64": 1e-6, "float32": 5e-3}
# NumPy took 5 s over `fuel` at an effort of 240, and the time grows faster than the effort.
MOST_EFFORT_FOR_NUMPY = 250.0

# (p in au, f, g, h, k, L, t_days): near the Earth's orbit, then near those of Mars, Venus and an
# inclined asteroid. No value is zero, so that a swapped column shows. The last end comes before
# the starts, and must fail in the same way on both sides.
_STARTS = (
    (0.9997, -0.0037, 0.0163, 0.0002, -0.0001, 1.75, 10.0),
    (1.0102, -0.0051, 0.0149, -0.0011, 0.0007, 1.92, 21.0),
)
_ENDS = (
    (1.5104, 0.0853, -0.0378, 0.0105, 0.0123, 5.35, 800.0),
    (0.7233, -0.0045, 0.0051, 0.0068, 0.0288, 3.10, 640.0),
    (1.2210, -0.1520, 0.1130, 0.0310, -0.0220, 0.95, 1350.0),
    (1.1040, 0.0210, 0.0330, -0.0120, 0.0040, 4.20, 5.0),
)


def known_transfers(extra: np.ndarray) -> Batch:
    """Each start with each end, for a spacecraft that can fly them, all with one `extra` row."""
    start, end = (np.array(rows) * (AU_KM, 1, 1, 1, 1, 1, 1) for rows in (_STARTS, _ENDS))
    setup = setup_rows(
        mu_km3_s2=MU_SUN_KM3_S2, mass_kg=1200.0, thrust_n=0.6, isp_s=3000.0, power_kw=20.0
    )
    return Batch(
        (len(start), len(end)), Rows(start, (1, 0)), Rows(end, (0, 1)), Rows(setup), Rows(extra)
    )


def check_device(
    run: Callable[[Batch], Array], kernel: Kernel, precision: str, extra: np.ndarray, device: str
) -> bool:
    """Refuse a device on which `run` differs from the CPU. True if there were costs to compare."""
    batch = known_transfers(extra)
    wanted = _reference(kernel, precision).run_kernel(kernel, batch)
    tolerance = TOLERANCE[precision]
    rows = to_host(run(batch))
    for name, values in wanted.items():
        if values.shape != batch.shape:  # such as a path, whose unused end may hold anything
            continue
        expected, found = values.ravel(), rows[kernel.outputs.index(name)]
        # An output that passes through zero is judged against its usual size.
        scale = np.abs(expected[np.isfinite(expected)]).max(initial=0.0)
        agree = np.isclose(found, expected, tolerance, tolerance * float(scale), equal_nan=True)
        if not agree.all():
            case = int(agree.argmin())
            raise GpushapeError(
                f"The {device} failed its self-check: for a known transfer, the "
                f"{kernel.function.__name__} kernel in {precision} gave {name} = {found[case]:.9g} "
                f"where the CPU gives {expected[case]:.9g}. Use the cpu backend, and please report "
                "this with the output of `gpushape info`."
            )
    return "status" not in wanted or bool((wanted["status"] == Status.OK).any())


def _reference(kernel: Kernel, precision: str) -> Backend:
    """NumPy, which has no compiler to wait for, unless the kernel would take it longer still."""
    if kernel.effort > MOST_EFFORT_FOR_NUMPY:
        with contextlib.suppress(BackendUnavailable):
            return open_backend("cpu", precision, threads=1)
    return open_backend("numpy", precision)
