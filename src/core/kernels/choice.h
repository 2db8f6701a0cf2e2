// Choices among values, by a test, a place or a random number.
#ifndef HECATE_CORE_KERNELS_CHOICE_H_
#define HECATE_CORE_KERNELS_CHOICE_H_

#include "core/kernels/arithmetic.h"

namespace hecate::HECATE_KERNELS {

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
HECATE_INLINE void choose_lanes(Call& call, std::ptrdiff_t first) {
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
  const double place = *call.args[0].data;
  const bool listed = place >= 1 && place < static_cast<double>(call.args.size());
  const auto k = static_cast<std::size_t>(listed ? place : 0);
  if (call.args[0].mask || k == 0 || static_cast<double>(k) != place) {
    return in_groups<4, choose_lanes<4>, choose_lanes<1>>(call);
  }
  const Operand& option = call.args[k];
  if (option.mask) return write_lanes(call, Wide{option.data});
  write_lanes(call, Narrow{load(option.data)});
}

template <int Vectors>
HECATE_INLINE void sample_lanes(Call& call, std::ptrdiff_t first) {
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
inline void sample(Call& call) { in_groups<4, sample_lanes<4>, sample_lanes<1>>(call); }

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_CHOICE_H_
