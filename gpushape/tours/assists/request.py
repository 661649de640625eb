"""What is asked of a search with gravity assists."""

from dataclasses import dataclass
from typing import Any

from gpushape.errors import InputError
from gpushape.mission.via import Via, via_settings

USUAL_ASSISTS = 2
USUAL_MISSIONS = 4


@dataclass(frozen=True)
class Assists:
    """The options of these names. `top` is how many missions are kept."""

    via: tuple[Via, ...] = ()
    max_assists: int | None = None
    min_altitude_km: float | None = None
    top: int = USUAL_MISSIONS
    optimize: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if self.max_assists is not None and not self.chooses:
            raise InputError("--max-assists is for --via auto; give that, or leave it out.")
        if self.min_altitude_km is not None and not self.via:
            raise InputError("--min-altitude is for gravity assists; give --via, or leave it out.")

    @property
    def chooses(self) -> bool:
        """Whether the search picks bodies itself."""
        return any(one.body is None for one in self.via)

    @property
    def most_chosen(self) -> int:
        """How many it may pick."""
        return self.max_assists or USUAL_ASSISTS

    @property
    def settings(self) -> dict[str, Any]:
        """Arguments of `search` that give it again."""
        most = self.most_chosen if self.chooses else None
        return vars(self) | {"via": via_settings(self.via), "max_assists": most}
