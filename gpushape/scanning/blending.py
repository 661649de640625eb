"""The transfer halfway between two of one departure, where the cost is smooth between them."""

from collections.abc import Sequence

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning.nesting import Stretch

# Two transfers are of one kind if their first burns are no further apart than this many times their
# arrivals, and their launch asymptotes than this many degrees.
_BURN_DRIFT, _ANGLE_DRIFT = 1.0, 10.0
_ANGLES = ("declination_deg", "right_ascension_deg")


def midpoint_error(costs: Sequence[np.ndarray]) -> np.ndarray:
    """How far the mean of the inner two of four evenly spaced costs can be off.

    This holds across one jump or kink. Along a smooth curve it is four times too much.
    """
    first, second, third, fourth = costs
    with np.errstate(invalid="ignore"):
        return np.maximum(abs(first - 2 * second + third), abs(second - 2 * third + fourth)) / 2


def are_alike(early: Results, late: Results, apart_days: float) -> np.ndarray:
    """Whether two transfers, of windows that end this far apart, can be blended."""
    drift = abs(_first_burn_mjd(late) - _first_burn_mjd(early))
    alike = (early["family"] == late["family"]) & (drift <= _BURN_DRIFT * apart_days)
    for name in _ANGLES if _ANGLES[0] in early else ():  # so none passes through 0° either
        aimless = early["c3_km2_s2"] + late["c3_km2_s2"] == 0
        alike &= aimless | (abs(late[name] - early[name]) <= _ANGLE_DRIFT)
    return alike


def blended(early: Results, late: Results, window: Stretch) -> Results:
    """Their mean, as `Routes.solve` would give it for this window, but with no count yet."""
    found = {n: (a + late[n]) / 2 if a.dtype.kind == "f" else a for n, a in early.items()}
    flight = window.last - window.first
    burning = sum(one["thrust_share"] * one["tof_days"] for one in (early, late)) / 2
    # The geometric mean keeps the rocket equation, and what it takes off the mass was burnt.
    final = np.sqrt(early["final_mass_kg"] * late["final_mass_kg"])
    own = {
        "depart_mjd": window.first,
        "tof_days": flight,
        "revs": np.full(len(flight), -1),
        "first_burn_days": np.minimum(*map(_first_burn_mjd, (early, late))) - window.first,
        "last_burn_days": flight,
        "thrust_share": burning / flight,
        "propellant_kg": found["propellant_kg"] + (found["final_mass_kg"] - final),
        "final_mass_kg": final,
    }
    return found | {name: values.astype(early[name].dtype) for name, values in own.items()}


def _first_burn_mjd(found: Results) -> np.ndarray:
    return found["depart_mjd"] + found["first_burn_days"]
