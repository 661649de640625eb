"""What is declared of an option."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from gpushape.mission import values
from gpushape.mission.units import in_unit

SWITCH = ""  # the `metavar` of an option that takes no value


@dataclass(frozen=True)
class Option:
    """One setting, as a keyword, a flag, a key of a mission file and a stored setting.

    A file may use the keyword or any flag as its key. `check` refuses a bad value, and puts a good
    one in the form that is passed on. It sees quantities as plain numbers in `unit`.
    """

    keyword: str
    flags: str  # with spaces between them; the first is the one that messages use
    metavar: str
    check: values.Check
    help: str
    _: KW_ONLY
    unit: str | None = None
    repeats: bool = False
    negatable: bool = False  # a switch that has a --no- form, with which to override a file
    displaces: tuple[str, ...] = ()  # giving it sets aside what a file has for these
    in_files: bool = True

    @property
    def flag(self) -> str:
        """Such as "--mass"."""
        return self.flags.split()[0]

    def plain(self, value: Any) -> Any:
        """A value less its unit, not yet checked."""
        return value if self.unit is None else in_unit(value, self.unit, self.flag)

    def read(self, value: Any) -> Any:
        """A value as a user gave it, checked."""
        return self.check(self.plain(value), self.flag)
