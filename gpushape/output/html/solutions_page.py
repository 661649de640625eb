"""The report on what a solver saved: a list of legs, or a tour."""

from functools import partial

from gpushape.bodies.approach_notes import SETTING
from gpushape.output.captions import some
from gpushape.output.flights import solved_flight
from gpushape.output.html.content import (
    WHOLE_TOUR,
    Listing,
    Page,
    Row,
    charted,
    flight_view,
    headline,
    pass_notices,
)
from gpushape.output.html.facts import outcome_facts, settings_facts
from gpushape.solve.results import Solutions
from gpushape.status import Status

_KINDS = {"optimal": "solved exactly", "refined": "refined as shapes", "estimated": "estimated"}


def solutions_page(solutions: Solutions, n: int | None, charts: int) -> Page:
    """A tour's legs are in order, and other legs are ranked."""
    everything, tour = list(range(len(solutions))), solutions.settings.get("tour")
    failed = [index for index in everything if not solutions.table.ok[index]]
    order = everything if tour else [*solutions.ranked(n), *failed][:n]
    table, views = solutions.table.rows(), dict[int, Row]()
    for position, in_full in enumerate(charted(len(order), charts)):
        index, name = order[position], table[order[position]]["name"]
        if index in failed:
            why = solutions.items[index].status.advice
            views[position] = {"title": name, "caption": f"It has no trajectory: {why}."}
        else:
            views[position] = flight_view(name, partial(solved_flight, solutions, [index]), in_full)
    names, origin = list(dict.fromkeys(solutions.table.name)), solutions.settings.get("origin")
    title = f"{origin} to {some(names, 'targets')}" if origin else some(names, "transfers")
    if tour and len(solutions) > 1 and not failed:
        views[WHOLE_TOUR] = flight_view(title, partial(solved_flight, solutions, everything), True)
        title = views[WHOLE_TOUR]["title"]

    notices = [f"{len(failed)} of {len(solutions)} legs have no cost."] * bool(failed)
    if len(solutions) < solutions.total:
        notices.append(f"The run was stopped after {len(solutions)} of {solutions.total} legs.")
    notices += pass_notices(solutions.settings.get(SETTING, ()))
    crafts = [item.leg.spacecraft for item in solutions.items]
    craft = crafts[0] if tour or all(other == crafts[0] for other in crafts) else None
    statuses = solutions.table.status.tolist()
    settings = settings_facts(solutions.settings, craft)
    settings["Method"] += [("File", solutions.path.name)] if solutions.path else []
    settings["Legs"] = outcome_facts({Status(s): statuses.count(s) for s in sorted(set(statuses))})
    legs = f"{len(solutions):,} leg{'s' * (len(solutions) > 1)}"
    count = f"The best {len(order):,} of {legs}." if len(order) < len(solutions) else f"{legs}."
    # The name of a leg between two bodies says both.
    rows = [{k: v for k, v in table[i].items() if k not in ("origin", "target")} for i in order]
    cost = "propellant_kg" if "propellant_kg" in rows[0] else "dv_km_s"
    cost = "final_mass_kg" if any(own.tables for own in crafts) else cost
    leading = ["name", cost, *solutions.varied, "status", "depart_date", "tof_days", "arrive_date"]
    leading += ["final_mass_kg", "propellant_kg", "dv_km_s"]
    best = solutions.tours.rows()[0] if tour else rows[0]
    kind = _KINDS.get(solutions.items[0].kind, solutions.items[0].kind)
    return Page(
        title,
        ", ".join(filter(None, [f"{legs}, {kind}", craft.caption if craft else None])) + ".",
        notices,
        headline(best, cost, "name" if not tour and len(names) > 1 else None, solutions.varied),
        Listing("Legs" if tour else "Best transfers", count, rows, leading),
        settings,
        views,
        tables={"The tours that were kept": solutions.tours.rows()} if solutions.others else {},
    )
