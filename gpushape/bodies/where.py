"""The conditions of `--where`: a small language of its own, never run as Python.

A comparison with a blank number is neither true nor false, as in SQL, so that neither `H < 22`
nor `not H < 22` takes a body without H. Truth is 1, 0 or 0.5; `and` is then a minimum.
"""

import difflib
import operator
import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from gpushape.bodies.columns import as_text
from gpushape.errors import InputError
from gpushape.tables.numbers import to_number

MAX_NESTING = 40
MAX_CHARS = 100_000
_TOKEN = re.compile(
    r"""(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?!\w)|\w+|"[^"]*"|'[^']*'|`[^`]*`"""
    r"|[<>=!]=|<>|&&|\|\||\*\*|\S"
)
_COMPARISONS: dict[str, Callable] = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"≤": operator.le, "≥": operator.ge, "==": operator.eq, "=": operator.eq},
    **{"!=": operator.ne, "<>": operator.ne},
}
_SUMS = {"+": operator.add, "-": operator.sub}
_PRODUCTS = {"*": operator.mul, "/": operator.truediv}
# Conditions are told from numbers by their type.
_TRUTH = np.float32
_YES, _NO = ("y", "yes", "true"), ("n", "no", "false")


def evaluate_condition(expression: str, columns: Mapping[str, NDArray], count: int) -> NDArray:
    """Which of `count` rows meet the condition."""
    if len(expression) > MAX_CHARS:
        raise InputError(f"the condition is longer than the limit of {MAX_CHARS:,} characters")
    with np.errstate(all="ignore"):
        return np.broadcast_to(_Parser(expression, columns).whole() == 1, count)


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, expression: str, columns: Mapping[str, NDArray]) -> None:
        self.expression, self.columns = expression, columns
        self.tokens, self.depth = ["", "", *_TOKEN.findall(expression)[::-1]], 0

    def whole(self) -> NDArray:
        value = self.either()
        if self.tokens[-1]:
            self.fail(f"{self.tokens[-1]!r} is out of place")
        return self.truth(value)

    def either(self) -> NDArray:
        value = self.both()
        while self.accept("or", "|", "||"):
            value = np.maximum(self.truth(value), self.truth(self.both()))
        return value

    def both(self) -> NDArray:
        value = self.negation()
        while self.accept("and", "&", "&&"):
            value = np.minimum(self.truth(value), self.truth(self.negation()))
        return value

    def negation(self) -> NDArray:
        if self.accept("not", "!", "~"):
            return _TRUTH(1) - self.truth(self.nested(self.negation))
        return self.comparison()

    def comparison(self) -> NDArray:
        left = self.sum()
        if self.accept("is"):
            negated = bool(self.accept("not"))
            self.expect("blank", "null")
            return np.asarray((left == "" if _is_text(left) else np.isnan(left)) ^ negated, _TRUTH)
        negated = bool(self.accept("not"))
        if self.accept("contains"):
            part = _lower(
                np.asarray(self.tokens.pop().strip("\"'") or self.fail("text must follow"))
            )
            return np.asarray((np.strings.find(_lower(left), part) >= 0) ^ negated, _TRUTH)
        if negated or self.tokens[-1].lower() == "in":
            self.expect("in")
            self.expect("(", "[")
            found = self.compare("=", left, self.operand(left))
            while self.accept(",") and self.tokens[-1] not in (")", "]"):
                found = np.maximum(found, self.compare("=", left, self.operand(left)))
            self.expect(")", "]")
            return _TRUTH(1) - found if negated else found
        results = []
        while sign := self.accept(*_COMPARISONS):
            right = self.operand(left)
            results.append(self.compare(sign, left, right))
            left = right
        return reduce(np.minimum, results) if results else left

    def operand(self, other: NDArray) -> NDArray:
        """Beside text a bare word is text too, so that `pha == N` is not about the column n."""
        if _is_text(other) and other.ndim and self.tokens[-1][:1].isalpha():
            return np.asarray(self.tokens.pop())
        return self.sum()

    def sum(self) -> NDArray:
        value = self.product()
        while sign := self.accept(*_SUMS):
            value = _SUMS[sign](self.number(value), self.number(self.product()))
        return value

    def product(self) -> NDArray:
        value = self.power()
        while sign := self.accept(*_PRODUCTS):
            value = _PRODUCTS[sign](self.number(value), self.number(self.power()))
        return value

    def power(self) -> NDArray:
        if sign := self.accept(*_SUMS):
            return _SUMS[sign](0.0, self.number(self.nested(self.power)))
        value = self.atom()
        if self.accept("**", "^"):
            return self.number(value) ** self.number(self.nested(self.power))
        return value

    def atom(self) -> NDArray:
        token = self.tokens.pop() or self.fail("it ends too soon")
        if token == "(" or (token.lower() == "abs" and self.accept("(")):
            value = self.nested(self.either)
            self.expect(")")
            return value if token == "(" else np.abs(self.number(value))
        if len(token) > 1 and token[0] in "\"'":
            return np.asarray(token[1:-1])
        if token[0] in ".0123456789" and not np.isnan(number := to_number(token)):
            return np.asarray(number)
        if len(token) == 1 and not token.isalpha():
            self.fail(f"{token!r} is out of place")
        return self.column(token.strip("`"))

    def column(self, name: str) -> NDArray:
        alike = [title for title in self.columns if title.lower() == name.lower()]
        if name in self.columns or len(alike) == 1:
            return self.columns[name if name in self.columns else alike[0]]
        close = alike or difflib.get_close_matches(name, self.columns, n=1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise InputError(
            f"the condition names {name[:60]!r}, which is not a column; {hint}"
            f"The columns are: {', '.join(self.columns)}"
        )

    def compare(self, sign: str, left: NDArray, right: NDArray) -> NDArray:
        if _is_text(left) and _is_text(right):
            left, right = _lower(left), _lower(right)
            if not right.ndim and right in (*_YES, *_NO) and np.isin(left, ("y", "n", "")).all():
                right = np.asarray("y" if right in _YES else "n")
            return np.asarray(_COMPARISONS[sign](left, right), _TRUTH)
        left, right = self.number(left), self.number(right)
        unknown = np.isnan(left) | np.isnan(right)
        return np.where(unknown, 0.5, _COMPARISONS[sign](left, right)).astype(_TRUTH)

    def number(self, value: NDArray) -> NDArray:
        if value.dtype == _TRUTH:
            self.fail("a condition is used as a number")
        if not _is_text(value):
            return value
        distinct, where = np.unique(value, return_inverse=True)
        numbers = np.array([to_number(cell) for cell in distinct.tolist()])
        if len(numbers) and np.isnan(numbers).all() and distinct[-1]:
            self.fail(f"the text {str(distinct[-1])!r} is used as a number")
        return numbers[where]

    def truth(self, value: NDArray) -> NDArray:
        if value.dtype == _TRUTH:
            return value
        if _is_text(value) and np.isin(_lower(value), (*_YES, *_NO, "")).all():
            return np.isin(_lower(value), _YES).astype(_TRUTH)
        self.fail("a value stands where a comparison should")

    def nested(self, rule: Callable[[], NDArray]) -> NDArray:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"it is nested deeper than the limit of {MAX_NESTING}")
        value = rule()
        self.depth -= 1
        return value

    def accept(self, *options: str) -> str:
        return self.tokens.pop().lower() if self.tokens[-1].lower() in options else ""

    def expect(self, *options: str) -> None:
        if not self.accept(*options):
            place = f"before {self.tokens[-1]!r}" if self.tokens[-1] else "at the end"
            self.fail(f"{options[0]!r} is missing {place}")

    def fail(self, cause: str) -> NoReturn:
        raise InputError(
            f"cannot use the condition {self.expression[:200]!r}: {cause}; "
            "write it like \"H < 22 and (e < 0.3 or class == 'ATE')\""
        )


def _is_text(value: NDArray) -> bool:
    return value.dtype.kind == "U"


def _lower(value: NDArray) -> NDArray:
    return np.asarray(np.strings.lower(as_text(np.ravel(value)))).reshape(np.shape(value))
