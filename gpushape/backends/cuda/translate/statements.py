"""Assignments and control flow: the body of one function."""

import ast
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from gpushape.backends.cuda.translate.calls import record_of
from gpushape.backends.cuda.translate.expressions import Expressions
from gpushape.backends.cuda.translate.kinds import (
    BUFFER,
    FLOAT,
    INT,
    NONE,
    REAL,
    Kind,
    Value,
    cpp_name,
    literal,
)
from gpushape.backends.cuda.translate.origin import Origin

if TYPE_CHECKING:
    from gpushape.backends.cuda.translate.program import Program

# Registers cannot be indexed, so loops over a `local` array must unroll. This allows an 8 × 8
# matrix; anything larger would not fit the registers anyway.
MOST_UNROLLED = 64

_Lines = list[str]


class Body(Expressions):
    """Variables are declared at the top, but a name is known only in the block that set it."""

    def __init__(self, program: "Program", origin: Origin, result: Kind) -> None:
        super().__init__(program, origin)
        self._result = result
        self._names: dict[tuple[str, str], str] = {}
        self._serial = itertools.count()

    def parameter(self, name: str, kind: Kind, static: bool) -> str:
        """Make a parameter known, and give its declaration."""
        code = self._names[name, kind.cpp] = cpp_name(name)
        self.variables[name] = Value(code, kind, static=static and name not in self.assigned)
        return f"{kind.cpp} {code}"

    def translated(self) -> str:
        """The text between the braces."""
        node = self.origin.node
        lines = self._block(node.body)
        if self._result != NONE and not _returns(node.body):
            raise self.error(node, f"every path must return a {self._result.name}")
        return "".join(f"    {line}\n" for line in self.declarations + lines)

    def _block(self, nodes: list[ast.stmt]) -> _Lines:
        return [line for node in nodes for line in self._statement(node)]

    def _statement(self, node: ast.stmt) -> _Lines:
        match node:
            case ast.Pass() | ast.Expr(value=ast.Constant(value=str())):
                return []
            case ast.Expr(value=ast.Call() as call):
                return [f"{self.value(call).code};"]
            case ast.Assign(targets=targets, value=source):
                return self._assignment(targets, source)
            case ast.AnnAssign(target=target, value=ast.expr() as source):
                kind = self.program.annotated(self.origin, node.annotation)
                return self._store(target, self.typed(source, kind))
            case ast.AugAssign():
                raise self.error(node, "write x = x + y, or NumPy would change a shared array")
            case ast.If():
                return self._if(node)
            case ast.For(orelse=[]):
                return self._for(node)
            case ast.While(orelse=[]):
                self.rolled += 1
                test = self.condition(node.test).code
                with self._scope():
                    return _braced(f"while ({test})", self._block(node.body))
            case ast.Break() | ast.Continue():
                return [f"{ast.unparse(node)};"]
            case ast.Return(value=None | ast.Constant(value=None)) if self._result == NONE:
                return ["return;"]
            case ast.Return(value=ast.Tuple(elts=parts)):
                values = [self.value(part) for part in parts]
                return [f"return {record_of(self, node, self._result, values).code};"]
            case ast.Return(value=ast.expr() as source):
                return [f"return {self.typed(source, self._result).code};"]
        raise self.error(node, "this statement is not in the kernel language")

    def _assignment(self, targets: list[ast.expr], source: ast.expr) -> _Lines:
        lines: _Lines = []
        if len(targets) == 1 and not isinstance(targets[0], ast.Tuple):
            return self._store(targets[0], self.value(source))
        held = self._held(source, lines)  # all of the right side, before any of the left changes
        return lines + [line for target in targets for line in self._unpack(target, held)]

    def _held(self, source: ast.expr, lines: _Lines) -> Value | list:
        if isinstance(source, ast.Tuple):
            return [self._held(part, lines) for part in source.elts]
        value = self.value(source)
        if value.constant is not None or value.kind == NONE:
            return value
        name = f"held{next(self._serial)}"
        lines.append(f"const {value.kind.cpp} {name} = {value.code};")
        return Value(name, value.kind, static=value.static)

    def _unpack(self, target: ast.expr, held: Value | list) -> _Lines:
        if not isinstance(target, ast.Tuple):
            if isinstance(held, list):
                raise self.error(target, "a plain tuple must be unpacked at once")
            return self._store(target, held)
        if isinstance(held, Value):
            held = [Value(f"{held.code}.{cpp_name(f)}", kind) for f, kind in held.kind.fields]
        if len(held) != len(target.elts):
            raise self.error(target, f"there are {len(held)} values to unpack")
        pairs = zip(target.elts, held, strict=True)
        return [line for part, value in pairs for line in self._unpack(part, value)]

    def _store(self, target: ast.expr, value: Value) -> _Lines:
        if isinstance(target, ast.Subscript) and self.value(target.value).kind == BUFFER:
            self.writes = True  # C++17 takes the right side first, as Python does
            return [f"{self.value(target).code} = {self.all_as(target, [value], REAL)[0].code};"]
        if not isinstance(target, ast.Name):
            raise self.error(target, "only a variable or an element of a Buffer can be set")
        if value.kind == NONE:
            raise self.error(target, "the function returns nothing")
        name = target.id
        if name == "_":
            return [f"(void){value.code};"]
        if name not in self.variables:
            self._declare(name, value.kind, value.static and self.assigned.count(name) == 1)
            if self.variables[name].static and value.kind in (INT, FLOAT):
                self.variables[name] = replace(self.variables[name], constant=value.constant)
        variable = self.variables[name]
        return [f"{variable.code} = {self.all_as(target, [value], variable.kind)[0].code};"]

    def _declare(self, name: str, kind: Kind, static: bool) -> None:
        if (name, kind.cpp) not in self._names:
            code = cpp_name(name)
            if code in self._names.values():  # with another type, in a block that has ended
                code += f"v{next(self._serial)}"
            self._names[name, kind.cpp] = code
            self.declarations.append(f"{kind.cpp} {code};")
        self.variables[name] = Value(self._names[name, kind.cpp], kind, static=static)

    def _if(self, node: ast.If) -> _Lines:
        test = self.condition(node.test).code
        with self._scope() as first:
            lines = _braced(f"if ({test})", self._block(node.body))
        with self._scope() as second:
            if node.orelse:
                lines += _braced("else", self._block(node.orelse))
        self.variables.update({name: v for name, v in first.items() if second.get(name) == v})
        return lines

    def _for(self, node: ast.For) -> _Lines:
        if not isinstance(node.target, ast.Name):
            raise self.error(node, "a loop counts with one variable")
        name, serial = node.target.id, next(self._serial)
        start, stop, step = bounds = self._range(node.iter)
        known = [int(bound.constant) for bound in bounds if bound.constant is not None]
        short = all(bound.static for bound in bounds) and (
            len(known) < len(bounds) or len(range(*known)) <= MOST_UNROLLED
        )
        at, end, by = (f"{word}{serial}" for word in ("at", "end", "by"))
        inside = [part for statement in node.body for part in ast.walk(statement)]
        rolled_before = self.rolled
        with self._scope():
            if name not in self.variables and name != "_":
                self._declare(name, INT, short and not _uses(inside, name, ast.Store))
            lines = self._store(node.target, Value(at, INT)) + self._block(node.body)
        # Copying a long inner loop gains nothing, unless an array's place in registers needs it.
        indices = [p for n in inside if isinstance(n, ast.Subscript) for p in ast.walk(n.slice)]
        unroll = short and (self.rolled == rolled_before or _uses(indices, name, ast.Load))
        self.rolled += not unroll
        test = f"({by} > 0 ? {at} < {end} : {at} > {end})"
        if step.constant is not None:
            test = f"{at} {'<' if step.constant > 0 else '>'} {end}"
        first = f"int {at} = {start.code}, {end} = {stop.code}, {by} = {step.code}"
        pragma = "#pragma unroll" if unroll else "#pragma unroll 1"
        return [pragma, *_braced(f"for ({first}; {test}; {at} += {by})", lines)]

    def _range(self, node: ast.expr) -> list[Value]:
        if not (
            isinstance(node, ast.Call)
            and self.is_global(node.func)
            and self.origin.look_up(node.func) is range
            and 1 <= len(node.args) <= 3
        ):
            raise self.error(node, "a loop runs over a range")
        bounds = [self.typed(argument, INT) for argument in node.args]
        start, stop, step = [*([literal(0)] * (len(bounds) == 1)), *bounds, literal(1)][:3]
        if step.constant == 0:
            raise self.error(node, "the step cannot be zero")
        return [start, stop, step]

    @contextmanager
    def _scope(self) -> Iterator[dict[str, Value]]:
        new: dict[str, Value] = {}
        self.variables = self.variables.new_child(new)
        yield new
        self.variables = self.variables.parents


def _braced(head: str, lines: _Lines) -> _Lines:
    return [f"{head} {{", *(f"    {line}" for line in lines), "}"]


def _uses(nodes: list[ast.AST], name: str, how: type) -> bool:
    return any(isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, how) for n in nodes)


def _returns(nodes: list[ast.stmt]) -> bool:
    """Whether a block always ends in a return. C++ would run on past its end."""
    match nodes[-1:]:
        case [ast.If(body=body, orelse=orelse)]:
            return _returns(body) and _returns(orelse)
        case [ast.Return()]:
            return True
    return False
