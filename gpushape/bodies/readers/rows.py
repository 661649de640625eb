"""From elements as a file gives them to usable orbits, with a reason for every row left out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.constants import AU_KM, DAY_S
from gpushape.astro.frames import angles_to_ecliptic
from gpushape.astro.kepler import mean_motion, true_to_mean
from gpushape.bodies.collection import Bodies
from gpushape.bodies.names import make_unique
from gpushape.bodies.readers.request import Request
from gpushape.bodies.skipped import SkippedRow

ANOMALIES = ("mean", "true", "eccentric", "tp")
_SUN_RADIUS_KM = 695_700.0
# Known perihelia are under 100 au, and any distance in km that is taken for au is over 695,700.
_FARTHEST_PERIHELION_KM = 1e4 * AU_KM
# An angle of more turns than this is some other quantity, such as a JD in the wrong column.
_LARGEST_ANGLE_DEG = 36_000.0
# Rounded exports give e to 4 decimals and M to 2. Beyond these two limits that loses more than
# the 4 digits of q and a and the 0.01 days of tp do, so those are used where they agree.
_E_ROUNDING, _LONG_ELLIPSE_E = 1e-4, 0.95
_M_ROUNDING_DEG, _NEAR_PERIHELION_DEG = 0.01, 1.0
_MEANINGS = {
    "e": "the eccentricity",
    "i": "the inclination",
    "node": "the node",
    "peri": "the argument of periapsis",
    "a": "the semi-major axis",
    "mean": "the anomaly or the time of periapsis",
    "epoch": "the epoch",
}


@dataclass
class RawRows:
    """Elements in km, degrees and MJD, with NaN for no value.

    `values` has e, i, node and peri; a, q or apoapsis; and tp, or epoch with one of `ANOMALIES`.
    `as_written` gives the cell behind a value, and `faults` rows that the reader itself rejects.
    The rows in `equatorial` are still to be turned to the ecliptic.
    """

    names: NDArray[np.str_]
    lines: NDArray[np.int64]
    values: Mapping[str, NDArray[np.float64]]
    columns: Mapping[str, NDArray] = field(default_factory=dict)
    broken: Sequence[SkippedRow] = ()
    faults: Mapping[int, str] = field(default_factory=dict)
    as_written: Callable[[str, int], str] = lambda quantity, row: ""
    equatorial: NDArray[np.bool_] | None = None


def to_bodies(rows: RawRows, request: Request) -> Bodies:
    """The usable rows as bodies, and the others in `skipped`."""
    orbits, usable, skipped = usable_orbits(rows, request)
    names, repeats = make_unique(rows.names[usable], rows.lines[usable])
    if repeats:
        request.warn(
            f"duplicate names ({', '.join(map(repr, repeats[:5]))}{', ...' * (len(repeats) > 5)});"
            " every row is kept, with its line number after the name"
        )
    columns = {title: values[usable] for title, values in rows.columns.items()}
    return Bodies(names, orbits[usable], request.mu_km3_s2, columns, skipped)


def usable_orbits(
    rows: RawRows, request: Request
) -> tuple[NDArray[np.float64], NDArray | slice, tuple[SkippedRow, ...]]:
    """Every row's orbit in the ecliptic, which of them can be used, and why the others cannot."""
    orbits = _orbits(rows, request.mu_km3_s2)
    reasons = unusable_rows(rows, orbits, request)
    if rows.equatorial is not None and rows.equatorial.any():
        with np.errstate(all="ignore"):
            orbits[rows.equatorial, 3:6] = angles_to_ecliptic(orbits[rows.equatorial, 3:6])
    left_out = (
        SkippedRow(int(rows.lines[row]), str(rows.names[row]), why) for row, why in reasons.items()
    )
    skipped = tuple(sorted([*rows.broken, *left_out]))
    usable = np.delete(np.arange(len(orbits)), list(reasons)) if reasons else slice(None)
    return orbits, usable, skipped


def unreadable(quantity: str, cell: str) -> str:
    """The reason for a row whose `cell` should have given this element."""
    problem = f"cannot be read from {cell[:30]!r}" if cell else "is missing or unreadable"
    return f"{_MEANINGS[quantity]} {problem}; fill it in"


@np.errstate(all="ignore")
def mean_anomalies(values: Mapping[str, NDArray], quantity: str, mu_km3_s2: float) -> NDArray:
    """The mean anomaly in degrees that follows from one of `ANOMALIES`."""
    given, e = values[quantity], values["e"]
    if quantity == "tp":
        rad_s = mean_motion(_semi_major_axes(values), mu_km3_s2)
        return np.degrees(rad_s * DAY_S * (values["epoch"] - given))
    if quantity == "true":
        return np.degrees(true_to_mean(np.radians(given), e))
    return given - np.degrees(e * np.sin(np.radians(given))) if quantity == "eccentric" else given


