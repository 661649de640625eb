"""From the names that a user types to bodies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.bodies.catalog import read_catalog
from gpushape.bodies.centres import require_sun
from gpushape.bodies.collection import Bodies
from gpushape.bodies.names import find, not_found
from gpushape.bodies.standish import planets
from gpushape.errors import InputError
from gpushape.tables.text import FilePath

# Catalogs of small bodies have Pluto too, with a better orbit than the built-in one.
_MAJOR, _PLUTO = planets().where("name != Pluto"), planets().where("name == Pluto")


def resolve(
    names: Sequence[str],
    *,
    bodies_file: FilePath | Bodies | None = None,
    catalog: Bodies | None = None,
    mu_km3_s2: float = MU_SUN_KM3_S2,
    span_mjd: tuple[float, float] | None = None,
) -> Bodies:
    """A body for each name: from `bodies_file`, else a built-in planet, else from `catalog`.

    Pluto is built in, but comes after the catalog. `span_mjd` is the period of interest; an
    SPK kernel is read only around it.
    """
    names = [names] if isinstance(names, str) else [str(name) for name in names]
    if not names:
        raise InputError("no body is named; give at least one, such as earth")
    named = bodies_file
    if named is not None and not isinstance(named, Bodies):
        named = read_catalog(named, mu_km3_s2=mu_km3_s2, span_mjd=span_mjd, needed=names)
    sources = [each for each in (named, _MAJOR, catalog, _PLUTO) if each is not None]
    return Bodies.concatenate([_first_match(name, sources, mu_km3_s2) for name in names])


def _first_match(name: str, sources: list[Bodies], mu_km3_s2: float) -> Bodies:
    for source in sources:
        index = find(name, source.names, source.columns, source.skipped)
        if index is None:
            continue
        if source is _MAJOR or source is _PLUTO:
            require_sun(f"the built-in planet {source.names[index]} orbits", mu_km3_s2)
        elif source.mu_km3_s2 != mu_km3_s2:
            raise InputError(
                f"{name!r} was read with mu = {source.mu_km3_s2:.12g} km³/s², not "
                f"{mu_km3_s2:.12g}; give the same mu_km3_s2 to read_catalog"
            )
        return replace(source.take([index]), mu_km3_s2=mu_km3_s2, skipped=())
    message = not_found(name, np.concatenate([source.names for source in sources]))
    if len(sources) == 2:
        message += " (other bodies come from --catalog or --bodies)"
    raise InputError(message)
