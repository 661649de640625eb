"""Variables, constants and operators."""

import ast
import functools
import numbers
import operator
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gpushape.backends.cuda.translate import kinds
from gpushape.backends.cuda.translate.calls import translate_call
from gpushape.backends.cuda.translate.kinds import (
    FLAG,
    FLOAT,
    INT,
    MASK,
    NUMBERS,
    REAL,
    Kind,
    Value,
    combined,
    literal,
)
from gpushape.backends.cuda.translate.origin import Origin

if TYPE_CHECKING:
    from gpushape.backends.cuda.translate.program import Program

_ARITHMETIC: dict[type, tuple[str, Callable[[Any, Any], Any]]] = {
    ast.Add: ("({} + {})", operator.add),
    ast.Sub: ("({} - {})", operator.sub),
    ast.Mult: ("({} * {})", operator.mul),
    ast.Div: ("({} / {})", operator.truediv),
    ast.FloorDiv: ("floor_divide({}, {})", operator.floordiv),
    ast.Mod: ("floor_remainder({}, {})", operator.mod),
}
_LOGIC = {ast.BitAnd: "({} && {})", ast.BitOr: "({} || {})"}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_REMEDIES = {
    (MASK, FLAG): "; lanes differ through `where`, `any_lane`, `&`, `|` and `~`",
    (FLAG, MASK): "; use `not` on a flag",
    (REAL, INT): "; start a Real with real(0.0), and count with `most`",
    (REAL, FLOAT): "; a plain number is the same in every lane",
}


