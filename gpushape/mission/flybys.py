"""A leg that only has to pass its target."""

from gpushape.errors import InputError
from gpushape.mission.given import Given
from gpushape.mission.link import Meeting
from gpushape.mission.options import MOST_VINF_KM_S
from gpushape.mission.varying import Variations

NOT_A_FLYBY = "--flyby-speed is for flybys; drop it, or set --encounter to flyby."


def with_encounter(given: Given) -> Given:
    """The same options, with --encounter turned into the excess speed that it allows on arrival."""
    if given.get("encounter") != Meeting.FLYBY:
        if "flyby_speed_km_s" in given:
            raise InputError(NOT_A_FLYBY)
        stops = Given(given.options, {"arrival_vinf_km_s": 0.0})
        return given.over(stops) if "encounter" in given else given
    varied = given.make(Variations.read).numbers if "vary" in given else {}
    if "arrival_vinf_km_s" in given or "arrival_vinf_km_s" in varied:
        raise InputError("A flyby's limit is --flyby-speed; give that in place of --arrival-vinf.")
    if given.get("round_trip"):
        raise InputError("A round trip stops at its target; drop --encounter, or --return.")
    speed = given.get("flyby_speed_km_s", MOST_VINF_KM_S)
    return Given(given.options, {"arrival_vinf_km_s": speed}).over(given)
