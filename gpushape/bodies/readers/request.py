"""What a reader is asked for."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

from gpushape.bodies.centres import SUN, centre_of, require_sun
from gpushape.errors import GpushapeWarning


@dataclass(frozen=True)
class Request:
    """`source` names the file in messages. The rest are `read_catalog`'s arguments."""

    source: str
    mu_km3_s2: float
    span_mjd: tuple[float, float] | None = None
    needed: Sequence[str] | None = None

    @property
    def about_sun(self) -> bool:
        return centre_of(self.mu_km3_s2) == SUN

    def require_sun(self) -> None:
        require_sun(f"the bodies in {self.source} orbit", self.mu_km3_s2)

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", GpushapeWarning, stacklevel=2)
