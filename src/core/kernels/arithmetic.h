// Arithmetic and logic, with R's answers where a value is NA.
#ifndef HECATE_CORE_KERNELS_ARITHMETIC_H_
#define HECATE_CORE_KERNELS_ARITHMETIC_H_

#include "core/kernels/loops.h"

namespace hecate::HECATE_KERNELS {

HECATE_INLINE Vec number(Mask test) { return from_bits(test & bits_of(splat(1))); }

// A lane with every bit set is a NaN.
HECATE_INLINE Vec nan_where(Mask test, Vec x) { return from_bits(test | bits_of(x)); }
HECATE_INLINE Vec compared(Mask test, Vec x, Vec y) {
  return nan_where(is_nan(x) | is_nan(y), number(test));
}

HECATE_INLINE Vec same(Vec x) { return x; }
HECATE_INLINE Vec add(Vec x, Vec y) { return x + y; }
HECATE_INLINE Vec subtract(Vec x, Vec y) { return x - y; }
HECATE_INLINE Vec multiply(Vec x, Vec y) { return x * y; }
HECATE_INLINE Vec divide(Vec x, Vec y) { return x / y; }
HECATE_INLINE Vec less(Vec x, Vec y) { return compared(x < y, x, y); }
HECATE_INLINE Vec less_equal(Vec x, Vec y) { return compared(x <= y, x, y); }
HECATE_INLINE Vec equal(Vec x, Vec y) { return compared(x == y, x, y); }
HECATE_INLINE Vec unequal(Vec x, Vec y) { return compared(x != y, x, y); }
HECATE_INLINE Vec missing(Vec x) { return number(is_nan(x)); }
HECATE_INLINE Vec sign(Vec x) { return nan_where(is_nan(x), number(x > 0) - number(x < 0)); }

HECATE_INLINE Vec both(Vec x, Vec y) {
  return select((x == 0) | (y == 0), splat(0), nan_where(is_nan(x) | is_nan(y), splat(1)));
}

HECATE_INLINE Vec either(Vec x, Vec y) {
  const Mask one_holds = (absolute(x) > 0) | (absolute(y) > 0);
  return select(one_holds, splat(1), nan_where(is_nan(x) | is_nan(y), splat(0)));
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_ARITHMETIC_H_
