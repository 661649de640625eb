"""The epochs of tours of rendezvous, moved for the least propellant.

Each encounter tries a few epochs round its own, and dynamic programming picks among them, keeping
the most mass for each. That needs no slopes, which an estimate lacks at the edge of what can be
flown, and it costs the legs of all the tours in a few batches.
"""

from dataclasses import replace

import numpy as np

from gpushape.tours.picking.routes import RouteSet
from gpushape.tours.picking.workshop import Workshop

OFFSETS = np.array([0, -1, 1, -2, 2])  # in steps. The first wins a tie, so that nothing drifts.
FIRST_STEP, LAST_STEP = 0.08, 0.003  # of a tour's mean flight time
LEAST_GAIN = 2e-3  # of the propellant, for which a step is tried again
MOST_ROUNDS = 16


def retimed(
    workshop: Workshop, tours: RouteSet, accuracy: float, duty: np.ndarray | None = None
) -> RouteSet:
    """The same tours at better epochs. One that cannot be flown nearby has a mass of 0.

    Each leg may use only its share `duty` of the thrust.
    """
    duty = np.ones(tours.legs) if duty is None else duty
    quest, epochs, mass = workshop.quest, tours.epochs.copy(), np.zeros(len(tours))
    flight = (epochs[:, -1] - epochs[:, 0] - quest.stay_days * (tours.legs - 1)) / tours.legs
    steps = np.full(len(tours), FIRST_STEP)
    for _ in range(MOST_ROUNDS):
        if not len(live := np.flatnonzero(steps >= LAST_STEP)):
            break
        nearby = _nearby(workshop, epochs[live], (steps * flight)[live])
        bodies = np.tile(tours.bodies[live], (len(nearby) // len(live), 1))
        moved, left = _best_of(workshop, bodies, nearby, accuracy, duty)
        best = left.reshape(-1, len(live)).argmax(axis=0) * len(live) + np.arange(len(live))
        gain = left[best] - mass[live]
        steps[live[gain <= LEAST_GAIN * (quest.spacecraft.mass_kg - left[best])]] /= 2.5
        epochs[live[gain > 0]], mass[live[gain > 0]] = moved[best[gain > 0]], left[best[gain > 0]]
    return replace(tours, epochs=epochs, mass_kg=mass)


def _nearby(workshop: Workshop, epochs: np.ndarray, step_days: np.ndarray) -> np.ndarray:
    """Epochs to try, as (tour, encounter, choice).

    The launch bounds the last arrival, so each launch that is tried has its own copy of the tours.
    """
    quest, copies = workshop.quest, []
    for shift in (0, -1, 1) if quest.depart[1] > quest.depart[0] else (0,):
        launch = np.clip(epochs[:, 0] + shift * step_days, *quest.depart)[:, None, None]
        choices = epochs[:, :, None] + step_days[:, None, None] * OFFSETS
        choices[:, :1] = launch
        copies.append(np.minimum(choices, launch + quest.max_tof_days))
    return np.concatenate(copies)


def _best_of(
    workshop: Workshop, bodies: np.ndarray, choices: np.ndarray, accuracy: float, duty: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    quest, rows, legs = workshop.quest, np.arange(len(bodies)), len(duty)
    mass, came_from = np.zeros(choices[:, 0].shape), []
    mass[:, 0] = quest.spacecraft.mass_kg
    for leg in range(legs):
        leaving = choices[:, leg] + (quest.stay_days if leg else 0.0)
        days = choices[:, leg + 1, None] - leaving[:, :, None]
        tour, first, second = np.nonzero((mass > 0)[:, :, None] & quest.allows(days))
        after = np.zeros(days.shape)
        if len(tour):
            start = workshop.ends(bodies[:, leg, None], leaving)[tour, first]
            end = workshop.ends(bodies[:, leg + 1, None], choices[:, leg + 1])[tour, second]
            ages = (leaving - choices[:, 0, :1])[tour, first]
            craft = quest.craft(leg, mass[tour, first], ages, leg == legs - 1)
            craft = craft.changed(duty_cycle=craft.duty_cycle * duty[leg])
            after[tour, first, second] = workshop.fly(start, end, craft, accuracy)["final_mass_kg"]
        came_from.append(after.argmax(axis=1))
        mass = after.max(axis=1)
    picks = [mass.argmax(axis=1)]
    for before in reversed(came_from):
        picks.insert(0, before[rows, picks[0]])
    return np.take_along_axis(choices, np.array(picks).T[..., None], 2)[..., 0], mass.max(axis=1)
