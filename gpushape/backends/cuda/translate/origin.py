"""A Python definition's syntax tree, with its file and the global names that it sees."""

import ast
import builtins
import functools
import inspect
import linecache
import sys
from types import FunctionType, ModuleType
from typing import Any

from gpushape.errors import GpushapeError


class TranslationError(GpushapeError):
    """A kernel has left the language of `gpushape.kernels.lanes`."""


class Origin:
    """Where a function or a record class was written."""

    def __init__(self, definition: Any) -> None:
        is_function = isinstance(definition, FunctionType)
        self.names = (
            definition.__globals__ if is_function else vars(sys.modules[definition.__module__])
        )
        self.file = inspect.getfile(definition)
        line = definition.__code__.co_firstlineno if is_function else None
        for node in _parsed("".join(linecache.getlines(self.file, self.names))):
            if node.name == definition.__qualname__ and line in (None, node.lineno):
                self.node: Any = node
                return
        raise TranslationError(
            f"{self.file}, line {line or 1}: {definition.__qualname__} needs a plain definition, "
            "at the top level of a module whose source can be read."
        )

    def error(self, node: Any, problem: str) -> TranslationError:
        """An error that points at a piece of this definition."""
        text = ast.unparse(node).splitlines()[0]
        return TranslationError(f"{self.file}, line {node.lineno}: `{text}`: {problem}.")

    def look_up(self, node: ast.expr) -> Any:
        """The object behind a global name, or a dotted name in a module."""
        if isinstance(node, ast.Name):
            if node.id in self.names:
                return self.names[node.id]
            if hasattr(builtins, node.id):
                return getattr(builtins, node.id)
        elif isinstance(node, ast.Attribute):
            module = self.look_up(node.value)
            if isinstance(module, ModuleType) and hasattr(module, node.attr):
                return getattr(module, node.attr)
        raise self.error(node, "this is no variable, constant, function or record")


@functools.cache
def _parsed(text: str) -> list[ast.FunctionDef | ast.ClassDef]:
    return [n for n in ast.parse(text).body if isinstance(n, ast.FunctionDef | ast.ClassDef)]
