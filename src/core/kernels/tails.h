// What the distribution functions share. Each works out the smaller of its two tails, which keeps
// its digits, and the other follows from that. Every lane gets the same arithmetic whatever its
// neighbours hold: a method runs if any lane needs it, and only those lanes take its answer.
#ifndef HECATE_CORE_KERNELS_TAILS_H_
#define HECATE_CORE_KERNELS_TAILS_H_

#include "core/kernels/series.h"

namespace hecate::HECATE_KERNELS {

constexpr double kLogHalf = -0.6931471805599453;

// The probability exp(exponent) * factor, not close to 1, of the lower tail or else the upper.
struct Tail {
  Vec exponent, factor;
  Mask lower;
};

HECATE_INLINE Tail select(Mask test, const Tail& yes, const Tail& no) {
  return {select(test, yes.exponent, no.exponent), select(test, yes.factor, no.factor),
          (test & yes.lower) | (~test & no.lower)};
}

HECATE_INLINE Tail empty_tail(Mask lower) { return {splat(-kInfinity), splat(1), lower}; }
HECATE_INLINE Tail undefined_tail() { return {splat(kNaN), splat(1), Mask{}}; }
HECATE_INLINE Tail even_tail() { return {Vec{}, splat(0.5), Mask{}}; }

HECATE_INLINE Mask is_positive(Vec x) { return (x > 0) & (x <= kLargest); }

// One vector of a call's arguments: a value, one or two parameters, then lower.tail and log.p.
class Arguments {
 public:
  HECATE_INLINE Arguments(Call& call, std::ptrdiff_t lane) : call_(call), lane_(lane) {}

  HECATE_INLINE Vec operator[](std::size_t k) const { return load(call_.args[k], lane_); }
  HECATE_INLINE Mask lower() const { return load(call_.args.end()[-2], lane_) != 0; }
  HECATE_INLINE Mask logged() const { return load(call_.args.back(), lane_) != 0; }

  // Function(a, b) of the parameters, which is kept for as long as they stay the same.
  template <Vec (*Function)(Vec, Vec)>
  HECATE_INLINE Vec remembered(Vec a, Vec b) const {
    std::vector<double>& memory = call_.memory;
    const std::size_t place = 3 * (lane_ & (call_.args[1].mask | call_.args[2].mask));
    if (memory.size() <= place) memory.resize(3 * call_.width, kNaN);
    double* kept = memory.data() + place;
    if (!all((load(kept) == a) & (load(kept + kLanes) == b))) {
      store(kept, a);
      store(kept + kLanes, b);
      store(kept + 2 * kLanes, Function(a, b));
    }
    return load(kept + 2 * kLanes);
  }

 private:
  Call& call_;
  std::ptrdiff_t lane_;
};

HECATE_INLINE std::ptrdiff_t distinct_lanes(const Call& call) {
  return call.narrow ? kLanes : call.width;
}

HECATE_INLINE void repeat_if_narrow(Call& call) {
  for (std::ptrdiff_t i = distinct_lanes(call); i < call.width; ++i) call.out[i] = call.out[0];
}

template <Vec (*Function)(const Arguments&)>
void by_vectors(Call& call) {
  for (std::ptrdiff_t i = 0; i < distinct_lanes(call); i += kLanes)
    store(call.out + i, Function({call, i}));
  repeat_if_narrow(call);
}

// The lanes that ask for the logarithm of the small tail need not form the tail itself.
HECATE_INLINE Vec tail_size(const Tail& tail, Mask needed) {
  return any(needed) ? exp_of(select(needed, tail.exponent, Vec{})) * tail.factor : Vec{};
}

HECATE_INLINE Vec answer(const Tail& tail, Vec size, Mask other, Mask logged) {
  const Vec rest = 1 - size, plain = select(other, rest, size);
  if (!any(logged)) return plain;
  const Vec beyond = select(other, ((1 - rest) - size) / rest, tail.exponent);
  return select(logged, log_of(select(other, rest, tail.factor)) + beyond, plain);
}

// A p*() function of R. In short loops the processor can work on several vectors at a time.
template <Tail (*Family)(const Arguments&)>
void distribution(Call& call) {
  constexpr std::ptrdiff_t kAtOnce = 16;
  Tail tails[kAtOnce];
  Vec sizes[kAtOnce];
  const std::ptrdiff_t width = distinct_lanes(call);
  for (std::ptrdiff_t first = 0; first < width; first += kAtOnce * kLanes) {
    const std::ptrdiff_t count = std::min(kAtOnce, (width - first) / kLanes);
    for (std::ptrdiff_t v = 0; v < count; ++v) tails[v] = Family({call, first + v * kLanes});
    for (std::ptrdiff_t v = 0; v < count; ++v) {
      const Arguments given(call, first + v * kLanes);
      sizes[v] = tail_size(tails[v], (tails[v].lower ^ given.lower()) | ~given.logged());
    }
    for (std::ptrdiff_t v = 0; v < count; ++v) {
      const Arguments given(call, first + v * kLanes);
      store(call.out + first + v * kLanes,
            answer(tails[v], sizes[v], tails[v].lower ^ given.lower(), given.logged()));
    }
  }
  repeat_if_narrow(call);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_TAILS_H_
