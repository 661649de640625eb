"""One step of a chain of flybys towards its least ΔV, as a cone program."""

from dataclasses import replace

import numpy as np

from gpushape.mission.options import MOST_VINF_KM_S
from gpushape.tours.picking.cones import ConeProgram
from gpushape.tours.picking.impulses import Kicked
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet

OVERRUN_PRICE = 30.0  # of ΔV that the engine does not have, over that which it has
# A step of this share of a leg, or of the orbital speed, costs half as much as a leg's full burn.
STEP_LEGS, STEP_SPEED = 0.25, 0.15
IMPULSE_STIFFNESS = 0.01
SPEED_SHARE = 1 - 1e-4  # of a limit on an excess speed


def chain_step(
    quest: Quest,
    route: RouteSet,
    first: int,
    flight: Kicked,
    most_km_s: np.ndarray,
    stiffening: float,
) -> tuple[RouteSet, Kicked] | None:
    """The route and its flight after it, or None. Each impulse may be as large as `most_km_s`."""
    days, used, program = flight.widths_days.sum(axis=1), flight.widths_days > 0, ConeProgram()
    legs, burns, leg = len(days), most_km_s.sum(axis=1), np.nonzero(used)[0]
    old, most = flight.impulses_km_s[used], most_km_s[used]
    stiff = stiffening * float(burns.mean())
    beside = np.minimum(np.append(days, np.inf), np.append(np.inf, days))
    beside = np.minimum(beside, quest.period_days / 4)
    speed = flight.speed_km_s
    shifts = program.variables((legs + 1,), stiffness=stiff / (STEP_LEGS * beside) ** 2)
    turns = program.variables((legs + 1, 3), stiffness=stiff / (STEP_SPEED * speed) ** 2)
    overruns = program.variables((legs,), OVERRUN_PRICE)
    sizes, changes = program.variables((len(leg),), 1.0), np.zeros((*used.shape, 3), int)
    changes[used] = program.variables(
        old.shape, stiffness=IMPULSE_STIFFNESS * stiffening / most.mean()
    )

    scales, pairs = flight.scales[..., None], np.column_stack([shifts[:-1], shifts[1:]])
    by_impulse = (flight.by_impulse * used[..., None, None]).swapaxes(1, 2)
    program.zero(
        flight.miss * flight.scales * flight.trusted_shares[:, None],
        (by_impulse * scales[..., None], changes[:, None]),
        (flight.by_excess * scales, turns[:-1, None]),
        (-np.eye(6)[None, :, 3:], turns[1:, None]),
        (flight.by_epochs * scales, pairs[:, None]),
    )
    program.no_longer(old, changes[used], sizes)
    stretch, shares = (most / days[leg])[:, None] * [-1, 1], flight.widths_days[used] / days[leg]
    program.not_negative(most, (stretch, pairs[leg]), (shares, overruns[leg]), (-1.0, sizes))
    program.not_negative(np.zeros(legs), (1.0, overruns))
    _bound_epochs(program, quest, route.epochs[0], first, pairs)
    limits = _bound_speeds(program, quest, route, first, turns)
    if (found := program.solve()) is None:
        return None

    # The solver holds its bounds only to a tolerance.
    epochs, excess = route.epochs[0].copy(), route.excess_km_s[0].copy()
    free = slice(first + bool(first), None)
    epochs[free] += found[shifts[bool(first) :]]
    excess[free] += found[turns[bool(first) :]]
    excess[limits == 0] = 0.0
    epochs[0] = np.clip(epochs[0], *quest.depart)
    for number in range(first, route.legs):
        epochs[number + 1] = np.clip(epochs[number + 1], *(epochs[number] + quest.tof_days))
    epochs[-1] = min(epochs[-1], epochs[0] + quest.max_tof_days)
    impulses = flight.impulses_km_s + found[changes] * used[..., None]
    moved = replace(route, epochs=epochs[None], excess_km_s=excess[None])
    return moved, Kicked.of(quest, moved, first, flight.widths_days / days[:, None], impulses)


def _bound_epochs(
    program: ConeProgram, quest: Quest, epochs: np.ndarray, first: int, pairs: np.ndarray
) -> None:
    days, start, end = np.diff(epochs[first:]), pairs[:1, 0], pairs[-1:, 1]
    shortest, longest = np.clip([days / 2, 2 * days], *quest.tof_days)
    program.not_negative(days - shortest, (np.array([[-1, 1]]), pairs))
    program.not_negative(longest - days, (np.array([[1, -1]]), pairs))
    spare = np.array([epochs[0] + quest.max_tof_days - epochs[-1]])
    program.not_negative(spare, (1.0, start), (-1.0, end))
    if first or quest.depart[0] == quest.depart[1]:
        program.zero(np.zeros(1), (1.0, start))
    else:
        signs = np.array([1, -1])
        program.not_negative(signs * (epochs[0] - quest.depart), (signs, start))


def _bound_speeds(
    program: ConeProgram, quest: Quest, route: RouteSet, first: int, turns: np.ndarray
) -> np.ndarray:
    """Returns the limit at each encounter of the whole route."""
    passing = [quest.flyby_km_s] * (route.legs - 1)
    whole = np.array([quest.spacecraft.launch_vinf_km_s, *passing, quest.arrival_km_s(True)])
    excess, limits = route.excess_km_s[0, first:], whole[first:]
    still, prices = limits == 0, np.zeros(len(limits))
    bounded = ~still & ((limits < MOST_VINF_KM_S) | (np.linalg.norm(excess, axis=1) > limits / 2))
    if first:
        program.zero(np.zeros(3), (1.0, turns[0]))
        still[0] = bounded[0] = False
    else:
        prices[0] = quest.launch_price(float(np.linalg.norm(excess[0])))
    program.zero(excess[still], (1.0, turns[still]))
    speeds = program.variables((int(bounded.sum()),), prices[bounded])
    program.no_longer(excess[bounded], turns[bounded], speeds)
    program.not_negative(SPEED_SHARE * limits[bounded], (-1.0, speeds))
    return whole
