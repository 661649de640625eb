"""From the options of `tour` to a quest."""

import math
import warnings

import numpy as np

from gpushape.bodies import Bodies
from gpushape.bodies.columns import element_columns
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission import values
from gpushape.mission.flybys import NOT_A_FLYBY
from gpushape.mission.link import Meeting
from gpushape.mission.naming import Naming, Span
from gpushape.mission.options import MOST_VINF_KM_S
from gpushape.mission.spacecraft import ENGINE, Spacecraft
from gpushape.scanning.choosing import bodies_named
from gpushape.tours.picking.quest import Quest


def quest_of(
    naming: Naming,
    spacecraft: Spacecraft,
    depart: Span | None = None,
    max_tof_days: float | None = None,
    tof_days: Span = (0.0, math.inf),
    stay_days: float = 0.0,
    count: int | None = None,
    maximize: str | None = None,
    end_at: str | None = None,
    encounter: str = Meeting.RENDEZVOUS,
    last_encounter: str | None = None,
    flyby_speed_km_s: float | None = None,
) -> Quest:
    """From the options of these names."""
    naming.require_origin("A tour")
    if naming.to is None and not naming.files:
        raise InputError("A tour needs bodies to pick from; give --catalog, or list them in --to.")
    if depart is None:
        raise InputError("A tour needs a launch date or window; give --depart.")
    if max_tof_days is None:
        raise InputError("A tour needs a limit on its length; give --max-tof, in days.")
    spacecraft.require(ENGINE, "A tour")
    spacecraft.check_sunlit(naming.mu_km3_s2)
    meeting, last = Meeting(encounter), Meeting(last_encounter or encounter)
    _check_meetings(meeting, last, stay_days, flyby_speed_km_s, spacecraft)

    span = (depart[0], depart[1] + max_tof_days)
    origins, targets = bodies_named(naming, depart, span, "fuel")
    end = None if end_at is None else naming.find([end_at], span)
    if end is not None:
        end.check_span(*span)
        targets = targets.take(targets.names != end.names[0])
    if len(origins) == 1:
        targets = targets.take(targets.names != origins.names[0])
    if len(targets) < (count or 1):
        raise InputError(
            f"--count is {count}, but there are only {len(targets)} target(s) to pick from."
            if count
            else "There is no target to pick, besides the origin and the end; give more."
        )
    bodies = targets
    for others in filter(None, (origins, end)):
        bodies = Bodies.concatenate([bodies, others.take(~np.isin(others.names, bodies.names))])
    worth = np.zeros(len(bodies))
    worth[: len(targets)] = 1.0 if maximize is None else _worth(targets, maximize)
    quest = Quest(
        bodies=bodies,
        origins=np.flatnonzero(np.isin(bodies.names, origins.names)),
        targets=np.arange(len(targets)),
        worth=worth,
        spacecraft=spacecraft,
        depart=depart,
        max_tof_days=max_tof_days,
        tof_days=tof_days,
        stay_days=stay_days,
        meeting=meeting,
        last_meeting=last,
        flyby_km_s=flyby_speed_km_s or MOST_VINF_KM_S,
        end=None if end is None else bodies.names.tolist().index(end.names[0]),
        legs=count and count + (end is not None),
    )
    _check_times(quest)
    return quest


def _check_meetings(
    meeting: Meeting, last: Meeting, stay_days: float, speed: float | None, craft: Spacecraft
) -> None:
    if meeting is Meeting.FLYBY and stay_days:
        raise InputError("A flyby does not stop; drop --stay, or --encounter.")
    if speed is not None and Meeting.FLYBY not in (meeting, last):
        raise InputError(NOT_A_FLYBY)
    if last is Meeting.FLYBY and craft.arrival_vinf_km_s:
        raise InputError(
            "--arrival-vinf is for a tour that ends in a rendezvous; give --flyby-speed, or set "
            "--last-encounter to rendezvous."
        )


def _check_times(quest: Quest) -> None:
    legs = quest.legs or 1 + (quest.end is not None)
    least = legs * quest.tof_days[0] + (legs - 1) * quest.stay_days
    if least >= quest.max_tof_days + (1e-9 if quest.tof_days[0] else 0):
        raise InputError(
            f"{legs} leg(s) take {least:g} days by --stay and --tof alone, and --max-tof is "
            f"{quest.max_tof_days:g}; allow more time, or ask for less."
        )
    if quest.max_tof_days > values.MAX_REVS * quest.period_days:
        raise InputError(
            f"--max-tof is more than {values.MAX_REVS} revolutions of these orbits; check it, and "
            "--mu."
        )


def _worth(targets: Bodies, column: str) -> np.ndarray:
    known = {**element_columns(targets.orbits), **targets.columns}
    numeric = [name for name, cells in known.items() if cells.dtype.kind in "fiub"]
    if column not in numeric:
        raise InputError(
            f"--maximize is {column!r}, which is no column of numbers in the catalog."
            f"{values.suggestion(column, numeric)} Those are {', '.join(numeric)}."
        )
    worth = np.array(known[column], float)
    if not (worth[np.isfinite(worth)] > 0).any():
        raise InputError(f"No target has {column!r} above 0, so --maximize has nothing to gain.")
    if blanks := int((~np.isfinite(worth)).sum()):
        message = f"{blanks:,} target(s) have no {column!r}, and count as 0."
        warnings.warn(message, GpushapeWarning, stacklevel=7)
    return np.nan_to_num(worth, posinf=0.0, neginf=0.0)
