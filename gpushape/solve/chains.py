"""The legs of a tour in turn, each starting as the one before it ended."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting, with_excess
from gpushape.mission.spacecraft import Spacecraft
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


def flown_by(legs: Sequence[Leg], changes: Spacecraft) -> list[Leg]:
    """A tour's legs with changes to the spacecraft that is launched.

    The launch is the first leg's and the arrival speed the last's, and the array ages from one to
    the next. Each keeps its share of the first mass, in case the one before it finds no solution.
    """
    if not changes.keywords:
        return list(legs)
    first, last = legs[0], legs[-1]
    if "arrival_vinf_km_s" in changes.given and last.link.passes:
        raise InputError("This tour ends in a flyby; drop --arrival-vinf, or search again.")
    launched, cargo_kg, flown = first.spacecraft.overlaid(changes), 0.0, list[Leg]()
    for leg in legs:
        craft = launched
        if flown:
            share = np.nan_to_num(leg.mass_kg / first.mass_kg, nan=1.0).item()
            craft = craft.aged(leg.depart_mjd - first.depart_mjd)
            craft = craft.in_flight(craft.mass_kg and craft.mass_kg * share)
            craft = craft.changed(dry_mass_kg=craft.dry_mass_kg and craft.dry_mass_kg + cargo_kg)
        if leg is not last or "arrival_vinf_km_s" not in changes.given:
            craft = craft.changed(arrival_vinf_km_s=leg.spacecraft.arrival_vinf_km_s)
        flown.append(replace(leg, spacecraft=craft))
        cargo_kg += leg.link.mass_change_kg
    return flown


def solve_in_turn(legs: Iterable[Leg], solve: Callable[[int, Leg], Solution]) -> list[Solution]:
    """`solve` of each leg's position and the leg, as far as the first that fails."""
    items = list[Solution]()
    for position, leg in enumerate(legs):
        items.append(solve(position, following(leg, items[-1]) if items else leg))
        if items[-1].status != Status.OK:
            break
    return items
