"""The central bodies that files name, and whether a given mu is theirs."""

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.errors import InputError

SUN = 10
NAMES = {
    **{SUN: "sun", 199: "mercury", 299: "venus", 399: "earth", 301: "moon", 499: "mars"},
    **{599: "jupiter", 699: "saturn", 799: "uranus", 899: "neptune"},
}
# By NAIF id, to the few digits that it takes to recognise a centre. They are never computed with.
_ROUGH_MU_KM3_S2 = {
    SUN: MU_SUN_KM3_S2,
    199: 2.203e4,
    299: 3.249e5,
    399: 3.986e5,
    301: 4.903e3,
    499: 4.283e4,
    599: 1.267e8,
    699: 3.793e7,
    799: 5.794e6,
    899: 6.835e6,
}
# Wide enough for a mu that includes the orbiting body: the Moon adds 1.2 % to the Earth's.
_TOLERANCE = 0.02


def same_centre(mu_km3_s2: float, other_km3_s2: float) -> bool:
    """Whether two values of mu can belong to one central body."""
    return abs(mu_km3_s2 / other_km3_s2 - 1) < _TOLERANCE


def centre_of(mu_km3_s2: float) -> int | None:
    """The NAIF id of the body with this mu, if it is the Sun, a planet or the Moon."""
    return next((n for n, mu in _ROUGH_MU_KM3_S2.items() if same_centre(mu_km3_s2, mu)), None)


def rough_mu(naif_id: int) -> float | None:
    """The mu of a body, or of a planet's barycentre, if it is known here."""
    return _ROUGH_MU_KM3_S2.get(100 * naif_id + 99 if 0 < naif_id < 9 else naif_id)


def require_sun(what: str, mu_km3_s2: float) -> None:
    """Refuse heliocentric orbits about another centre."""
    if centre_of(mu_km3_s2) != SUN:
        raise InputError(
            f"{what} the Sun, but mu is {mu_km3_s2:.12g} km³/s²; leave out --mu, or give bodies "
            "that orbit that centre in a table with a_km"
        )
