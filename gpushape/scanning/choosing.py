"""The origins and the targets that a mission names."""

import os
import warnings
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from gpushape.bodies import Bodies, resolve
from gpushape.costing.retrograde import TOO_STEEP, is_steep, minds_steepness
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission.mission_file import names_a_file
from gpushape.mission.naming import Naming, Span
from gpushape.scanning.mission import Mission

Finder = Callable[[list[str]], Bodies]


def choose_bodies(mission: Mission) -> tuple[Bodies, Bodies]:
    """The origins and the targets, each known to have a position at all its epochs."""
    return bodies_named(mission.naming, *mission.spans_mjd, mission.model.name)


def bodies_named(
    naming: Naming, departures: Span, arrivals: Span, model: str
) -> tuple[Bodies, Bodies]:
    """The same, for any command that leaves and arrives within these spans."""
    naming.require_a_table()
    span = (min(*departures, *arrivals), max(*departures, *arrivals))
    read = partial(naming.read, span_mjd=span)
    catalog = None if naming.catalog is None else read(naming.catalog)
    files = {
        text: catalog if catalog is not None and _same_file(text, naming.catalog) else read(text)
        for text in naming.origin
        if names_a_file(text)
    }
    if catalog is None and files:  # the origins' file then serves as the catalog
        catalog, shared = _without_repeats(files.values()), set(files)
    else:
        shared = {text for text, bodies in files.items() if bodies is catalog}
    typed = [*(text for text in naming.origin if text not in files), *(naming.to or ())]
    needed = [*typed, *(part for name in typed if "," in name for part in _parts(name))]
    named = None if naming.bodies is None else read(naming.bodies, needed=needed)
    find = partial(resolve, bodies_file=named, catalog=catalog, mu_km3_s2=naming.mu_km3_s2)

    shares_where = bool(shared) and naming.origin_where is None
    for text in shared if shares_where else ():
        files[text] = _meeting(files[text], naming.where, "origins", "--where")
    origins = _without_repeats(
        files[text] if text in files else _named_origins(find, text) for text in naming.origin
    )
    origins = _meeting(origins, naming.origin_where, "origins", "--from-where")
    if naming.to is not None:
        targets = _without_repeats(_named(find, name) for name in naming.to)
    elif catalog is not None:
        targets = catalog
    else:
        raise InputError("A scan needs targets; give --to, such as mars, or a --catalog.")
    if naming.to is None or not shares_where:  # from a filtered catalog to the Earth, say
        targets = _meeting(targets, naming.where, "targets", "--where")
    origins.check_span(*departures)
    targets.check_span(*arrivals)
    steep = _any_steep(origins, departures[0]) and _any_steep(targets, arrivals[0])
    if steep and minds_steepness(model):
        warnings.warn(
            f"Some origins and targets are both {TOO_STEEP}; give every body 180 − i, 180 − om "
            "and w + 180, which are the same orbits turned over.",
            GpushapeWarning,
            stacklevel=5,
        )
    return origins, targets


def _any_steep(bodies: Bodies, mjd: float) -> bool:
    return bool(is_steep(bodies.elements(np.arange(len(bodies)), mjd)).any())


def _same_file(first: str, second: str | None) -> bool:
    return second is not None and os.path.samefile(os.path.expanduser(first), second)


def _meeting(bodies: Bodies, conditions: Iterable[str] | None, role: str, flag: str) -> Bodies:
    for condition in conditions or ():
        count, bodies = len(bodies), bodies.where(condition)
        if not len(bodies):
            raise InputError(f"None of {count:,} {role} meets {flag} {condition!r}; loosen it.")
    return bodies


def _named_origins(find: Finder, text: str) -> Bodies:
    try:
        return _named(find, text)
    except InputError:
        if os.path.isfile(text):
            raise InputError(f"No body is called {text!r}; for the file, give ./{text}.") from None
        if os.path.splitext(text)[1][1:].isalpha():
            raise InputError(f"--from {text} is neither a file nor a body; check it.") from None
        raise


def _named(find: Finder, text: str) -> Bodies:
    """The body of this name or, failing that, those of a list with commas."""
    try:
        return find([text])
    except InputError:
        if "," not in text:
            raise
    return find(_parts(text))


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def _without_repeats(parts: Iterable[Bodies]) -> Bodies:
    """The first of each name, since results tell bodies apart by their names alone."""
    bodies, first, clashes = Bodies.concatenate(list(parts)), dict[str, int](), []
    for index, name in enumerate(bodies.names.tolist()):
        kept = first.setdefault(name, index)
        if kept != index and bytes(bodies.orbits[kept]) != bytes(bodies.orbits[index]):
            clashes.append(name)
    if clashes:
        warnings.warn(
            f"{len(clashes):,} name(s), such as {clashes[0]!r}, are given again with another "
            "orbit; the first of each is used.",
            GpushapeWarning,
            stacklevel=6,
        )
    return bodies.take(list(first.values()))
