"""`scan`: from a mission to a file of costs."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from gpushape.api.files import bodies_for, goes_on_as_begun, output_of, run_plan, with_mission_file
from gpushape.api.keywords import Duration, File, Number, Range, Varied, runs
from gpushape.bodies import Bodies
from gpushape.mission.commands import SCAN
from gpushape.mission.flybys import with_encounter
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.typed_epochs import check_given_epochs
from gpushape.mission.varying import Variations
from gpushape.running.filling import Destination, Progress
from gpushape.running.resuming import check_same
from gpushape.scanning.mission import Mission
from gpushape.scanning.plan import GridPlan
from gpushape.scanning.quick import plan_for
from gpushape.store.scans import Scan, open_scan
from gpushape.tours.round_trips.plan import trip_plan_for

if TYPE_CHECKING:
    from distributed import Client


def stored_plan(begun: Scan) -> GridPlan:
    """The plan that a file was begun with, from the file alone."""
    return _plan(Mission.stored(begun.settings), begun.origin, begun.targets)


def _plan(mission: Mission, origin: Bodies, targets: Bodies) -> GridPlan:
    return (trip_plan_for if mission.trip else plan_for)(mission, origin, targets)


def _scan(given: Given) -> Scan:
    flags, given = given, with_encounter(with_mission_file(given))
    if "vary" in given and "vary" not in flags:  # a flag overrides the file's values too
        numbers = given.make(Variations.read).numbers
        kept = {name: own for name, own in numbers.items() if name not in flags}
        given = Given(SCAN, {"vary": kept}).over(given)
    with output_of(given, "scan") as output:
        return _run(given, output)


def _run(given: Given, output: Destination) -> Scan:
    path = output.path
    begun = open_scan(path) if output.begun else None
    if goes_on_as_begun(given, path, begun, "precision") and begun is not None:
        mission = Mission.read(given.over(Given(SCAN, begun.settings)))
        bodies = begun.origin, begun.targets
    else:
        check_given_epochs(given)
        mission = Mission.read(given)
        bodies = bodies_for(mission, given)
    if begun is not None and "every_cell" not in begun.settings:
        mission = replace(mission, every_cell=True)
    plan = _plan(mission, *bodies)
    if begun is not None:
        check_same(begun, Mission.stored(begun.settings).settings, plan)
    run_plan(plan, output, given)
    return open_scan(path)


@runs(_scan, SCAN)
def scan(
    mission: File | None = None,
    *,
    origin: File | int | Iterable[File | int] | None = None,
    origin_where: str | Iterable[str] | None = None,
    to: str | int | Iterable[str | int] | None = None,
    catalog: File | None = None,
    where: str | Iterable[str] | None = None,
    bodies: File | None = None,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
    frame: str | None = None,
    epoch_kind: str | None = None,
    time_scale: str | None = None,
    depart: Range | None = None,
    tof_days: Range | None = None,
    arrive: Range | None = None,
    step_days: Duration | None = None,
    depart_step_days: Duration | None = None,
    tof_step_days: Duration | None = None,
    round_trip: bool | None = None,
    stay_days: Duration | None = None,
    max_tof_days: Duration | None = None,
    drop_mass_kg: Number | None = None,
    sample_mass_kg: Number | None = None,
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
    vary: Varied | None = None,
    model: str | None = None,
    revs: Range | None = None,
    accuracy: float | None = None,
    min_thrust: bool | None = None,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    every_cell: bool | None = None,
    keep: str | None = None,
    precision: str | None = None,
    backend: str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    workers: int | None = None,
    wait_s: Duration | None = None,
    output: File | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> Scan:
    """Cost every pairing of origin, target, departure and flight time, into the file `output`.

    The arguments are the options of `gpushape scan`, and override those of the TOML file
    `mission`. A range is "A..B" or a pair, with both ends included. `progress` is called with the
    candidates done and their total. An existing file needs `resume` or `force`. A Dask
    `client`, a `scheduler`'s address or a number of local `workers` shares the work out. `vary`
    adds an axis for each number of the spacecraft that it names, as in {"power_kw": [6, 8, 10]}.
    `round_trip`, which is `--return`, gives each way out its best way home.
    """
