"""From the visits and the assists that a user lists to every route that they allow."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.bodies import Bodies
from gpushape.costing.choice import log
from gpushape.errors import InputError
from gpushape.mission.gravity import PLANETS, Gravity, has_gravity
from gpushape.mission.link import Meeting
from gpushape.mission.naming import Naming, Span
from gpushape.mission.tour import Encounter, Tour
from gpushape.mission.via import Via
from gpushape.tours.assists.request import Assists
from gpushape.tours.assists.route import Route, apsides_km

# `auto` tries the bodies within this factor of the distances that the visits span. From the Earth
# that takes in Venus and Mars.
REACH = 1.55
MOST_ROUTES = 400


def routes_of(tour: Tour, naming: Naming, request: Assists) -> list[Route]:
    """Those that fit the windows, fewest assists first. If none does, an InputError says why."""
    if (last := max((one.leg or 0 for one in request.via), default=0)) >= tour.legs:
        raise InputError(
            f"--via has assists for leg {last + 1}, but the visits make {tour.legs} leg(s); put "
            "each between two visits."
        )
    span = tour.windows.min(), tour.windows.max()
    named = list(dict.fromkeys(one.body for one in request.via if one.body))
    bodies = dict(zip(named, _found(naming, named, span), strict=True))
    choices = _within_reach(tour, naming, span) if request.chooses else {}
    bodies |= choices
    gravities = {name: Gravity.of(body, request.min_altitude_km) for name, body in bodies.items()}
    sequences = (
        placed
        for sequence in _chosen(request.via, list(choices), request.most_chosen)
        for placed in _placed(sequence, tour.legs)
    )
    listed = list(dict.fromkeys(itertools.islice(sequences, MOST_ROUTES + 1)))
    if len(listed) > MOST_ROUTES:
        raise InputError(
            f"These options make more than {MOST_ROUTES} sequences of bodies; give fewer "
            "--max-assists, or name the bodies and their legs with --via."
        )
    routes, faults = [], []
    for sequence in sorted(listed, key=len):
        try:
            routes.append(_route(tour, sequence, bodies, gravities))
        except InputError as fault:
            faults.append(fault)
    if not routes:
        raise faults[0]
    if faults:
        log.info("%d sequence(s) of bodies do not fit the windows, and are left out.", len(faults))
    return routes


def _found(naming: Naming, names: Sequence[str], span: Span) -> list[Bodies]:
    """Planets come before a catalog, which may be long, so that is read again only if need be."""
    if not names:
        return []
    found = None
    with contextlib.suppress(InputError):
        found = replace(naming, catalog=None).find(names, span)
    found = found or naming.find(names, span)
    return [found.take([row]) for row in range(len(names))]


def _within_reach(tour: Tour, naming: Naming, span: Span) -> dict[str, Bodies]:
    """The planets, and the bodies of `--bodies` that have a GM, that lie near the tour."""
    names = list(PLANETS) if np.isclose(tour.mu_km3_s2, MU_SUN_KM3_S2) else []
    if naming.bodies is not None:
        own = naming.read(naming.bodies, span)
        names += own.names[has_gravity(own)].tolist()
    near, far = apsides_km(Route(tour, {}).orbits)
    choices = {}
    for body in _found(naming, names, span):
        if near.min() / REACH < body.elements(0, span[0])[0] < far.max() * REACH:
            choices[str(body.names[0])] = body
    if not choices:
        raise InputError(
            "--via auto finds no body with a GM near these orbits; list some in --bodies, with "
            "the columns gm_km3_s2 and radius_km, or name one with --via."
        )
    return choices


def _chosen(listed: Sequence[Via], names: list[str], most: int) -> Iterator[tuple[Via, ...]]:
    """Every way to put up to `most` bodies in all where the search is to pick."""
    if not listed:
        yield ()
        return
    first, *rest = listed
    for count in range(1 if first.body else most + 1):
        for picked in itertools.product(names, repeat=count):
            head = [first] if first.body else [first._replace(body=name) for name in picked]
            yield from ((*head, *tail) for tail in _chosen(rest, names, most - count))


def _placed(sequence: tuple[Via, ...], legs: int) -> Iterator[tuple[Via, ...]]:
    """Every way to share them among the legs, in their order, unless they have theirs."""
    if sequence and sequence[0].leg is not None:
        yield sequence
        return
    for places in itertools.combinations_with_replacement(range(legs), len(sequence)):
        yield tuple(one._replace(leg=leg) for one, leg in zip(sequence, places, strict=True))


def _route(
    tour: Tour, sequence: tuple[Via, ...], bodies: dict[str, Bodies], gravities: dict[str, Gravity]
) -> Route:
    encounters, own = [tour.encounters[0]], {}
    for leg, visit in enumerate(tour.encounters[1:]):
        for one in (one for one in sequence if one.leg == leg):
            window = one.window or (tour.encounters[leg].window[0], visit.window[1])
            own[len(encounters)] = gravities[str(one.body)]
            encounters.append(Encounter(bodies[str(one.body)], window, Meeting.ASSIST))
        encounters.append(visit)
    route = Route(replace(tour, encounters=tuple(encounters)), own).tightened()
    for place in own:
        passed = route.tour.encounters[place]
        passed.body.check_span(*passed.window)
    return route
