"""Whether a bare number that a user gives as an epoch can be meant as an MJD.

2028 is a day of 1864, which is right in a textbook problem that counts days from 0 and surely
wrong beside real planets. So it is judged beside the bodies.
"""

import numbers
import re

import numpy as np

from gpushape.astro import doubtful
from gpushape.bodies.collection import Bodies
from gpushape.errors import InputError
from gpushape.tables.numbers import to_number


def check_typed_epochs(typed: object, option: str, *bodies: Bodies) -> None:
    """Refuse an epoch, a range "A..B" or a sequence of far-fetched MJDs, beside dated bodies."""
    ends = re.split(r"\.{2,}|…", typed) if isinstance(typed, str) else [typed]
    if isinstance(typed, list | tuple):
        ends = list(typed)
    bare = np.array(
        [to_number(str(e)) if isinstance(e, str | numbers.Real) else np.nan for e in ends]
    )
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


def _is_dated(bodies: Bodies) -> bool:
    """Whether they belong to the calendar, and not to a count of days from some other zero."""
    return bool((bodies.orbits[:, 0] >= doubtful.SPACE_AGE_MJD).any())
