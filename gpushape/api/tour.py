"""`tour`: from a catalog to the best tours through it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from gpushape.api.files import check_not_an_input
from gpushape.api.keywords import Duration, File, Names, Number, Range, runs
from gpushape.bodies.approach_notes import SETTING, warn_of_passes
from gpushape.costing.choice import choose_backend, model_settings
from gpushape.interrupts import interrupts_put_off, noticing_interrupts
from gpushape.mission.commands import TOUR
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.mission_file import read_mission
from gpushape.mission.naming import Naming
from gpushape.mission.options import FLYBYS, PICKING
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.typed_epochs import check_given_epochs
from gpushape.mission.values import path_text
from gpushape.running.filling import Progress
from gpushape.solve.results import Solutions, check_output
from gpushape.solve.sources import pass_settings
from gpushape.tours.picking.asking import quest_of
from gpushape.tours.picking.proving import MODEL, Proof
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.run import Picking
from gpushape.tours.picking.workshop import Workshop

_WIDTHS = {"rendezvous": 2000, "flyby": 500}
_STORED = (
    *("depart", "max_tof_days", "tof_days", "stay_days", "optimize", "top", "seed", "precision"),
    *(option.keyword for option in (*FLYBYS, *PICKING)),
)


def _tour(given: Given) -> Solutions:
    if "mission" in given:
        given = given.over(read_mission(path_text(given["mission"], "The mission"), TOUR))
    width = _WIDTHS[given.get("encounter", "rendezvous")]
    given = given.over(Given(TOUR, {"beam": width, "top": 3, "seed": 0, "optimize": False}))
    check_given_epochs(given)
    if "output" in given:
        check_not_an_input(Path(given["output"]), given, "tour")
        check_output(given["output"], {}, given["force"])
    quest = given.make(quest_of, naming=given.make(Naming), spacecraft=given.make(Spacecraft))
    check_given_epochs(given, quest.bodies)
    workshop = Workshop(quest, given.make(choose_backend), given.get("threads"), given["seed"])
    picking = Picking(
        workshop, given["beam"], given["top"], given["optimize"], given.get("progress")
    )
    with noticing_interrupts():  # so that SIGTERM ends the process only after the saving
        try:
            proofs = picking.run()
        except KeyboardInterrupt as stop:
            if proofs := picking.so_far():
                vars(stop)["best"] = best = _kept(proofs, quest, given)
                where = f"is saved in {best.path}" if best.path else f"is {best.tours.name[0]}"
                stop.add_note(f"The best tour so far, of {len(best)} leg(s), {where}.")
            raise
        with interrupts_put_off():
            return _kept(proofs, quest, given)


def _kept(proofs: list[Proof], quest: Quest, given: Given) -> Solutions:
    tours = [proof.legs for proof in proofs]
    if "maximize" in given:
        for legs, proof in zip(tours, proofs, strict=True):
            pairs = zip(legs, quest.worth[proof.route.bodies[0, 1:]].tolist(), strict=True)
            legs[:] = [replace(item, values={"score": v, **item.values}) for item, v in pairs]
    met = quest.bodies.take(sorted({body for p in proofs for body in p.route.bodies[0].tolist()}))
    settings = {
        "command": "tour",
        **given.make(Naming).settings,
        **{name: given.get(name) for name in _STORED},
        **quest.spacecraft.settings,
        **model_settings(MODEL),
        **pass_settings([item.leg for legs in tours for item in legs], met, met),
    }
    warn_of_passes(settings.get(SETTING, ()))
    result = Solutions.of_tours(tours, settings)
    return result.save(given["output"], force=given["force"]) if "output" in given else result


@runs(_tour, TOUR)
def tour(
    mission: File | None = None,
    *,
    origin: Names | File | None = None,
    origin_where: str | Iterable[str] | None = None,
    catalog: File | None = None,
    to: Names | None = None,
    where: str | Iterable[str] | None = None,
    depart: Range | None = None,
    max_tof_days: Duration | None = None,
    tof_days: Range | None = None,
    stay_days: Duration | None = None,
    count: int | None = None,
    maximize: str | None = None,
    end_at: str | int | None = None,
    encounter: str | None = None,
    last_encounter: str | None = None,
    flyby_speed_km_s: Number | None = None,
    beam: int | None = None,
    optimize: bool | None = None,
    top: int | None = None,
    seed: int | None = None,
    bodies: File | None = None,
    mu_km3_s2: Number | None = None,
    units: str | Iterable[str] | None = None,
    frame: str | None = None,
    epoch_kind: str | None = None,
    time_scale: str | None = None,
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
    precision: str | None = None,
    backend: str | None = None,
    threads: int | None = None,
    output: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Solutions:
    """The tour that meets the most bodies of a catalog, and a few distinct rivals.

    The arguments are the options of `gpushape tour`, and override those of the TOML file `mission`.
    The result has a row a leg, and `tours` lists the rivals. If there is no tour, a GpushapeError
    says what stood in the way. Ctrl-C saves the best so far, which the KeyboardInterrupt also
    holds as `best`.
    """
