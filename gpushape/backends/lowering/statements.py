"""Assignments and control flow: the body of one function."""

import ast
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from numba.core import cgutils

from gpushape.backends.cuda.translate.kinds import INT, NONE, REAL, Kind
from gpushape.backends.cuda.translate.origin import Origin
from gpushape.backends.lowering.expressions import Evaluator
from gpushape.backends.lowering.values import INDEX, Lowered, literal

if TYPE_CHECKING:
    from gpushape.backends.lowering.unit import Lowering


class BodyWriter(Evaluator):
    """Variables live in memory, which LLVM turns into registers. A name is known in its block."""

    def __init__(self, unit: "Lowering", origin: Origin, function: Any, result: Kind) -> None:
        super().__init__(unit, origin, function)
        self._result = result
        self._memory: dict[tuple[str, Kind], Lowered] = {}
        self._loops: list[tuple[Any, Any]] = []  # where `continue` and `break` go

    def write(self, parameters: Sequence[Kind]) -> None:
        """Fill the function."""
        node, b = self.origin.node, self.builder
        for argument, kind, code in zip(node.args.args, parameters, b.function.args, strict=True):
            self._store(ast.Name(argument.arg), Lowered(code, kind))
        self._block(node.body)
        b.ret_void() if self._result == NONE else b.unreachable()

    def _block(self, nodes: list[ast.stmt]) -> dict[str, Lowered]:
        """Returns the variables that it made."""
        self.variables = self.variables.new_child()
        for node in nodes:
            self._statement(node)
            if self.builder.block.is_terminated:
                self.builder.position_at_end(self.builder.append_basic_block())
        new, self.variables = dict(self.variables.maps[0]), self.variables.parents
        return new

    def _statement(self, node: ast.stmt) -> None:
        b = self.builder
        match node:
            case ast.Pass() | ast.Expr(value=ast.Constant()):
                pass
            case ast.Expr(value=call):
                self.value(call)
            case ast.Assign(targets=targets, value=source):
                held = self._held(source)  # all of the right side, before any of the left changes
                for target in targets:
                    self._unpack(target, held)
            case ast.AnnAssign(target=target, value=ast.expr() as source):
                kind = self.unit.types.annotated(self.origin, node.annotation)
                self._store(target, Lowered(self.cast(node, self.value(source), kind), kind))
            case ast.If():
                with b.if_else(self.condition(node.test)) as (then, otherwise):
                    with then:
                        first = self._block(node.body)
                    with otherwise:
                        second = self._block(node.orelse)
                self.variables.update({n: x for n, x in first.items() if second.get(n) is x})
            case ast.For(iter=ast.Call(func=ast.Name(id="range")) as call, orelse=[]):
                self._for(node, [self.value(argument) for argument in call.args])
            case ast.While(test=test, orelse=[]):
                self._loop(lambda: self.condition(test), node.body)
            case ast.Continue() | ast.Break():
                b.branch(self._loops[-1][isinstance(node, ast.Break)])
            case ast.Return() if self._result == NONE:
                b.ret_void()
            case ast.Return(value=ast.Tuple(elts=parts)):
                b.ret(self.record(node, self._result, [self.value(part) for part in parts]).code)
            case ast.Return(value=ast.expr() as source):
                b.ret(self.cast(node, self.value(source), self._result))
            case _:
                raise self.origin.error(node, "this statement is not in the kernel language")

    def _held(self, source: ast.expr) -> Lowered | list:
        if isinstance(source, ast.Tuple):
            return [self._held(part) for part in source.elts]
        return self.value(source)

    def _unpack(self, target: ast.expr, held: Lowered | list) -> None:
        if isinstance(target, ast.Tuple):
            if isinstance(held, Lowered):
                parts = enumerate(held.kind.fields)
                held = [Lowered(self.builder.extract_value(held.code, i), k) for i, (_, k) in parts]
            for part, value in zip(target.elts, held, strict=True):
                self._unpack(part, value)
        elif isinstance(held, Lowered):
            self._store(target, held)
        else:
            raise self.origin.error(target, "a plain tuple must be unpacked at once")

    def _store(self, target: ast.expr, value: Lowered) -> None:
        if isinstance(target, ast.Subscript):
            self.builder.store(self.cast(target, value, REAL), self.address(target).code)
        elif not isinstance(target, ast.Name):
            raise self.origin.error(target, "only a variable or an element of a Buffer can be set")
        elif target.id != "_":
            key = target.id, value.kind
            if target.id not in self.variables:
                if key not in self._memory:
                    address = cgutils.alloca_once(self.builder, self.vectors.type_of(value.kind))
                    self._memory[key] = Lowered(address, value.kind)
                self.variables[target.id] = self._memory[key]
            variable = self.variables[target.id]
            self.builder.store(self.cast(target, value, variable.kind), variable.code)

    def _for(self, node: ast.For, bounds: list[Lowered]) -> None:
        bounds = [*[literal(0)] * (len(bounds) == 1), *bounds, literal(1)][:3]
        b, (start, stop, step) = self.builder, (self.cast(node, x, INT) for x in bounds)
        counter = cgutils.alloca_once(b, INDEX)
        b.store(start, counter)

        def going() -> Any:
            at, rising = b.load(counter), b.icmp_signed(">", step, INDEX(0))
            return b.select(rising, b.icmp_signed("<", at, stop), b.icmp_signed(">", at, stop))

        def count() -> None:
            self._store(node.target, Lowered(b.load(counter), INT))
            b.store(b.add(b.load(counter), step, flags=["nsw"]), counter)

        self.variables = self.variables.new_child()
        self._loop(going, node.body, count)
        self.variables = self.variables.parents

    def _loop(
        self, going: Callable[[], Any], body: list[ast.stmt], first: Callable = lambda: None
    ) -> None:
        b = self.builder
        head, inside, after = (b.append_basic_block() for _ in range(3))
        b.branch(head)
        b.position_at_end(head)
        b.cbranch(going(), inside, after)
        b.position_at_end(inside)
        first()
        self._loops.append((head, after))
        self._block(body)
        self._loops.pop()
        b.branch(head)
        b.position_at_end(after)
