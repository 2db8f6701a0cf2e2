// The normal and lognormal distribution functions.
#ifndef HECATE_CORE_KERNELS_NORMAL_H_
#define HECATE_CORE_KERNELS_NORMAL_H_

#include "core/kernels/tails.h"

namespace hecate::HECATE_KERNELS {

// The normal tail beyond z >= 0, times exp(z^2 / 2). With s = z / (z + 5) this is
// (1 - s) (1 / 2 + s P(s - 1 / 2)), where P was interpolated at 24 Chebyshev points of [0, 1] in
// 50-digit arithmetic. Its relative error is 1.4e-16.
HECATE_INLINE Vec scaled_normal_tail(Vec z) {
  static constexpr double kP[] = {
      -0.6923227800999748,    0.8523395578879042,      -0.9121901302238438,
      0.8210741590995729,     -0.5860179747090674,     0.28731737396908896,
      -0.04228103783774568,   -0.06869881445430755,    0.055695801927145856,
      0.0002037067265337049,  -0.024727709789119683,   0.008690090436416446,
      0.009950530327893718,   -0.006861175365768047,   -0.00443141957134943,
      0.004488887399651129,   0.002434155288205509,    -0.002836521077748976,
      -0.0016000755454582216, 0.0017178744829827069,   0.0009970474101596977,
      -0.0008850344712779733, -0.00037657433811419746, 0.00027694679810093335};
  const Vec finite = select(z < 1e300, z, splat(1e300));
  const Vec inverse = 1 / (finite + 5), s = finite * inverse;
  return 5 * inverse * fused(s, polynomial<4>(kP, s - 0.5), splat(0.5));
}

HECATE_INLINE Tail normal_tail_at(Vec x, Vec mean, Vec sd) {
  const Vec gap = x - mean, z = gap / sd;
  const Tail tail = {-0.5 * z * z, scaled_normal_tail(absolute(z)), gap < 0};
  const Mask ordinary = (sd > 0) & ~is_nan(z);
  if (all(ordinary)) return tail;
  const Mask defined = (sd >= 0) & ~is_nan(gap);
  return select(ordinary, tail, select(defined, empty_tail(tail.lower), undefined_tail()));
}

HECATE_INLINE Tail normal_tail(const Arguments& given) {
  return normal_tail_at(given[0], given[1], given[2]);
}

HECATE_INLINE Tail lognormal_tail(const Arguments& given) {
  const Vec x = given[0], mean = given[1], sd = given[2];
  const Tail tail = normal_tail_at(log_of(x), mean, sd);
  if (all(x > 0)) return tail;
  return select((x <= 0) & (sd >= 0) & ~is_nan(mean), empty_tail(~Mask{}), tail);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_NORMAL_H_
