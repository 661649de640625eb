"""Routes made longer by a flyby, with the earlier legs bent to help.

Short hops leave the engine little to spare, and the cheapest way to one body is a poor start
towards the next. So the passing velocities are left open. The thrust of least ∫ throttle² dt that
meets a list of places is what a Kalman filter gives, with the thrust as its noise and each flyby as
an exact measurement, across the relative velocity since the epoch is free. A route carries that
filter's covariance, and its last few legs' throttles, which each new flyby revises.
"""

from dataclasses import replace

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.tours.picking.hops import Hops, hop_on
from gpushape.tours.picking.linear import Coasts, dot, is_closed, later, sensitivities, states_on
from gpushape.tours.picking.merit import Merit
from gpushape.tours.picking.neighbours import STEPS_A_PERIOD
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import Leeway, RouteSet, first_of_each
from gpushape.tours.picking.workshop import Workshop

NEAREST = 5
SCOUTS = 48
TRIED, KEPT = 8, 4  # flybys for each route that is wanted
SPARSE, MOST_CHASERS = 1.0, 256  # flybys for each that is wanted, and routes
LEGS_KEPT, SAMPLES = 3, 4
FIT_STEPS = 3
MOST_MISS = 2e-3  # of the distance from the centre, after those steps
# The thrust that one leg, and two in a row, may seem to need, over what there is. The chain's own
# optimum spreads a peak over its neighbours. Fitted on GTOC4.
MOST_LOAD, MOST_PAIR_LOAD = 1.2, 1.0
# That optimum also coasts, and burns this share of what the least-energy thrust does.
BURN_SHARE = 0.92
LAUNCH_SHARE = 0.85  # of the launch speed that is given out at random. The filter has the rest.
SPEED_SHARE = 0.97  # of a limit on the passing speed

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(SAMPLES)


def launched(quest: Quest, routes: RouteSet, most: int, rng: np.random.Generator) -> RouteSet:
    """Routes with no legs, each sent off at random excess velocities until there are `most`."""
    speed = quest.spacecraft.launch_vinf_km_s
    if speed:
        routes = routes[np.arange(most) % len(routes)]
    heading = rng.normal(size=(len(routes), 3))
    heading *= (LAUNCH_SHARE * rng.random(len(routes)) ** (1 / 3) / _size(heading))[:, None]
    routes = replace(
        routes,
        excess_km_s=speed * heading[:, None],
        mass_kg=quest.launch_mass_kg(speed * _size(heading)),
    )
    leeway = no_leeway(len(routes))
    if speed:  # as a leg of its own that burns nothing, and that is full a little past the limit
        days, gain = quest.period_days / 4, speed * Coasts.of(quest, routes, np.zeros(1)).kicks
        leeway.spread[:] = (gain @ gain.mT)[:, 0] / (days * MOST_LOAD**2)
        leeway.throttles[:, -SAMPLES:] = heading[:, None] * MOST_LOAD
        leeway.ties[:, -SAMPLES:] = gain.mT / (days * MOST_LOAD)
        leeway.days[:, -SAMPLES:] = days / SAMPLES
    return replace(routes, leeway=leeway)


def no_leeway(count: int) -> Leeway:
    """For routes whose past is settled."""
    samples = LEGS_KEPT * SAMPLES
    shapes = ((6, 6), (samples, 3), (samples, 3, 6), (samples,), (samples,))
    return Leeway(*(np.zeros((count, *shape)) for shape in shapes))


