// exp and log of one vector, from their series, and the arithmetic that these need.
#ifndef HECATE_CORE_KERNELS_SERIES_H_
#define HECATE_CORE_KERNELS_SERIES_H_

#include "core/kernels/vector.h"

namespace hecate::HECATE_KERNELS {

// The lowest power comes first. `Chains`, 2 or 4, are summed side by side to shorten the wait.
template <int Chains, int Terms>
HECATE_INLINE Vec polynomial(const double (&coefficients)[Terms], Vec x) {
  static_assert((Chains == 2 || Chains == 4) && Terms % Chains == 0);
  const Vec x2 = x * x, stride = Chains == 2 ? x2 : x2 * x2;
  Vec sums[Chains] = {};
#pragma GCC unroll 32
  for (int k = Terms - 1; k >= 0; --k) {
    Vec& sum = sums[k % Chains];
    sum = k >= Terms - Chains ? splat(coefficients[k]) : fused(sum, stride, splat(coefficients[k]));
  }
  const Vec first = fused(sums[1], x, sums[0]);
  return Chains == 2 ? first : fused(fused(sums[Chains - 1], x, sums[Chains - 2]), x2, first);
}

// log(2) in two parts, the first short enough that its multiples are exact.
constexpr double kLog2High = 0x1.62e42fee00000p-1, kLog2Low = 0x1.a39ef35793c76p-33;
// Adding this rounds to a whole number and leaves it in the lowest bits.
constexpr double kRounder = 0x1.8p52;
constexpr int kMantissaBits = 52;
constexpr std::uint64_t kBitsOfOne = 0x3ff0000000000000, kBitsOfRootHalf = 0x3fe6a09e667f3bcd;

// A number and what rounding took from it.
struct Precise {
  Vec high, low;
};

// exp(x) = (1 + rest) * scale
struct Reduced {
  Vec rest, scale;
};

HECATE_INLINE Reduced reduce(Vec x, Vec correction) {
  const Vec shifted = fused(x, splat(1.4426950408889634), splat(kRounder));
  const Vec twos = shifted - kRounder;
  const Vec r = fused(twos, splat(-kLog2High), x) + fused(twos, splat(-kLog2Low), correction);
  // Taylor's series to the 13th power, with odd and even terms apart to halve the wait.
  const Vec r2 = r * r;
  Vec even = splat(1.0 / 479001600), odd = splat(1.0 / 6227020800);
  even = fused(even, r2, splat(1.0 / 3628800)), odd = fused(odd, r2, splat(1.0 / 39916800));
  even = fused(even, r2, splat(1.0 / 40320)), odd = fused(odd, r2, splat(1.0 / 362880));
  even = fused(even, r2, splat(1.0 / 720)), odd = fused(odd, r2, splat(1.0 / 5040));
  even = fused(even, r2, splat(1.0 / 24)), odd = fused(odd, r2, splat(1.0 / 120));
  even = fused(even, r2, splat(1.0 / 2)), odd = fused(odd, r2, splat(1.0 / 6));
  const Bits exponent = reinterpret_cast<Bits>(shifted) << kMantissaBits;
  return {fused(fused(odd, r, even), r2, r), reinterpret_cast<Vec>(exponent + kBitsOfOne)};
}

HECATE_INLINE Vec exp_series(Vec x) {
  const Reduced parts = reduce(x, splat(0));
  return fused(parts.rest, parts.scale, parts.scale);
}

HECATE_INLINE Vec expm1_series(Vec x) {
  const Reduced parts = reduce(x, splat(0));
  return fused(parts.rest, parts.scale, parts.scale - 1);
}

// With x = 2^e * m and s = (m - 1) / (m + 1), log(x) = e log(2) + 2 atanh(s).
HECATE_INLINE Precise precise_log(Vec x) {
  const Bits offset = reinterpret_cast<Bits>(x) + (kBitsOfOne - kBitsOfRootHalf);
  const Bits biased = (offset >> kMantissaBits) | reinterpret_cast<Bits>(splat(0x1p52));
  const Vec e = reinterpret_cast<Vec>(biased) - (0x1p52 + 1023);
  const Vec m = reinterpret_cast<Vec>((offset & 0xfffffffffffff) + kBitsOfRootHalf);
  const Vec above = m - 1, sum = m + 1, inverse = 1 / sum;
  const Vec s = above * inverse, z = s * s;
  const Vec s_low = (cancelled(-s, sum, above) - s * (above - (sum - 2))) * inverse;
  static constexpr double kAtanh[] = {2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11,
                                      2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21};
  const Vec series = polynomial<2>(kAtanh, z);
  const Vec whole = e * kLog2High, head = whole + 2 * s;
  const Vec tail = (2 * s - (head - whole)) +
                   fused(s * z, series, fused(e, splat(kLog2Low), 2 * s_low * (1 + z)));
  const Vec high = head + tail;
  return {high, tail - (high - head)};
}

HECATE_INLINE Vec log_series(Vec x) { return precise_log(x).high; }

HECATE_INLINE Vec log1p_series(Vec x) {
  const Vec sum = 1 + x;
  const Precise log = precise_log(sum);
  return log.high + (log.low + (x - (sum - 1)) / sum);
}

// x^y, from the logarithm of x.
HECATE_INLINE Vec power_series(const Precise& log, Vec y) {
  const Vec product = y * log.high;
  const Reduced parts = reduce(product, fused(y, log.low, cancelled(y, log.high, -product)));
  return fused(parts.rest, parts.scale, parts.scale);
}

template <double (*Library)(double)>
__attribute__((noinline, cold)) Vec mended(Vec found, Mask ordinary, Vec x) {
  for (int k = 0; k < kLanes; ++k) {
    if (!ordinary[k]) found[k] = Library(x[k]);
  }
  return found;
}

// For any argument: what lies outside the range of the series goes to the C library.
template <Vec (*Series)(Vec), double (*Library)(double)>
HECATE_INLINE Vec anywhere(Vec x, double low, double high) {
  const Mask ordinary = between(x, low, high);
  const Vec found = Series(x);
  return all(ordinary) ? found : mended<Library>(found, ordinary, x);
}

HECATE_INLINE Vec exp_of(Vec x) { return anywhere<exp_series, std::exp>(x, -700, 700); }
HECATE_INLINE Vec log_of(Vec x) { return anywhere<log_series, std::log>(x, kSmallest, kLargest); }
inline Vec expm1_of(Vec x) { return anywhere<expm1_series, std::expm1>(x, -700, 700); }
inline Vec log1p_of(Vec x) { return anywhere<log1p_series, std::log1p>(x, -0.999, 1e15); }

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_SERIES_H_
