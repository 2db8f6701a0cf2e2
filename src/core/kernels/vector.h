// One vector of lanes. The headers in this folder are compiled once for each instruction set.
#ifndef HECATE_CORE_KERNELS_VECTOR_H_
#define HECATE_CORE_KERNELS_VECTOR_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "core/operations.h"

#define HECATE_INLINE inline __attribute__((always_inline))

namespace hecate::HECATE_KERNELS {

#ifdef HECATE_KERNELS_AVX2
constexpr std::ptrdiff_t kLanes = 4;
#else
constexpr std::ptrdiff_t kLanes = 2;
#endif

using Vec = double __attribute__((vector_size(kLanes * sizeof(double))));
using Mask = decltype(Vec{} < Vec{});
using Bits = std::uint64_t __attribute__((vector_size(sizeof(Vec))));

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kSmallest = std::numeric_limits<double>::min();
constexpr double kLargest = std::numeric_limits<double>::max();

HECATE_INLINE Vec splat(double x) { return x - Vec{}; }

HECATE_INLINE Vec load(const double* from) {
  Vec x;
  std::memcpy(&x, from, sizeof x);
  return x;
}

HECATE_INLINE Vec load(const Operand& operand, std::ptrdiff_t lane) {
  return load(operand.data + (lane & operand.mask));
}

// Not memcpy, which may alias anything and would make every loop reload its pointers.
HECATE_INLINE void store(double* to, Vec x) {
  typedef double Unaligned __attribute__((vector_size(sizeof(Vec)), aligned(sizeof(double))));
  *reinterpret_cast<Unaligned*>(to) = x;
}

HECATE_INLINE Mask bits_of(Vec x) { return reinterpret_cast<Mask>(x); }
HECATE_INLINE Vec from_bits(Mask x) { return reinterpret_cast<Vec>(x); }

#ifdef HECATE_KERNELS_AVX2
HECATE_INLINE Vec select(Mask test, Vec yes, Vec no) {
  return _mm256_blendv_pd(no, yes, from_bits(test));
}
HECATE_INLINE bool all(Mask test) { return _mm256_movemask_pd(from_bits(test)) == 0xF; }
HECATE_INLINE bool any(Mask test) { return _mm256_movemask_pd(from_bits(test)) != 0; }
HECATE_INLINE Vec fused(Vec x, Vec y, Vec z) { return _mm256_fmadd_pd(x, y, z); }
HECATE_INLINE Vec square_root(Vec x) { return _mm256_sqrt_pd(x); }
#elif defined(__SSE2__)
// Left to itself, GCC takes these masks apart lane by lane.
HECATE_INLINE Vec select(Mask test, Vec yes, Vec no) {
  return _mm_or_pd(_mm_and_pd(from_bits(test), yes), _mm_andnot_pd(from_bits(test), no));
}
HECATE_INLINE bool all(Mask test) { return _mm_movemask_pd(from_bits(test)) == 3; }
HECATE_INLINE bool any(Mask test) { return _mm_movemask_pd(from_bits(test)) != 0; }
HECATE_INLINE Vec fused(Vec x, Vec y, Vec z) { return x * y + z; }
HECATE_INLINE Vec square_root(Vec x) { return _mm_sqrt_pd(x); }
#else
HECATE_INLINE Vec select(Mask test, Vec yes, Vec no) {
  return from_bits((test & bits_of(yes)) | (~test & bits_of(no)));
}
HECATE_INLINE bool all(Mask test) { return (test[0] & test[1]) != 0; }
HECATE_INLINE bool any(Mask test) { return (test[0] | test[1]) != 0; }
HECATE_INLINE Vec fused(Vec x, Vec y, Vec z) { return x * y + z; }
HECATE_INLINE Vec square_root(Vec x) { return Vec{std::sqrt(x[0]), std::sqrt(x[1])}; }
#endif

// x * y + z where the two nearly cancel, so that the product must not be rounded.
HECATE_INLINE Vec cancelled(Vec x, Vec y, Vec z) {
#if defined(HECATE_KERNELS_AVX2)
  return fused(x, y, z);
#elif defined(__FP_FAST_FMA) || defined(__FMA__) || defined(__ARM_FEATURE_FMA)
  return Vec{std::fma(x[0], y[0], z[0]), std::fma(x[1], y[1], z[1])};
#else
  constexpr std::int64_t kUpperHalf = -(std::int64_t{1} << 27);
  const Vec x_high = from_bits(bits_of(x) & kUpperHalf), x_low = x - x_high;
  const Vec y_high = from_bits(bits_of(y) & kUpperHalf), y_low = y - y_high;
  return (x_high * y_high + z) + x_high * y_low + x_low * y_high + x_low * y_low;
#endif
}

HECATE_INLINE Mask is_nan(Vec x) { return x != x; }  // NOLINT(misc-redundant-expression)
HECATE_INLINE Vec absolute(Vec x) { return from_bits(bits_of(x) & ~bits_of(splat(-0.0))); }
HECATE_INLINE Vec minimum(Vec x, Vec y) { return select((x < y) | is_nan(x), x, y); }
HECATE_INLINE Vec maximum(Vec x, Vec y) { return select((x > y) | is_nan(x), x, y); }
HECATE_INLINE Mask between(Vec x, double low, double high) { return (x >= low) & (x <= high); }

HECATE_INLINE Vec clamp(Vec x, double low, double high) {
  return select(x < low, splat(low), select(x > high, splat(high), x));
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_VECTOR_H_
