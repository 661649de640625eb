"""The period of an orbit."""

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.astro.elements import Array


def period_days(elements: Array, mu_km3_s2: Array) -> Array:
    """The period from equinoctial elements, in NumPy or CuPy; not finite for an open orbit."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        a_km = elements[..., 0] / (1 - elements[..., 1] ** 2 - elements[..., 2] ** 2)
        return 2 * np.pi / DAY_S * np.sqrt(a_km**3 / mu_km3_s2)
