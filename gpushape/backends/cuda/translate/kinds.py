"""The language's types, and translated expressions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Kind:
    """A type, by its names in Python and in C++. Records and tuples have fields."""

    name: str
    cpp: str
    fields: tuple[tuple[str, "Kind"], ...] = ()


# A thread has one lane, so C++ could not tell a Real from a float or a Mask from a flag. They stay
# apart here in order to refuse what would mean something else on the other backends.
REAL, FLOAT, INT = Kind("Real", "Real"), Kind("float", "Real"), Kind("int", "int")
MASK, FLAG = Kind("Mask", "bool"), Kind("bool", "bool")
BUFFER, CONSTANTS = Kind("Buffer", "Buffer"), Kind("Constants", "Constants")
NONE = Kind("None", "void")

NUMBERS = (FLAG, INT, FLOAT, REAL)  # each converts to those after it
TRUTHS = (FLAG, MASK)
INT_LIMIT = 1 << 31


@dataclass(frozen=True)
class Value:
    """An expression in C++."""

    code: str
    kind: Kind
    constant: float | None = None  # its value, if that is known already
    static: bool = False  # the compiler will know it, after inlining and unrolling
    writes: bool = False  # it calls a function that writes to a buffer


def literal(number: float) -> Value:
    """A Python number. Floats are rounded to the working precision when they are compiled."""
    if isinstance(number, bool):
        return Value(str(number).lower(), FLAG, number, static=True)
    if isinstance(number, int) and abs(number) < INT_LIMIT:
        return Value(f"({int(number)})" if number < 0 else str(int(number)), INT, number, True)
    if math.isnan(number):
        code = "not_a_number()"
    elif math.isinf(number):
        code = "infinite()" if number > 0 else "(-infinite())"
    else:
        code = f"Real({float(number)!r})"
    return Value(code, FLOAT, number, static=True)


def converted(value: Value, kind: Kind) -> Value | None:
    """The value as another type, or None if that would lose something."""
    if value.kind == kind:
        return value
    for ladder in (NUMBERS, TRUTHS):
        if value.kind in ladder and kind in ladder[ladder.index(value.kind) :]:
            code = value.code if value.kind.cpp == kind.cpp else f"{kind.cpp}({value.code})"
            return replace(value, code=code, kind=kind, constant=None)
    return None


def combined(pattern: Callable[..., str], kind: Kind, operands: Sequence[Value]) -> Value:
    """An expression of these operands, worked out from left to right as in Python."""
    writes = any(operand.writes for operand in operands)
    if writes and sum(operand.constant is None for operand in operands) > 1:
        # C++ may take operands in any order, and one of these can change what another reads.
        steps = "".join(f"auto a{i} = {operand.code}; " for i, operand in enumerate(operands))
        code = f"[&] {{ {steps}return {pattern(*(f'a{i}' for i in range(len(operands))))}; }}()"
    else:
        code = pattern(*(operand.code for operand in operands))
    return Value(code, kind, None, all(operand.static for operand in operands), writes)


def call_of(function: str) -> Callable[..., str]:
    """The pattern of a call, for `combined`."""
    return lambda *codes: f"{function}({', '.join(codes)})"


def cpp_name(name: str) -> str:
    """A variable's or field's name. No keyword and none of our own names ends in an underscore."""
    return "".join(c if c.isascii() else f"U{ord(c):x}" for c in name) + "_"
