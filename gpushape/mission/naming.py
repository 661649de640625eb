"""The words and files by which a user names bodies."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.bodies import Bodies, resolve
from gpushape.bodies.catalog import read_with_notes
from gpushape.bodies.conventions import Conventions
from gpushape.errors import InputError
from gpushape.mission.mission_file import names_a_file
from gpushape.mission.options import TABLES

Span = tuple[float, float]


@dataclass(frozen=True)
class Naming:
    """The options of `options.BODIES`. Every command reads its files of bodies through this."""

    origin: tuple[str, ...] = ()
    origin_where: tuple[str, ...] | None = None
    to: tuple[str, ...] | None = None
    catalog: str | None = None
    where: tuple[str, ...] | None = None
    bodies: str | None = None
    mu_km3_s2: float = MU_SUN_KM3_S2
    units: tuple[str, ...] | None = None
    frame: str | None = None
    epoch_kind: str | None = None
    time_scale: str | None = None

    @property
    def conventions(self) -> Conventions:
        """For each of its tables, where that says nothing itself."""
        return Conventions.from_options(self.units, self.frame, self.epoch_kind, self.time_scale)

    @property
    def settings(self) -> dict[str, Any]:
        """As a file stores them."""
        return asdict(self) | ({"origin": self.origin[0]} if len(self.origin) == 1 else {})

    @property
    def files(self) -> list[str]:
        """Those that it names."""
        return [*filter(None, (self.catalog, self.bodies)), *filter(names_a_file, self.origin)]

    def require_origin(self, run: str) -> None:
        """Refuse to go on with nowhere to leave from."""
        if not self.origin:
            raise InputError(f"{run} needs a body to leave from; give --from, such as earth.")

    def require_a_table(self) -> None:
        """Refuse what is said of a table when there is none, as it was surely meant otherwise."""
        for option in () if self.files else TABLES:
            if getattr(self, option.keyword) is not None:
                raise InputError(
                    f"{option.flag} is for a table of bodies, and none is given; drop it. A typed "
                    "epoch says its own kind or scale, as in mjd2000:10227 or '2028-01-01 UTC'."
                )

    def read(self, path: str, span_mjd: Span, needed: Sequence[str] = ()) -> Bodies:
        """One of its files, for use over this span. A row that is `needed` cannot be skipped."""
        return read_with_notes(path, self.conventions, self.mu_km3_s2, span_mjd, needed)[0]

    def find(self, names: Sequence[str], span_mjd: Span) -> Bodies:
        """A body for each name: from `bodies`, else a planet, else from `catalog`."""
        self.require_a_table()
        named, catalog = (
            None if path is None else self.read(path, span_mjd, names)
            for path in (self.bodies, self.catalog)
        )
        return resolve(names, bodies_file=named, catalog=catalog, mu_km3_s2=self.mu_km3_s2)
