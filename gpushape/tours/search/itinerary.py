"""From the visits that a user lists to a tour."""

import math

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.link import Meeting
from gpushape.mission.naming import Naming
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.tour import Encounter, Tour

Visit = tuple[str, tuple[float, float]]


def tour_of(
    naming: Naming,
    spacecraft: Spacecraft,
    visits: tuple[Visit, ...] = (),
    stay_days: tuple[float, ...] = (),
    revs: tuple[int, int] = values.AUTO_REVS,
    max_tof_days: float = math.inf,
) -> Tour:
    """Only the first leg has a launch excess, and only the last may arrive with speed."""
    if len(visits) < 2:
        raise InputError(
            "A search needs two visits or more, in order; give --visit for each, as in "
            "earth@2028-01-01..2029-06-01 and mars@2030-01-01..2032-01-01."
        )
    spacecraft.check_sunlit(naming.mu_km3_s2)
    names, stays = [name for name, _ in visits], _stays(stay_days or (0.0,), len(visits) - 2)
    windows = _reachable(names, np.array([window for _, window in visits]), stays)
    bodies = naming.find(names, (windows.min(), windows.max()))
    kinds = [Meeting.LAUNCH, *[Meeting.RENDEZVOUS] * len(stays)]
    speeds = [*[0.0] * len(stays), spacecraft.arrival_vinf_km_s]
    parts = zip(map(tuple, windows.tolist()), kinds, [*stays.tolist(), 0.0], speeds, strict=True)
    encounters = tuple(Encounter(bodies.take([i]), *part) for i, part in enumerate(parts))
    for one in encounters:
        one.body.check_span(one.window[0], one.window[1] + one.stay_days)
    tour = Tour(encounters, spacecraft, revs, max_tof_days)
    longest = windows[1:, 1] - windows[:-1, 0]
    if (longest > values.MAX_REVS * tour.periods[1:]).any():
        raise InputError(
            f"A flight of up to {longest.max():g} days is more than {values.MAX_REVS} revolutions "
            "of these orbits; check the windows of --visit, and --mu."
        )
    return tour


def _stays(days: tuple[float, ...], stops: int) -> np.ndarray:
    """The stay before each leg, of which the first is zero."""
    if not stops and any(days):
        raise InputError("--stay is for a stop between two legs; add a --visit, or leave it out.")
    if len(days) not in (1, stops):
        raise InputError(
            f"--stay has {len(days)} values for {stops} stop(s); give one, or one for each stop."
        )
    return np.array([0.0, *np.broadcast_to(days, stops)])


def _reachable(names: list[str], windows: np.ndarray, stays: np.ndarray) -> np.ndarray:
    """The windows, less the epochs that would put the visits out of order."""
    windows = windows.copy()
    for leg, stay in enumerate(stays):
        leaves, closes = windows[leg, 0] + stay, windows[leg + 1, 1]
        if closes <= leaves:
            raise InputError(
                f"The window of {names[leg + 1]} ends on {iso_date(closes)}, but {names[leg]} "
                f"cannot be left before {iso_date(leaves)}; give the visits in order, a later "
                "window or a shorter --stay."
            )
        windows[leg + 1, 0] = max(windows[leg + 1, 0], leaves)
    for leg in reversed(range(len(stays))):
        latest = max(windows[leg + 1, 1] - stays[leg], windows[leg, 0])
        windows[leg, 1] = min(windows[leg, 1], latest)
    return windows
