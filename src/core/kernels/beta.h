// The beta and F distribution functions.
#ifndef HECATE_CORE_KERNELS_BETA_H_
#define HECATE_CORE_KERNELS_BETA_H_

#include "core/kernels/gamma.h"

namespace hecate::HECATE_KERNELS {

// The even part of the usual continued fraction, for the density over the lower tail. It is written
// with lambda = a - (a + b) x, so that nothing cancels when x is close to 1.
struct BetaLinks {
  Vec a, b, x, y, lambda;
  HECATE_INLINE Link operator()(Vec k) const {
    const Vec before = a + (k - 1), inverse = 1 / (before + k),
              common = k * ((b - k) * x * inverse);
    return {common * (before * inverse) * ((before + b) * x),
            k + common + (a + k) / (before + k + 2) * (lambda + 1 + k * (1 + y))};
  }
};

// For positive x and y that add up to 1, of which the smaller is taken to be exact, and shapes that
// are positive and finite. `peak` is beta_peak(a, b).
inline Point beta_point(Vec x, Vec y, Vec a, Vec b, Vec peak) {
  const Vec sum = a + b, x_low = select(x > y, (1 - x) - y, Vec{}),
            y_low = select(x > y, Vec{}, (1 - y) - x);
  const Precise n = {sum, select(a > b, b - (sum - a), a - (sum - b))};
  const Vec below_peak = deviance(a, n, {x, x_low}) + deviance(b, n, {y, y_low});
  const Vec log_density = peak - below_peak, bx = b * x;
  const Vec lambda = (cancelled(a, y, -bx) - cancelled(b, x, -bx)) + (a * y_low - b * x_low);
  const Vec p = a / sum, q = b / sum, size = a * q;
  // The upper tail is the lower one of the distribution's mirror image.
  const Mask lower = lambda > x - y;
  const BetaLinks side = {select(lower, a, b), select(lower, b, a), select(lower, x, y),
                          select(lower, y, x), select(lower, lambda, -lambda)};
  const Mask central = is_central(size, below_peak), small = side.a < 1;
  const Vec first = side.a / (side.a + 1) * (side.lambda + 1);
  Tail tail = {log_density, 1 / continued_fraction(first, side, ~central & ~small), lower};
  if (any(central)) {
    const UniformSeries<Vec> series(p, q);
    tail = select(central, uniform_tail(series, size, below_peak, lambda > 0), tail);
  }
  if (any(small)) {
    const Vec log = log_of(side.x) + select(lower, x_low, y_low) / side.x;
    const Vec lead =
        side.a * log + log_gamma_rise(side.b, side.a) - log_gamma_rise(splat(1), side.a);
    Tail found = small_shape_tail(side.a, lead, side.x, side.b * side.x, small);
    found.lower ^= ~lower;
    tail = select(small, found, tail);
  }
  return {tail, log_density};
}

inline Vec beta_peak(Vec a, Vec b) { return log_peak(a) + log_peak(b) - log_peak(a + b); }

// A shape of 0 or infinity leaves all the probability at 0, 1 / 2 or 1, or half at either end.
HECATE_INLINE Tail beta_edge(Vec x, Vec y, Vec a, Vec b) {
  const Mask lower = (x <= 0) | ((y > 0) & ((a > b) | ((a == b) & (x < 0.5))));
  const Mask split = (a == 0) & (b == 0) & (x > 0) & (y > 0);
  const Mask defined = (a >= 0) & (b >= 0) & ~is_nan(x);
  return select(defined, select(split, even_tail(), empty_tail(lower)), undefined_tail());
}

HECATE_INLINE Tail beta_tail_at(const Arguments& given, Vec x, Vec y, Vec shape1, Vec shape2) {
  const Mask inside = (x > 0) & (y > 0);
  const Mask ordinary = inside & is_positive(shape1) & is_positive(shape2);
  const Vec a = positive_or_one(shape1), b = positive_or_one(shape2), half = splat(0.5);
  const Vec peak = given.remembered<beta_peak>(a, b);
  Tail tail = beta_point(select(inside, x, half), select(inside, y, half), a, b, peak).tail;
  tail = select((x == y) & (a == b), even_tail(), tail);
  return all(ordinary) ? tail : select(ordinary, tail, beta_edge(x, y, shape1, shape2));
}

HECATE_INLINE Tail beta_tail(const Arguments& given) {
  return beta_tail_at(given, given[0], 1 - given[0], given[1], given[2]);
}

// With infinite degrees of freedom on one side, F or 1 / F has a gamma distribution.
inline Tail f_limit(Vec f, Vec a, Vec b) {
  const Mask direct = b == kInfinity;
  const Vec shape = select(direct, a, b), x = select(direct, f * a, b / f),
            finite = positive_or_one(shape);
  Tail tail = gamma_point(positive_or_one(x), finite, log_peak(finite)).tail;
  tail = select(is_positive(x), tail, gamma_edge(x, shape));
  tail.lower ^= ~direct;
  return select(a == b, select(f == 1, even_tail(), empty_tail(f < 1)), tail);
}

HECATE_INLINE Tail f_tail(const Arguments& given) {
  const Vec f = given[0], a = 0.5 * given[1], b = 0.5 * given[2], odds = f * (a / b);
  const Vec y = 1 / (1 + odds);
  Tail tail = beta_tail_at(given, select(odds > 1, 1 - y, odds * y), y, a, b);
  const Mask limit = (a == kInfinity) | (b == kInfinity);
  if (any(limit)) tail = select(limit, f_limit(f, a, b), tail);
  tail = select(is_positive(f), tail, empty_tail(f <= 0));
  return select((a > 0) & (b > 0) & ~is_nan(f), tail, undefined_tail());
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_BETA_H_
