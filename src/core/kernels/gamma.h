// The gamma and chi-squared distribution functions.
#ifndef HECATE_CORE_KERNELS_GAMMA_H_
#define HECATE_CORE_KERNELS_GAMMA_H_

#include "core/kernels/expansions.h"
#include "core/kernels/log_gamma.h"

namespace hecate::HECATE_KERNELS {

// 1 / a + x / (a (a + 1)) + x^2 / (a (a + 1) (a + 2)) + ..., with one division for four terms.
HECATE_INLINE Vec lower_gamma_series(Vec a, Vec x, Mask active) {
  // Measured in units of `a`, so that no product overflows.
  const Vec unit = 1 / a, y = x * unit, y2 = y * y;
  Vec term = splat(1), sum = term, k = {};
  for (int round = 0; round < kMostRounds && any(active); ++round, k += 4) {
    const Vec first = fused(k + 1, unit, splat(1)), second = first + unit;
    const Vec third = second + unit, fourth = third + unit, late = third * fourth;
    const Vec share = term * (y / (first * second * late));
    sum = select(active, fused(share, fused(second + y, late, y2 * (fourth + y)), sum), sum);
    term = share * (y * y2);
    active &= term > kEpsilon / 4 * sum;
  }
  return sum * unit;
}

// Legendre's continued fraction for the density over the upper tail.
struct GammaLinks {
  Vec a, first;
  HECATE_INLINE Link operator()(Vec k) const { return {k * (a - k), fused(k, splat(2), first)}; }
};

// For a shape and an x that are positive and finite, and `peak` = log_peak(a).
inline Point gamma_point(Vec x, Vec a, Vec peak) {
  static constexpr UniformSeries<double> kSeries(0, 1);
  const Vec below_peak = deviance(a, {splat(1), Vec{}}, {x, Vec{}}),
            log_density = peak - below_peak;
  const Vec first = (x - a) + 1;
  const Mask lower = (first < 2) | (x < 2), small = lower & (a < 1);
  // Asked first whether any shape is large, so that the others need not wait for the deviance.
  Mask central = {};
  if (any(a >= kLargeSize)) central = is_central(a, below_peak);
  const Mask by_series = lower & ~small & ~central, by_fraction = ~lower & ~central;
  Tail tail = {log_density, splat(1), lower};
  if (any(by_series)) tail.factor = lower_gamma_series(a, x, by_series);
  if (any(by_fraction)) {
    const Vec fraction = continued_fraction(first, GammaLinks{a, first}, by_fraction);
    tail.factor = select(by_fraction, 1 / fraction, tail.factor);
  }
  if (any(central)) tail = select(central, uniform_tail(kSeries, a, below_peak, x < a), tail);
  if (any(small)) {
    const Vec lead = a * log_of(x) - log_gamma_rise(splat(1), a);
    tail = select(small, small_shape_tail(a, lead, Vec{}, x, small), tail);
  }
  return {tail, log_density};
}

inline Vec gamma_peak(Vec a, Vec /*unused*/) { return log_peak(a); }

HECATE_INLINE Vec positive_or_one(Vec x) { return select(is_positive(x), x, splat(1)); }

// Where x or the shape is at the end of its range, or beyond.
HECATE_INLINE Tail gamma_edge(Vec x, Vec a) {
  const Mask lower = (x <= 0) | ((a > 0) & (x < kInfinity));
  return select((a >= 0) & ~is_nan(x), empty_tail(lower), undefined_tail());
}

HECATE_INLINE Tail gamma_tail_at(const Arguments& given, Vec x, Vec shape) {
  const Mask ordinary = is_positive(x) & is_positive(shape);
  const Vec a = positive_or_one(shape);
  const Tail tail = gamma_point(positive_or_one(x), a, given.remembered<gamma_peak>(a, a)).tail;
  return all(ordinary) ? tail : select(ordinary, tail, gamma_edge(x, shape));
}

HECATE_INLINE Tail gamma_tail(const Arguments& given) {
  const Vec scale = given[2];
  return gamma_tail_at(given, select(scale > 0, given[0] / scale, splat(kNaN)), given[1]);
}

HECATE_INLINE Tail chi_squared_tail(const Arguments& given) {
  return gamma_tail_at(given, 0.5 * given[0], 0.5 * given[1]);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_GAMMA_H_
