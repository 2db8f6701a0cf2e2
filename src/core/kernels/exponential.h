// exp, log and powers. Ordinary arguments take a series, a vector at a time; the edges, and every
// value that the lanes share, go to the C library, which is what R calls.
#ifndef HECATE_CORE_KERNELS_EXPONENTIAL_H_
#define HECATE_CORE_KERNELS_EXPONENTIAL_H_

#include <vector>

#include "core/kernels/loops.h"
#include "core/kernels/series.h"

namespace hecate::HECATE_KERNELS {

// R differs from C for its NA, minus infinity and minus zero.
inline double r_power(double x, double y) {
  if (x == 1 || y == 0) return 1;
  if (y == 2) return x * x;
  if (x == 0) return std::pow(0.0, y);
  const bool undefined = x < 0 && (std::isinf(y) || y != std::floor(y));
  return undefined ? kNaN : std::pow(x, y);
}

template <double (*Function)(double)>
void by_library(Call& call) {
  for (std::ptrdiff_t i = 0; i < call.width; ++i) {
    call.out[i] = call.narrow && i > 0 ? call.out[0] : Function(call.args[0].lane(i));
  }
}

inline void power_by_library(Call& call) {
  for (std::ptrdiff_t i = 0; i < call.width; ++i) {
    call.out[i] =
        call.narrow && i > 0 ? call.out[0] : r_power(call.args[0].lane(i), call.args[1].lane(i));
  }
}

inline double library_risk(double x) { return 1 - std::exp(x); }

// The series runs over all lanes without a branch; the rare edges are put right afterwards.
template <Vec (*Series)(Vec), double (*Library)(double), class Given>
HECATE_INLINE void write_series(Call& call, Given given, double low, double high) {
  double* out = call.out;
  const std::ptrdiff_t width = call.width;
  Mask ordinary = ~Mask{};
#pragma GCC unroll 2
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    const Vec x = given(i);
    ordinary &= between(x, low, high);
    store(out + i, Series(x));
  }
  if (all(ordinary)) return;
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    const Vec x = given(i);
    for (int k = 0; k < kLanes; ++k) {
      if (!(x[k] >= low && x[k] <= high)) out[i + k] = Library(x[k]);
    }
  }
}

template <Vec (*Series)(Vec), double (*Library)(double)>
HECATE_INLINE void by_series(Call& call, double low, double high) {
  if (call.narrow) return by_library<Library>(call);
  write_series<Series, Library>(call, Wide{call.args[0].data}, low, high);
}

HECATE_INLINE Vec risk_series(Vec x) { return 1 - exp_series(x); }

struct Product {
  Operand x, y;
  HECATE_INLINE Vec operator()(std::ptrdiff_t lane) const { return load(x, lane) * load(y, lane); }
};

// risk(x, y) is 1 - exp(x * y).
inline void risk(Call& call) {
  write_series<risk_series, library_risk>(call, Product{call.args[0], call.args[1]}, -700, 700);
}

inline void exponential(Call& call) { by_series<exp_series, std::exp>(call, -700, 700); }
inline void logarithm(Call& call) { by_series<log_series, std::log>(call, kSmallest, kLargest); }
inline void exponential_less_one(Call& call) {
  by_series<expm1_series, std::expm1>(call, -700, 700);
}
inline void logarithm_one_plus(Call& call) {
  by_series<log1p_series, std::log1p>(call, -0.999, 1e15);
}

// Compared as doubles, since SSE2 cannot compare 64-bit integers.
HECATE_INLINE Mask ends_in_zeros(Vec x, int bits) {
  return from_bits((bits_of(x) & ((std::int64_t{1} << bits) - 1)) | bits_of(splat(1))) == 1;
}

// A power such as 2^3 is exact in R, and a floor() or `==` may rest on that.
HECATE_INLINE Mask series_serves(Vec x, Vec y, Vec log) {
  const Mask exact = ends_in_zeros(x, 26) & ends_in_zeros(y, 44) & (y != 0);
  return between(x, kSmallest, kLargest) & ~exact & (absolute(y * log) <= 64);
}

template <bool SharedBase>
HECATE_INLINE void power_lanes(Call& call) {
  const Operand base = call.args[0], exponent = call.args[1];
  double* out = call.out;
  const std::ptrdiff_t width = call.width;
  const Vec first = load(base.data);
  const Precise first_log = precise_log(first);
  Mask served = ~Mask{};
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    const Vec x = SharedBase ? first : load(base.data + i), y = load(exponent, i);
    const Precise log = SharedBase ? first_log : precise_log(x);
    const Mask serves = series_serves(x, y, log.high);
    served &= serves;
    store(out + i, select(serves, select(y == 1, x, power_series(log, y)), splat(kNaN)));
  }
  if (all(served)) return;
  for (std::ptrdiff_t i = 0; i < width; ++i) {
    if (std::isnan(out[i])) out[i] = r_power(base.lane(i), exponent.lane(i));
  }
}

// As in `model_time^shape`: where no exponent is short enough for an exact power, the series
// serves.
inline bool power_of_shared_base(Call& call) {
  const Vec base = load(call.args[0].data);
  if (!all(between(base, kSmallest, kLargest))) return false;
  const Precise log = precise_log(base);
  const double* exponents = call.args[1].data;
  double* out = call.out;
  Mask unserved = {};
#pragma GCC unroll 2
  for (std::ptrdiff_t i = 0, width = call.width; i < width; i += kLanes) {
    const Vec y = load(exponents + i), product = y * log.high;
    unserved |= ends_in_zeros(y, 44) | ~(absolute(product) <= 64);
    store(out + i, power_series(log, y));
  }
  return all(~unserved);
}

// A shared base to the power of a count, as in `hr^visits("ill")`, is looked up.
inline bool power_by_table(Call& call) {
  constexpr int kCounts = 64;
  const double *exponents = call.args[1].data, base = call.args[0].data[0];
  const std::ptrdiff_t width = call.width;
  const Vec first = load(exponents);
  if (!all(first + kRounder - kRounder == first)) return false;
  // After adding kRounder a count is in the lowest bits, so the bits of all lanes bound the
  // largest.
  Mask whole = ~Mask{}, seen = {};
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    const Vec y = load(exponents + i), shifted = y + kRounder;
    whole &= shifted - kRounder == y;
    seen |= bits_of(shifted) ^ bits_of(splat(kRounder));
  }
  std::uint64_t most = 0;
  for (int k = 0; k < kLanes; ++k) most |= seen[k];
  if (!all(whole) || most >= kCounts) return false;
  std::vector<double>& powers = call.memory;
  if (powers.empty() || powers[1] != base) powers.assign({1, base});
  while (powers.size() <= most) powers.push_back(r_power(base, static_cast<double>(powers.size())));
  const double* table = powers.data();
  double* out = call.out;
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    const Mask count = bits_of(load(exponents + i) + kRounder) & (kCounts - 1);
    Vec found = {};
#pragma GCC unroll 4
    for (int k = 0; k < kLanes; ++k) found[k] = table[count[k]];
    store(out + i, found);
  }
  return true;
}

inline void power(Call& call) {
  if (call.narrow) return power_by_library(call);
  if (call.args[0].mask) return power_lanes<false>(call);
  if (!power_by_table(call) && !power_of_shared_base(call)) power_lanes<true>(call);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_EXPONENTIAL_H_