def _semi_major_axes(values: Mapping[str, NDArray]) -> NDArray:
    e, (a, q, far) = values["e"], (values.get(size, np.nan) for size in ("a", "q", "apoapsis"))
    return np.where(np.isnan(a), np.where(np.isnan(q), far / (1 + e), q / (1 - e)), a)


@np.errstate(all="ignore")
def _orbits(rows: RawRows, mu_km3_s2: float) -> NDArray[np.float64]:
    def given(quantity: str) -> NDArray:
        return rows.values.get(quantity, np.broadcast_to(np.nan, len(rows.names)))

    e, a, q, epoch, mean, passage = map(given, ("e", "a", "q", "epoch", "mean", "tp"))
    finer = 1 - q / a
    e = np.where((e > _LONG_ELLIPSE_E) & (e < 1) & (abs(finer - e) < _E_ROUNDING), finer, e)
    a = _semi_major_axes({**rows.values, "e": e})
    values = {**rows.values, "e": e, "a": a, "epoch": epoch}
    for quantity in ("true", "eccentric"):
        if quantity in values:
            mean = np.where(np.isnan(mean), mean_anomalies(values, quantity, mu_km3_s2), mean)
    if "tp" in values:
        since = mean_anomalies(values, "tp", mu_km3_s2)
        agrees = abs((mean - since + 180) % 360 - 180) < _M_ROUNDING_DEG
        rounded = (np.round(mean, 2) == mean) & (abs(since) < _NEAR_PERIHELION_DEG) & agrees
        mean = np.where(np.isnan(mean) | rounded, since, mean)
        undated = np.isnan(epoch) & ~np.isnan(passage)
        epoch, mean = np.where(undated, passage, epoch), np.where(undated, 0.0, mean)
    return np.column_stack([epoch, a, e, given("i"), given("node"), given("peri"), mean])


@np.errstate(all="ignore")
def unusable_rows(rows: RawRows, orbits: NDArray, request: Request) -> dict[int, str]:
    """The first thing wrong with each unusable row."""
    epoch, a, e, i, node, peri, mean = orbits.T
    reasons = dict(rows.faults)

    def reject(mask: NDArray, reason: str, values: NDArray) -> None:
        for row in np.flatnonzero(mask).tolist():
            reasons.setdefault(row, reason.format(values[row]))

    unit, km = ("au", AU_KM) if request.about_sun else ("km", 1.0)
    unsupported = "; only closed orbits can be targets"
    reject(e >= 1, "open orbit, e = {:.10g}" + unsupported, e)
    reject(e < 0, "e = {:.10g} is negative; it must be from 0 to under 1", e)
    q = rows.values.get("q", a)
    reject((q <= 0) & (a <= 0) & (q != a), f"q = {{:.10g}} {unit} must be positive", q / km)
    reject(a < 0, f"open orbit, a = {{:.10g}} {unit} is negative{unsupported}", a / km)
    for quantity, values in zip(_MEANINGS, (e, i, node, peri, a, mean, epoch), strict=True):
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            missing = "epoch" if quantity == "mean" and np.isnan(epoch[row]) else quantity
            if row not in reasons:
                reasons[row] = unreadable(missing, rows.as_written(missing, row))
    reject(a < 1e-6, f"a = {{:.10g}} {unit} is no orbit; it must be positive", a / km)
    reject(
        abs(i) == 180,
        "an inclination of {:g}° has no equinoctial elements; use 179.99°, or turn the frame over",
        i,
    )
    reject(abs(i) > 180, "the inclination is {:.10g}°; it must be from 0° to under 180°", i)
    for angle in (node, peri, rows.values.get("mean", node)):
        reject(abs(angle) > _LARGEST_ANGLE_DEG, "{:.10g}° is no angle; check the columns", angle)
    if request.about_sun:
        reject(
            a * (1 - e) > _FARTHEST_PERIHELION_KM,
            "a = {:.10g} au is outside the solar system; if it is in km or m, call the column a_km "
            "or a_m, or give --units",
            a / AU_KM,
        )
        reject(
            a < _SUN_RADIUS_KM,
            "a = {:.10g} km is inside the Sun; check the unit (--units), or give the centre's --mu",
            a,
        )
    reject(a > 1e18, "a = {:.10g} km is no orbit; check the unit", a)
    return reasons
