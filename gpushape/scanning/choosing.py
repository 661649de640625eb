"""The origin and the targets that a mission names."""

from collections.abc import Callable
from functools import partial

from gpushape.bodies import Bodies, read_catalog, resolve
from gpushape.errors import InputError
from gpushape.scanning.mission import Mission


def choose_bodies(mission: Mission) -> tuple[Bodies, Bodies]:
    """The origin and the targets, each known to have a position at all its epochs."""
    grid = mission.grid
    departures, arrivals = (grid.depart.first, grid.depart.last), grid.arrival_span_mjd
    span = (min(*departures, *arrivals), max(*departures, *arrivals))
    read = partial(read_catalog, mu_km3_s2=mission.mu_km3_s2, span_mjd=span)
    catalog = None if mission.catalog is None else read(mission.catalog)
    typed = [mission.origin, *(mission.to or ())]
    needed = [*typed, *(part for name in typed if "," in name for part in _parts(name))]
    named = None if mission.bodies is None else read(mission.bodies, needed=needed)
    find = partial(resolve, bodies_file=named, catalog=catalog, mu_km3_s2=mission.mu_km3_s2)

    origin = find([mission.origin])
    if mission.to is not None:
        targets = _without_repeats(Bodies.concatenate([_named(find, name) for name in mission.to]))
    else:
        assert catalog is not None
        targets = catalog
    for condition in mission.where or ():
        count, targets = len(targets), targets.where(condition)
        if not len(targets):
            raise InputError(f"None of {count:,} targets meets --where {condition!r}; loosen it.")
    origin.check_span(*departures)
    targets.check_span(*arrivals)
    return origin, targets


def _named(find: Callable[[list[str]], Bodies], text: str) -> Bodies:
    """The body of this name or, failing that, those of a list with commas."""
    try:
        return find([text])
    except InputError:
        if "," not in text:
            raise
    return find(_parts(text))


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _without_repeats(bodies: Bodies) -> Bodies:
    keys = list(zip(bodies.names.tolist(), map(bytes, bodies.orbits), strict=True))
    first = {key: index for index, key in reversed(list(enumerate(keys)))}
    return bodies.take(sorted(first.values()))
