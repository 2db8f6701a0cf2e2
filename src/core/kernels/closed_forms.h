// The distribution functions that are a formula in exp and log.
#ifndef HECATE_CORE_KERNELS_CLOSED_FORMS_H_
#define HECATE_CORE_KERNELS_CLOSED_FORMS_H_

#include "core/kernels/tails.h"

namespace hecate::HECATE_KERNELS {

HECATE_INLINE Vec logistic_probability(const Arguments& given) {
  const Vec scale = given[2], score = select(scale > 0, (given[0] - given[1]) / scale, splat(kNaN));
  const Vec z = select(given.lower(), score, -score), odds = exp_of(-absolute(z));
  const Vec plain = select(z < 0, odds, splat(1)) / (1 + odds);
  if (!any(given.logged())) return plain;
  return select(given.logged(), select(z < 0, z, Vec{}) - log1p_of(odds), plain);
}

HECATE_INLINE Vec probability_at_hazard(const Arguments& given, Vec hazard) {
  const Mask lower = given.lower(), logged = given.logged();
  const Vec upper = !all(lower ^ logged) ? exp_of(-hazard) : Vec{};
  Vec found = select(logged, -hazard, upper);
  if (any(lower)) found = select(lower, absolute(expm1_of(-hazard)), found);
  if (!any(lower & logged)) return found;
  return select(lower & logged, select(found < 0.5, log_of(found), log1p_of(-upper)), found);
}

HECATE_INLINE Vec exponential_probability(const Arguments& given) {
  const Vec x = given[0], scale = given[1];
  const Vec hazard = select(x <= 0, Vec{}, x / absolute(scale));
  return probability_at_hazard(given, select(scale >= 0, hazard, splat(kNaN)));
}

HECATE_INLINE Vec weibull_probability(const Arguments& given) {
  const Vec x = given[0], shape = given[1], scale = given[2], ratio = x / scale;
  const Precise log = precise_log(ratio);
  const Vec product = shape * log.high;
  Vec hazard = power_series(log, shape);
  const Mask ordinary = between(ratio, kSmallest, kLargest) & between(product, -700, 700);
  if (!all(ordinary)) {
    for (int k = 0; k < kLanes; ++k) {
      if (!ordinary[k]) hazard[k] = x[k] <= 0 ? 0 : std::pow(ratio[k], shape[k]);
    }
  }
  return probability_at_hazard(given, select((shape > 0) & (scale > 0), hazard, splat(kNaN)));
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_CLOSED_FORMS_H_
