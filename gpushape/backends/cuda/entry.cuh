// Runs candidates first .. first + count of a batch, each on one thread. KERNEL and JOB name the
// translated function and its argument. gpushape/backends/cuda/launch.py passes these parameters
// by position, and CUDA checks neither their number nor their types. Keep this file ASCII.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1) sweep(
    const double* __restrict__ starts,
    const double* __restrict__ ends,
    const Real* __restrict__ setups,
    const Real* __restrict__ extras,  // transposed, so that neighbours read neighbouring values
    const Real* __restrict__ constants,
    const unsigned* __restrict__ layout,  // Batch.layout
    Real* __restrict__ work,
    Real* __restrict__ out,  // (outputs, count)
    int extra_rows,
    int work_reals,
    unsigned first,
    unsigned count)
{
    const unsigned thread = blockIdx.x * BLOCK_THREADS + threadIdx.x;
    // Scratch is interleaved within each warp: accesses coalesce, and the stride is a constant.
    Real* const scratch = work + (long long)(thread - thread % WARP) * work_reals + thread % WARP;
#pragma unroll 1
    for (unsigned i = thread; i < count; i += gridDim.x * BLOCK_THREADS) {
        // The host splits a batch until these fit 32 bits. A GPU has no 64-bit division.
        unsigned rest = first + i, row[4] = {0, 0, 0, 0};
#pragma unroll
        for (int axis = MAX_AXES - 1; axis >= 0; --axis) {
            const unsigned next = axis > 0 ? rest / layout[axis] : 0;
            const unsigned place = rest - next * layout[axis];
            rest = next;
#pragma unroll
            for (int table = 0; table < 4; ++table)
                row[table] += place * layout[(table + 1) * MAX_AXES + axis];
        }
        Real start[END_COLUMNS], change[END_COLUMNS], setup[SETUP_COLUMNS];
#pragma unroll
        for (int column = 0; column < END_COLUMNS; ++column) {
            const double from = starts[(long long)row[0] * END_COLUMNS + column];
            start[column] = Real(from);
            change[column] = Real(ends[(long long)row[1] * END_COLUMNS + column] - from);
        }
#pragma unroll
        for (int column = 0; column < SETUP_COLUMNS; ++column)
            setup[column] = setups[(long long)row[2] * SETUP_COLUMNS + column];
        KERNEL(JOB{
            Buffer{start, 1},
            Buffer{change, 1},
            Buffer{setup, 1},
            Buffer{const_cast<Real*>(extras) + row[3], extra_rows},
            constants,
            Buffer{scratch, WARP},
            Buffer{out + i, int(count)},
        });
    }
}
