"""`scan`: from a mission to a file of costs."""

import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpushape.errors import InputError
from gpushape.scanning.choosing import choose_bodies
from gpushape.scanning.costs import choose_backend, log
from gpushape.scanning.keeping import KeepBestOfTargets, KeepCells
from gpushape.scanning.mission import parse_mission, path_text
from gpushape.scanning.mission_file import FLAGS, overridden, read_mission
from gpushape.scanning.plan import Plan
from gpushape.scanning.resuming import check_same, stored_plan
from gpushape.scanning.runner import noticing_interrupts, run_blocks
from gpushape.store.disk import size_text
from gpushape.store.scans import Scan, open_scan
from gpushape.store.writer import Writer, check_new

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

File = str | os.PathLike[str]
Range = str | float | Iterable[Any]  # "A..B", a pair, or one value
Progress = Callable[[int, int], object]

# Options that are no part of the mission, so that a resumed run may have its own.
_RUN_OPTIONS = {"output", "backend", "threads"}


def scan(
    mission: File | None = None,
    *,
    origin: str | int | None = None,
    to: str | int | Iterable[str | int] | None = None,
    catalog: File | None = None,
    where: str | Iterable[str] | None = None,
    bodies: File | None = None,
    mu_km3_s2: float | None = None,
    depart: Range | None = None,
    tof_days: Range | None = None,
    arrive: Range | None = None,
    step_days: float | None = None,
    depart_step_days: float | None = None,
    tof_step_days: float | None = None,
    mass_kg: float | None = None,
    thrust_n: float | None = None,
    isp_s: float | None = None,
    dry_mass_kg: float | None = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
    model: str | None = None,
    revs: Range | None = None,
    accuracy: float | None = None,
    min_thrust: bool | None = None,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    keep: str | None = None,
    precision: str | None = None,
    backend: str | None = None,
    threads: int | None = None,
    output: File | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> Scan:
    """Cost every pairing of target, departure and flight time, into the HDF5 file `output`.

    The arguments are the options of `gpushape scan`, and override those of the TOML file
    `mission`. A range is "A..B" or a pair, with both ends included. `progress` is called with the
    candidates done and their total. An existing file needs `resume` or `force`.
    """
    options = {name: v for name, v in locals().items() if name in FLAGS and v is not None}
    if resume and force:
        raise InputError("--resume keeps the output and --force replaces it; give only one.")
    if mission is not None:
        source = Path(path_text(mission, "The mission"))
        options = overridden({"output": source.stem + ".h5", **read_mission(source)}, options)
    if "output" not in options:
        raise InputError("A scan needs a file for its results; give one, as in -o scan.h5.")
    path = Path(path_text(options["output"], "--output"))
    _check_not_an_input(path, (mission, options.get("catalog"), options.get("bodies")))

    begun = open_scan(path) if resume and path.exists() else None
    plan = _plan(options, path, begun, resume)
    if begun is None:
        check_new(path, plan.layout, force=force)
    elif begun.complete:
        log.info("%s is already complete.", path)
        return begun
    _announce(plan, path, begun)
    engine = choose_backend(options.get("backend"), plan.mission.precision, options.get("threads"))
    writer = None
    try:
        with noticing_interrupts():
            # Compile now: a backend that cannot run must fail before any file is replaced.
            plan.compute(engine, next(plan.blocks(1)))
        writer = Writer.reopen(path) if begun else Writer.create(path, plan.layout, force=force)
        with writer:
            _fill(writer, plan, engine, progress or (lambda done, total: None))
    except KeyboardInterrupt as stop:
        stop.add_note(_how_to_go_on(path, opened=bool(writer or begun)))
        raise
    return open_scan(path)


def _plan(options: Mapping[str, Any], path: Path, begun: Scan | None, resume: bool) -> Plan:
    if resume and options.keys() <= {*_RUN_OPTIONS, "precision"}:
        if begun is None:
            raise InputError(f"There is no {path} to resume; check the path, or start the scan.")
        plan = stored_plan(begun, options.get("precision"))
    elif begun and not options.keys() & {"origin", "to", "catalog"}:
        raise InputError(
            f"Some settings were given, but no bodies; to resume {path}, repeat the whole "
            "command, or give only -o and --resume."
        )
    else:
        mission = parse_mission(options)
        plan = Plan(mission, *choose_bodies(mission))
    if begun:
        check_same(begun, plan)
    return plan


def _fill(writer: Writer, plan: Plan, backend: "Backend", progress: Progress) -> None:
    keeper = (
        KeepBestOfTargets(writer, plan, partial(plan.compute, backend))
        if plan.mission.keep == "target"
        else KeepCells(writer)
    )
    progress(writer.done, plan.size)
    run_blocks(
        plan.blocks(backend.block_size(plan.mission.cost_model), writer.done),
        prepare=plan.batch,
        compute=partial(plan.run, backend),
        store=lambda block, results: keeper.add(block, plan.finish(results)),
        report=lambda block: progress(block.stop, plan.size),
    )


def _announce(plan: Plan, path: Path, begun: Scan | None) -> None:
    second = "arrival" if plan.grid.by_arrival else "flight time"
    further = {"revs": "revolution count", "node_set": "node set"}
    nouns = ("target", "departure", second, *(further[a] for a in further if a in plan.axes))
    sizes = (f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in zip(plan.shape, nouns, strict=False))
    log.info(
        "%s = %s candidates, %s model.", " × ".join(sizes), f"{plan.size:,}", plan.mission.model
    )
    if begun:
        log.info("Resuming %s from %s %%.", path, begun.percent_done)
    else:
        log.info("%s will take %s.", path, size_text(plan.layout.size_bytes))


def _how_to_go_on(path: Path, opened: bool) -> str:
    if not opened:
        return "Nothing was computed yet. Run the command again, with --resume or --force."
    saved = open_scan(path)
    return (
        f"{saved.done:,} of {saved.total:,} candidates are saved. "
        f"Go on with: gpushape scan --resume -o {shlex.quote(str(path))}"
    )


def _check_not_an_input(path: Path, inputs: Iterable[Any]) -> None:
    for source in inputs:
        is_path = isinstance(source, str | os.PathLike) and os.path.exists(source)
        if is_path and path.exists() and path.samefile(source):
            raise InputError(f"{path} is an input of this scan; choose another output.")
