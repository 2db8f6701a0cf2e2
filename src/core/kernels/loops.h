// The ways in which a kernel goes through its lanes.
#ifndef HECATE_CORE_KERNELS_LOOPS_H_
#define HECATE_CORE_KERNELS_LOOPS_H_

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

using LaneKernel = void (*)(Call&, std::ptrdiff_t);

// For a kernel that keeps several vectors in registers: `Many` takes that many, and `One` the rest.
template <int Vectors, LaneKernel Many, LaneKernel One>
HECATE_INLINE void in_groups(Call& call) {
  std::ptrdiff_t i = 0;
  for (; i + Vectors * kLanes <= call.width; i += Vectors * kLanes) Many(call, i);
  for (; i < call.width; i += kLanes) One(call, i);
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

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_LOOPS_H_
