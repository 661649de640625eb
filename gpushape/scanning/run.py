"""`scan`: from a mission to a file of costs."""

import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpushape.errors import GpushapeError, InputError
from gpushape.scanning.choosing import choose_bodies
from gpushape.scanning.cluster.request import CLUSTER_OPTIONS
from gpushape.scanning.costs import log
from gpushape.scanning.engines import Engine, open_engine
from gpushape.scanning.keeping import KeepBestOfTargets, KeepCells
from gpushape.scanning.mission import origin_texts, parse_mission, path_text
from gpushape.scanning.mission_file import FLAGS, names_a_file, overridden, read_mission
from gpushape.scanning.plan import Plan
from gpushape.scanning.resuming import check_same, stored_plan
from gpushape.store.disk import size_text
from gpushape.store.scans import Scan, open_scan
from gpushape.store.writer import Writer, check_new

if TYPE_CHECKING:
    from distributed import Client

File = str | os.PathLike[str]
Range = str | float | Iterable[Any]  # "A..B", a pair, or one value
Progress = Callable[[int, int], object]

# Options that are no part of the mission, so that a resumed run may have its own.
_RUN_OPTIONS = {"output", "backend", "threads", *CLUSTER_OPTIONS}


@dataclass(frozen=True)
class Command:
    """What `run_command` needs to know of `scan` or `montecarlo`. Plans have `Plan`'s methods."""

    name: str
    flags: Mapping[str, str]
    open: Callable[[Path], Any]
    new_plan: Callable[[Mapping[str, Any], Any], Any]  # from the options, and any begun file
    stored_plan: Callable[[Any, Mapping[str, Any]], Any]  # from a file, and the options
    check_same: Callable[[Any, Any], None]
    announce: Callable[[Any], None]
    resume_options: tuple[str, ...] = ("precision",)  # which `stored_plan` takes


def scan(
    mission: File | None = None,
    *,
    origin: File | int | Iterable[File | int] | None = None,
    origin_where: str | Iterable[str] | None = None,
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
    scheduler: str | None = None,
    client: "Client | None" = None,
    workers: int | None = None,
    wait_s: float | None = None,
    output: File | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> Scan:
    """Cost every pairing of origin, target, departure and flight time, into the file `output`.

    The arguments are the options of `gpushape scan`, and override those of the TOML file
    `mission`. A range is "A..B" or a pair, with both ends included. `progress` is called with the
    candidates done and their total. An existing file needs `resume` or `force`. A Dask
    `client`, a `scheduler`'s address or a number of local `workers` shares the work out.
    """
    options = given_options(locals(), FLAGS)
    command = Command(
        "scan",
        FLAGS,
        open_scan,
        _new_plan,
        lambda begun, given: stored_plan(begun, given.get("precision")),
        check_same,
        _announce,
    )
    return run_command(command, mission, options, resume, force, progress)


def given_options(arguments: Mapping[str, Any], flags: Mapping[str, str]) -> dict[str, Any]:
    """Those of a command's arguments that are options, and were given."""
    known = {*flags, *CLUSTER_OPTIONS}
    return {name: v for name, v in arguments.items() if name in known and v is not None}


def run_command(
    command: Command,
    mission: File | None,
    options: dict[str, Any],
    resume: bool,
    force: bool,
    progress: Progress | None,
) -> Any:
    """Begin or resume a file, fill it and open it. `options` override those of `mission`."""
    if resume and force:
        raise InputError("--resume keeps the output and --force replaces it; give only one.")
    if mission is not None:
        source = Path(path_text(mission, "The mission"))
        written = read_mission(source, command.flags)
        options = overridden({"output": source.stem + ".h5", **written}, options)
    if "output" not in options:
        raise InputError(
            f"A {command.name} needs a file for its results; give one, as in -o {command.name}.h5."
        )
    path = Path(path_text(options["output"], "--output"))
    origins = origin_texts(options["origin"], "--from") if "origin" in options else ()
    inputs = (mission, options.get("catalog"), options.get("bodies"))
    _check_not_an_input(path, (*inputs, *filter(names_a_file, origins)))

    begun = command.open(path) if resume and path.exists() else None
    plan = _plan(command, options, path, begun, resume)
    if begun is None:
        check_new(path, plan.layout, force=force)
    elif begun.complete:
        log.info("%s is already complete.", path)
        return begun
    command.announce(plan)
    if begun:
        log.info("Resuming %s from %s %%.", path, begun.percent_done)
    else:
        log.info("%s will take %s.", path, size_text(plan.layout.size_bytes))
    writer = None
    try:
        with open_engine(plan, options) as engine:
            writer = Writer.reopen(path) if begun else Writer.create(path, plan.layout, force=force)
            with writer:
                _fill(writer, plan, engine, progress or (lambda done, total: None))
    except KeyboardInterrupt as stop:
        stop.add_note(_how_to_go_on(command, path, opened=bool(writer or begun)))
        raise
    except GpushapeError as error:
        if writer and "--resume" not in str(error):
            error.args = (f"{error} {_how_to_go_on(command, path, opened=True)}",)
        raise
    return command.open(path)


def _new_plan(options: Mapping[str, Any], begun: Scan | None) -> Plan:
    mission = parse_mission(options)
    return Plan(mission, *choose_bodies(mission))


def _plan(
    command: Command, options: Mapping[str, Any], path: Path, begun: Scan | None, resume: bool
) -> Plan:
    if resume and options.keys() <= {*_RUN_OPTIONS, *command.resume_options}:
        if begun is None:
            raise InputError(f"There is no {path} to resume; check the path, or start the scan.")
        plan = command.stored_plan(begun, options)
    elif begun and not options.keys() & {"origin", "to", "catalog"}:
        raise InputError(
            f"Some settings were given, but no bodies; to resume {path}, repeat the whole "
            "command, or give only -o and --resume."
        )
    else:
        plan = command.new_plan(options, begun)
    if begun:
        command.check_same(begun, plan)
    return plan


def _fill(writer: Writer, plan: Plan, engine: Engine, progress: Progress) -> None:
    by_target = plan.mission.keep == "target"
    keeper = KeepBestOfTargets(writer, plan, engine.compute) if by_target else KeepCells(writer)
    progress(writer.done, plan.size)
    engine.run(writer.done, keeper.add, lambda block: progress(block.stop, plan.size))


def _announce(plan: Plan) -> None:
    second = "arrival" if plan.grid.by_arrival else "flight time"
    further = {"revs": "revolution count", "node_set": "node set"}
    nouns = (*plan.body_axes, "departure", second, *(further[a] for a in further if a in plan.axes))
    sizes = (f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in zip(plan.shape, nouns, strict=False))
    log.info(
        "%s = %s candidates, %s model.", " × ".join(sizes), f"{plan.size:,}", plan.mission.model
    )


def _how_to_go_on(command: Command, path: Path, opened: bool) -> str:
    if not opened:
        return "Nothing was computed yet. Run the command again, with --resume or --force."
    saved = command.open(path)
    return (
        f"{saved.done:,} of {saved.total:,} candidates are saved. "
        f"Go on with: gpushape {command.name} --resume -o {shlex.quote(str(path))}"
    )


def _check_not_an_input(path: Path, inputs: Iterable[Any]) -> None:
    files = [os.path.expanduser(one) for one in inputs if isinstance(one, str | os.PathLike)]
    if path.exists() and any(map(path.samefile, filter(os.path.exists, files))):
        raise InputError(f"{path} is an input of this scan; choose another output.")
