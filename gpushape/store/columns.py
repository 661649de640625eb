"""The columns that results may have, declared so that an editor can complete them."""

from typing import Any

from numpy import floating, int8, integer
from numpy.typing import NDArray


class Columns:
    """Each is there where it applies. On a GPU they are CuPy arrays."""

    status: NDArray[int8]
    name: NDArray[Any]
    origin: NDArray[Any]
    target: NDArray[Any]
    depart_mjd: NDArray[floating]
    arrive_mjd: NDArray[floating]
    first_burn_mjd: NDArray[floating]
    last_burn_mjd: NDArray[floating]
    tof_days: NDArray[floating]
    revs: NDArray[integer]
    dv_km_s: NDArray[floating]
    propellant_kg: NDArray[floating]
    final_mass_kg: NDArray[floating]
    peak_accel_mm_s2: NDArray[floating]
    peak_thrust_n: NDArray[floating]
    thrust_share: NDArray[floating]
    first_burn_days: NDArray[floating]
    last_burn_days: NDArray[floating]
    launch_mass_kg: NDArray[floating]
    min_thrust_n: NDArray[floating]
    depart_vinf_km_s: NDArray[floating]
    arrive_vinf_km_s: NDArray[floating]
    c3_km2_s2: NDArray[floating]
    declination_deg: NDArray[floating]
    right_ascension_deg: NDArray[floating]
    leave_mjd: NDArray[floating]
    return_mjd: NDArray[floating]
    stay_days: NDArray[floating]
    trip_days: NDArray[floating]
    return_revs: NDArray[integer]
    return_dv_km_s: NDArray[floating]
    return_propellant_kg: NDArray[floating]
    return_vinf_km_s: NDArray[floating]
    node_set: NDArray[integer]
    index_kg: NDArray[floating]
    draw: NDArray[integer]
    burns: NDArray[floating]
    burn_days: NDArray[floating]
    close_approach: NDArray[Any]
    score: NDArray[floating]
    encounter: NDArray[Any]
    flyby_vinf_km_s: NDArray[floating]
    flyby_altitude_km: NDArray[floating]
    flyby_turn_deg: NDArray[floating]
    miss_km: NDArray[floating]
    miss_m_s: NDArray[floating]
