"""Users' text, made safe to show in a terminal, a plot or a spreadsheet."""

import unicodedata

# Controls, format marks (which can reorder a line), lone surrogates and line separators.
_INVISIBLE = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
_JOINERS = "\u200c\u200d"  # format marks too, but part of ordinary spelling in several scripts
_FORMULA_STARTS = ("=", "+", "-", "@")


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
