"""What a reader is asked for."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from gpushape.bodies.centres import SUN, centre_of, require_sun
from gpushape.bodies.conventions import Conventions
from gpushape.errors import GpushapeWarning


@dataclass(frozen=True)
class Request:
    """`source` names the file in messages. The rest are `read_catalog`'s arguments.

    `notes` gathers how the file was read: its format, each column of the orbit, and its frame.
    """

    source: str
    mu_km3_s2: float
    span_mjd: tuple[float, float] | None = None
    needed: Sequence[str] | None = None
    conventions: Conventions = field(default_factory=Conventions)
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def about_sun(self) -> bool:
        return centre_of(self.mu_km3_s2) == SUN

    def require_sun(self) -> None:
        require_sun(f"the bodies in {self.source} orbit", self.mu_km3_s2)

    def note(self, what: str, how: str) -> None:
        self.notes.setdefault(what, how)

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", GpushapeWarning, stacklevel=2)
