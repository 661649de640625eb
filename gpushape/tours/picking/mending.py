"""Flybys dropped from a chain until it can be flown, and added to it while it still can."""

import numpy as np

from gpushape.astro.constants import DAY_S
from gpushape.tours.picking.chain import Chain
from gpushape.tours.picking.linear import dot, states_on
from gpushape.tours.picking.routes import RouteSet
from gpushape.tours.picking.workshop import Workshop

DROPS_TRIED = 3
NEAREST = 4
MOST_LOAD = 1.0  # the thrust that one more flyby seems to need, over what there is
FAILED_ADDITIONS = 8


def mended(chain: Chain) -> Chain | None:
    """Without its costliest flybys, if it cannot be flown with them."""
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
    return chain


def filled(workshop: Workshop, chain: Chain) -> Chain:
    """With those bodies near its path that it can pass too."""
    quest, failed = chain.quest, list[int]()
    while len(failed) < FAILED_ADDITIONS and chain.route.legs != quest.legs:
        if (longer := _with_nearest(workshop, chain, failed)) is None:
            break
        if longer[1].holds:
            chain = longer[1]
        else:
            failed.append(longer[0])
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


def _with_nearest(workshop: Workshop, chain: Chain, failed: list[int]) -> tuple[int, Chain] | None:
    """The body that promises most for the bending that it takes, and the chain through it."""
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
    good &= (quest.worth[bodies] > 0) & ~np.isin(bodies, [*route.bodies[0], *failed])
    good &= dot(speed, speed) < quest.flyby_km_s**2
    if not good.any():
        return None
    best = np.unravel_index(np.argmax(good * quest.worth[bodies] / (load + 1e-9)), good.shape)
    stop, body = int(leg[best[0], 0]) + 1, int(bodies[best])
    longer = RouteSet(
        np.insert(route.bodies, stop, body, 1),
        np.insert(route.epochs, stop, mjd[best], 1),
        np.insert(route.excess_km_s, stop, speed[best], 1),
        route.mass_kg,
        route.score + quest.worth[body],
    )
    duty = np.insert(chain.duty, stop, chain.duty[stop - 1])
    return body, chain.changed(route=longer, duty=duty)
