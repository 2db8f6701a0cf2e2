// Implicit tunnels. A quantity by time in state comes as a + b * g[slot], so that what changes
// with the cycle (a, b) is not worked out again for every slot.
//
// The kernels change the tunnel in place, in the order of their nodes. The first argument of each
// is the number of people in it.
#ifndef HECATE_CORE_KERNELS_TUNNEL_H_
#define HECATE_CORE_KERNELS_TUNNEL_H_

#include "core/kernels/loops.h"

namespace hecate::HECATE_KERNELS {

// `dust` is a count so small that it is rounding and not people.
enum TunnelArgument { kTotal, kOffset, kFactor, kBySlot, kDust };
// The node's data: the values allowed, and the rounding forgiven beyond them.
enum TunnelData { kLowest, kHighest, kForgiven, kBySlotChanges };

HECATE_INLINE double* slot_row(const Call& call, std::ptrdiff_t slot) {
  return call.tunnel->rows.data() + (call.tunnel->head + slot) * call.width;
}

HECATE_INLINE Vec by_slot(const Operand& g, std::ptrdiff_t slot, std::ptrdiff_t lane) {
  return load(g.data + slot * g.row + (lane & g.mask));
}

// Whether a + b * g is allowed in every slot so far. It is monotone in g, so the least and the
// greatest g settle that, and they need only the newest slot unless g changes with the cycle.
inline bool all_allowed(Call& call) {
  const std::ptrdiff_t width = call.width, length = call.tunnel->length;
  const Operand g = call.args[kBySlot];
  const double* data = call.node->data;
  if (call.position->step == 1 || data[kBySlotChanges] != 0) {
    call.memory.resize(2 * width);
    call.rows_seen = call.rows_changing = 0;
  }
  double *least = call.memory.data(), *greatest = least + width;
  Mask allowed = ~Mask{};
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    Vec low = call.rows_seen ? load(least + i) : by_slot(g, 0, i);
    Vec high = call.rows_seen ? load(greatest + i) : low;
    for (std::ptrdiff_t k = std::max<std::ptrdiff_t>(call.rows_seen, 1); k < length; ++k) {
      const Vec x = by_slot(g, k, i);
      low = minimum(low, x), high = maximum(high, x);
      if (k > call.rows_changing && !all(x == by_slot(g, k - 1, i))) call.rows_changing = k;
    }
    store(least + i, low), store(greatest + i, high);
    const Vec a = load(call.args[kOffset], i), b = load(call.args[kFactor], i);
    allowed &= between(a + b * low, data[kLowest], data[kHighest]) &
               between(a + b * high, data[kLowest], data[kHighest]);
  }
  call.rows_seen = length;
  return all(allowed);
}

// Slot by slot: what is not allowed gives NaN if anyone is there, and otherwise nothing.
template <bool Replace>
void weigh_with_care(Call& call) {
  const double* data = call.node->data;
  const double low = data[kLowest], high = data[kHighest], forgiven = data[kForgiven];
  for (std::ptrdiff_t i = 0; i < call.width; i += kLanes) {
    const Vec a = load(call.args[kOffset], i), b = load(call.args[kFactor], i);
    const Vec dust = load(call.args[kDust], i);
    Vec sum = splat(0);
    for (std::ptrdiff_t k = 0; k < call.tunnel->length; ++k) {
      const Vec people = load(slot_row(call, k) + i);
      const Vec x = a + b * by_slot(call.args[kBySlot], k, i);
      const Vec weighed =
          select(between(x, low - forgiven, high + forgiven), people * clamp(x, low, high),
                 select(people <= dust, splat(0), splat(kNaN)));
      if (Replace) store(slot_row(call, k) + i, weighed);
      sum += weighed;
    }
    store(call.out + i, sum);
  }
}

template <int Vectors>
HECATE_INLINE void sum_lanes(Call& call, std::ptrdiff_t first) {
  const Operand g = call.args[kBySlot];
  // Where g has settled, as in `ifelse(state_time <= 6, ...)`, the rest of the people are one lot.
  const std::ptrdiff_t length = call.tunnel->length, width = call.width;
  const bool settled = 2 * call.rows_changing < length;
  const std::ptrdiff_t rows = settled ? call.rows_changing : length;
  Vec sums[Vectors] = {}, counted[Vectors] = {};
  const double* row = slot_row(call, 0) + first;
  for (std::ptrdiff_t k = 0; k < rows; ++k, row += width) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      const Vec people = load(row + v * kLanes);
      sums[v] += people * by_slot(g, k, first + v * kLanes);
      counted[v] += people;
    }
  }
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) {
    const std::ptrdiff_t i = first + v * kLanes;
    const Vec total = load(call.args[kTotal], i);
    if (settled) sums[v] += maximum(total - counted[v], splat(0)) * by_slot(g, rows, i);
    const Vec sum = load(call.args[kOffset], i) * total + load(call.args[kFactor], i) * sums[v];
    store(call.out + i, call.node->data[kLowest] == 0 ? maximum(sum, splat(0)) : sum);
  }
}

