"""The results of a round trip, from those of its two legs."""

from collections.abc import Mapping

import numpy as np

from gpushape.costing.costs import Results
from gpushape.mission.round_trip import RoundTrip
from gpushape.mission.spacecraft import Spacecraft
from gpushape.scanning.nesting import Stretch
from gpushape.status import Status
from gpushape.store.variables import TRIP_DAYS
from gpushape.tours.round_trips.homeward import SHARE

_TIMES = ("leave_mjd", "return_mjd", "stay_days", TRIP_DAYS)
_DIGITS = 6  # of a day, so that equal lengths have equal bits
_ARRIVAL_SPEED, _RETURN_SPEED = "arrive_vinf_km_s", "return_vinf_km_s"


def trip_types(leg: Mapping[str, np.dtype], model: str) -> dict[str, np.dtype]:
    """The variables of a round trip's file, given those of a scan one way."""
    types = {**leg, **dict.fromkeys(_TIMES, np.dtype(float)), "return_revs": leg["revs"]}
    types["return_dv_km_s"] = leg["dv_km_s"]
    if "propellant_kg" in leg:
        types |= dict.fromkeys(("final_mass_kg", "return_propellant_kg"), leg["propellant_kg"])
    if _ARRIVAL_SPEED in leg:
        types[_RETURN_SPEED] = leg[_ARRIVAL_SPEED]
        if model == "lambert":  # whose impulses are made at the target
            types["leave_vinf_km_s"] = leg[_ARRIVAL_SPEED]
        else:
            del types[_ARRIVAL_SPEED]
    return types


def whole_trips(
    trip: RoundTrip, craft: Spacecraft, out: Results, home: Results, going: Stretch, coming: Stretch
) -> Results:
    """What is neither summed nor named for the way home is that of the way out."""
    lengths = (coming.first - going.last, coming.last - going.first)
    times = (coming.first, coming.last, *np.round(lengths, _DIGITS))
    trips = out | dict(zip(_TIMES, times, strict=True))
    trips |= {
        "status": home["status"].copy(),
        "dv_km_s": out["dv_km_s"] + home["dv_km_s"],
        "return_revs": home["revs"],
        "return_dv_km_s": home["dv_km_s"],
    }
    for name, own in ((_RETURN_SPEED, _ARRIVAL_SPEED), ("leave_vinf_km_s", "depart_vinf_km_s")):
        if own in home:
            trips[name] = home[own]
    for name, join in (
        ("peak_accel_mm_s2", np.fmax),
        ("first_burn_mjd", np.fmin),
        ("last_burn_mjd", np.fmax),
    ):
        if name in out:
            trips[name] = join(out[name], home[name])
    if "thrust_share" in out:
        there, back = going.last - going.first, coming.last - coming.first
        trips["thrust_share"] = (out["thrust_share"] * there + home["thrust_share"] * back) / (
            there + back
        )
    if craft.burns_mass:
        leaving = out["final_mass_kg"] + trip.mass_change_kg
        burnt = leaving * home[SHARE]
        trips |= {
            "propellant_kg": out["propellant_kg"] + burnt,
            "return_propellant_kg": burnt,
            "final_mass_kg": leaving - burnt,
        }
        short = out["final_mass_kg"] - burnt < trip.empty_kg(craft)
        trips["status"][short] = Status.TOO_LITTLE_PROPELLANT
    return trips
