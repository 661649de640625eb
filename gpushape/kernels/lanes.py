"""The small language that kernels are written in, and its meaning in NumPy.

A `Real` holds one number for each of several candidates, its lanes: a whole array in NumPy, a
vector register under Numba, and a single thread's value in CUDA. Each backend swaps the
primitives below for its own and runs the very same function, so a kernel keeps to these rules.

- Arithmetic is `+ - * /` and comparisons. Masks combine with `& | ~`.
- Control flow is the same in every lane: `for` over a `range` of plain integers, `if` and `while`
  on plain integers, on flags or on `any_lane(mask)`, and `break`. Lanes differ through `where`.
- A lane's result never depends on its neighbours. `any_lane` and `most` only decide how much
  work is done; a lane that has finished is frozen with `where`.
- A variable keeps one type, and is first set in a block that encloses all its uses. Start a
  `Real` from a constant with `real(0.0)`.
- No `+=`: NumPy would change an array that other names share.
- Arguments are positional and annotated. Records are `NamedTuple` classes. A function may return
  a plain tuple, to be unpacked at once. Module-level numbers are constants.
- `Job.work` holds nothing until it is written. The memory of `local` ends with the function.
- `minimum` and `maximum` are not defined for NaN: test with `where`, written so that NaN fails.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Real: TypeAlias = Any
Mask: TypeAlias = Any
Buffer: TypeAlias = Any  # Reals by plain integer index
Constants: TypeAlias = Any  # numbers that all lanes share, by plain integer index


class Job(NamedTuple):
    """What a kernel is given. It reads the first five, may use `work`, and fills `out`."""

    start: Buffer  # p_km, f, g, h, k, L, t_days at departure
    change: Buffer  # arrival less departure, subtracted in float64 whatever the precision
    setup: Buffer  # see `gpushape.kernels.columns`
    extra: Buffer
    constants: Constants
    work: Buffer
    out: Buffer


def real(x: Any) -> Real:
    """A plain number as a `Real` of the working precision."""
    return np.float64(x)


def local(size: int) -> Buffer:
    """A few zeroed Reals, held in registers where the compiler can. `size` is a constant."""
    return [0.0] * size


def where(mask: Mask, yes: Real, no: Real) -> Real:
    """Choose lane by lane."""
    return np.where(mask, yes, no)


def any_lane(mask: Mask) -> bool:
    """Whether some lane is set."""
    return bool(mask.any())


def most(x: Real) -> int:
    """The largest lane, as a loop count. Every lane must be finite."""
    return int(x.max())


absolute = np.absolute
floor = np.floor
maximum = np.maximum
minimum = np.minimum
sqrt = np.sqrt

# The CPU takes these one lane at a time: keep them out of node loops.
arctan2 = np.arctan2
exp = np.exp
log = np.log
