"""`optimize` and `refine`: from the best of a scan, or a list of transfers, to solved legs."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from typing import Any

from gpushape.api.keywords import Duration, File, Number, runs
from gpushape.errors import InputError
from gpushape.mission.commands import OPTIMIZE, REFINE
from gpushape.mission.flybys import with_encounter
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import ENGINE, Spacecraft
from gpushape.running.filling import Progress
from gpushape.solve.indirect.solver import TIME_LIMIT_S, check_spacecraft, solve_leg
from gpushape.solve.results import Solutions, solve_and_save
from gpushape.solve.solution import Solution
from gpushape.solve.sources import Changes, LegSource, Source, read_legs

_IN_PLACE_OF = {"thruster": "--thrust with --isp", "launcher": "--mass with --c3"}


def _legs(given: Given) -> LegSource:
    changes = given.make(Changes, spacecraft=with_encounter(given).make(Spacecraft))
    found = given.make(read_legs, source=given.get("source"), changes=changes)
    if "encounter" in given and (found.settings.get("tour") or found.tour_legs):
        raise InputError("A tour's encounters are settled; drop --encounter, or search again.")
    return found


def _optimize(given: Given) -> Solutions:
    limit, seed, found = given.get("time_limit_s", TIME_LIMIT_S), given.get("seed", 0), _legs(given)
    for leg in found.legs:
        check_spacecraft(leg)

    def solve(item: tuple[Leg, int]) -> Solution:
        return solve_leg(item[0], hint_revs=item[1], time_limit_s=limit, seed=seed)

    return given.make(
        solve_and_save,
        solve=solve,
        items=zip(found.legs, found.hints, strict=True),
        settings={"command": "optimize", **found.settings, "time_limit_s": limit, "seed": seed},
        tour_legs=found.tour_legs,
    )


def _refine(given: Given) -> Solutions:
    from gpushape.solve.refine.solver import Method, refine_leg

    method, free, found = given.make(Method), given.get("free_epochs", False), _legs(given)
    if free and any(window is None for window in found.windows):
        raise InputError(
            "--free-epochs needs the bodies and windows of a one-way scan; give such a file."
        )
    for leg in found.legs:
        if tables := leg.spacecraft.tables:
            raise InputError(
                f"refine cannot honour --{' or --'.join(tables)}; use optimize, or give "
                f"{' and '.join(_IN_PLACE_OF[name] for name in tables)} instead."
            )
        leg.spacecraft.require(ENGINE, f"Refining {leg.name!r}")
    windows = found.windows if free else [None] * len(found.legs)
    return given.make(
        solve_and_save,
        solve=partial(refine_leg, method=method),
        items=zip(found.legs, found.hints, windows, strict=True),
        settings={"command": "refine", **found.settings, **asdict(method), "free_epochs": free},
        tour_legs=found.tour_legs,
        processes=True,  # NLopt holds the GIL
    )


@runs(_optimize, OPTIMIZE)
def optimize(
    source: Source,
    *,
    top: int | str | None = None,
    per_target: bool = False,
    rows: Any = None,
    time_limit_s: Duration = TIME_LIMIT_S,
    seed: int = 0,
    revs: int | str | None = None,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
    spacecraft: Spacecraft | None = None,
    mass_kg: Number | None = None,
    thrust_n: Number | None = None,
    isp_s: Number | None = None,
    dry_mass_kg: Number | None = None,
    launch_vinf_km_s: Number | None = None,
    c3_km2_s2: Number | None = None,
    arrival_vinf_km_s: Number | None = None,
    encounter: str | None = None,
    flyby_speed_km_s: Number | None = None,
    duty_cycle: float | None = None,
    full_power_au: Number | None = None,
    thruster: File | Thruster | None = None,
    thrusters: int | None = None,
    power_kw: Number | None = None,
    bus_power_kw: Number | None = None,
    array_decay: float | None = None,
    constant_power: bool | None = None,
    launcher: File | Launcher | None = None,
    max_launch_mass_kg: Number | None = None,
    launch_margin: float | None = None,
    threads: int | None = None,
    output: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Solutions:
    """Find each leg's bang-bang thrust of least propellant, by the indirect method.

    `source` is a scan, of which the best `top` opportunities are taken, a transfers file, earlier
    solutions, or rows of either kind of results. `rows` picks from the source those that a file or
    a DataFrame lists.

    A leg may take `time_limit_s` of CPU time, and `seed` sets the random guesses that
    are its last resort. The spacecraft and its operations override the source's.
    """


@runs(_refine, REFINE)
def refine(
    source: Source,
    *,
    top: int | str | None = None,
    per_target: bool = False,
    rows: Any = None,
    segments: int | str | Iterable[int] = 20,
    points: int = 10,
    algorithm: str = "slsqp",
    tolerance: float | None = None,
    dense: bool = True,
    free_epochs: bool = False,
    revs: int | str | None = None,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
    spacecraft: Spacecraft | None = None,
    mass_kg: Number | None = None,
    thrust_n: Number | None = None,
    isp_s: Number | None = None,
    dry_mass_kg: Number | None = None,
    launch_vinf_km_s: Number | None = None,
    c3_km2_s2: Number | None = None,
    arrival_vinf_km_s: Number | None = None,
    duty_cycle: float | None = None,
    full_power_au: Number | None = None,
    thruster: File | Thruster | None = None,
    thrusters: int | None = None,
    power_kw: Number | None = None,
    bus_power_kw: Number | None = None,
    array_decay: float | None = None,
    constant_power: bool | None = None,
    launcher: File | Launcher | None = None,
    max_launch_mass_kg: Number | None = None,
    launch_margin: float | None = None,
    threads: int | None = None,
    output: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Solutions:
    """Minimise propellant under the thrust limit, along splines of `segments` segments.

    `source` is a scan, of which the best `top` opportunities are taken, a transfers file, earlier
    solutions, or rows of either kind of results. `rows` picks from the source those that a file or
    a DataFrame lists.

    The limit is set at `points` points a segment and, if `dense`, wherever the thrust
    overshoots between them. `free_epochs` lets the epochs move inside a scan's windows. The
    spacecraft and its operations override the source's.
    """
