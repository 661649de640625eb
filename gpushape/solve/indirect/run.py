"""`optimize`: from the best of a scan, or a list of transfers, to their true optima."""

from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT
from gpushape.scanning.operations import OPERATION_FLAGS
from gpushape.solve.indirect.solver import TIME_LIMIT_S, check_spacecraft, solve_leg
from gpushape.solve.leg import Leg
from gpushape.solve.parallel import Progress
from gpushape.solve.results import File, Solutions, solve_and_save
from gpushape.solve.solution import Solution
from gpushape.solve.sources import Source, read_legs


def optimize(
    source: Source,
    *,
    top: int | str | None = None,
    per_target: bool = False,
    time_limit_s: float = TIME_LIMIT_S,
    seed: int = 0,
    revs: int | str | None = None,
    mu_km3_s2: float | None = None,
    mass_kg: float | None = None,
    thrust_n: float | None = None,
    isp_s: float | None = None,
    dry_mass_kg: float | None = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
    threads: int | None = None,
    output: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Solutions:
    """Find each leg's bang-bang thrust of least propellant, by the indirect method.

    `source` is a scan, of which the best `top` opportunities are taken, a transfers file or earlier
    solutions. A leg may take `time_limit_s` of CPU time, and `seed` sets the random guesses that
    are its last resort. The spacecraft and its operations override the source's.
    """
    options = dict(locals())
    limit, seed = values.positive(time_limit_s, "--time-limit"), values.whole(seed, "--seed")
    overrides = {
        name: options[name] for name in (*SPACECRAFT, *OPERATION_FLAGS, "mu_km3_s2", "revs")
    }
    found = read_legs(source, top=top, per_target=per_target, **overrides)
    for leg in found.legs:
        check_spacecraft(leg)

    def solve(item: tuple[Leg, int]) -> Solution:
        return solve_leg(item[0], hint_revs=item[1], time_limit_s=limit, seed=seed)

    return solve_and_save(
        solve,
        zip(found.legs, found.hints, strict=True),
        settings={"command": "optimize", **found.settings, "time_limit_s": limit, "seed": seed},
        output=output,
        force=force,
        threads=threads,
        progress=progress,
    )
