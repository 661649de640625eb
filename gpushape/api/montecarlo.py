"""`montecarlo`: from distributions to a file of draws."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from gpushape.api.files import bodies_for, goes_on_as_begun, output_of, run_plan, with_mission_file
from gpushape.api.keywords import Duration, File, Number, Range, runs
from gpushape.mission.commands import MONTECARLO
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.typed_epochs import check_given_epochs
from gpushape.running.filling import Destination, Progress
from gpushape.running.resuming import check_same
from gpushape.sampling.plan import KIND, DrawPlan
from gpushape.sampling.result import Budgets, MonteCarlo, open_montecarlo
from gpushape.sampling.study import BUDGETS, Study

if TYPE_CHECKING:
    from distributed import Client

Drawn = Range  # or text such as "normal:MEAN,SIGMA"


def stored_plan(begun: MonteCarlo) -> DrawPlan:
    """The plan that a file was begun with, from the file alone."""
    return DrawPlan(begun.study, begun.origin, begun.targets)


def _montecarlo(given: Given) -> MonteCarlo:
    given = with_mission_file(given)
    with output_of(given, KIND) as output:
        return _run(given, output)


def _run(given: Given, output: Destination) -> MonteCarlo:
    path = output.path
    begun = open_montecarlo(path) if output.begun else None
    stored = Given(MONTECARLO, {} if begun is None else begun.settings)
    if goes_on_as_begun(given, path, begun, "precision", *BUDGETS) and begun is not None:
        study = Study.read(
            given.over(stored.without(BUDGETS if given.keywords & BUDGETS.keys() else ()))
        )
        plan = DrawPlan(study, begun.origin, begun.targets)
    else:
        check_given_epochs(given)
        study = Study.read(given.over(stored.without(stored.keywords - {"seed"})))
        plan = DrawPlan(study, *bodies_for(study.envelope, given))
    if begun is not None:
        check_same(begun, begun.study.settings, plan)
    run_plan(plan, output, given)
    result = open_montecarlo(path)
    # The budgets may differ from those that the file was begun with.
    changed = {name: study.budgets.get(name) for name in BUDGETS if study.budgets}
    return replace(result, settings={**result.settings, **changed})


@runs(_montecarlo, MONTECARLO)
def montecarlo(
    mission: File | None = None,
    *,
    origin: str | int | None = None,
    to: str | int | Iterable[str | int] | None = None,
    catalog: File | None = None,
    where: str | Iterable[str] | None = None,
    bodies: File | None = None,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
    frame: str | None = None,
    epoch_kind: str | None = None,
    time_scale: str | None = None,
    clones: bool | None = None,
    depart: Drawn | None = None,
    tof_days: Drawn | None = None,
    arrive: Drawn | None = None,
    spacecraft: Spacecraft | None = None,
    mass_kg: Drawn | None = None,
    thrust_n: Drawn | None = None,
    isp_s: Drawn | None = None,
    dry_mass_kg: Drawn | None = None,
    samples: int | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    budget_kg: Budgets = None,
    budget_km_s: Budgets = None,
    launch_vinf_km_s: Number | None = None,
    c3_km2_s2: Number | None = None,
    arrival_vinf_km_s: Number | None = None,
    duty_cycle: float | None = None,
    full_power_au: Number | None = None,
    thruster: File | Thruster | None = None,
    thrusters: int | None = None,
    power_kw: Drawn | None = None,
    bus_power_kw: Number | None = None,
    array_decay: float | None = None,
    constant_power: bool | None = None,
    launcher: File | Launcher | None = None,
    max_launch_mass_kg: Number | None = None,
    launch_margin: float | None = None,
    model: str | None = None,
    revs: str | int | Iterable[int] | None = None,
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
    wait_s: Duration | None = None,
    output: File | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> MonteCarlo:
    """Cost `samples` random transfers, into the HDF5 file `output`.

    The arguments are the options of `gpushape montecarlo`, and override those of the TOML file
    `mission`. A time or a spacecraft value is a number, a uniform range, or text such as
    "loguniform:0.1..1" or "normal:1500,100". `clones` draws the one target's orbit too.
    """
