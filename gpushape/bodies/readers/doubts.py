"""Values that are absurd as they would be read and sensible another way: a question to the user."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gpushape.astro import doubtful
from gpushape.bodies.readers.request import Request
from gpushape.errors import InputError
from gpushape.tables import Table, header_key

_TURN = 2 * np.pi + 1e-2
# Two angles in degrees both fall under 2π by chance in one table of 3,000, and a third always
# goes with them. Whole numbers are let be, since textbooks have angles of 0° or 5°.
_ANGLES_THAT_SUGGEST_RADIANS = 2
# A column that is spread over more than half of 2π, yet never passes it, in this many rows.
_ROWS_THAT_PROVE_RADIANS = 8
_PROSE_TITLE = re.compile(
    r"(?:note|comment|remark|description|info|label|status|"
    r"class|category|type|source|group|flag|tag)s?"
)
_FAINTEST_H, _UNKNOWN_H = 40, 99


def unit_question(source: str, title: str, dimension: str, request: Request) -> str:
    """The refusal of a column that has no unit and no usual one."""
    if dimension == "speed":
        names, example = f"{title}_km_s or {title}_au_d", "km,km/s or --units au,au/d"
    else:
        names, example = f"{title}_km or {title}_au", "km or --units au"
    cause = f"the unit of the column {title!r} is in doubt"
    if not request.about_sun:
        cause += f", since mu = {request.mu_km3_s2:.12g} km³/s² is not the Sun's"
    last = "" if request.about_sun else ", or leave out --mu"
    return f"{source}: {cause}; call it {names}, or give --units {example}{last}"


def check_epochs(
    source: str, title: str, numbers: NDArray, kind: str | None, request: Request
) -> None:
    """Refuse numbers that cannot well be epochs of this kind, unless the option says so."""
    numbers = numbers[~np.isnan(numbers)]
    if not len(numbers) or (kind and kind == request.conventions.epoch_kind):
        return
    if kind in ("gmat", "mjd2000", "j2000"):
        suspect = doubtful.like_mjd(numbers) & doubtful.like_mjd(numbers).all()
    elif kind:
        suspect = doubtful.like_year(numbers) & (
            kind == "mjd" and doubtful.like_year(numbers).all()
        )
    else:
        years, early = doubtful.like_year(numbers), doubtful.like_other_count(numbers)
        # A catalog of old comets has early MJDs among later ones, and a textbook starts from 0.
        odd = early | doubtful.like_ordinal_date(numbers) | doubtful.like_seconds(numbers)
        is_historic = (early & ~years).any() or (numbers < doubtful.FIRST_YEAR).any()
        suspect = years & (not is_historic)
        if request.about_sun and odd.all():
            suspect = odd
    if suspect.any():
        number = float(numbers[suspect][0])
        readings = doubtful.readings(number, kind or "mjd")
        raise InputError(
            f"{source}: what does {number:.12g} in the column {title!r} count? Say so with "
            f"--epoch-kind: {'; '.join(f'{k} makes it {date}' for k, date in readings.items())}"
        )


def check_angles(
    source: str, bare: Mapping[str, NDArray], in_radians: Mapping[str, NDArray]
) -> None:
    """Angles that have no unit, and those said to be radians; both as the file has them."""
    for name, angles in in_radians.items():
        if name in ("node", "peri") and (np.abs(angles) > 3 * _TURN).any():
            raise InputError(
                f"{source}: an angle of {np.nanmax(np.abs(angles)):.6g} is said to be in radians, "
                "but looks like degrees; correct the column's unit, or --units"
            )
    known = {name: np.abs(angles[np.isfinite(angles)]) for name, angles in bare.items()}
    tilt = known.pop("i", np.empty(0))
    small = [angles for angles in known.values() if len(angles) and angles.max() < _TURN]
    fractions = np.unique(np.concatenate([*small, []]))
    fractions = fractions[fractions % 1 > 0]
    all_small = len(small) == sum(map(bool, map(len, known.values()))) and not (tilt > np.pi).any()
    quarters = fractions / (np.pi / 2)
    if (
        (all_small and len(fractions) >= _ANGLES_THAT_SUGGEST_RADIANS)
        or (all_small and ((quarters > 0.5) & (abs(quarters - np.rint(quarters)) < 1e-3)).any())
        or (all_small and in_radians and (tilt.any() or len(fractions)))
        or any(
            len(np.unique(a[a % 1 > 0])) >= _ROWS_THAT_PROVE_RADIANS and np.ptp(a) > np.pi
            for a in small
        )
    ):
        raise InputError(
            f"{source}: angles that have no unit are all under 2π, so they may be radians; say "
            "which with --units rad or --units deg, or in the titles, as in om_rad and om_deg"
        )


def check_alignment(table: Table) -> None:
    """Refuse rows longer than the header whose last title stands over another column's numbers."""
    if not (table.has_long_rows and len(table)):
        return
    key, cells = header_key(table.header[-1]), table.text(len(table.header) - 1)[:1000]
    if not all(re.fullmatch(r"-?[0-9]*[.,][0-9]+", cell) for cell in cells):
        return
    sizes = [abs(float(cell.replace(",", "."))) for cell in cells]
    too_faint = key == "h" and any(s > _FAINTEST_H and int(s) != _UNKNOWN_H for s in sizes)
    if too_faint or _PROSE_TITLE.fullmatch(key):
        raise InputError(
            f"{table.source}: the rows have more cells than the header, and {cells[0]} stands "
            f"under {table.header[-1]!r}, so a title seems to be missing; give every column one"
        )
