"""Starting points, from every family of a route.

A family has the same whole number of half periods in each leg, which tells one resonance or count
of revolutions from another. Missions are built from the last leg back: each step draws many ways
to reach what was kept, and keeps the best of each family and excess speed.
"""

import numpy as np

from gpushape.tours.assists.chart import Chart
from gpushape.tours.assists.scoring import Scoring

FAMILY_PERIODS = 0.5
DRAWS_A_PARENT = 100
FASTEST_SPEEDS = 0.42  # of the body's own: along its path, this much would escape
SPEED_BANDS = 5
OUT_OF_PLANE = 0.15  # the usual share of an excess velocity
LATEST_SHARE = 0.3  # of the draws take all the time that is allowed, as low thrust likes to


def starting_points(
    scoring: Scoring, count: int, draws: int, random: np.random.Generator
) -> np.ndarray:
    """Up to `count` points, from `draws` tries of each leg. Every family has one before any two."""
    chart = scoring.chart
    points = _drawn(chart, draws, random)
    charged = np.zeros(draws)
    for leg in reversed(range(chart.tour.legs)):
        courses = chart.courses(points)
        launched = scoring.at_launch(courses)
        charged = charged + scoring.leg(courses, leg, launched).charged
        if leg == 0:
            break
        kept = _spread_best(chart, points, charged + launched, leg, draws // DRAWS_A_PARENT)
        parents = np.resize(kept, draws)
        points, charged = _drawn(chart, draws, random, points[parents], leg), charged[parents]
    return points[_spread_best(chart, points, charged + launched, 0, count)]


def families_of(chart: Chart, points: np.ndarray, first_leg: int = 0) -> np.ndarray:
    """A row of whole numbers for each point. A leg that ends at a visit may coast beside it, so
    its length matters less, and it is counted in the longer of its two periods.
    """
    route = chart.route
    assisted = [leg + 1 in route.gravities for leg in range(chart.tour.legs)]
    years = np.where(assisted, route.leg_years, np.maximum(route.years[:-1], route.years[1:]) / 2)
    lengths = np.diff(points[:, chart.epochs]) / (FAMILY_PERIODS * years)
    return lengths[:, first_leg:].astype(int)


def _spread_best(
    chart: Chart, points: np.ndarray, charged: np.ndarray, leg: int, count: int
) -> np.ndarray:
    """The rows of the best of each family from this leg on, then the second best, and so on.

    Those that start within half a period of a better one of their family come last.
    """
    order = np.argsort(charged, kind="stable")
    points, route = points[order], chart.route
    keys = families_of(chart, points, leg)
    if leg in chart.assists:
        speeds = np.linalg.norm(points[:, chart.assists[leg][0]], axis=1) / route.speeds[leg]
        keys = np.column_stack([keys, (speeds / FASTEST_SPEEDS * SPEED_BANDS).astype(int)])
    seasons = (points[:, leg] / (FAMILY_PERIODS * route.leg_years[leg])).astype(int)
    repeats = places_among(np.column_stack([keys, seasons]))
    return order[np.lexsort([places_among(np.column_stack([keys, repeats])), repeats])[:count]]


def places_among(keys: np.ndarray) -> np.ndarray:
    """For each row, how many equal rows come before it."""
    order = np.lexsort(keys.T)
    starts = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
    rows, places = np.arange(len(keys)), np.empty(len(keys), int)
    places[order] = rows - np.maximum.accumulate(rows * starts)
    return places


def _drawn(
    chart: Chart,
    count: int,
    random: np.random.Generator,
    parents: np.ndarray | None = None,
    leg: int | None = None,
) -> np.ndarray:
    """Random points, which share with their `parents` all that sets this leg and the later."""
    route, tour = chart.route, chart.tour
    (first, last), since = tour.windows.T, np.append(0.0, route.gaps.cumsum())
    if parents is None or leg is None:
        points, leg = np.zeros((count, len(chart.steps))), tour.legs
        reach = random.random(count) / (1 - LATEST_SHARE / 2)
        points[:, leg] = first[-1] + (last[-1] - first[-1]) * np.minimum(reach, 1)
    else:
        points = parents.copy()
    for place in reversed(range(leg)):
        earliest = np.maximum(first[place], points[:, tour.legs] - tour.max_tof_days + since[place])
        latest = np.minimum(last[place], points[:, place + 1] - route.gaps[place])
        share = random.random(count) ** (1 / place) if place > 1 else random.random(count)
        if place == 0:
            share = np.maximum(share - LATEST_SHARE / 2, 0) / (1 - LATEST_SHARE / 2)
        points[:, place] = earliest + (latest - earliest) * share
    for place, (velocity, bend) in chart.assists.items():
        if place < leg:
            slowest, fastest = route.least_speeds[place], FASTEST_SPEEDS * route.speeds[place]
            speeds = random.uniform(slowest, max(fastest, 2 * slowest), (count, 1))
            points[:, velocity] = speeds * _directions(random, count, (1, 1, OUT_OF_PLANE))
        if place <= leg:
            shares = random.random((count, 1)) ** 0.25
            points[:, bend] = shares * _directions(random, count, (1, 2 * OUT_OF_PLANE))
    if chart.launch_speeds:
        slowest, fastest = chart.launch_speeds
        fastest = min(fastest, FASTEST_SPEEDS / 2 * route.speeds[0])
        points[:, -1] = slowest + random.random(count) * max(fastest - slowest, chart.steps[-1])
    return chart.inside(points)


def _directions(random: np.random.Generator, count: int, widths: tuple[float, ...]) -> np.ndarray:
    vectors = random.standard_normal((count, len(widths))) * widths
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
