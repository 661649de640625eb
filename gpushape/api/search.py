"""`search`: from windows to the best tour."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gpushape.api.files import check_not_an_input
from gpushape.api.keywords import Duration, File, Number, runs
from gpushape.bodies import Bodies
from gpushape.bodies.approach_notes import SETTING, warn_of_passes
from gpushape.costing.choice import choose_backend, choose_model, model_settings
from gpushape.errors import InputError
from gpushape.interrupts import interrupts_put_off, noticing_interrupts
from gpushape.mission.commands import SEARCH
from gpushape.mission.given import Given
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster
from gpushape.mission.mission_file import read_mission
from gpushape.mission.naming import Naming
from gpushape.mission.spacecraft import ENGINE, Spacecraft
from gpushape.mission.tour import Tour
from gpushape.mission.typed_epochs import check_given_epochs
from gpushape.mission.values import path_text, revolutions_text
from gpushape.running.filling import Progress
from gpushape.solve.results import Solutions, check_output
from gpushape.solve.solution import Solution
from gpushape.solve.sources import pass_settings
from gpushape.tours.assists.request import Assists
from gpushape.tours.assists.run import Hunt
from gpushape.tours.assists.sequences import routes_of
from gpushape.tours.search.itinerary import tour_of
from gpushape.tours.search.request import Approach
from gpushape.tours.search.run import best_tour

_STEPWISE = ("method", "step_days", "particles", "iterations")


def read_tour(given: Given) -> Tour:
    """The bodies, windows and spacecraft that the options of `search` name."""
    check_given_epochs(given)
    tour = given.make(tour_of, naming=given.make(Naming), spacecraft=given.make(Spacecraft))
    check_given_epochs(given, *(one.body for one in tour.encounters))
    return tour


def _with_mission_file(given: Given) -> Given:
    if "mission" not in given:
        return given
    written = read_mission(path_text(given["mission"], "The mission"), SEARCH)
    if given.get("method") not in (None, written.get("method")):
        written = written.without(("step_days", "particles", "iterations"))
    if "via" in given or "max_tof_days" in given:
        written = written.without(_STEPWISE)
    if "via" in given and not any(one.body is None for one in given["via"]):
        written = written.without(("max_assists",))
    return given.over(written)


def _search(given: Given) -> Solutions:
    given = _with_mission_file(given)
    approach, assists = given.make(Approach.of), given.make(Assists)
    hunts = _hunts(given)
    _check_options(given, approach, hunts)
    tour = read_tour(given)
    routes = routes_of(tour, given.make(Naming), assists) if hunts else []
    model = choose_model(given, tour.spacecraft)
    if hunts and "precision" not in given:  # only the polish needs more
        given = Given(SEARCH, {"precision": "float32"}).over(given)
    settings: dict[str, Any] = {  # what would run the search again, and the mark of a tour
        "command": "search",
        "tour": True,
        "visits": [f"{one.name}@{one.window[0]!r}..{one.window[1]!r}" for one in tour.encounters],
        "stay_days": [one.stay_days for one in tour.encounters[1:-1]],
        **{name: v for name, v in given.make(Naming).settings.items() if name in SEARCH},
        **(assists.settings if hunts else approach.settings),
        **({"max_tof_days": given.get("max_tof_days")} if hunts else {}),
        **tour.spacecraft.settings,
        **model_settings(model),
        "revs": revolutions_text(tour.revs),
        "precision": given.get("precision"),
    }
    if "output" in given:
        check_not_an_input(Path(given["output"]), given, "search")
        check_output(given["output"], settings, given["force"])
    backend = given.make(choose_backend)
    threads, progress = given.get("threads"), given.get("progress")

    def finished(tours: list[list[Solution]]) -> Solutions:
        met = (one for each in (tour, *(r.tour for r in routes)) for one in each.encounters)
        bodies = Bodies.concatenate(list({one.name: one.body for one in met}.values()))
        passes = pass_settings([item.leg for item in tours[0]], bodies, bodies)
        warn_of_passes(passes.get(SETTING, ()))
        result = Solutions.of_tours(tours, settings | passes)
        return result.save(given["output"], force=given["force"]) if "output" in given else result

    if not hunts:
        return finished([best_tour(tour, model, approach, backend, threads, progress)])
    hunt = Hunt(routes, model, assists, backend, threads, progress)
    with noticing_interrupts():  # so that SIGTERM ends the process only after the saving
        try:
            missions = hunt.run()
        except KeyboardInterrupt as stop:
            if missions := hunt.so_far():
                vars(stop)["best"] = best = finished([mission.rows for mission in missions])
                stop.add_note(f"The best so far is {missions[0]}.")
                if best.path:
                    stop.add_note(f"It is saved in {best.path}.")
            raise
        with interrupts_put_off():
            return finished([mission.rows for mission in missions])


def _hunts(given: Given) -> bool:
    """Whether the mission needs more than the grid or the swarm, which move only its epochs."""
    stepwise = [keyword for keyword in _STEPWISE if keyword in given]
    if given.get("via") or "max_tof_days" in given:
        if stepwise:
            raise InputError(
                f"{SEARCH[stepwise[0]].flag} is for the grid or the swarm, and a search with --via "
                "or --max-tof uses neither; leave it out."
            )
        return True
    # They launch the mass that suits the first leg, which may be too much for a later one.
    several_legs = len(given.get("visits", ())) > 2
    return several_legs and not stepwise and given.make(Spacecraft).launcher is not None


def _check_options(given: Given, approach: Approach, hunts: bool) -> None:
    if "top" in given and not hunts:
        raise InputError("--top is for a search with --via or --max-tof; any other keeps one tour.")
    if approach.optimize:
        given.make(Spacecraft).require(ENGINE, "--optimize")
        if given.get("min_thrust"):
            raise InputError(
                "--min-thrust is an estimate of the fuel model; drop it or --optimize."
            )


@runs(_search, SEARCH)
def search(
    mission: File | None = None,
    *,
    visits: Iterable[str | tuple[str, Any]] | None = None,
    stay_days: Duration | Iterable[Duration] | None = None,
    via: str | Iterable[Any] | None = None,
    max_assists: int | None = None,
    min_altitude_km: Number | None = None,
    max_tof_days: Duration | None = None,
    optimize: bool | None = None,
    top: int | None = None,
    method: str | None = None,
    step_days: Duration | None = None,
    particles: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    catalog: File | None = None,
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
    model: str | None = None,
    revs: int | str | None = None,
    accuracy: float | None = None,
    min_thrust: bool | None = None,
    segments: int | str | Iterable[int] | None = None,
    node_sets: int | None = None,
    precision: str | None = None,
    backend: str | None = None,
    threads: int | None = None,
    output: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Solutions:
    """The cheapest tour of the `visits`, each "BODY@A..B" or a pair of a body and its window.

    The arguments are the options of `gpushape search`, and override those of the TOML file
    `mission`. The result has a row a leg. If no tour can be flown, a GpushapeError says why.

    `via` lists gravity assists, each "BODY" or "BODY@A..B", or is "auto". A list of such lists has
    one for each leg. The result then keeps the next best missions too, which `tours` lists.
    """
