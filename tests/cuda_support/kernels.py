"""The kernels to prove: all of the product's, and some that use every part of the language."""

from typing import NamedTuple

from gpushape.kernels import columns, quadrature
from gpushape.kernels.columns import DAYS, LONGITUDE, MASS, F, G
from gpushape.kernels.lanes import (
    Buffer,
    Constants,
    Job,
    Mask,
    Real,
    absolute,
    any_lane,
    arctan2,
    exp,
    local,
    log,
    most,
    real,
    where,
)
from gpushape.kernels.maths import NAN, angle
from gpushape.kernels.maths import clamp as bounded
from gpushape.kernels.models import MODEL_NAMES, Kernel, Model
from gpushape.kernels.scratch import reserve

# Add here any kernel that is not a named model.
PRODUCT_KERNELS = {name: Model(name).kernel for name in MODEL_NAMES}

SIZE = 4
SCRATCH = 50


class Span(NamedTuple):
    values: Buffer
    first: int
    backwards: bool


class Nest(NamedTuple):
    span: Span
    numbers: Constants
    double: Real
    low: Mask


def clamp(x: Real, _low: Real, _high: Real) -> Real:
    """A namesake of another module's function."""
    return -x


def _integers(n: int) -> int:
    total = 0
    for i in range(n, -n, -3):
        total = total + (i // 4) * 100 + i % 4 + i // -3 + (i % -3) * 7 + abs(i)
    for i in range(2, n):
        n = n - 1  # the range has been fixed already
        if i == 3:
            continue
        elif (i > 5 and not i % 2) or 8 <= i < 9:
            break
        total = total + min(i, 4, n) * max(-i, -3)
    step = -2 if n > 0 else 2
    for i in range(n, 0, step):
        i = i * 2  # nor does this change the count
        total = total - -i
    return total


def _fill(values: Buffer, x: Real, count: int) -> None:
    for i in range(count):
        for j in range(i + 1):
            values[i] = values[i] + x * ((j + 1) / count)


def _bump(values: Buffer) -> Real:
    values[0] = values[0] * 2.0 + 1.0
    return values[0]


def _pair(x: Real, n: int) -> tuple[Real, int, bool]:
    angle = x + 1.0  # shadows a function
    x = angle
    if n > 2:
        return x, n - 1, True
    return -x, n, False


def _total(nest: Nest, count: int) -> Real:
    total = real(0.0)
    for i in range(count - 1, nest.span.first - 1, -1):
        total = 0.5 * total + nest.span.values[i] * nest.numbers[1]
    if nest.span.backwards:
        sign, total = -1.0, total + (1.0 if count > 3 else 2)
    else:
        sign = 1.0
    return where(nest.low, sign * total, nest.double)


def language(job: Job) -> None:
    """Each output leans on another part of the language."""
    n, x, y = int(job.constants[0]), job.start[F], job.start[G]
    job.out[0] = real(_integers(n)) + n / 2 + float(n) * quadrature.EDGE

    values = local(SIZE)
    _fill(values, x, SIZE)
    job.out[1] = _total(Nest(Span(values, 1, True), job.constants, y, x < 0.05), SIZE)
    job.out[2] = values[0] - _bump(values) * (_bump(values) - values[0] + 3.0)

    new, this, σ = x, y, real(0.25)
    for _ in range(3):
        fresh = local(2)
        fresh[1] = fresh[1] + new
        new, this, σ = this, fresh[1] + σ, new
    template, auto, _ = _pair(new, n)
    c, s = angle(job.start[LONGITUDE])
    job.out[3] = template * auto + this * σ + c - 2.0 * s

    job.out[4] = arctan2(y, x) + log(job.setup[MASS]) * exp(x) + absolute(y) + 10.0
    job.out[5] = where((x > 0.0) & ~(y > 0.0) | (x < -0.1), NAN, clamp(x, x, x))
    job.out[6] = bounded(x, real(-0.05), real(0.05)) + job.change[columns.DAYS]

    rounds, left = real(0.0), job.change[DAYS]
    while any_lane(left > 1.0):
        rounds, left = where(left > 1.0, rounds + 1.0, rounds), 0.5 * left
    job.out[7] = 0.0
    for i in range(most(rounds)):
        job.out[7] = job.out[7] + where(i < rounds, real(i), 0.0)


def scratch(job: Job) -> None:
    """Fills all of its scratch from a row of `extra`, and reads it back."""
    width = int(job.constants[0])
    for i in range(SCRATCH):
        job.work[i] = job.start[F] + job.extra[i % width] * job.constants[1 + i]
    nest = Nest(Span(job.work, 0, False), job.constants, real(0.0), job.start[F] < 9.0)
    job.out[0] = _total(nest, SCRATCH) + 100.0


def growing(job: Job) -> None:
    """Uses as much scratch as its row of `extra` says."""
    count = most(job.extra[0])
    reserve(job.work, count)
    for i in range(count):
        job.work[i] = where(i < job.extra[0], job.start[F] + real(i), 0.0)
    job.out[0] = 0.0
    for i in range(count):
        job.out[0] = job.out[0] + job.work[i]


GROWING = Kernel(growing, (0,), ("sum",), 200)
LANGUAGE = Kernel(language, (11, 0.75), tuple("abcdefgh"))


def scratch_kernel(width):
    return Kernel(scratch, (width, *(1 + 0.1 * i for i in range(SCRATCH))), ("sum",), SCRATCH)
