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
IMPROVING_STEPS, IMPROVING_TRIES = np.geomspace(0.8, 0.08, 10), 12
KIN_PERIODS = 2.0  # the most by which a leg is made longer or shorter
FASTEST_SPEEDS = 0.42  # of the body's own: along its path, this much would escape
SPEED_BANDS = 5
OUT_OF_PLANE = 0.15  # the usual share of an excess velocity
LATEST_SHARE = 0.3  # of the draws take all the time that is allowed, as low thrust likes to


def starting_points(
    scoring: Scoring, count: int, draws: int, random: np.random.Generator
) -> np.ndarray:
    """Up to `count` points, from `draws` tries of each leg. Every family has one before any two."""
    chart = scoring.chart
    points, later = _drawn(chart, draws, random), np.zeros(draws)
    for leg in reversed(range(chart.tour.legs)):
        launched, own = _charged(scoring, points, leg)
        wanted = draws // DRAWS_A_PARENT if leg else count
        kept = _spread_best(chart, points, later + launched + own, leg, wanted)
        points, later = _improved(scoring, points[kept], leg, random), later[kept]
        if leg:
            later = np.resize(later + _charged(scoring, points, leg)[1], draws)
            points = _drawn(chart, draws, random, np.resize(points, (draws, len(chart.steps))), leg)
    return points


def _charged(scoring: Scoring, points: np.ndarray, leg: int) -> tuple[np.ndarray, np.ndarray]:
    """For the launch, and for this leg as though nothing had been burnt before it."""
    courses = scoring.chart.courses(points)
    launched = scoring.at_launch(courses)
    return launched, scoring.leg(courses, leg, launched).charged


def _improved(
    scoring: Scoring, points: np.ndarray, leg: int, random: np.random.Generator
) -> np.ndarray:
    """Each point with a cheaper leg, by random steps in what sets that leg and no later one.

    The excess speed that it starts with is held, since the legs before it will pay for that.
    """
    chart, rows = scoring.chart, np.arange(len(points))
    free = np.zeros(len(chart.steps), bool)
    free[leg], free[leg + 1] = True, leg + 1 == chart.tour.legs
    free[-1] = leg == 0 and chart.launch_speeds is not None
    velocity = chart.assists[leg][0] if leg in chart.assists else slice(0)
    free[velocity] = True
    if leg + 1 in chart.assists:
        free[chart.assists[leg + 1][1]] = True
    for step in IMPROVING_STEPS:
        moves = random.standard_normal((len(points), IMPROVING_TRIES, len(free)))
        moves[:, 0] = 0.0
        trials = points[:, None] + step * moves * chart.steps * free
        speeds = np.linalg.norm(trials[..., velocity], axis=-1, keepdims=True)
        trials[..., velocity] *= speeds[:, :1] / np.maximum(speeds, 1e-300)
        trials[..., :leg] = trials[..., leg, None] - chart.route.gaps[:leg][::-1].cumsum()[::-1]
        trials = chart.inside(trials.reshape(-1, len(free)))
        values = np.add(*_charged(scoring, trials, leg)).reshape(len(points), -1)
        points = trials[rows * IMPROVING_TRIES + values.argmin(axis=1)]
    return points


def kindred_points(
    scoring: Scoring, parents: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """Good points in other families, each a parent with one leg to an assist drawn anew.

    The epochs before that leg move with its start. Half of the time, the pass that it starts from
    is mirrored, from outbound to inbound or back.
    """
    chart, draws = scoring.chart, DRAWS_A_PARENT * count
    points = np.resize(parents, (draws, parents.shape[1]))
    places, fresh = random.choice(list(chart.assists), draws), _drawn(chart, draws, random)
    for place, (_, bend) in chart.assists.items():
        rows = np.flatnonzero(places == place)
        days = KIN_PERIODS * chart.route.leg_years[place - 1] * random.uniform(-1, 1, len(rows))
        points[rows, :place] += days[:, None]
        points[rows, bend] = fresh[rows, bend]
        if place - 1 in chart.assists:
            radial, level = (columns.start for columns in chart.assists[place - 1])
            points[np.ix_(rows[::2], [radial, level])] *= -1
    points = scoring.settled(points)
    known = (families_of(chart, points)[:, None] == families_of(chart, parents)).all(2).any(1)
    charged = np.where(known, np.inf, scoring.missions(points).charged)
    return points[_spread_best(chart, points, charged, 0, count)]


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
