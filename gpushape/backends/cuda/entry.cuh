// Each thread takes candidates from a queue until it is empty or the launch's time is up. KERNEL
// and JOB name the translated function and its argument. gpushape/backends/cuda/queue.py passes
// these parameters by position, and CUDA checks neither their number nor their types. Keep this
// file ASCII.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1) sweep(
    const double* __restrict__ starts,
    const double* __restrict__ ends,
    const Real* __restrict__ setups,
    const Real* __restrict__ extras,  // transposed, so that neighbours read neighbouring values
    const Real* __restrict__ constants,
    const unsigned* __restrict__ layout,  // Batch.layout
    Real* __restrict__ work,
    Real* __restrict__ out,  // (outputs, count)
    const unsigned* queue,  // if `listed`; else the queue is 0, 1, 2, ...
    unsigned* aside,  // candidates that need more scratch
    unsigned* tally,  // how many have been taken from the queue, and how many put aside
    int extra_rows,
    int work_reals,
    int listed,
    unsigned first,  // the number in the batch of this chunk's candidate 0
    unsigned count,
    unsigned queued,
    long long cycles)
{
    const long long deadline = clock64() + cycles;
    const unsigned thread = blockIdx.x * BLOCK_THREADS + threadIdx.x;
    // Scratch is interleaved within each warp: accesses coalesce, and the stride is a constant.
    Real* const scratch = work + (long long)(thread - thread % WARP) * work_reals + thread % WARP;
#pragma unroll 1
    do {
        // The compiler makes one addition for a whole warp, which so gets a run of neighbours.
        const unsigned ticket = atomicAdd(tally, 1u);
        if (ticket >= queued) return;
        const unsigned i = listed ? queue[ticket] : ticket;
        const Room room{work_reals, i, aside, tally + 1};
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
            Buffer{scratch, WARP, &room},
            Buffer{out + i, int(count)},
        });
    } while (clock64() < deadline);
}
