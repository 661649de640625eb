"""The legs of a tour in turn, each starting as the one before it ended."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting, with_excess
from gpushape.solve.solution import Solution
from gpushape.status import Status


def following(leg: Leg, before: Solution) -> Leg:
    """A leg with the mass that the one before it left and, past a flyby, with its velocity."""
    link = before.leg.link
    if np.isnan(mass_kg := before.final_mass_kg + link.mass_change_kg):
        return leg
    leg = leg.flown_with(mass_kg=mass_kg)
    if link.meeting is not Meeting.FLYBY:
        return leg
    excess = before.arriving_km_s
    start = with_excess(leg.body_states[0], excess)
    return replace(leg, start=start, link=replace(leg.link, leaving_km_s=excess))


def solve_in_turn(legs: Iterable[Leg], solve: Callable[[int, Leg], Solution]) -> list[Solution]:
    """`solve` of each leg's position and the leg, as far as the first that fails."""
    items = list[Solution]()
    for position, leg in enumerate(legs):
        items.append(solve(position, following(leg, items[-1]) if items else leg))
        if items[-1].status != Status.OK:
            break
    return items
