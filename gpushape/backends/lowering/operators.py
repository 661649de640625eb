"""Arithmetic and comparisons of operands that have one type."""

import ast
import operator
from collections.abc import Callable
from typing import Any

from gpushape.backends.cuda.translate.kinds import INT, REAL, Kind
from gpushape.backends.lowering.primitives import call_vectorised
from gpushape.backends.lowering.values import INDEX


def _floor_divide(b: Any, x: Any, y: Any) -> Any:
    rest = b.srem(x, y)
    under = b.and_(
        b.icmp_signed("!=", rest, INDEX(0)), b.icmp_signed("<", b.xor(rest, y), INDEX(0))
    )
    return b.sub(b.sdiv(x, y), b.zext(under, INDEX))


# The meaning in Python, for integers, and for other numbers.
ARITHMETIC: dict[type, tuple[Callable, Any, Any]] = {
    ast.Add: (operator.add, lambda b, x, y: b.add(x, y, flags=["nsw"]), "fadd"),
    ast.Sub: (operator.sub, lambda b, x, y: b.sub(x, y, flags=["nsw"]), "fsub"),
    ast.Mult: (operator.mul, lambda b, x, y: b.mul(x, y, flags=["nsw"]), "fmul"),
    ast.Div: (operator.truediv, None, "fdiv"),
    ast.FloorDiv: (operator.floordiv, _floor_divide, None),
    ast.Mod: (operator.mod, lambda b, x, y: b.sub(x, b.mul(_floor_divide(b, x, y), y)), None),
}
COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}


def calculate(builder: Any, op: type, kind: Kind, x: Any, y: Any) -> Any:
    """One of `ARITHMETIC`."""
    _, on_integers, name = ARITHMETIC[op]
    if kind == INT:
        return on_integers(builder, x, y)
    if kind == REAL and op in (ast.Add, ast.Sub) and (code := _fused(builder, op, x, y)):
        return code
    return getattr(builder, name)(x, y)


def _fused(builder: Any, op: type, x: Any, y: Any) -> Any:
    """x ± y for Reals, with one rounding if one of them has just been multiplied, or else None.

    Left to fuse as it likes, LLVM may round differently in each copy of an unrolled loop, and a
    lane's result would then depend on how many trips its neighbours ask for.
    """
    if getattr(y, "opname", None) == "fmul":
        first, second = y.operands
        return call_vectorised(
            builder, "fmuladd", builder.fneg(first) if op is ast.Sub else first, second, x
        )
    if getattr(x, "opname", None) == "fmul":
        return call_vectorised(
            builder, "fmuladd", *x.operands, builder.fneg(y) if op is ast.Sub else y
        )
    return None


def compare(builder: Any, symbol: str, kind: Kind, x: Any, y: Any) -> Any:
    """NaN differs from everything, and is neither less nor more."""
    if kind == INT:
        return builder.icmp_signed(symbol, x, y)
    return (builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered)(symbol, x, y)
