"""Whole tours side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpushape.mission.leg import Leg, route_name
from gpushape.mission.link import Meeting
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.store.transfers import Transfers

MOST_NAMED = 6  # bodies of a route; a longer one names its first and its last


def tours_table(tours: Sequence[Sequence[Solution]]) -> Transfers:
    """A row a tour. Its status is that of the first leg that fails."""
    rows = [{"tour": number, **_row(legs)} for number, legs in enumerate(tours, 1)]
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    columns["name"] = columns["name"].astype(object)
    if np.isnan(columns["final_mass_kg"]).all():
        del columns["propellant_kg"], columns["final_mass_kg"]
    return Transfers(columns)


def tour_name(legs: Sequence[Leg]) -> str:
    """Such as "Earth to Vesta via Mars"."""
    if not all(leg.target for leg in legs):
        return ", ".join(leg.name for leg in legs)
    passed = [leg.target for leg in legs if leg.link.meeting is Meeting.ASSIST]
    visited = [leg.target for leg in legs if leg.link.meeting is not Meeting.ASSIST]
    if len(visited) >= MOST_NAMED:
        visited[2:-1] = [f"{len(visited) - 3} more"]
    return route_name(legs[0].origin, *visited) + f" via {', '.join(passed)}" * bool(passed)


def _row(items: Sequence[Solution]) -> dict[str, Any]:
    depart, arrive = items[0].leg.depart_mjd, items[-1].leg.arrive_mjd
    status = next((item.status for item in items if item.status != Status.OK), Status.OK)
    return {
        "name": tour_name([item.leg for item in items]),
        "depart_mjd": depart,
        "arrive_mjd": arrive,
        "tof_days": arrive - depart,
        **{
            name: sum(item.values.get(name, np.nan) for item in items)
            for name in ("dv_km_s", "propellant_kg")
        },
        "final_mass_kg": items[-1].final_mass_kg,
        "legs": len(items),
        **({"score": sum(i.values["score"] for i in items)} if "score" in items[0].values else {}),
        "status": np.int8(status),
    }
