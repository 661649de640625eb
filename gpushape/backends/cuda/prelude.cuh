// The primitives of gpushape/kernels/lanes.py, for a lane that is one thread. `Real` is defined
// above. Nothing is included, so NVRTC needs no headers. Keep this file ASCII.

// Only a fully inlined kernel can hold its `local` arrays in registers.
#define INLINE __device__ __forceinline__

// What a thread needs in order to put its candidate aside for want of scratch.
struct Room {
    int reals;
    unsigned candidate;
    unsigned* aside;
    unsigned* aside_count;
};

// One type serves registers and device memory: after inlining, most strides are constants.
struct Buffer {
    Real* at;
    int stride;
    const Room* room = nullptr;  // for `Job.work` alone
    INLINE Real& operator[](int i) const { return at[(long long)i * stride]; }
};
typedef const Real* Constants;

template <int size>
INLINE Buffer zeroed(Real (&memory)[size]) {
#pragma unroll
    for (int i = 0; i < size; ++i) memory[i] = Real(0);
    return Buffer{memory, 1};
}

// Device code has no exceptions, so the only way out of a kernel's inner functions is to end the
// thread. The other threads, or the next launch, take the rest of the queue.
#ifndef END_THREAD
#define END_THREAD asm volatile("exit;")
#endif

INLINE void reserve(Buffer work, int reals) {
    if (reals > work.room->reals) {
        work.room->aside[atomicAdd(work.room->aside_count, 1u)] = work.room->candidate;
        END_THREAD;
    }
}

INLINE Real not_a_number() { return Real(__int_as_float(0x7fc00000)); }
INLINE Real infinite() { return Real(__int_as_float(0x7f800000)); }

INLINE Real lane_real(Real x) { return x; }
INLINE Real lane_where(bool mask, Real yes, Real no) { return mask ? yes : no; }
INLINE bool lane_any_lane(bool mask) { return mask; }
INLINE int lane_most(Real x) { return int(x); }

// Not fmin and fmax: this way a NaN goes where it goes on the cpu backend.
INLINE Real lane_minimum(Real x, Real y) { return x < y ? x : y; }
INLINE Real lane_maximum(Real x, Real y) { return x > y ? x : y; }

INLINE Real lane_absolute(Real x) { return MATH(fabs)(x); }
INLINE Real lane_floor(Real x) { return MATH(floor)(x); }
INLINE Real lane_sqrt(Real x) { return MATH(sqrt)(x); }
INLINE Real lane_arctan2(Real y, Real x) { return MATH(atan2)(y, x); }
INLINE Real lane_exp(Real x) { return MATH(exp)(x); }
INLINE Real lane_log(Real x) { return MATH(log)(x); }

// Python rounds a quotient down, where C++ rounds it towards zero.
INLINE int floor_divide(int a, int b) { return a / b - (a % b != 0 && (a < 0) != (b < 0)); }
INLINE int floor_remainder(int a, int b) { return a - b * floor_divide(a, b); }

template <class T> INLINE T plain_min(T a, T b) { return b < a ? b : a; }
template <class T> INLINE T plain_max(T a, T b) { return b > a ? b : a; }
template <class T> INLINE T plain_abs(T a) { return a < 0 ? -a : a; }