def pass_on(workshop: Workshop, routes: RouteSet, merit: Merit, wanted: int) -> RouteSet:
    """The routes with one more flyby that promise most, in no order."""
    steps, each = STEPS_A_PERIOD, max(1.0, wanted / len(routes))
    if len(routes) > 2 * SCOUTS:
        scouts = np.linspace(0, len(routes) - 1, SCOUTS).astype(int)
        days = _sighted(workshop, routes[scouts], merit, steps, KEPT * SCOUTS).days
        if len(days) >= KEPT * SCOUTS:
            steps = int(np.quantile(days, 0.9) / workshop.quest.period_days * steps) + 2

    def extended(rows: np.ndarray) -> RouteSet:
        hops = _sighted(workshop, routes[rows], merit, steps, int(TRIED * each * len(rows)))
        if not len(hops):
            return routes[:0].onward(
                workshop.quest, hops.body, hops.days, hops.days, None, no_leeway(0)
            )
        longer = _fitted(workshop.quest, routes[rows[hops.route]], hops)
        return longer[np.argsort(-merit.of(longer), kind="stable")[: int(KEPT * each * len(rows))]]

    near = RouteSet.joined(workshop.in_chunks(extended, routes))
    if len(near) >= SPARSE * wanted:
        return near
    # Few bodies come near these paths by themselves, so the engine has to go after them.
    if not routes.legs:
        routes = routes.at_launch(workshop.quest)[
            first_of_each([routes.bodies[:, 0], routes.epochs[:, 0]])
        ]
    far = hop_on(workshop, routes[:MOST_CHASERS], merit, min(wanted, MOST_CHASERS))
    return RouteSet.joined([near, replace(far, leeway=no_leeway(len(far)))])


def _sighted(workshop: Workshop, routes: RouteSet, merit: Merit, steps: int, most: int) -> Hops:
    """The best close approaches of the routes' coasts, over this many steps."""
    quest, leeway = workshop.quest, routes.leeway
    assert leeway is not None
    step, departures = workshop.neighbours.step_days, routes.epochs[:, -1]
    slices = np.floor(departures / step)[:, None] + np.arange(1, steps + 1)
    days = slices * step - departures[:, None]
    coasts = Coasts.of(quest, routes, days)
    widths = np.diff(days, prepend=0.0)
    spreads = leeway.spread[:, None] + np.cumsum(coasts.gramians(widths), axis=1)
    room = coasts.places @ spreads @ coasts.places.mT
    prices = np.linalg.inv(
        room + np.eye(3) * (1e-9 * np.einsum("...ii", room) + 1)[..., None, None]
    )

    flat = coasts.states[..., :3].reshape(-1, 3)
    bodies = workshop.neighbours.close_to(flat, slices.ravel(), NEAREST).reshape(*days.shape, -1)
    pairs, back = np.unique(
        bodies + len(quest.bodies) * slices[..., None].astype(int), return_inverse=True
    )
    at, body = np.divmod(pairs, len(quest.bodies))
    states = states_on(workshop.neighbours.orbits(body, at * step), 0.0, quest.mu_km3_s2)
    gaps = states[back.reshape(bodies.shape)] - coasts.states[:, :, None]
    place, drift = gaps[..., :3], gaps[..., 3:] * DAY_S
    priced = drift @ prices
    pull = dot(priced, place)
    shift = np.clip(-pull / (dot(priced, drift) + 1e-30), -step, step)
    place = place + shift[..., None] * drift
    energy, times = dot(place @ prices, place), days[..., None] + shift

    # Half of the leg before can help.
    span = times + 0.5 * leeway.days[:, -SAMPLES:].sum(axis=1)[:, None, None]
    longest = routes.longest_days(quest)[:, None, None]
    likely = (energy < span) & (times > quest.tof_days[0]) & (times < longest)
    route, time, _ = where = np.nonzero(likely)
    body, times, energy, span = bodies[where], times[where], energy[where], span[where]
    mass = routes.mass_kg[route] - 0.7 * coasts.burn_kg[route, time] * np.sqrt(
        np.abs(energy) * span
    )
    since = (departures - routes.epochs[:, 0])[route] + times
    promise = merit(routes.legs + 1, since, mass, routes.score[route] + quest.worth[body])
    hops = Hops(route, body, times, promise)[np.argsort(-promise, kind="stable")]
    hops = hops[first_of_each([hops.route, hops.body])]
    return hops[~(routes.bodies[hops.route] == hops.body[:, None]).any(axis=1)][:most]


