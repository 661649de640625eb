"""The built-in planets, and others that are given by mean elements and their rates."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.bodies.collection import Bodies
from gpushape.bodies.extras import Extras
from gpushape.bodies.mean_elements import orbits_and_drifts, span_of
from gpushape.bodies.planet_figures import TABLE_1, TABLE_1_YEARS


@cache
def planets() -> Bodies:
    """Mercury to Pluto: Standish's Table 1 from 1800 to 2050, then Table 2 to 3000 BC and AD."""
    figures = np.array(list(TABLE_1.values()))
    return from_mean_elements(list(TABLE_1), figures, np.zeros((len(figures), 4)), TABLE_1_YEARS)


def from_mean_elements(
    names: Sequence[str],
    figures: NDArray,
    terms: NDArray,
    years: tuple[int, int],
    mu_km3_s2: float = MU_SUN_KM3_S2,
) -> Bodies:
    """Bodies from (n, 2, 6) figures laid out as Table 1's, and (n, 4) terms b, c, s and f."""
    orbits, drifts = orbits_and_drifts(figures, terms)
    everyone = np.arange(len(names))
    return Bodies(
        np.array(names),
        orbits,
        mu_km3_s2,
        span=Extras(everyone, np.tile(span_of(years), (len(names), 1))),
        drift=Extras(everyone, drifts),
    )
