"""The options that each command takes, in the order of its help.

An option means the same in every command. A command may only word its help otherwise, or take a
wider form of the value, such as a distribution or a range with an open end.
"""

from dataclasses import replace
from typing import Any

from gpushape.mission import launch_limits, values
from gpushape.mission.option import Option
from gpushape.mission.options import (
    BACKEND,
    BODIES,
    CLUSTER,
    FLYBYS,
    MODEL,
    MOST_MISSIONS,
    OPTIONS,
    SPACECRAFT,
    TIMES,
)

Options = dict[str, Option]

# The numbers of the spacecraft that a transfers file can list, and that a Monte Carlo run can draw.
PER_TRANSFER = ("mass_kg", "thrust_n", "isp_s", "dry_mass_kg")
PER_DRAW = (*PER_TRANSFER, "power_kw")


def _of(*options: Option | str) -> Options:
    """By keyword. A later option takes the place of an earlier one of its name."""
    found = (OPTIONS[option] if isinstance(option, str) else option for option in options)
    return {option.keyword: option for option in found}


def _as(keyword: str, **changes: Any) -> Option:
    return replace(OPTIONS[keyword], **changes)


def _drawn(keyword: str, **changes: Any) -> Option:
    return _as(keyword, check=values.as_typed, **changes)


def _open_ended(keyword: str, read: values.Check, **changes: Any) -> Option:
    return _as(keyword, check=values.open_span_of(read), **changes)


_ONE_TARGET = _as("target", repeats=False, help="One target, by name, number or designation.")
_ONE_ORIGIN = _as(
    "origin", metavar="BODY", repeats=False, help="One origin, of a scan that has several."
)
_SOME_VALUES = _as("vary", help="Only these values of a number that the scan varied.")
_FLIGHT = ("rank", _ONE_TARGET, _ONE_ORIGIN, "leg", "rows", _SOME_VALUES)
_TARGET_FILTERS = ("target", "where", "max_dv_km_s", "max_propellant_kg")
_STATE_UNITS = _as("units", help="Of a transfers file's columns that name none, as in au,au/d.")
_SOLVER: tuple[Option | str, ...] = (
    _as("revs", help="Revolution counts.  [default: the source's]"),
    *("mu_km3_s2", _STATE_UNITS, *SPACECRAFT, "top", "per_target", "rows"),
    _as("output", help="Save them, for export and plot."),
    "force",
    _as("threads", help="Legs solved at once.  [default: all cores]"),
)