def _fitted(quest: Quest, routes: RouteSet, hops: Hops) -> RouteSet:
    """Each route bent through its hop's body, without those that the engine could not fly."""
    old, mu, departures = routes.leeway, quest.mu_km3_s2, routes.epochs[:, -1]
    assert old is not None
    widths = hops.days[:, None] * _WEIGHTS / 2
    coasts = Coasts.of(quest, routes, hops.days[:, None] * (_NODES + 1) / 2)
    spread = old.spread + coasts.gramians(widths).sum(axis=1)
    shortest = max(quest.tof_days[0], 1e-3 * quest.period_days)
    longest, limit = routes.longest_days(quest), SPEED_SHARE * quest.flyby_km_s
    orbits, days, too_fast = coasts.orbits, hops.days, np.zeros(len(hops), bool)
    for _ in range(FIT_STEPS):
        states, slopes = sensitivities(orbits, days, mu)
        gaps = states - quest.bodies.states(hops.body, departures + days)
        speed = _size(gaps[:, 3:])
        too_fast |= speed > limit
        # Three rows for the place, and one for the speed if that is over its limit.
        along = (too_fast / np.maximum(speed, 1e-9))[:, None, None] * gaps[:, None, 3:]
        rows = np.concatenate([slopes[:, :3], along @ slopes[:, 3:]], axis=1)
        miss = np.column_stack([gaps[:, :3], too_fast * (speed - limit)])
        drift = np.column_stack([gaps[:, 3:] * DAY_S, np.zeros(len(hops))])
        slack = 0.1 * hops.days[:, None]  # days² of a shift in the epoch, for a day of energy
        room = rows @ spread @ rows.mT + (slack * drift)[:, :, None] * drift[:, None]
        room[:, 3, 3] += ~too_fast
        prices = np.linalg.inv(room)
        pull = _times(prices, _times(rows, orbits - coasts.orbits) - miss)
        costates = _times(rows.mT, pull)
        orbits = coasts.orbits + _times(spread, costates)
        orbits = np.where(is_closed(orbits)[:, None], orbits, coasts.orbits)
        days = np.clip(days + slack[:, 0] * dot(drift, pull), shortest, longest)

    states = states_on(orbits, days, mu)
    gaps = states - quest.bodies.states(hops.body, departures + days)
    ties = np.concatenate([old.ties, coasts.gains.mT], axis=1).reshape(len(hops), -1, 6)
    throttles = _times(ties, costates).reshape(len(hops), -1, 3)
    throttles[:, :-SAMPLES] += old.throttles
    weights = np.column_stack([old.days, widths])
    burns = np.column_stack([old.burn_kg, BURN_SHARE * coasts.burn_kg * widths])
    sizes = _size(throttles)
    mass = routes.mass_kg + dot(old.burn_kg, _size(old.throttles)) - dot(burns, sizes)
    ok = _can_thrust(sizes, weights) & (mass > quest.least_mass_kg) & (days >= shortest)
    ok &= _size(gaps[:, :3]) < MOST_MISS * _size(states[:, :3])
    ok &= _size(gaps[:, 3:]) <= quest.flyby_km_s

    rest = np.eye(6) - rows[ok].mT @ prices[ok] @ rows[ok] @ spread[ok]
    rest = later(rest, days[ok, None])
    leeway = Leeway(
        later((spread[ok] @ rest).mT, days[ok, None]),
        throttles[ok, SAMPLES:],
        (ties[ok, 3 * SAMPLES :] @ rest).reshape(-1, LEGS_KEPT * SAMPLES, 3, 6),
        weights[ok, SAMPLES:],
        burns[ok, SAMPLES:],
    )
    arrivals = (departures + days)[ok]
    return routes[ok].onward(quest, hops.body[ok], arrivals, mass[ok], gaps[ok, 3:], leeway)


def _can_thrust(throttles: np.ndarray, days: np.ndarray) -> np.ndarray:
    """No thrust under ∫ throttle² dt / ∫ throttle dt can do what the least-energy one does."""
    shape = (len(days), LEGS_KEPT + 1, SAMPLES)
    energy, spent = ((days * throttles**n).reshape(shape).sum(axis=2) for n in (2, 1))
    pairs = (energy[:, 1:] + energy[:, :-1]) <= MOST_PAIR_LOAD * (spent[:, 1:] + spent[:, :-1])
    return (energy <= MOST_LOAD * spent).all(axis=1) & pairs.all(axis=1)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("...ij,...j", matrices, vectors)


def _size(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(dot(vectors, vectors))
