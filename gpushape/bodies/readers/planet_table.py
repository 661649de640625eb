"""Standish's tables of planetary elements: a line of values at J2000, then a line of rates."""

import re
from itertools import pairwise

import numpy as np

from gpushape.bodies.collection import Bodies
from gpushape.bodies.planet_figures import TABLE_1_YEARS, TABLE_2_YEARS
from gpushape.bodies.readers.request import Request
from gpushape.bodies.standish import from_mean_elements
from gpushape.errors import InputError
from gpushape.tables.text import first_lines

NAME = "Standish's mean elements"
_LINE = re.compile(r"\s*(?P<name>[A-Za-z]+(?: [A-Za-z]+)?)?(?P<figures>(?:\s+-?\d+\.\d*){1,6})\s*")
_NEED_TERMS = {"Jupiter", "Saturn", "Uranus", "Neptune", "Pluto"}


def recognises(opening: list[str]) -> bool:
    return bool(_parse(opening)[0])


def read(text: str, request: Request) -> Bodies:
    request.require_sun()
    figures, terms = _parse(first_lines(text, request.source))
    is_long = bool(terms) or "3000 BC" in text
    if is_long and (lacking := _NEED_TERMS & figures.keys() - terms.keys()):
        raise InputError(
            f"{request.source} lacks Table 2b's terms for {min(lacking)}; add that table to it"
        )
    years = TABLE_2_YEARS if is_long else TABLE_1_YEARS
    for name, (values, rates) in figures.items():
        a, e, i, *_ = (values + np.outer(np.subtract(years, 2000) / 100, rates)).T
        if not ((a > 0) & (e >= 0) & (e < 1) & (abs(i) < 180)).all():
            raise InputError(f"{request.source}: {name} has no closed orbit; check its a, e and I")
    return from_mean_elements(
        ["Earth" if name == "EM Bary" else name for name in figures],
        np.array(list(figures.values())),
        np.array([[*terms.get(name, []), 0, 0, 0, 0][:4] for name in figures], dtype=float),
        years,
        request.mu_km3_s2,
    )


def _parse(lines: list[str]) -> tuple[dict[str, list[list[float]]], dict[str, list[float]]]:
    """Each planet's two lines of figures, and its terms from Table 2b."""
    rows = [
        (match["name"], [float(word) for word in match["figures"].split()])
        for line in lines
        if len(line) < 200 and (match := _LINE.fullmatch(f" {line}"))
    ]
    figures = {
        name: [values, rates]
        for (name, values), (second_name, rates) in pairwise(rows)
        if name and not second_name and len(values) == len(rates) == 6
    }
    return figures, {name: terms for name, terms in rows if name in figures and len(terms) <= 4}
