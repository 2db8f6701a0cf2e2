// Arithmetic, logic and choice, with R's answers where a value is NA.
#ifndef HECATE_CORE_KERNELS_ARITHMETIC_H_
#define HECATE_CORE_KERNELS_ARITHMETIC_H_

#include "core/kernels/vector.h"

namespace hecate::HECATE_KERNELS {

// Vectors worked on together, so that a loop's own cost is small.
constexpr int kGroup = 8;
constexpr std::ptrdiff_t kGroupLanes = kGroup * kLanes;

// Writes `value(lane)` for each vector of the call's lanes.
template <class Value>
HECATE_INLINE void write_lanes(Call& call, Value value) {
  double* out = call.out;
  const std::ptrdiff_t width = call.width;
  std::ptrdiff_t i = 0;
  for (; i + kGroupLanes <= width; i += kGroupLanes) {
#pragma GCC unroll 8
    for (int v = 0; v < kGroup; ++v) store(out + i + v * kLanes, value(i + v * kLanes));
  }
  for (; i < width; i += kLanes) store(out + i, value(i));
}

// The two ways to read an operand, chosen once for each call and not once for each vector.
struct Wide {
  const double* data;
  HECATE_INLINE Vec operator()(std::ptrdiff_t lane) const { return load(data + lane); }
};

struct Narrow {
  Vec value;
  HECATE_INLINE Vec operator()(std::ptrdiff_t /*lane*/) const { return value; }
};

template <Vec (*Function)(Vec), class X>
struct OfOne {
  X x;
  HECATE_INLINE Vec operator()(std::ptrdiff_t lane) const { return Function(x(lane)); }
};

template <Vec (*Function)(Vec, Vec), class X, class Y>
struct OfTwo {
  X x;
  Y y;
  HECATE_INLINE Vec operator()(std::ptrdiff_t lane) const { return Function(x(lane), y(lane)); }
};

template <Vec (*Function)(Vec)>
void unary(Call& call) {
  const Operand& x = call.args[0];
  if (x.mask) return write_lanes(call, OfOne<Function, Wide>{{x.data}});
  write_lanes(call, Narrow{Function(load(x.data))});
}

template <Vec (*Function)(Vec, Vec)>
void binary(Call& call) {
  const Operand &x = call.args[0], &y = call.args[1];
  if (x.mask && y.mask) return write_lanes(call, OfTwo<Function, Wide, Wide>{{x.data}, {y.data}});
  if (x.mask) return write_lanes(call, OfTwo<Function, Wide, Narrow>{{x.data}, {load(y.data)}});
  if (y.mask) return write_lanes(call, OfTwo<Function, Narrow, Wide>{{load(x.data)}, {y.data}});
  write_lanes(call, Narrow{Function(load(x.data), load(y.data))});
}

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

// What is no probability becomes NaN, which reaches the totals and is then traced back in R.
HECATE_INLINE Vec forgiven(Vec x) {
  return nan_where(~between(x, -kTolerance, 1 + kTolerance), clamp(x, 0, 1));
}

// Read as whole numbers, the doubles from 0 to 1 are exactly those from 0 to the bits of 1.
inline void probability(Call& call) {
  const Operand x = call.args[0];
  if (!x.mask || call.width % kGroupLanes != 0) return unary<forgiven>(call);
  double* out = call.out;
  Mask signs = {};
  for (std::ptrdiff_t i = 0, width = call.width; i < width; i += kGroupLanes) {
#pragma GCC unroll 8
    for (int v = 0; v < kGroup; ++v) {
      const Vec p = load(x.data + i + v * kLanes);
      signs |= bits_of(p) | (bits_of(splat(1)) - bits_of(absolute(p)));
      store(out + i + v * kLanes, p);
    }
  }
  if (!all(signs >= 0)) unary<forgiven>(call);
}

struct IfElse {
  Operand test, yes, no;
  HECATE_INLINE Vec operator()(std::ptrdiff_t lane) const {
    const Vec holds = load(test, lane);
    return nan_where(is_nan(holds), select(holds != 0, load(yes, lane), load(no, lane)));
  }
};

inline void if_else(Call& call) {
  write_lanes(call, IfElse{call.args[0], call.args[1], call.args[2]});
}

template <int Vectors, class X>
HECATE_INLINE void take_option(Vec* found, const Vec* wanted, Vec place, X option) {
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v)
    found[v] = select(wanted[v] == place, option(v * kLanes), found[v]);
}

