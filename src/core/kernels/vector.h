// One vector of lanes. The headers in this folder are compiled once for each instruction set.
#ifndef HECATE_CORE_KERNELS_VECTOR_H_
#define HECATE_CORE_KERNELS_VECTOR_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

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

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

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
#else
HECATE_INLINE Vec select(Mask test, Vec yes, Vec no) {
  return from_bits((test & bits_of(yes)) | (~test & bits_of(no)));
}
HECATE_INLINE bool all(Mask test) { return (test[0] & test[1]) != 0; }
#endif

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
