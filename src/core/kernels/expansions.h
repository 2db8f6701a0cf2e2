// The expansions that the gamma and beta distributions share.
#ifndef HECATE_CORE_KERNELS_EXPANSIONS_H_
#define HECATE_CORE_KERNELS_EXPANSIONS_H_

#include "core/kernels/normal.h"

namespace hecate::HECATE_KERNELS {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// Convergence is tested after each round of terms. No expansion is used where it needs this many.
constexpr int kRound = 4, kMostRounds = 250;

// m - a - a log(m / a) for m = n x: how far a log density lies below its peak. What rounding takes
// from m / a is put back, so the result keeps its digits however large `a` and however close m.
HECATE_INLINE Vec deviance(Vec a, const Precise& n, const Precise& x) {
  const Vec m = n.high * x.high, ratio = m / a, above = ratio - 1;
  const Vec m_low = cancelled(n.high, x.high, -m) + fused(n.high, x.low, n.low * x.high);
  const Vec lost = cancelled(-ratio, a, m) + m_low;
  const Precise log = precise_log(ratio);
  const Vec near =
      absolute(fused(a, (above - log.high) - log.low, lost * ((above + 0.5 * lost / m) / ratio)));
  const Mask ordinary = between(ratio, 1e-290, 1e290) & between(m, 1e-290, 1e308);
  if (all(ordinary)) return near;
  return select(ordinary, near, (m - a) - a * (log_of(n.high) + log_of(x.high) - log_of(a)));
}

struct Link {
  Vec numerator, denominator;
};

// first + a(1) / (b(1) + a(2) / (b(2) + ...)), where links(k) gives a(k) and b(k). The convergents
// p / q are rescaled in each round, and `gap` is the distance between the last two times both q.
template <class Links>
HECATE_INLINE Vec continued_fraction(Vec first, const Links& links, Mask active) {
  const Vec unit = 1 + absolute(first), scale = 1 / unit;
  Vec p = first * scale, p_before = splat(1), q_before = {}, gap = splat(1), found = {}, k = {};
  for (int round = 0; round < kMostRounds && any(active); ++round) {
    Vec q = splat(1);
#pragma GCC unroll 4
    for (int j = 0; j < kRound; ++j) {
      k += 1;
      const Link link = links(k);
      const Vec a = link.numerator * scale * scale, b = link.denominator * scale;
      const Vec p_next = fused(b, p, a * p_before), q_next = fused(b, q, a * q_before);
      p_before = p, q_before = q, p = p_next, q = q_next;
      gap *= a;
    }
    const Mask unsettled = absolute(gap) > kEpsilon * absolute(p * q_before);
    const Vec inverse = 1 / q;
    p *= inverse, p_before *= inverse, q_before *= inverse;
    gap *= inverse * inverse;
    found = select(active, p, found);
    active &= unsettled;
  }
  return found * unit;
}

// Near the centre of a distribution with large shapes, series and fractions take too long.
constexpr double kLargeSize = 25, kCentralDeviance = 0.125;
constexpr int kUniformTerms = 20;

HECATE_INLINE Mask is_central(Vec size, Vec deviance) {
  return (size >= kLargeSize) & (deviance <= kCentralDeviance * size);
}

// Write a beta variable with mean p = 1 - q as p + p q v, and its deviance as size * z^2 / 2, where
// size = a q. Then v v' = z (1 + q v) (1 - p v), and z has a density in proportion to
// exp(-size * z^2 / 2) z / v. These are the Taylor coefficients of z / v. The gamma has p = 0.
template <class Number>
struct UniformSeries {
  Number terms[kUniformTerms + 1] = {};

  HECATE_INLINE constexpr UniformSeries(Number p, Number q) {
    // The coefficients of v / z and of its square.
    Number v[kUniformTerms + 1] = {}, square[kUniformTerms + 1] = {};
    terms[0] = v[0] = square[0] = Number{} + 1;
    for (int n = 1; n <= kUniformTerms; ++n) {
      square[n] =
          ((q - p) * v[n - 1] - (n > 1 ? p * q * square[n - 2] : Number{})) * (2.0 / (n + 2));
      Number cross = {}, known = {};
      for (int i = 1; i < n; ++i) {
        cross += v[i] * v[n - i];
        known += v[i] * terms[n - i];
      }
      v[n] = (square[n] - cross) * 0.5;
      terms[n] = -(known + v[n]);
    }
  }
};

// Temme's uniform expansion. Integrating that density by parts leaves a normal tail and a power
// series in z, whose coefficients are b(n - 1) = terms[n] + (n + 1) b(n + 1) / size.
template <class Number>
HECATE_INLINE Tail uniform_tail(const UniformSeries<Number>& series, Vec size, Vec deviance,
                                Mask lower) {
  const Vec inverse = 1 / size, root = square_root(inverse), score = square_root(2 * deviance);
  const Vec signed_root = select(lower, -root, root), z = score * signed_root;
  Vec sum = {}, b = {}, b_above = {};
#pragma GCC unroll 32
  for (int n = kUniformTerms; n >= 1; --n) {
    const Vec b_below = fused((n + 1.0) * inverse, b_above, series.terms[n] - Vec{});
    b_above = b, b = b_below;
    sum = fused(sum, z, b);
  }
  constexpr double kRootTwoPi = 2.5066282746310002;
  const Vec total = kRootTwoPi * fused(b_above, inverse, splat(1));
  return {-deviance, scaled_normal_tail(score) + signed_root * sum / total, lower};
}

// With a first shape `a` below 1 the lower tail may be close to 1. It is
// exp(lead) (1 + a sum(t(k) / (a + k))), where t(k) = t(k - 1) (x - y / k) from t(0) = 1.
inline Tail small_shape_tail(Vec a, Vec lead, Vec x, Vec y, Mask active) {
  Vec term = splat(1), sum = {};
  const Mask wanted = active;
  for (int k = 1; k <= kRound * kMostRounds && any(active); ++k) {
    const double count = k;
    term *= x - y * (1 / count);
    sum = select(active, sum + term / (a + count), sum);
    active &= absolute(term) > kEpsilon * absolute(sum);
  }
  const Vec log = select(wanted, lead + log1p_of(a * sum), splat(-1));
  return select(log > kLogHalf, Tail{Vec{}, absolute(expm1_of(log)), Mask{}},
                Tail{log, splat(1), ~Mask{}});
}

// A tail, and the log density there of the logarithm (gamma) or the log odds (beta).
struct Point {
  Tail tail;
  Vec log_density;
};

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_EXPANSIONS_H_
