"""The passes that suit Lambert's arcs.

An arc depends on its epochs alone, and a point's excess velocities only choose among its branches.
So each pass can be fitted to its two arcs at once, where a search would creep down the cone that
a vanishing impulse makes.
"""

import numpy as np

from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends.base import Backend
from gpushape.costing.costs import cost
from gpushape.kernels.excess import DEPART_VECTOR
from gpushape.kernels.models import Model
from gpushape.tours.assists.chart import Chart, size_of, unit_of


def fitted_to_arcs(chart: Chart, backend: Backend, points: np.ndarray) -> np.ndarray:
    """The points with each pass at the slower of its arcs' speeds, so that it needs one impulse.

    Where the arcs turn more than the body can, the pass is at the least altitude.
    """
    courses, mu = chart.courses(points), chart.tour.mu_km3_s2
    arriving, leaving = dict(courses.arriving), dict(courses.leaving)
    for number in range(chart.tour.legs):
        legs = courses.legs(number, None)
        results = cost(backend, Model("lambert"), legs)
        first = np.column_stack([results[name] for name in DEPART_VECTOR])
        start, end = (equinoctial_to_state(np.asarray(rows), mu) for rows in (legs.start, legs.end))
        last = _velocity_at(end[:, :3], start[:, :3], start[:, 3:] + first, mu) - end[:, 3:]
        if number in leaving:
            leaving[number] = leaving[number] + np.nan_to_num(first)
        if number + 1 in arriving:
            arriving[number + 1] = arriving[number + 1] + np.nan_to_num(last)
    for place, coming in arriving.items():
        going, gravity = leaving[place], chart.route.gravities[place]
        speed = np.minimum(size_of(coming), size_of(going))
        reach = _turned_towards(coming, going, gravity.most_turn(speed))
        leaving[place] = speed * np.where(size_of(coming) < size_of(going), reach, unit_of(going))
    return chart.inside(chart.with_passes(points, arriving, leaving))


def _velocity_at(
    there: np.ndarray, position: np.ndarray, velocity: np.ndarray, mu_km3_s2: float
) -> np.ndarray:
    """On the conic of a state, at another of its points."""
    momentum = np.cross(position, velocity)
    change = np.cross(unit_of(momentum), unit_of(there) - unit_of(position))
    return velocity + mu_km3_s2 / size_of(momentum) * change


def _turned_towards(first: np.ndarray, second: np.ndarray, most: np.ndarray) -> np.ndarray:
    along = unit_of(first)
    cosine = (along * unit_of(second)).sum(axis=1, keepdims=True).clip(-1, 1)
    turn = np.minimum(np.arccos(cosine), most)
    return np.cos(turn) * along + np.sin(turn) * unit_of(unit_of(second) - cosine * along)
