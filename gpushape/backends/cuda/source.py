"""The whole CUDA C++ text of one kernel at one precision."""

import functools
from collections.abc import Callable
from importlib import resources

from gpushape.backends.batch import MAX_AXES
from gpushape.backends.cuda.translate import translate
from gpushape.kernels.columns import END_COLUMNS, SETUP_COLUMNS
from gpushape.kernels.lanes import Job

ENTRY = "sweep"
OPTIONS = ("--std=c++17",)
WARP = 32
# Small, so that a block whose last warp has a long transfer holds few registers idle.
BLOCK_THREADS = 64

_REALS = {"float64": ("double", "name"), "float32": ("float", "name##f")}


@functools.cache
def cuda_source(function: Callable[[Job], None], precision: str) -> str:
    """Self-contained source, whose `__global__` function is called `ENTRY`."""
    real, maths = _REALS[precision]
    translation = translate(function)
    macros = {
        "MATH(name)": maths,
        "KERNEL": translation.kernel,
        "JOB": translation.argument,
        "WARP": WARP,
        "BLOCK_THREADS": BLOCK_THREADS,
        "MAX_AXES": MAX_AXES,
        "END_COLUMNS": END_COLUMNS,
        "SETUP_COLUMNS": SETUP_COLUMNS,
    }
    head = "".join(f"#define {name} {value}\n" for name, value in macros.items())
    return "\n".join(
        (
            f"typedef {real} Real;\n{head}",
            _read("prelude.cuh"),
            translation.text,
            _read("entry.cuh"),
        )
    )


def _read(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("ascii")
