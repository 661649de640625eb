"""Users' text, made safe to show in a terminal, a plot or a spreadsheet."""

import unicodedata
from collections.abc import Mapping
from typing import Any

# Controls, format marks (which can reorder a line), lone surrogates and line separators.
_INVISIBLE = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
_JOINERS = "\u200c\u200d"  # format marks too, but part of ordinary spelling in several scripts
_FORMULA_STARTS = ("=", "+", "-", "@")
_SPACECRAFT_FORMS = {
    "mass_kg": "{:g} kg",
    "thrust_n": "{:g} N",
    "isp_s": "Isp {:g} s",
    "launch_vinf_km_s": "launch v∞ {:g} km/s",
    "arrival_vinf_km_s": "arrival v∞ {:g} km/s",
    "duty_cycle": "duty {:.0%}",
    "full_power_au": "full power to {:g} au",
}


def printable(text: str) -> str:
    """The text on one line, with each control character written out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in _INVISIBLE and letter not in _JOINERS
        else letter
        for letter in text
    )


def spreadsheet_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows and does not run: a formula gets an apostrophe."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def spacecraft_text(settings: Mapping[str, Any]) -> str:
    """The spacecraft in a line, without what is unknown or ideal."""
    given = {key: value for key in _SPACECRAFT_FORMS if (value := settings.get(key) or 0) > 0}
    if given.get("duty_cycle") == 1:
        del given["duty_cycle"]
    return ", ".join(_SPACECRAFT_FORMS[key].format(value) for key, value in given.items())