class Expressions:
    """Translates the expressions of one function, and notes what they need and do."""

    def __init__(self, program: "Program", origin: Origin) -> None:
        self.program, self.origin, self.error = program, origin, origin.error
        self.variables: ChainMap[str, Value] = ChainMap()
        self.declarations: list[str] = []
        self.writes = False
        self.rolled = 0  # loops so far, here or in callees, that are not unrolled
        self.assigned = [
            node.id
            for node in ast.walk(origin.node)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        ]

    def value(self, node: ast.expr) -> Value:
        """Any expression."""
        match node:
            case ast.Constant(value=int() | float() as number):
                return literal(number)
            case ast.Name(id=name) if name in self.variables:
                return self.variables[name]
            case ast.Name(id=name) if name in self.assigned:
                raise self.error(node, "set it first, in a block that encloses all its uses")
            case ast.Name() | ast.Attribute() if self.is_global(node):
                found = self.origin.look_up(node)
                if isinstance(found, numbers.Real):
                    return literal(found if isinstance(found, int) else float(found))
                raise self.error(node, "only numbers can be module-level constants")
            case ast.Attribute(value=owner, attr=field):
                record = self.value(owner)
                if kind := dict(record.kind.fields).get(field):
                    code = f"{record.code}.{kinds.cpp_name(field)}"
                    return Value(code, kind, writes=record.writes)
                raise self.error(node, f"a {record.kind.name} has no such field")
            case ast.Subscript():
                return self._element(node)
            case ast.Call():
                return translate_call(self, node)
            case ast.BinOp(op=op) if type(op) in _LOGIC:
                pair = [self.value(node.left), self.value(node.right)]
                kind = MASK if any(value.kind != FLAG for value in pair) else FLAG
                return combined(_LOGIC[type(op)].format, kind, self.all_as(node, pair, kind))
            case ast.BinOp(op=op) if type(op) in _ARITHMETIC:
                return self._arithmetic(node)
            case ast.UnaryOp():
                return self._unary(node)
            case ast.Compare(ops=ops) if all(type(op) in _COMPARISONS for op in ops):
                return self._comparison(node)
            case ast.BoolOp(op=op, values=operands):
                symbol = " && " if isinstance(op, ast.And) else " || "
                flags = [self.typed(operand, FLAG) for operand in operands]
                return _lazy(f"({symbol.join(flag.code for flag in flags)})", FLAG, flags)
            case ast.IfExp():
                pair = [self.value(node.body), self.value(node.orelse)]
                if pair[0].kind != pair[1].kind:
                    pair = self.promoted(node, pair)
                parts = [self.condition(node.test), *pair]
                code = "({} ? {} : {})".format(*(part.code for part in parts))
                return _lazy(code, pair[0].kind, parts)
        raise self.error(node, "this expression is not in the kernel language")

    def typed(self, node: ast.expr, kind: Kind) -> Value:
        """An expression that must have, or convert to, this type."""
        return self.all_as(node, [self.value(node)], kind)[0]

    def condition(self, node: ast.expr) -> Value:
        """What `if` and `while` accept: a flag or a plain integer."""
        value = self.value(node)
        return value if value.kind == INT else self.all_as(node, [value], FLAG)[0]

    def all_as(self, node: ast.AST, values: Sequence[Value], kind: Kind) -> list[Value]:
        """Values converted to one type."""
        results = []
        for value in values:
            if (result := kinds.converted(value, kind)) is None:
                remedy = _REMEDIES.get((value.kind, kind), "")
                raise self.error(node, f"expected {kind.name}, not {value.kind.name}{remedy}")
            results.append(result)
        return results

    def promoted(self, node: ast.AST, values: Sequence[Value], least: Kind = INT) -> list[Value]:
        """Numbers converted to the widest of their types."""
        present = [least, *(value.kind for value in values if value.kind in NUMBERS)]
        return self.all_as(node, values, max(present, key=NUMBERS.index))

    def is_global(self, node: ast.expr) -> bool:
        """Whether a name, dotted or not, starts outside this function."""
        while isinstance(node, ast.Attribute):
            node = node.value
        return isinstance(node, ast.Name) and node.id not in (*self.variables, *self.assigned)

    def _element(self, node: ast.Subscript) -> Value:
        table, index = self.value(node.value), self.typed(node.slice, INT)
        if table.kind not in (kinds.BUFFER, kinds.CONSTANTS):
            raise self.error(node, f"a {table.kind.name} cannot be indexed")
        if index.constant is not None and index.constant < 0:
            raise self.error(node, "an index cannot be negative")
        kind = REAL if table.kind == kinds.BUFFER else FLOAT
        return combined("{}[{}]".format, kind, [table, index])

    def _arithmetic(self, node: ast.BinOp) -> Value:
        pattern, function = _ARITHMETIC[type(node.op)]
        pair = [self.value(node.left), self.value(node.right)]
        if isinstance(node.op, ast.FloorDiv | ast.Mod):
            operands = self.all_as(node, pair, INT)
        else:
            operands = self.promoted(node, pair, FLOAT if isinstance(node.op, ast.Div) else INT)
        if all(value.constant is not None for value in pair):
            try:  # in float64 as Python does, so that float32 rounds only once
                return literal(function(*(value.constant for value in pair)))
            except ZeroDivisionError:
                raise self.error(node, "this divides by zero") from None
        return combined(pattern.format, operands[0].kind, operands)

    def _unary(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return combined("(!{})".format, FLAG, [self.condition(node.operand)])
        value = self.value(node.operand)
        if isinstance(node.op, ast.Invert):
            if value.kind != MASK:  # in Python ~True is -2, which is true
                raise self.error(node, f"`~` is for a Mask{_REMEDIES[FLAG, MASK]}")
            return combined("(!{})".format, MASK, [value])
        (value,) = self.promoted(node, [value])
        if isinstance(node.op, ast.UAdd):
            return value
        if value.constant is not None:
            return literal(-value.constant)
        return replace(value, code=f"(-{value.code})")

    def _comparison(self, node: ast.Compare) -> Value:
        values = [self.value(operand) for operand in (node.left, *node.comparators)]
        links = []
        for place, op in enumerate(node.ops):
            pair = self.promoted(node, values[place : place + 2])
            kind = MASK if pair[0].kind == REAL else FLAG
            links.append(combined(f"({{}} {_COMPARISONS[type(op)]} {{}})".format, kind, pair))
        if len(links) > 1 and any(link.kind == MASK or link.writes for link in links):
            raise self.error(node, "only plain numbers can be compared in a chain")
        return functools.reduce(lambda a, b: _lazy(f"({a.code} && {b.code})", FLAG, (a, b)), links)


def _lazy(code: str, kind: Kind, parts: Sequence[Value]) -> Value:
    """An expression that C++ already takes in order, and perhaps only in part."""
    return Value(code, kind, None, all(p.static for p in parts), any(p.writes for p in parts))
