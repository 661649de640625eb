"""Flybys dropped from a chain until it can be flown, and added to it while it still can."""

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.tours.picking.chain import Chain
from gpushape.tours.picking.linear import dot, states_on
from gpushape.tours.picking.routes import RouteSet, first_of_each
from gpushape.tours.picking.workshop import Workshop

DROPS_TRIED = 3
MOST_ASTRAY = 1  # drops after which the legs still do not meet their bodies
NEAREST = 4
MOST_LOAD = 1.0  # the thrust that one more flyby seems to need, over what there is
FAILED_ADDITIONS = 8


def mended(chain: Chain) -> Chain | None:
    """Without its costliest flybys, if it cannot be flown with them."""
    astray = 0
    while not chain.holds:
        quest, legs = chain.quest, chain.route.legs
        last = legs - quest.has_own_last_leg
        if last <= chain.first or legs <= 1 + (quest.end is not None) or legs == chain.first + 1:
            return None
        strain = chain.flight.sizes_km_s.sum(axis=1) if chain.can_thrust else chain.overruns_km_s
        strain = np.nan_to_num(strain + chain.flight.misses_km_s, nan=1e9, posinf=1e9)
        beside = (strain + np.append(strain[1:], 0.0))[: last - chain.first]
        stops = chain.first + 1 + np.argsort(-beside, kind="stable")[:DROPS_TRIED]
        chain = max((_without(chain, stop) for stop in stops.tolist()), key=_soundness)
        if not chain.meets and (astray := astray + 1) > MOST_ASTRAY:
            return None
    return chain


def filled(workshop: Workshop, chain: Chain) -> Chain:
    """With those bodies near its path that it can pass too."""
    failures = 0
    for body, mjd, excess in zip(*_near_misses(workshop, chain), strict=True):
        if failures == FAILED_ADDITIONS or chain.route.legs == chain.quest.legs:
            break
        longer = _with(chain, body, mjd, excess)
        if longer is not None and longer.holds:
            chain = longer
        else:
            failures += 1
    return chain


def _soundness(chain: Chain) -> tuple[bool, float, float]:
    return chain.holds, chain.holds * float(chain.route.score[0]), -chain.cost_km_s


def _without(chain: Chain, stop: int) -> Chain:
    route = chain.route
    kept = np.arange(route.legs + 1) != stop
    parts = route.bodies[:, kept], route.epochs[:, kept], route.excess_km_s[:, kept]
    score = route.score - chain.quest.worth[route.bodies[:, stop]]
    shorter = RouteSet(*parts, route.mass_kg, score)
    return chain.changed(route=shorter, duty=np.delete(chain.duty, stop - 1))


def _with(chain: Chain, body: int, mjd: float, excess_km_s: np.ndarray) -> Chain | None:
    route, quest = chain.route, chain.quest
    stop = int(np.searchsorted(route.epochs[0], mjd))
    epochs = np.insert(route.epochs, stop, mjd, 1)
    if not 0 < stop <= route.legs or not quest.allows(np.diff(epochs)).all():
        return None
    bodies, excess = (
        np.insert(route.bodies, stop, body, 1),
        np.insert(route.excess_km_s, stop, excess_km_s, 1),
    )
    longer = RouteSet(bodies, epochs, excess, route.mass_kg, route.score + quest.worth[body])
    return chain.changed(route=longer, duty=np.insert(chain.duty, stop, chain.duty[stop - 1]))


def _near_misses(workshop: Workshop, chain: Chain) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bodies, epochs and excess velocities, by their worth for the bending that they take."""
    quest, route, flight = chain.quest, chain.route, chain.flight
    used, step = flight.widths_days > 0, workshop.neighbours.step_days
    leg, states, mjd = np.nonzero(used)[0][:, None], flight.states[used], flight.mjd[used]
    slices = np.rint(mjd / step)
    ahead = states[:, :3] + states[:, 3:] * (DAY_S * (slices * step - mjd))[:, None]
    bodies = workshop.neighbours.close_to(ahead, slices, NEAREST)
    orbits = workshop.neighbours.orbits(bodies, mjd[:, None])
    gaps = states[:, None] - states_on(orbits, 0.0, quest.mu_km3_s2)
    place, speed, width = gaps[..., :3], gaps[..., 3:], flight.widths_days[used][:, None]
    shift = np.clip(-dot(place, speed) / (DAY_S * dot(speed, speed)), -width, width)
    miss = np.linalg.norm(place + speed * (DAY_S * shift)[..., None], axis=-1)
    epochs, mjd = route.epochs[0], mjd[:, None] + shift
    since, until = mjd - epochs[leg], epochs[leg + 1] - mjd
    # Steady thrust a moves a point between two fixed ones by a·since·until/2.
    push = 1e-3 * quest.spacecraft.thrust_n / chain.weighed.mass_kg[0]
    load = 2 * miss / (push * DAY_S**2 * np.maximum(since * until, 1e-9))
    good = quest.allows(since) & quest.allows(until) & (load < MOST_LOAD)
    good &= (quest.worth[bodies] > 0) & ~np.isin(bodies, route.bodies)
    good &= dot(speed, speed) < quest.flyby_km_s**2
    order = np.argsort(load[good] / quest.worth[bodies[good]], kind="stable")
    order = order[first_of_each([bodies[good][order]])]
    return bodies[good][order], mjd[good][order], speed[good][order]
