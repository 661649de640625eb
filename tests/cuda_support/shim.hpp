// Enough of CUDA to run, on the host, a kernel that has no barriers and no shared memory.
#include <math.h>
#include <string.h>
#include <utility>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks) __attribute__((noinline))

struct Index { unsigned x; };
static thread_local Index threadIdx, blockIdx, blockDim, gridDim;

static float __int_as_float(int bits) {
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static long long __double_as_longlong(double x) {
    long long bits;
    memcpy(&bits, &x, sizeof x);
    return bits;
}
static double __longlong_as_double(long long bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}
static unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return (unsigned __int128)a * b >> 64;
}

// Threads run one after another, and each has its own clock, which moves when it is read.
static thread_local long long now, cycles_a_reading;
static long long clock64() { return now += cycles_a_reading; }

static unsigned atomicAdd(unsigned* at, unsigned value) { return std::exchange(*at, *at + value); }

struct ThreadEnded {};
#define END_THREAD throw ThreadEnded()

#include "kernel.cu"

// NumPy's letter for each parameter's type, after a star for a pointer, as the compiler sees them.
template <class T> constexpr char letter = '?';
template <> constexpr char letter<double> = 'd';
template <> constexpr char letter<float> = 'f';
template <> constexpr char letter<int> = 'i';
template <> constexpr char letter<unsigned> = 'I';
template <> constexpr char letter<long long> = 'l';
template <class T> constexpr char letter<T*> = letter<std::remove_const_t<T>>;

template <class... A>
static void spell(void (*)(A...), char* text) {
    ((*text++ = std::is_pointer_v<A> ? '*' : '=', *text++ = letter<A>, *text++ = ' '), ...);
}
extern "C" void parameters(char* text) { spell(ENTRY, text); }
extern "C" int most_block_threads() { return BLOCK_THREADS; }

template <class... A, size_t... place>
static void call(void (*kernel)(A...), void** arguments, std::index_sequence<place...>) {
    kernel(*static_cast<A*>(arguments[place])...);
}
template <class... A>
static void call(void (*kernel)(A...), void** arguments) {
    try {
        call(kernel, arguments, std::index_sequence_for<A...>());
    } catch (ThreadEnded) {
    }
}

extern "C" void launch(unsigned blocks, unsigned threads, int candidate_cycles, void** arguments) {
#ifdef __SSE2__
    // CuPy compiles with -ftz=true, which flushes float32's subnormal numbers to zero.
    const unsigned modes = _mm_getcsr();
    if (sizeof(Real) == 4) _mm_setcsr(modes | 0x8040);
#endif
    cycles_a_reading = candidate_cycles;
    gridDim.x = blocks;
    blockDim.x = threads;
    // Backwards, since a device promises no order.
    for (blockIdx.x = blocks; blockIdx.x-- > 0;)
        for (threadIdx.x = threads; threadIdx.x-- > 0;) call(ENTRY, arguments);
#ifdef __SSE2__
    _mm_setcsr(modes);
#endif
}