template <int Vectors>
HECATE_INLINE void choose_lanes(const Call& call, std::ptrdiff_t first) {
  Vec wanted[Vectors], found[Vectors], place = splat(1);
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) {
    wanted[v] = load(call.args[0], first + v * kLanes);
    found[v] = splat(kNaN);
  }
  const Operand* end = call.args.data() + call.args.size();
  for (const Operand* option = call.args.data() + 1; option < end; ++option, place += 1) {
    if (option->mask) {
      take_option<Vectors>(found, wanted, place, Wide{option->data + first});
    } else {
      take_option<Vectors>(found, wanted, place, Narrow{load(option->data)});
    }
  }
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) store(call.out + first + v * kLanes, found[v]);
}

// choose(k, x1, x2, ...) is xk; what is not chosen may be undefined.
inline void choose(Call& call) {
  std::ptrdiff_t i = 0;
  for (; i + 4 * kLanes <= call.width; i += 4 * kLanes) choose_lanes<4>(call, i);
  for (; i < call.width; i += kLanes) choose_lanes<1>(call, i);
}

template <int Vectors>
HECATE_INLINE void sample_lanes(const Call& call, std::ptrdiff_t first) {
  const Operand* chances = call.args.data() + 1;
  const std::size_t count = call.args.size() - 1;
  const double* outcomes = call.node->data;
  Vec point[Vectors] = {}, found[Vectors];
  for (std::size_t k = 0; k < count; ++k) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) point[v] += load(chances[k], first + v * kLanes);
  }
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) {
    point[v] *= load(call.args[0], first + v * kLanes);
    found[v] = nan_where(is_nan(point[v]), splat(outcomes[0]));
  }
  for (std::size_t k = 1; k < count; ++k) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      point[v] -= load(chances[k - 1], first + v * kLanes);
      found[v] = select(point[v] >= 0, splat(outcomes[k]), found[v]);
    }
  }
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) store(call.out + first + v * kLanes, found[v]);
}

// sample(u, p1, p2, ...) is the outcome, of those in the node's data, on which a uniform u falls.
inline void sample(Call& call) {
  std::ptrdiff_t i = 0;
  for (; i + 4 * kLanes <= call.width; i += 4 * kLanes) sample_lanes<4>(call, i);
  for (; i < call.width; i += kLanes) sample_lanes<1>(call, i);
}

template <int Vectors, class X, class Y>
HECATE_INLINE void add_products(Vec* sums, X x, Y y) {
#pragma GCC unroll 8
  for (int v = 0; v < Vectors; ++v) sums[v] += x(v * kLanes) * y(v * kLanes);
}

template <int Vectors>
HECATE_INLINE void dot_lanes(const Call& call, std::ptrdiff_t first) {
  Vec sums[Vectors];
#pragma GCC unroll 8
  for (int v = 0; v < Vectors; ++v) sums[v] = splat(0);
  const Operand* end = call.args.data() + call.args.size();
  for (const Operand* pair = call.args.data(); pair < end; pair += 2) {
    const Operand &x = pair[0], &y = pair[1];
    if (x.mask && y.mask) {
      add_products<Vectors>(sums, Wide{x.data + first}, Wide{y.data + first});
    } else if (x.mask || y.mask) {
      const double *wide = x.mask ? x.data : y.data, *narrow = x.mask ? y.data : x.data;
      add_products<Vectors>(sums, Wide{wide + first}, Narrow{load(narrow)});
    } else {
      add_products<Vectors>(sums, Narrow{load(x.data)}, Narrow{load(y.data)});
    }
  }
  double* out = call.out + first;
#pragma GCC unroll 8
  for (int v = 0; v < Vectors; ++v) store(out + v * kLanes, sums[v]);
}

// dot(x1, y1, x2, y2, ...): a step of the cohort and the sum of its values are both of this form.
inline void dot(Call& call) {
  std::ptrdiff_t i = 0;
  for (; i + kGroupLanes <= call.width; i += kGroupLanes) dot_lanes<kGroup>(call, i);
  for (; i < call.width; i += kLanes) dot_lanes<1>(call, i);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_ARITHMETIC_H_
