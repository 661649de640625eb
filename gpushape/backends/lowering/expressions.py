"""Variables, operators and calls."""

import ast
import functools
import numbers
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba.core import cgutils

from gpushape.backends.cuda.translate.calls import PRIMITIVES
from gpushape.backends.cuda.translate.kinds import (
    BUFFER,
    FLAG,
    FLOAT,
    INT,
    MASK,
    NONE,
    NUMBERS,
    REAL,
    Kind,
)
from gpushape.backends.cuda.translate.origin import Origin
from gpushape.backends.lowering.operators import ARITHMETIC, COMPARISONS, calculate, compare
from gpushape.backends.lowering.primitives import EMITTERS
from gpushape.backends.lowering.values import DOUBLE, INDEX, Lowered, literal
from gpushape.backends.lowering.words import WORD_EMITTERS
from gpushape.backends.rebind import primitive_name

if TYPE_CHECKING:
    from gpushape.backends.lowering.unit import Lowering

_EMITTERS = EMITTERS | WORD_EMITTERS


class Evaluator:
    """Lowers the expressions of one function."""

    def __init__(self, unit: "Lowering", origin: Origin, function: Any) -> None:
        self.unit, self.origin, self.vectors = unit, origin, unit.vectors
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.variables: ChainMap[str, Lowered] = ChainMap()  # their addresses

    def value(self, node: ast.expr) -> Lowered:
        """Any expression."""
        b = self.builder
        match node:
            case ast.Constant(value=int() | float() as number):
                return literal(number)
            case ast.Name(id=name) if name in self.variables:
                return Lowered(b.load(self.variables[name].code), self.variables[name].kind)
            case ast.Name() | ast.Attribute() if self._is_global(node):
                if isinstance(found := self.origin.look_up(node), numbers.Real):
                    return literal(found if isinstance(found, int) else float(found))
            case ast.Attribute(value=owner, attr=field):
                record = self.value(owner)
                for place, (name, kind) in enumerate(record.kind.fields):
                    if name == field:
                        return Lowered(b.extract_value(record.code, place), kind)
            case ast.Subscript():
                address = self.address(node)
                if address.kind == BUFFER:
                    return Lowered(b.load(address.code), REAL)
                return Lowered(b.fpext(b.load(address.code), DOUBLE), FLOAT)
            case ast.Call(keywords=[]):
                return self._call(node)
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr() as op):
                pair = [self.value(node.left), self.value(node.right)]
                kind = MASK if any(value.kind != FLAG for value in pair) else FLAG
                emit = b.and_ if isinstance(op, ast.BitAnd) else b.or_
                return Lowered(emit(*(self.cast(node, x, kind) for x in pair)), kind)
            case ast.BinOp(op=op) if type(op) in ARITHMETIC:
                return self._arithmetic(
                    node, type(op), self.value(node.left), self.value(node.right)
                )
            case ast.UnaryOp():
                return self._unary(node)
            case ast.Compare(ops=ops) if all(type(op) in COMPARISONS for op in ops):
                values = [self.value(operand) for operand in (node.left, *node.comparators)]
                links = [
                    self._compare(node, COMPARISONS[type(op)], values[i], values[i + 1])
                    for i, op in enumerate(ops)
                ]
                return Lowered(functools.reduce(b.and_, (x.code for x in links)), links[0].kind)
            case ast.BoolOp(op=op, values=[first, *others]):
                rest = others[0] if len(others) == 1 else ast.BoolOp(op, others)
                known: ast.expr = ast.Constant(isinstance(op, ast.Or))
                return self._either(
                    first, *((known, rest) if isinstance(op, ast.Or) else (rest, known))
                )
            case ast.IfExp():
                return self._either(node.test, node.body, node.orelse)
        raise self.origin.error(node, "this expression is not in the kernel language")

    def cast(self, node: ast.AST, value: Lowered, kind: Kind) -> Any:
        """The code of a value that must have, or convert to, this type."""
        if (code := self.vectors.converted(self.builder, value, kind)) is None:
            raise self.origin.error(node, f"expected {kind.name}, not {value.kind.name}")
        return code

    def condition(self, node: ast.expr) -> Any:
        """What `if` and `while` accept: a flag or a plain integer."""
        value = self.value(node)
        if value.kind == INT:
            return self.builder.icmp_signed("!=", value.code, INDEX(0))
        return self.cast(node, value, FLAG)

    def address(self, node: ast.Subscript) -> Lowered:
        """An element's place, with the type of its table."""
        table, index = self.value(node.value), self.cast(node, self.value(node.slice), INT)
        return Lowered(self.builder.gep(table.code, [index], inbounds=True), table.kind)

    def record(self, node: ast.AST, kind: Kind, values: Sequence[Lowered]) -> Lowered:
        """A record or tuple, from a value for each field."""
        code = ir.Constant(self.vectors.type_of(kind), ir.Undefined)
        for place, part in enumerate(self._matched(node, values, [k for _, k in kind.fields])):
            code = self.builder.insert_value(code, part, place)
        return Lowered(code, kind)

    def _matched(self, node: ast.AST, values: Sequence[Lowered], kinds: Sequence[Kind]) -> list:
        if len(values) != len(kinds):
            raise self.origin.error(node, f"expected {len(kinds)} value(s), not {len(values)}")
        return [self.cast(node, value, kind) for value, kind in zip(values, kinds, strict=True)]

    def _is_global(self, node: ast.expr) -> bool:
        while isinstance(node, ast.Attribute):
            node = node.value
        return isinstance(node, ast.Name) and node.id not in self.variables

    def _arithmetic(self, node: ast.AST, op: type, x: Lowered, y: Lowered) -> Lowered:
        if x.constant is not None and y.constant is not None:
            return literal(ARITHMETIC[op][0](x.constant, y.constant))
        kind = _widest(x.kind, y.kind, FLOAT if op is ast.Div else INT)
        pair = self.cast(node, x, kind), self.cast(node, y, kind)
        return Lowered(calculate(self.builder, op, kind, *pair), kind)

    def _compare(self, node: ast.AST, symbol: str, x: Lowered, y: Lowered) -> Lowered:
        kind = _widest(x.kind, y.kind, INT)
        pair = self.cast(node, x, kind), self.cast(node, y, kind)
        return Lowered(compare(self.builder, symbol, kind, *pair), MASK if kind == REAL else FLAG)

    def _unary(self, node: ast.UnaryOp) -> Lowered:
        if isinstance(node.op, ast.Not):
            return Lowered(self.builder.not_(self.condition(node.operand)), FLAG)
        value = self.value(node.operand)
        if isinstance(node.op, ast.Invert):
            return Lowered(self.builder.not_(self.cast(node, value, MASK)), MASK)
        return value if isinstance(node.op, ast.UAdd) else self._negated(node, value)

    def _negated(self, node: ast.AST, value: Lowered) -> Lowered:
        if value.constant is not None:
            return literal(-value.constant)
        if value.kind in (FLOAT, REAL):
            return Lowered(self.builder.fneg(value.code), value.kind)
        return self._arithmetic(node, ast.Sub, literal(0), value)

    def _either(self, test: ast.expr, yes: ast.expr, no: ast.expr) -> Lowered:
        """Only the side that is chosen is worked out."""
        b = self.builder
        starts, after = [b.append_basic_block() for _ in range(2)], b.append_basic_block()
        b.cbranch(self.condition(test), *starts)
        sides = []
        for start, node in zip(starts, (yes, no), strict=True):
            b.position_at_end(start)
            sides.append((self.value(node), b.block))
        kinds = {value.kind for value, _ in sides}
        kind = kinds.pop() if len(kinds) == 1 else _widest(*kinds)
        b.position_at_end(after)
        chosen = b.phi(self.vectors.type_of(kind))
        for value, block in sides:
            b.position_at_end(block)
            chosen.add_incoming(self.cast(test, value, kind), block)
            b.branch(after)
        b.position_at_end(after)
        return Lowered(chosen, kind)

    def _call(self, node: ast.Call) -> Lowered:
        callee, b = self.origin.look_up(node.func), self.builder
        values = [self.value(argument) for argument in node.args]
        primitive = primitive_name(callee) or ""
        callee = self.unit.replaced.get(primitive, callee)
        if primitive == "local" and values[0].constant is not None:
            real = self.vectors.type_of(REAL)
            block = ir.ArrayType(real, values[0].constant)
            memory = b.bitcast(cgutils.alloca_once(b, block), real.as_pointer())
            for place in range(block.count):
                b.store(real(None), b.gep(memory, [INDEX(place)]))
            return Lowered(memory, BUFFER)
        if primitive in _EMITTERS and primitive not in self.unit.replaced:
            parameters, result = PRIMITIVES[primitive]
            return Lowered(
                _EMITTERS[primitive](b, *self._matched(node, values, parameters)), result
            )
        if callee in (int, float, bool, min, max, abs):
            return self._builtin(node, callee, values)
        if isinstance(callee, type) and hasattr(callee, "_fields"):
            return self.record(node, self.unit.types.record(callee), values)
        if not hasattr(callee, "__code__"):
            raise self.origin.error(node, "this is neither a kernel function nor a primitive")
        function, kinds, result = self.unit.function(callee)
        code = b.call(function, self._matched(node, values, kinds))
        return Lowered(None if result == NONE else code, result)

    def _builtin(self, node: ast.Call, callee: Callable, values: list[Lowered]) -> Lowered:
        """These take plain numbers. Reals have their own primitives."""
        if all(value.constant is not None for value in values):
            return literal(callee(*(value.constant for value in values)))
        (first, *others), b = values, self.builder
        if callee is bool:
            return self._compare(node, "!=", first, literal(0))
        if callee is int and first.kind == FLOAT:
            return Lowered(b.fptosi(first.code, INDEX), INT)
        if callee in (int, float):
            kind = INT if callee is int else FLOAT
            return Lowered(self.cast(node, first, kind), kind)
        for other in [self._negated(node, first)] if callee is abs else others:
            kind = _widest(first.kind, other.kind, INT)
            wins = self._compare(node, "<" if callee is min else ">", other, first).code
            pair = self.cast(node, other, kind), self.cast(node, first, kind)
            first = Lowered(b.select(wins, *pair), kind)
        return first


def _widest(*kinds: Kind) -> Kind:
    return max((kind for kind in kinds if kind in NUMBERS), key=NUMBERS.index, default=MASK)
