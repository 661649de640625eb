// Takes a formula over whole tables, with a row on each thread. Keep this file ASCII.
//
// SOURCES and RESULTS apply a macro to each table's number, first column and width. A source's
// `step` is 1 for a row each, 0 for one row that serves all, and -1 for the row that `index` names.
// gpushape/backends/cuda/formulas.py passes the parameters by position.
#define SOURCE_PARAMETERS(n, first, width) \
    const double* source##n, const long long* index##n, int step##n,
#define RESULT_PARAMETERS(n, first, width) double* result##n,
#define LOAD(n, first, width) \
    copy<width>(given + first, source##n + (step##n < 0 ? index##n[i] : i * step##n) * width);
#define STORE(n, first, width) copy<width>(result##n + i * width, out + first);

template <int width>
INLINE void copy(double* to, const double* from) {
#pragma unroll
    for (int column = 0; column < width; ++column) to[column] = from[column];
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 1) sweep(
    SOURCES(SOURCE_PARAMETERS) RESULTS(RESULT_PARAMETERS) long long count)
{
    const long long i = (long long)blockIdx.x * BLOCK_THREADS + threadIdx.x;
    if (i >= count) return;
    double given[SOURCES_COLUMNS], out[RESULTS_COLUMNS];
    SOURCES(LOAD)
    KERNEL(JOB{Buffer{given, 1}, Buffer{out, 1}});
    RESULTS(STORE)
}
