"""Whether a bare number that a user gives as an epoch can be meant as an MJD.

2028 is a day of 1864, which is right in a textbook problem that counts days from 0 and surely
wrong beside real planets. So it is judged beside the bodies.
"""

import numbers
import re
from typing import Any

import numpy as np

from gpushape.astro import doubtful
from gpushape.astro.epochs import parse_epoch
from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.given import Given
from gpushape.mission.via import placed
from gpushape.tables.numbers import to_number

_OF_EPOCHS = ("depart", "arrive", "visits", "via")
_DISTRIBUTION = re.compile(
    r"\s*(uniform|normal|triangular|choice)\s*[:(](.*?)\)?\s*", re.IGNORECASE
)


def check_given_epochs(given: Given, *bodies: Bodies) -> None:
    """Check all the epochs of a command. Before the bodies are known, give none.

    The numbers are then judged by whether other epochs were given in the calendar, since such a
    mixture would otherwise be refused as a reversed range.
    """
    ends = {
        given.options[keyword].flag: _ends(_listed(given, keyword), keyword in ("visits", "via"))
        for keyword in _OF_EPOCHS
        if keyword in given.keywords
    }
    if bodies or any(_is_in_calendar(end) for own in ends.values() for end in own):
        for flag, own in ends.items():
            check_typed_epochs(own, flag, *bodies)


def check_typed_epochs(typed: Any, option: str, *bodies: Bodies) -> None:
    """Refuse far-fetched MJDs in an epoch, a range or a distribution, beside dated bodies."""
    bare = np.array([_bare(end) for end in _ends(typed)])
    # A range from day 0 is a count of days, wherever it ends.
    if (bare < doubtful.FIRST_YEAR).any() or not (odd := doubtful.like_other_count(bare)).any():
        return
    if not all(_is_dated(each) for each in bodies if len(each)):
        return
    number = float(bare[odd][0])
    dates = doubtful.readings(number, "mjd")
    spellings = [f"{kind}:{number:.12g} for {date}" for kind, date in dates.items()]
    date = dates.get("year") or "2030-01-31"
    raise InputError(
        f"{option}: as an MJD, {number:.12g} is in the year {dates['mjd'][:4]}. Write a date such "
        f"as {date}, or say what the number counts: {', '.join(spellings)}"
    )


def _listed(given: Given, keyword: str) -> Any:
    """What was typed, with the assists of all legs in one list."""
    typed = given.typed(keyword)
    return [one for _, one in placed(typed, "--via")] if keyword == "via" else typed


def _ends(typed: Any, after_body: bool = False) -> list[Any]:
    """The single epochs, as they were typed. A visit has them after the name of a body."""
    if after_body:
        visits = values.several(typed)
        parts = (v.rsplit("@", 1) if isinstance(v, str) else values.several(v) for v in visits)
        return _ends([part[1:] for part in parts])
    if values.is_several(typed):
        return [end for part in typed for end in _ends(part)]
    if not isinstance(typed, str):
        return [typed]
    if drawn := _DISTRIBUTION.fullmatch(typed):
        listed = drawn[2].split(",")
        return _ends(listed[::2] if drawn[1].lower() == "normal" else listed)  # less the sigma
    return re.split(r"\.{2,}|…", typed)


def _bare(end: Any) -> float:
    return to_number(str(end).strip()) if isinstance(end, str | numbers.Real) else np.nan


def _is_in_calendar(end: Any) -> bool:
    try:
        return np.isnan(_bare(end)) and parse_epoch(end) >= doubtful.SPACE_AGE_MJD
    except InputError:
        return False


def _is_dated(bodies: Bodies) -> bool:
    """Whether they belong to the calendar, and not to a count of days from some other zero."""
    return bool((bodies.orbits[:, 0] >= doubtful.SPACE_AGE_MJD).any())
