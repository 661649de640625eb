"""`refine`: from the best of a scan, or a list of transfers, to shapes that an engine can fly."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial

from gpushape.errors import InputError
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT
from gpushape.scanning.node_sets import segment_counts
from gpushape.scanning.operations import OPERATION_FLAGS
from gpushape.solve.parallel import Progress
from gpushape.solve.refine.solver import Method, refine_leg
from gpushape.solve.results import File, Solutions, solve_and_save
from gpushape.solve.sources import Source, read_legs

# SLSQP's is on a step's change of ΔV. COBYLA's is the paper's, on the nodes.
TOLERANCES = {"slsqp": 1e-6, "cobyla": 1e-4}
MOST_CONSTRAINTS = 5000  # SLSQP's subproblem is dense


def refine(
    source: Source,
    *,
    top: int | str | None = None,
    per_target: bool = False,
    segments: int | str | Iterable[int] = 20,
    points: int = 10,
    algorithm: str = "slsqp",
    tolerance: float | None = None,
    dense: bool = True,
    free_epochs: bool = False,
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
    """Minimise propellant under the thrust limit, along splines of `segments` segments.

    `source` is a scan, of which the best `top` opportunities are taken, a transfers file or earlier
    solutions. The limit is set at `points` points a segment and, if `dense`, wherever the thrust
    overshoots between them. `free_epochs` lets the epochs move inside a scan's windows. The
    spacecraft and its operations override the source's.
    """
    options = dict(locals())
    method = _method(segments, points, algorithm, tolerance, dense)
    free = values.switch(free_epochs, "--free-epochs")
    overrides = {
        name: options[name] for name in (*SPACECRAFT, *OPERATION_FLAGS, "mu_km3_s2", "revs")
    }
    found = read_legs(source, top=top, per_target=per_target, **overrides)
    if free and any(window is None for window in found.windows):
        raise InputError(
            "--free-epochs needs the bodies and windows of a scan; give a scan's file."
        )
    for leg in found.legs:
        needed = {"--mass": leg.mass_kg, "--thrust": leg.thrust_n, "--isp": leg.isp_s}
        if missing := [flag for flag, value in needed.items() if math.isnan(value)]:
            raise InputError(
                f"Refining {leg.name!r} needs more of the spacecraft; give {' and '.join(missing)}."
            )
    windows = found.windows if free else [None] * len(found.legs)
    return solve_and_save(
        partial(refine_leg, method=method),
        zip(found.legs, found.hints, windows, strict=True),
        settings={"command": "refine", **found.settings, **asdict(method), "free_epochs": free},
        output=output,
        force=force,
        threads=threads,
        progress=progress,
        processes=True,  # NLopt holds the GIL
    )


def _method(
    segments: object, points: object, algorithm: object, tolerance: object, dense: object
) -> Method:
    counts, each = segment_counts(segments), values.whole(points, "--points")
    most = MOST_CONSTRAINTS // sum(set(counts))
    if not 1 <= each <= most:
        raise InputError(f"--points is {each}; with these segments, give 1 to {most}.")
    name = values.choice(algorithm, "--algorithm", TOLERANCES)
    stop = TOLERANCES[name] if tolerance is None else values.positive(tolerance, "--tolerance")
    if stop > 0.1:
        raise InputError(
            f"--tolerance is {stop:g}; give a small share, such as {TOLERANCES[name]}."
        )
    return Method(counts, each, name, stop, values.switch(dense, "--dense"))
