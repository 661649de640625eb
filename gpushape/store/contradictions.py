"""Rows that format 1 could not have written. That format has no checksums to tell of damage."""

from collections.abc import Mapping

import numpy as np

from gpushape.astro import rocket
from gpushape.status import Status

# All that `contradictions` looks at. Each is a variable, a setting, or absent.
WITNESSES = (
    *("status", "dv_km_s", "propellant_kg", "mass_kg", "isp_s", "peak_accel_mm_s2", "tof_days"),
    *("depart_vinf_km_s", "arrive_vinf_km_s", "launch_vinf_km_s", "arrival_vinf_km_s"),
)
# Far above the rounding of float32, and of a sum of impulses less their allowances.
_TOLERANCE = 1e-3
_SHAPES = ("rapid", "keplerian", "spline")


def contradictions(rows: Mapping[str, np.ndarray], model: str | None) -> np.ndarray:
    """True for each row, of those that are said to be computed, that disagrees with itself."""
    status, dv = rows["status"], rows["dv_km_s"]
    with np.errstate(all="ignore"):
        sound = (dv >= 0) & (dv < np.inf)
        if rows.keys() >= {"propellant_kg", "mass_kg", "isp_s"}:
            burnt = rocket.propellant_kg(dv, rows["mass_kg"], rows["isp_s"])
            sound &= np.abs(rows["propellant_kg"] - burnt) <= _TOLERANCE * burnt + 1e-12
        if model == "lambert" and rows.keys() >= {"launch_vinf_km_s", "depart_vinf_km_s"}:
            paid = np.maximum(rows["depart_vinf_km_s"] - rows["launch_vinf_km_s"], 0)
            paid += np.maximum(rows["arrive_vinf_km_s"] - rows["arrival_vinf_km_s"], 0)
            sound &= np.abs(dv - paid) <= _TOLERANCE * (1 + paid)
        if "peak_accel_mm_s2" in rows:
            thrusts = rows["peak_accel_mm_s2"] > 0
            sound &= (dv > 0) | ~thrusts
            if model in _SHAPES:  # `fuel` can give a near coast a trace of ΔV and no thrust
                sound &= (dv == 0) | thrusts
        if "tof_days" in rows:
            sound &= rows["tof_days"] > 0
    failed = (status > int(Status.OK)) & (status <= int(max(Status))) & (dv != 0)
    return ~(failed | (status == int(Status.OK)) & sound)
