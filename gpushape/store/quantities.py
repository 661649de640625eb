"""The meaning, units and empty value of each stored quantity."""

from typing import Any

import numpy as np

from gpushape.status import Status

_STATES = ("H", "f", "g", "h", "k", "L", "dv")
COSTATES = tuple(f"costate_{name}" for name in _STATES)

# "day" and not "days", which xarray would decode to a time span.
_DESCRIPTIONS = {
    "origin": ("body of departure", None),
    "target": ("target body", None),
    "target_index": ("position of the target in targets/name", None),
    "mass_kg": ("mass at departure", "kg"),
    "dry_mass_kg": ("mass with empty tanks", "kg"),
    "thrust_n": ("greatest thrust of the engine", "N"),
    "isp_s": ("specific impulse", "s"),
    "depart_mjd": ("departure epoch, MJD in TDB", "day"),
    "arrive_mjd": ("arrival epoch, MJD in TDB", "day"),
    "first_burn_mjd": ("start of the first burn, MJD in TDB", "day"),
    "last_burn_mjd": ("end of the last burn, MJD in TDB", "day"),
    "leave_mjd": ("epoch of leaving the target for home, MJD in TDB", "day"),
    "return_mjd": ("epoch of the arrival home, MJD in TDB", "day"),
    "stay_days": ("time at the target", "day"),
    "trip_days": ("time from departure to the arrival home", "day"),
    "return_revs": ("complete revolutions on the way home", "1"),
    "return_dv_km_s": ("delta-v of the way home", "km s-1"),
    "return_propellant_kg": ("propellant of the way home", "kg"),
    "leave_vinf_km_s": ("speed relative to the target on leaving it", "km s-1"),
    "return_vinf_km_s": ("speed relative to the origin on coming home", "km s-1"),
    "max_c3_km2_s2": ("greatest launch energy allowed", "km2 s-2"),
    "power_kw": ("power of the array at 1 au", "kW"),
    "tof_days": ("flight time", "day"),
    "revs": ("complete revolutions", "1"),
    "dv_km_s": ("delta-v", "km s-1"),
    "propellant_kg": ("propellant", "kg"),
    "peak_accel_mm_s2": ("peak thrust acceleration", "mm s-2"),
    "peak_thrust_n": ("peak thrust", "N"),
    "final_mass_kg": ("mass on arrival", "kg"),
    "index_kg": ("propellant, with penalties where there is no shape", "kg"),
    "node_set": ("number of the set of interior nodes", "1"),
    "thrust_share": ("share of the flight spent thrusting", "1"),
    "first_burn_days": ("time from departure to the start of the first burn", "day"),
    "last_burn_days": ("time from departure to the end of the last burn", "day"),
    "launch_mass_kg": ("mass that is launched", "kg"),
    "min_thrust_n": ("least thrust that makes the transfer", "N"),
    "depart_vinf_km_s": ("speed relative to the origin at departure", "km s-1"),
    "arrive_vinf_km_s": ("speed relative to the target on arrival", "km s-1"),
    "c3_km2_s2": ("launch energy, C3", "km2 s-2"),
    "declination_deg": ("declination of the launch asymptote, J2000", "degree"),
    "right_ascension_deg": ("right ascension of the launch asymptote, J2000", "degree"),
    "burns": ("number of burn arcs", "1"),
    "burn_days": ("time spent thrusting", "day"),
    "tour": ("number of the tour, best first", "1"),
    "score": ("value at the target of the column that a tour maximised", None),
    "flyby_vinf_km_s": ("speed relative to the body that is passed", "km s-1"),
    "flyby_altitude_km": ("least height over the body of a gravity assist", "km"),
    "flyby_turn_deg": ("turn of the excess velocity in a gravity assist", "degree"),
    "mass_change_kg": ("mass taken on at the target, or left there if negative", "kg"),
    "miss_km": ("miss in position", "km"),
    "miss_m_s": ("miss in velocity", "m s-1"),
    **{
        column: (f"costate of {name} at departure, in canonical units", "1")
        for column, name in zip(COSTATES, _STATES, strict=True)
    },
    "status": ("what became of the candidate", None),
}
_DATES = {"depart_mjd": "depart_date", "arrive_mjd": "arrive_date"}
_DATES |= {"leave_mjd": "leave_date", "return_mjd": "return_date"}


def attributes(name: str) -> dict[str, Any]:
    """The CF attributes of an axis or a variable."""
    long_name, units = _DESCRIPTIONS.get(name, (name, None))
    result: dict[str, Any] = {"long_name": long_name}
    if units:
        result["units"] = units
    if name == "status":
        result["flag_values"] = np.array(list(Status), np.int8)
        result["flag_meanings"] = " ".join(status.label for status in Status)
    return result


def no_value(name: str, dtype: np.dtype) -> float:
    """What a variable holds where it has no value, or none yet."""
    if name == "status":
        return int(Status.PENDING)
    return np.nan if dtype.kind == "f" else -1


def date_name(name: str) -> str | None:
    """What the calendar dates beside a column of epochs are called, or None for another column."""
    return _DATES.get(name)
