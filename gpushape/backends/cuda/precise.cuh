// The functions of gpushape/kernels/precise.py, for float64 alone. Keep this file ASCII.
typedef unsigned long long Bits;
INLINE Bits bits_of(Real a) { return Bits(__double_as_longlong(a)); }
INLINE Real word(Bits a) { return __longlong_as_double((long long)a); }

INLINE Real lane_arctan(Real x) { return atan(x); }
INLINE Real lane_cosine(Real x) { return cos(x); }
INLINE Real lane_cube_root(Real x) { return cbrt(x); }
INLINE Real lane_sine(Real x) { return sin(x); }
INLINE Real lane_tangent(Real x) { return tan(x); }

INLINE Real lane_word_of(Real x) { return word(Bits(x)); }
INLINE Real lane_top_bits(Real a) { return Real(bits_of(a) >> 12); }
INLINE Real lane_word_sum(Real a, Real b) { return word(bits_of(a) + bits_of(b)); }
INLINE Real lane_word_xor(Real a, Real b) { return word(bits_of(a) ^ bits_of(b)); }
INLINE Real lane_low_product(Real a, Real b) { return word(bits_of(a) * bits_of(b)); }
INLINE Real lane_high_product(Real a, Real b) { return word(__umul64hi(bits_of(a), bits_of(b))); }