// The sum over slots of people * (a + b * g).
inline void tunnel_sum(Call& call) {
  if (!all_allowed(call)) return weigh_with_care<false>(call);
  in_groups<4, sum_lanes<4>, sum_lanes<1>>(call);
}

// Zero, or NaN where tunnel_sum would be.
inline void tunnel_check(Call& call) {
  if (all_allowed(call)) {
    std::fill_n(call.out, call.width, 0.0);
    return;
  }
  weigh_with_care<false>(call);
  for (std::ptrdiff_t i = 0; i < call.width; ++i) call.out[i] *= 0;
}

template <int Vectors>
HECATE_INLINE void stay_lanes(Call& call, std::ptrdiff_t first) {
  const Operand g = call.args[kBySlot];
  const std::ptrdiff_t length = call.tunnel->length, width = call.width;
  Vec a[Vectors], b[Vectors], sums[Vectors] = {};
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) {
    a[v] = load(call.args[kOffset], first + v * kLanes);
    b[v] = load(call.args[kFactor], first + v * kLanes);
  }
  double* row = slot_row(call, 0) + first;
  for (std::ptrdiff_t k = 0; k < length; ++k, row += width) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) {
      const Vec staying =
          load(row + v * kLanes) * (a[v] + b[v] * by_slot(g, k, first + v * kLanes));
      store(row + v * kLanes, staying);
      sums[v] += staying;
    }
  }
#pragma GCC unroll 4
  for (int v = 0; v < Vectors; ++v) store(call.out + first + v * kLanes, sums[v]);
}

// The window slides one place a cycle, so ageing through the tunnel seldom moves memory.
inline void slide(Call& call) {
  Tunnel& tunnel = *call.tunnel;
  if (tunnel.head == 0) {
    const double* from = slot_row(call, 0);
    tunnel.head = tunnel.slots;
    std::copy_n(from, tunnel.length * call.width, slot_row(call, 0));
  }
  --tunnel.head;
  std::fill_n(slot_row(call, 0), call.width, 0.0);
  if (tunnel.length < tunnel.slots) {
    ++tunnel.length;
    return;
  }
  double* last = slot_row(call, tunnel.slots - 1);
  for (std::ptrdiff_t i = 0; i < call.width; ++i) last[i] += last[i + call.width];
}

// Keeps the share a + b * g of each slot, one cycle older, and gives their number.
inline void tunnel_age(Call& call) {
  if (all_allowed(call)) {
    in_groups<4, stay_lanes<4>, stay_lanes<1>>(call);
  } else {
    weigh_with_care<true>(call);
  }
  slide(call);
}

// tunnel_add(total, people) puts people in the first slot.
inline void tunnel_add(Call& call) {
  double* first = slot_row(call, 0);
  for (std::ptrdiff_t i = 0; i < call.width; i += kLanes) {
    const Vec people = load(call.args[1], i);
    store(first + i, load(first + i) + people);
    store(call.out + i, load(call.args[kTotal], i) + people);
  }
}

inline void tunnel_slots(Call& call) {
  if (call.slot < call.tunnel->length) {
    std::copy_n(slot_row(call, call.slot), call.width, call.out);
  } else {
    std::fill_n(call.out, call.width, 0.0);
  }
}

// Runs once for each block: everyone starts in the first slot.
inline void tunnel_start(Call& call) {
  Tunnel& tunnel = *call.tunnel;
  tunnel.slots = static_cast<std::ptrdiff_t>(call.node->data[0]);
  tunnel.rows.resize(2 * tunnel.slots * call.width);
  tunnel.head = tunnel.slots;
  tunnel.length = 1;
  for (std::ptrdiff_t i = 0; i < call.width; ++i) {
    slot_row(call, 0)[i] = call.out[i] = call.args[0].lane(i);
  }
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_TUNNEL_H_
