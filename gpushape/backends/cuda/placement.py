"""Arrays on the wrong GPU, which CuPy would copy without a word."""

from typing import Any

import numpy as np

from gpushape.backends.batch import namespace
from gpushape.errors import InputError


def require_on(device: int | None, *values: Any) -> None:
    """Refuse any CuPy array that is not on this GPU, or for None on CuPy's current one."""
    for value in values:
        if (cupy := namespace(value)) is not np:
            here, there = (
                cupy.cuda.runtime.getDevice() if device is None else device,
                value.device.id,
            )
            if here != there:
                raise InputError(
                    f"An array is on GPU {there}, but the work is on GPU {here}; move it, or make "
                    f"the call inside `with cupy.cuda.Device({there})`."
                )
