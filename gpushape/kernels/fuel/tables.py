"""A thruster's table and a launcher's curve, as they stand in `Job.extra`.

All lanes share them. Each is a list of straight pieces, and a look-up is the mean over a range,
which keeps corners and the cut-off from jolting the passes. `mission/hardware/packing.py` writes
them.
"""

from gpushape.kernels.lanes import Buffer, Real, any_lane, maximum, minimum, real

# The header. Without tables there is just its first entry, a zero.
HAS_TABLES, THRUSTER_PIECES, LAUNCHER_PIECES, LEVEL_C3 = range(4)
HEADER = 4  # up to LEVEL_C3 the launcher lifts its greatest mass

# A piece has its two ends, and then each column's value at the first and its slope.
FROM, TO, VALUES = range(3)
# A thruster's pieces run over the power in kW. The columns are the thrust and the flow, as shares
# of those at full power, of three ways to run on it: the most frugal, a middle one, the strongest.
WAYS, THRUSTER_COLUMNS = 3, 6
THRUSTER_PIECE = VALUES + 2 * THRUSTER_COLUMNS
# A launcher's pieces follow, over C3. The column is the mass, as a share of the greatest.


def look_up(
    extra: Buffer, first: int, pieces: int, columns: int, low: Real, high: Real, found: Buffer
) -> None:
    """Fill `found`, which starts as zeros, with each column's mean value and mean slope."""
    covered = real(0.0)
    for piece in range(pieces):
        at = first + piece * (VALUES + 2 * columns)
        left, right = maximum(low, extra[at + FROM]), minimum(high, extra[at + TO])
        if any_lane(right > left):
            width, middle = maximum(right - left, 0.0), 0.5 * (left + right) - extra[at + FROM]
            for i in range(columns):
                value, slope = extra[at + VALUES + 2 * i], extra[at + VALUES + 2 * i + 1]
                found[2 * i] = found[2 * i] + width * (value + middle * slope)
                found[2 * i + 1] = found[2 * i + 1] + width * slope
            covered = covered + width
    over = 1.0 / maximum(covered, 1e-30)
    for i in range(2 * columns):
        found[i] = found[i] * over
