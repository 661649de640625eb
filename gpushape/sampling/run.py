"""`montecarlo`: from distributions to a file of draws."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gpushape.sampling.plan import KIND, DrawPlan
from gpushape.sampling.result import Budgets, MonteCarlo, open_montecarlo
from gpushape.sampling.study import BUDGETS, FLAGS, parse_study
from gpushape.scanning.choosing import choose_bodies
from gpushape.scanning.costs import log
from gpushape.scanning.resuming import check_same
from gpushape.scanning.run import Command, File, Progress, given_options, run_command

if TYPE_CHECKING:
    from distributed import Client

Drawn = str | float | Iterable[Any]  # one value, "A..B", a pair, or "normal:MEAN,SIGMA" and so on


def montecarlo(
    mission: File | None = None,
    *,
    origin: str | int | None = None,
    to: str | int | Iterable[str | int] | None = None,
    catalog: File | None = None,
    where: str | Iterable[str] | None = None,
    bodies: File | None = None,
    mu_km3_s2: float | None = None,
    clones: bool | None = None,
    depart: Drawn | None = None,
    tof_days: Drawn | None = None,
    arrive: Drawn | None = None,
    mass_kg: Drawn | None = None,
    thrust_n: Drawn | None = None,
    isp_s: Drawn | None = None,
    dry_mass_kg: Drawn | None = None,
    samples: int | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    budget_kg: Budgets = None,
    budget_km_s: Budgets = None,
    launch_vinf_km_s: float | None = None,
    c3_km2_s2: float | None = None,
    arrival_vinf_km_s: float | None = None,
    duty_cycle: float | None = None,
    full_power_au: float | None = None,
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
    wait_s: float | None = None,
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
    options = given_options(locals(), FLAGS)
    plans: list[DrawPlan] = []

    def new_plan(given: Mapping[str, Any], begun: MonteCarlo | None) -> DrawPlan:
        study = parse_study({"seed": begun and begun.settings["seed"], **given})
        plans.append(DrawPlan(study, *choose_bodies(study.envelope)))
        return plans[0]

    def stored(begun: MonteCarlo, given: Mapping[str, Any]) -> DrawPlan:
        plans.append(stored_plan(begun, given))
        return plans[0]

    resumable = ("precision", *BUDGETS)
    command = Command(KIND, FLAGS, open_montecarlo, new_plan, stored, _check, _announce, resumable)
    result = run_command(command, mission, options, resume, force, progress)
    budgets = plans[0].mission.budgets  # which may differ from those that the file was begun with
    changed = {name: budgets.get(name) for name in BUDGETS if budgets}
    return replace(result, settings={**result.settings, **changed})


def stored_plan(begun: MonteCarlo, given: Mapping[str, Any] | None = None) -> DrawPlan:
    """The plan that a file was begun with, from the file alone, under any `given` options."""
    given = given or {}
    cleared = dict.fromkeys(BUDGETS if given.keys() & BUDGETS else ())
    study = parse_study({**begun.settings, **cleared, **given})
    return DrawPlan(study, begun.origin, begun.targets)


def _check(begun: MonteCarlo, plan: Any) -> None:
    compared = {name: flag for name, flag in FLAGS.items() if name not in BUDGETS}
    check_same(begun, plan, lambda settings: parse_study(settings).settings, compared)


def _announce(plan: DrawPlan) -> None:
    study, count = plan.mission, len(plan.targets)
    targets = f"{count:,} targets" if count > 1 else plan.targets.names[0]
    log.info(
        "%s %s draws over %s, seed %d, %s model.",
        f"{study.samples:,}",
        "Sobol" if study.sampler == "sobol" else "pseudo-random",
        f"clones of {targets}" if study.clones else targets,
        study.seed,
        study.envelope.model,
    )
