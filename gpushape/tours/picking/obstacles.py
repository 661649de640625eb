"""What stood in the way when a search found no tour."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.link import Meeting
from gpushape.mission.options import MOST_VINF_KM_S
from gpushape.tours.picking.beam import Beam
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

WIDTH = 64  # of the searches that each ease one limit


def what_stood_in_the_way(beam: Beam) -> str:
    """How far the search got, and which limits a quick search can get past by easing just one."""
    quest, ways = beam.workshop.quest, []
    for change, eased in _eased(quest):
        trial = Beam.of(replace(beam.workshop, quest=eased), min(WIDTH, beam.width), 1)
        try:
            trial.run(trial.starts())
        except InputError:  # a longer mission may outlast a body's ephemeris
            continue
        if trial.finds:
            ways.append(change)
    remedy = (
        f"There is one with {', or with '.join(ways)}."
        if ways
        else "Twice the time or twice the thrust alone is not enough, nor are larger tanks; "
        "ask for less, or give other targets or a wider --depart."
    )
    return f"No tour was found. {_furthest(quest, beam.deepest)} {remedy}"


def _furthest(quest: Quest, routes: RouteSet | None) -> str:
    if routes is None or not routes.legs:
        return f"None of the {len(quest.targets):,} target(s) could be reached from the origin."
    days = np.max(routes.epochs[:, 0] + quest.max_tof_days - routes.epochs[:, -1])
    reached = (
        f"The longest routes reach {routes.legs} target(s), with at most {days:,.0f} days and "
        f"{routes.mass_kg.max() - quest.least_mass_kg:,.1f} kg of propellant left"
    )
    if routes.legs < quest.most_open_legs < math.inf or not quest.has_own_last_leg:
        return f"{reached}."
    end = "a last target" if quest.end is None else quest.bodies.names[quest.end]
    return f"{reached}, and none gets on to {end}."


def _eased(quest: Quest) -> Iterator[tuple[str, Quest]]:
    craft = quest.spacecraft
    yield "twice the --max-tof", replace(quest, max_tof_days=2 * quest.max_tof_days)
    if craft.dry_mass_kg is not None:
        yield "a lower --dry-mass", replace(quest, spacecraft=craft.changed(dry_mass_kg=None))
    yield (
        "twice the thrust",
        replace(quest, spacecraft=craft.changed(duty_cycle=2 * craft.duty_cycle)),
    )
    if craft.power_kw is not None:
        stronger = craft.changed(power_kw=2 * craft.power_kw)
        yield "twice the --power", replace(quest, spacecraft=stronger)
    if quest.stay_days:
        yield "no --stay", replace(quest, stay_days=0.0)
    if quest.tof_days != (0.0, math.inf):
        yield "no bounds on --tof", replace(quest, tof_days=(0.0, math.inf))
    if Meeting.FLYBY in (quest.meeting, quest.last_meeting) and quest.flyby_km_s < MOST_VINF_KM_S:
        yield "no --flyby-speed", replace(quest, flyby_km_s=MOST_VINF_KM_S)
