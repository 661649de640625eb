"""The rocket equation."""

import numpy as np

from gpushape.astro.constants import G0_M_S2
from gpushape.astro.elements import Array


def exhaust_speed_km_s(isp_s: Array) -> Array:
    """The effective exhaust speed of an engine."""
    return isp_s * (G0_M_S2 / 1000)


def propellant_kg(dv_km_s: Array, mass_kg: Array, isp_s: Array) -> Array:
    """What a spacecraft that starts at `mass_kg` burns to gain `dv_km_s`."""
    return -mass_kg * np.expm1(dv_km_s / -exhaust_speed_km_s(isp_s))


def flow_kg_s(thrust_n: Array, isp_s: Array) -> Array:
    """The mass flow of an engine."""
    return thrust_n / (G0_M_S2 * isp_s)


def isp_s(thrust_n: Array, flow_kg_s: Array) -> Array:
    """The specific impulse of an engine with this mass flow."""
    return thrust_n / (G0_M_S2 * flow_kg_s)