SCAN = _of(
    *(*BODIES, *TIMES, "round_trip"),
    _as(
        "stay_days",
        check=values.Within("0 days or more", may_be_zero=True),
        repeats=False,
        help="The least time at the target.  [default: 0]",
    ),
    _as("max_tof_days", help="The longest round trip.  [default: the longest legs and the stay]"),
    *("drop_mass_kg", "sample_mass_kg"),
    *(*SPACECRAFT, *FLYBYS, "vary", *MODEL, "every_cell", "keep"),
    *(*BACKEND, *CLUSTER, "output", "resume", "force"),
)
MONTECARLO = _of(
    *(option for option in BODIES if option.keyword != "origin_where"),
    _as("origin", metavar="BODY", repeats=False, help="The body to leave from."),
    "clones",
    _drawn("depart", metavar="DRAWN", help="Departure epochs."),
    _drawn("tof_days", metavar="DRAWN"),
    _drawn("arrive", metavar="DRAWN"),
    *SPACECRAFT,
    *map(_drawn, PER_DRAW),
    *("samples", "seed", "sampler", "budget_kg", "budget_km_s", *MODEL),
    _as(
        "keep",
        metavar="inputs|states",
        check=values.one_of("inputs", "states"),
        help="states adds both end states.  [default: inputs]",
    ),
    *(*BACKEND, *CLUSTER, "output"),
    _as("resume", help="Go on with an output, or summarise it again."),
    "force",
)
EVALUATE = _of("mu_km3_s2", _STATE_UNITS, *SPACECRAFT, *FLYBYS, *MODEL, *BACKEND)
OPTIMIZE = _of(
    "time_limit_s",
    _as("seed", help="For the random guesses of last resort.  [default: 0]"),
    *(*FLYBYS, *_SOLVER),
)
REFINE = _of(
    _as("segments", help="One count, or six for p,f,g,h,k,H.  [default: 20]"),
    *("points", "dense", "algorithm", "tolerance", "free_epochs", *_SOLVER),
)
SEARCH = _of(
    *("visits", "stay_days", "via", "max_assists", "min_altitude_km", "max_tof_days", "optimize"),
    _as(
        "top",
        metavar="K",
        check=values.count_to(MOST_MISSIONS),
        help="With --via or --max-tof: keep K missions, and print them all.  [default: keep 4]",
    ),
    *(
        option
        for option in BODIES
        if option.keyword not in ("origin", "origin_where", "to", "where")
    ),
    _as("catalog", help="More bodies to look the names up in."),
    *(*SPACECRAFT, *MODEL, "method"),
    _as("step_days", help="The grid's.  [default: by the periods]"),
    *("particles", "iterations"),
    _as("seed", help="Of the swarm, of assists, and of random guesses.  [default: 0]"),
    *BACKEND,
    _as("output", help="Save the tour, for export and plot."),
    "force",
)
TOUR = _of(
    *BODIES,
    _as("to", help="A body that may be picked; repeat it for more."),
    _as("catalog", help="The bodies to pick from: all of its rows, or those of --to."),
    _as("depart", help="The launch date, or its window."),
    "max_tof_days",
    _as("tof_days", help="Bounds on each leg, in days.", displaces=()),
    _as(
        "stay_days",
        check=values.Within("0 days or more", may_be_zero=True),
        repeats=False,
        help="The time at each target.  [default: 0]",
    ),
    *("count", "maximize", "end_at", "encounter", "last_encounter", "flyby_speed_km_s"),
    *(*SPACECRAFT, "beam"),
    _as("optimize", help="Solve every leg of the tours exactly."),
    _as(
        "top",
        metavar="K",
        check=values.count_to(100),
        help="Keep K distinct tours, and list the legs of all.  [default: 3, and the best's]",
    ),
    _as("seed", help="Of the starts that are sampled, and of random guesses.  [default: 0]"),
    *BACKEND,
    _as("output", help="Save the tours, for export and plot."),
    "force",
)
QUERY = _of(
    *_TARGET_FILTERS,
    _as("origin", metavar="BODY", check=values.texts, help="An origin, of many."),
    _open_ended("depart", values.epoch, help="Departure epochs. Either end may be left out."),
    _open_ended("arrive", values.epoch, help="Arrival epochs."),
    _open_ended("tof_days", values.number),
    _open_ended("revs", values.whole, metavar="N|A..B", help="Revolution counts."),
    _as("c3_km2_s2", metavar="MOST|A..B", check=launch_limits.energies, help="Launch energies."),
    *("declination_deg", "right_ascension_deg"),
    *(_SOME_VALUES, "having", "objective", "catalog_columns"),
)
TOP = _of(
    _as("per_target", help="Only the best of each target, or pair."),
    *(_ONE_TARGET, _ONE_ORIGIN, _SOME_VALUES, "separation_days", "within_percent"),
    *("objective", "catalog_columns"),
)
COMPACT = _of(
    _as("output", metavar="SMALLER.h5", help="The file to write."),
    *(*_TARGET_FILTERS, "digits", "force"),
)
EXPORT = _of(
    _as("output", metavar="FILE.csv|.oem|.bsp", help="The file to write."),
    *_FLIGHT,
    _as("depart", metavar="EPOCH", help="The date of a transfer that came with none."),
    *("center", "source_frame", "naif_id", "force"),
)
PLOT = _of(
    _as("output", metavar="PICTURE", help="PNG, PDF or SVG.  [default: FILE.png]"),
    *("quantity", "objective", "y_axis", "limit", *_FLIGHT, "compare"),
    *("budget_kg", "budget_km_s", "force"),
)
REPORT = _of(
    _as("output", metavar="REPORT.html", help="[default: FILE.html]"),
    *QUERY.values(),
    *("charts", "force"),
)
PAPER = _of("runs", _as("seed", help="Of the swarms and the tries.  [default: 0]"))
CHECK = _of("backend", "threads")
