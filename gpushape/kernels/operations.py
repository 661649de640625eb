"""What a real mission adds to an ideal engine between two orbits."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Operations:
    """The defaults add nothing.

    An excess speed is a free impulse of at most that size, in the best direction. The duty cycle
    scales the thrust. Beyond `full_power_au` the thrust falls as 1/r², as on solar arrays.
    """

    launch_vinf_km_s: float = 0.0
    arrival_vinf_km_s: float = 0.0
    duty_cycle: float = 1.0
    full_power_au: float | None = None


IDEAL = Operations()
