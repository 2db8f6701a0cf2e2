// What is no probability becomes NaN, which reaches the totals and is then traced back in R.
#ifndef HECATE_CORE_KERNELS_PROBABILITY_H_
#define HECATE_CORE_KERNELS_PROBABILITY_H_

#include "core/kernels/arithmetic.h"

namespace hecate::HECATE_KERNELS {

HECATE_INLINE Vec forgiven(Vec x) {
  return nan_where(~between(x, -kTolerance, 1 + kTolerance), clamp(x, 0, 1));
}

using Unsigned = std::uint64_t __attribute__((vector_size(sizeof(Vec))));

// Read as whole numbers, the doubles from 0 to 1 are exactly those from 0 to the bits of 1.
template <class Value>
struct Watched {
  Value value;
  Mask* outside;
  HECATE_INLINE Vec operator()(std::ptrdiff_t lane) const {
    const Vec p = value(lane);
    const auto bits = reinterpret_cast<Unsigned>(p);
    *outside |= reinterpret_cast<Mask>(bits | (reinterpret_cast<Unsigned>(splat(1)) - bits));
    return p;
  }
};

template <class Value>
HECATE_INLINE void write_probabilities(Call& call, Value value) {
  Mask outside = {};
  write_lanes(call, Watched<Value>{value, &outside});
  if (!all(outside >= 0)) write_lanes(call, OfOne<forgiven, Wide>{{call.out}});
}

inline void probability(Call& call) {
  if (!call.args[0].mask) return unary<forgiven>(call);
  write_probabilities(call, Wide{call.args[0].data});
}

HECATE_INLINE Vec rest_of_one(Vec x, Vec y) { return 1 - (x + y); }

// complement(x, y) is probability(1 - (x + y)).
inline void complement(Call& call) {
  const Operand &x = call.args[0], &y = call.args[1];
  if (x.mask && y.mask) {
    return write_probabilities(call, OfTwo<rest_of_one, Wide, Wide>{{x.data}, {y.data}});
  }
  if (!x.mask && !y.mask) {
    return write_lanes(call, Narrow{forgiven(rest_of_one(load(x.data), load(y.data)))});
  }
  const double *wide = x.mask ? x.data : y.data, *narrow = x.mask ? y.data : x.data;
  write_probabilities(call, OfTwo<rest_of_one, Wide, Narrow>{{wide}, {load(narrow)}});
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_PROBABILITY_H_
