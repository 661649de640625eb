"""The gravity assists that a user lists."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gpushape.errors import InputError
from gpushape.mission import values

AUTO = "auto"


class Via(NamedTuple):
    """A body, or None for any that the search picks. Its window and its leg may be left open."""

    body: str | None
    window: tuple[float, float] | None
    leg: int | None


def via(value: Any, option: str) -> tuple[Via, ...]:
    """Each is "BODY", "BODY@A..B" or a tuple of the two. A list of lists has those of each leg."""
    return tuple(_one(typed, leg, option) for leg, typed in placed(value, option))


def placed(value: Any, option: str) -> list[tuple[int | None, Any]]:
    """Each assist as it was typed, after the leg that it was listed for."""
    items = [value] if isinstance(value, Mapping) else values.several(value)
    lists = [values.is_several(item) and not _is_pair(item) for item in items]
    if not any(lists):
        return [(None, item) for item in items]
    if not all(lists):
        raise InputError(
            f"{option} is {value!r}; give a list of bodies, or one such list for each leg, as in "
            "[['mars'], []]."
        )
    return [(leg, item) for leg, own in enumerate(items) for item in values.several(own)]


def via_settings(assists: tuple[Via, ...]) -> list[Any] | None:
    """Plain values that `via` reads as these."""
    texts = [
        (one.body or AUTO) + ("@{!r}..{!r}".format(*one.window) if one.window else "")
        for one in assists
    ]
    if not assists or (last := assists[-1].leg) is None:
        return texts or None
    pairs = list(zip(assists, texts, strict=True))
    return [[text for one, text in pairs if one.leg == leg] for leg in range(last + 1)]


def _is_pair(item: Any) -> bool:
    return isinstance(item, Mapping) or (isinstance(item, tuple) and len(item) == 2)


def _one(typed: Any, leg: int | None, option: str) -> Via:
    if values.is_several(typed) or "@" in str(typed):
        ((name, window),) = values.visits([typed], option)
    else:
        (name,), window = values.texts(typed, option), None
    return Via(None if name.lower() == AUTO else name, window, leg)
