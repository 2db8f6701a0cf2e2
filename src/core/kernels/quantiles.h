// The gamma, chi-squared and beta quantiles, by solving for the smaller tail.
#ifndef HECATE_CORE_KERNELS_QUANTILES_H_
#define HECATE_CORE_KERNELS_QUANTILES_H_

#include "core/kernels/beta.h"

namespace hecate::HECATE_KERNELS {

// The logarithm of a probability of at most 1 / 2, or NaN, and whether it is of the lower tail.
struct Target {
  Vec log;
  Mask lower;
};

inline Target target_of(const Arguments& given) {
  const Vec p = given[0];
  const Mask logged = given.logged(), large = (logged & (p > kLogHalf)) | (~logged & (p > 0.5));
  const Vec small = select(large, select(logged, -expm1_of(p), 1 - p), p);
  const Mask ready = logged & ~large;
  return {select(ready, p, log_of(select(ready, splat(1), small))), given.lower() ^ large};
}

// A rough quantile: Polya's approximation to the normal score, times the spread of the logarithm,
// with Wilson and Hilferty's cube in place of exp() above the centre.
inline Vec first_guess(const Target& target, Vec centre, Vec variance) {
  const Vec log_product = target.log + log_of(4 - 4 * exp_of(target.log));
  const Vec distance = square_root(absolute(kPi / 2 * log_product * variance));
  const Vec root = 1 + distance / 3;
  return centre * select(target.lower, exp_of(-distance), root * root * root);
}

// Halley's method in log(w), where the log of either tail is concave. The root stays between `low`
// and `high`, and a step that leaves them, or that gains too little, gives way to halving.
template <class Family>
HECATE_INLINE Vec solve(const Family& family, const Target& target, Vec guess, Mask active) {
  constexpr int kMostSteps = 200;
  constexpr double kClose = 1e-6;
  const Vec sign = select(target.lower, splat(1), splat(-1));
  Vec w = clamp(select(active & ~is_nan(guess), guess, splat(1)), kSmallest, kLargest);
  Vec low = {}, high = splat(kInfinity), last = high, before_last = high, found = w;
  for (int i = 0; i < kMostSteps && any(active); ++i) {
    const Point point = family.at(w);
    const Tail& tail = point.tail;
    const Mask other = tail.lower ^ target.lower;
    const Vec size = tail_size(tail, other);
    const Vec miss = answer(tail, size, other, ~Mask{}) - target.log;
    const Vec slope = sign * exp_of(point.log_density - select(other, Vec{}, tail.exponent)) /
                      select(other, 1 - size, tail.factor);
    const Vec newton = -miss / slope;
    const Vec bend = 0.5 * newton * (family.log_density_slope(w) - slope);
    const Vec step = newton / select(absolute(bend) < 0.5, 1 + bend, splat(1));
    const Vec length = absolute(step), next = w * exp_of(step);
    const Mask short_of_root = sign * miss < 0;
    low = select(short_of_root, w, low), high = select(short_of_root, high, w);
    const Mask close = (length <= kClose) & (absolute(miss) <= -kClose * target.log);
    const Mask beyond = (high == kSmallest) | (low == kLargest);
    const Mask pinched = high <= low * (1 + 4 * kEpsilon);
    found = select(active, select(close | beyond, next, w), found);
    active &= ~(close | beyond | pinched);
    const Vec bounded = clamp(next, kSmallest, kLargest);
    const Vec middle =
        square_root(maximum(low, splat(kSmallest))) * square_root(minimum(high, splat(kLargest)));
    const Mask sound = (bounded > low) & (bounded < high) & (length <= 0.5 * before_last);
    before_last = last;
    last = select(sound, length, splat(kInfinity));
    w = select(active, select(sound, bounded, middle), w);
  }
  return found;
}

struct GammaFamily {
  Vec a, peak;
  HECATE_INLINE Point at(Vec x) const { return gamma_point(x, a, peak); }
  HECATE_INLINE Vec log_density_slope(Vec x) const { return a - x; }
};

inline Vec gamma_quantile_at(const Arguments& given, Vec shape, Vec scale) {
  const Target target = target_of(given);
  const Vec a = positive_or_one(shape);
  const Mask inside = target.log > -kInfinity;
  const Vec x = solve(GammaFamily{a, given.remembered<gamma_peak>(a, a)}, target,
                      first_guess(target, a, 1 / a), inside & is_positive(shape));
  const Vec within =
      select((shape >= 0) & (scale > 0), select(is_positive(shape), x, shape) * scale, splat(kNaN));
  const Vec found = select(inside, within, select(target.lower, Vec{}, splat(kInfinity)));
  return select(is_nan(target.log) | is_nan(shape) | is_nan(scale), splat(kNaN), found);
}

inline Vec gamma_quantile(const Arguments& given) {
  return gamma_quantile_at(given, given[1], given[2]);
}

inline Vec chi_squared_quantile(const Arguments& given) {
  return gamma_quantile_at(given, 0.5 * given[1], splat(2));
}

// In terms of the odds x / (1 - x), which tell numbers apart at both ends.
struct BetaFamily {
  Vec a, b, peak;
  HECATE_INLINE Point at(Vec odds) const {
    const Vec y = 1 / (1 + odds);
    return beta_point(select(odds > 1, 1 - y, odds * y), y, a, b, peak);
  }
  HECATE_INLINE Vec log_density_slope(Vec odds) const {
    return a / (1 + odds) - b / (1 + 1 / odds);
  }
};

inline Vec beta_quantile(const Arguments& given) {
  const Target target = target_of(given);
  const Vec shape1 = given[1], shape2 = given[2], a = positive_or_one(shape1),
            b = positive_or_one(shape2);
  const Mask inside = target.log > -kInfinity, ordinary = is_positive(shape1) & is_positive(shape2);
  const Vec odds = solve(BetaFamily{a, b, given.remembered<beta_peak>(a, b)}, target,
                         first_guess(target, a / b, 1 / a + 1 / b), inside & ordinary);
  const Vec x = select(odds > 1, 1 - 1 / (1 + odds), odds / (1 + odds));
  // As in beta_edge().
  const Vec one = splat(1), half = splat(0.5), end = select(target.lower, Vec{}, one);
  const Vec tie = select((shape1 == 0) & (target.log < kLogHalf), end, half);
  const Vec edge = select(shape1 == shape2, tie, select(shape1 > shape2, one, Vec{}));
  const Mask defined = (shape1 >= 0) & (shape2 >= 0) & ~is_nan(target.log);
  return select(defined, select(inside, select(ordinary, x, edge), end), splat(kNaN));
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_QUANTILES_H_
