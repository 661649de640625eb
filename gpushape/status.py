"""What became of each candidate in a batch."""

from enum import IntEnum


class Status(IntEnum):
    """Only an `OK` candidate has a cost. Files store these numbers, so they never change."""

    PENDING = 0
    OK = 1
    NO_SHAPE = 2
    NO_FLIGHT_TIME = 3
    UNSUPPORTED_ORBIT = 4
    TOO_LITTLE_THRUST = 5
    NOT_CONVERGED = 6
    TOO_LITTLE_PROPELLANT = 7
    INVALID_NODES = 8
    ACROSS_REVOLUTIONS = 9
    BESIDE_INFEASIBLE = 10
    SAME_BODY = 11
    NO_TIME_TO_RETURN = 12

    @property
    def label(self) -> str:
        """The name that tables and files show."""
        return self.name.lower()

    @property
    def advice(self) -> str:
        """What the status means, and what to try."""
        return _ADVICE[self]


_ADVICE = {
    Status.PENDING: "not computed yet; resume the run",
    Status.OK: "the transfer has a cost",
    Status.NO_SHAPE: "no shape fits this flight time; try a longer one or other revolution counts",
    Status.NO_FLIGHT_TIME: "arrival is not after departure",
    Status.UNSUPPORTED_ORBIT: "an end orbit is open or inclined by 180°; use a closed orbit",
    Status.TOO_LITTLE_THRUST: "the engine cannot make it; try more thrust or a longer flight time",
    Status.NOT_CONVERGED: (
        "the path did not settle; try nearby epochs, a higher --accuracy in a model, "
        "or a longer --time-limit in optimize"
    ),
    Status.TOO_LITTLE_PROPELLANT: "it burns more than the tanks hold; try a lower dry mass",
    Status.INVALID_NODES: "a node value is not finite or leaves the closed orbits",
    Status.ACROSS_REVOLUTIONS: "the cells around it differ in revolutions; scan these very epochs",
    Status.BESIDE_INFEASIBLE: "a cell next to it has no cost; scan these very epochs",
    Status.SAME_BODY: "the origin and the target are one body",
    Status.NO_TIME_TO_RETURN: "no way home fits after this way out; try a longer --max-tof",
}
