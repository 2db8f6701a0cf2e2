// The logarithm of the gamma function, from Stirling's series.
#ifndef HECATE_CORE_KERNELS_LOG_GAMMA_H_
#define HECATE_CORE_KERNELS_LOG_GAMMA_H_

#include "core/kernels/series.h"

namespace hecate::HECATE_KERNELS {

constexpr double kPi = 3.141592653589793, kLogRootTwoPi = 0.9189385332046728;

// B(2k) / (2k (2k - 1)), with B the Bernoulli numbers: enough of them for arguments from 10 on.
constexpr int kStirlingTerms = 8, kStirlingFrom = 10;
constexpr double kStirling[kStirlingTerms] = {1.0 / 12,    -1.0 / 360,      1.0 / 1260,
                                              -1.0 / 1680, 1.0 / 1188,      -691.0 / 360360,
                                              1.0 / 156,   -3617.0 / 122400};

HECATE_INLINE Vec stirling_series(Vec x) {
  const Vec inverse = 1 / x;
  return inverse * polynomial<2>(kStirling, inverse * inverse);
}

// lgamma(x + step) - lgamma(x). Each term is a multiple of `step`, so a tiny one keeps its digits.
inline Vec log_gamma_rise(Vec x, Vec step) {
  // The recurrence leads up to Stirling's series, and leaves the product 1 + excess behind.
  Vec excess = {};
  for (int k = 0; k < kStirlingFrom; ++k) {
    const Vec share = step / (x + static_cast<double>(k));
    excess = fused(excess, 1 + share, share);
  }
  const Vec from = x + static_cast<double>(kStirlingFrom), to = from + step;
  // Horner's rule for the series at v^2, and for its divided difference between u^2 and v^2.
  const Vec u = 1 / from, v = 1 / to;
  Vec series = {}, slope = {};
  for (int k = kStirlingTerms - 1; k >= 0; --k) {
    slope = fused(slope, u * u, series);
    series = fused(series, v * v, splat(kStirling[k]));
  }
  const Vec fall = step * u * v * fused(u * (u + v), slope, series);
  return ((from - 0.5) * log1p_of(step / from) - step - fall) +
         (step * log_of(to) - log1p_of(excess));
}

// Below 10, lgamma is measured from the nearer of its zeros, 1 and 2.
inline Vec log_gamma_of_positive(Vec x) {
  const Vec log = log_of(x);
  const Vec large = (x - 0.5) * (log - 1) + (kLogRootTwoPi - 0.5 + stirling_series(x));
  const Mask small = x < static_cast<double>(kStirlingFrom), tiny = x < 0.5;
  if (!any(small)) return large;
  const Vec zero = select(x < 1.5, splat(1), splat(2));
  const Vec rise = log_gamma_rise(zero, select(tiny, x, x - zero));
  return select(small, select(tiny, rise - log, rise), large);
}

inline Vec log_gamma(Vec x) {
  Vec found = log_gamma_of_positive(absolute(x));
  if (!any(x < 0)) return found;
  for (int k = 0; k < kLanes; ++k) {
    if (!(x[k] < 0)) continue;
    // Euler's reflection formula, which has poles at the whole numbers.
    const double sine = std::sin(kPi * std::abs(x[k] - std::round(x[k])));
    found[k] = sine > 0 ? std::log(kPi) - std::log(-x[k]) - std::log(sine) - found[k] : kInfinity;
  }
  return found;
}

// log(a^a exp(-a) / gamma(a)): the greatest log density of the logarithm of a gamma variable.
inline Vec log_peak(Vec a) {
  const Vec log = log_of(a), large = 0.5 * log - kLogRootTwoPi - stirling_series(a);
  const Mask small = a < static_cast<double>(kStirlingFrom);
  return any(small) ? select(small, a * (log - 1) - log_gamma_of_positive(a), large) : large;
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_LOG_GAMMA_H_
