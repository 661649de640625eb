"""What a user gave a command, on its way to becoming nouns."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from gpushape.mission.option import Option

Made = TypeVar("Made")


class Given:
    """Keywords, the keys of a mission file or stored settings. None stands for not given.

    A value is checked by its option as it is read. One that is no option, such as a function to
    report progress, is handed on as it came.
    """

    def __init__(self, options: Mapping[str, Option], typed: Mapping[str, Any]) -> None:
        self.options = options
        self._typed = {keyword: value for keyword, value in typed.items() if value is not None}

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._typed

    def __getitem__(self, keyword: str) -> Any:
        value = self._typed[keyword]
        return self.options[keyword].read(value) if keyword in self.options else value

    @property
    def keywords(self) -> set[str]:
        """The options that were given."""
        return self._typed.keys() & self.options.keys()

    def get(self, keyword: str, default: Any = None) -> Any:
        """A checked value, or the default."""
        return default if self.typed(keyword) is None else self[keyword]

    def typed(self, keyword: str) -> Any:
        """A value as the user wrote it, or None."""
        return self._typed.get(keyword)

    def make(self, noun: Callable[..., Made], **others: Any) -> Made:
        """Call a class or a function with `others`, and with all else given that it names."""
        wanted = inspect.signature(noun).parameters.keys() - others.keys()
        return noun(**{name: self[name] for name in self._typed if name in wanted}, **others)

    def without(self, keywords: Iterable[str]) -> "Given":
        """The same, as though these had not been given."""
        return Given(self.options, self._typed | dict.fromkeys(keywords))

    def over(self, earlier: "Given") -> "Given":
        """These laid over a file's, less what they contradict."""
        displaced = (name for keyword in self.keywords for name in self.options[keyword].displaces)
        return Given(self.options, earlier.without(displaced)._typed | self._typed)
