"""Vectors of six and symmetric 6×6 matrices in `local` memory. A matrix is its lower triangle."""

from gpushape.kernels.lanes import Buffer, Mask, Real, maximum, real, where

SIX = 6
TRIANGLE = 21
# A pivot is held above this share of its diagonal entry, so that rounding cannot make it
# negative. It is a few units in float32's last place.
PIVOT_FLOOR = 3e-7


def inner(a: Buffer, b: Buffer) -> Real:
    """The scalar product."""
    total = real(0.0)
    for i in range(SIX):
        total = total + a[i] * b[i]
    return total


def copy_where(mask: Mask, source: Buffer, target: Buffer) -> None:
    """Overwrite a vector in some lanes."""
    for i in range(SIX):
        target[i] = where(mask, source[i], target[i])


def add_outer(matrix: Buffer, weight: Real, v: Buffer, first: int, last: int) -> None:
    """Add weight v vᵀ, for a v that is zero outside first..last."""
    for i in range(SIX):
        for j in range(SIX):
            if first <= j and j <= i and i <= last:
                at = i * (i + 1) // 2 + j
                matrix[at] = matrix[at] + weight * v[i] * v[j]


def factor(matrix: Buffer) -> None:
    """Replace a positive definite matrix by its L D Lᵀ factors, with 1/D on the diagonal."""
    for i in range(SIX):
        row = i * (i + 1) // 2
        for j in range(i):
            for m in range(j):
                matrix[row + j] = matrix[row + j] - matrix[row + m] * matrix[j * (j + 1) // 2 + m]
        pivot = matrix[row + i]
        for j in range(i):
            entry = matrix[row + j] * matrix[j * (j + 3) // 2]
            pivot = pivot - entry * matrix[row + j]
            matrix[row + j] = entry
        matrix[row + i] = 1.0 / maximum(pivot, PIVOT_FLOOR * matrix[row + i])


def solve(factors: Buffer, right: Buffer, x: Buffer) -> Real:
    """Solve for x, and return right·x."""
    for i in range(SIX):
        x[i] = right[i]
        for j in range(i):
            x[i] = x[i] - factors[i * (i + 1) // 2 + j] * x[j]
    product = real(0.0)
    for i in range(SIX - 1, -1, -1):
        product = product + x[i] * x[i] * factors[i * (i + 3) // 2]
        x[i] = x[i] * factors[i * (i + 3) // 2]
        for j in range(i + 1, SIX):
            x[i] = x[i] - factors[j * (j + 1) // 2 + i] * x[j]
    return product
