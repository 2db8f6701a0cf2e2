// Sums of products: a step of the cohort and the sum of its values are both of this form.
#ifndef HECATE_CORE_KERNELS_DOT_H_
#define HECATE_CORE_KERNELS_DOT_H_

#include "core/kernels/vector.h"

namespace hecate::HECATE_KERNELS {

// Up to kTermsAtOnce terms of each kind, few enough for their pointers and factors to stay in
// registers while a loop goes over the lanes.
constexpr int kTermsAtOnce = 3;

struct Terms {
  // x * y * scale, where both x and y differ between lanes.
  const double *x[kTermsAtOnce], *y[kTermsAtOnce];
  double scales[kTermsAtOnce];
  // z * factor
  const double* z[kTermsAtOnce];
  double factors[kTermsAtOnce];
  double shared;
};

template <int Products, int Multiples>
void add_terms(const Terms& given, double* out, std::ptrdiff_t width) {
  const Terms terms = given;
#pragma GCC unroll 2
  for (std::ptrdiff_t i = 0; i < width; i += kLanes) {
    Vec sum = splat(terms.shared);
#pragma GCC unroll 3
    for (int k = 0; k < Multiples; ++k) sum += load(terms.z[k] + i) * terms.factors[k];
#pragma GCC unroll 3
    for (int k = 0; k < Products; ++k) {
      sum += load(terms.x[k] + i) * (load(terms.y[k] + i) * terms.scales[k]);
    }
    store(out + i, sum);
  }
}

using TermsLoop = void (*)(const Terms&, double*, std::ptrdiff_t);

template <int Products>
constexpr TermsLoop kLoopsOf[] = {add_terms<Products, 0>, add_terms<Products, 1>,
                                  add_terms<Products, 2>, add_terms<Products, 3>};
constexpr const TermsLoop* kTermsLoops[] = {kLoopsOf<0>, kLoopsOf<1>, kLoopsOf<2>, kLoopsOf<3>};

// dot(x1, y1, x2, y2, ...), or if `Scaled` x1 * y1 * s1 + ..., where the lanes share each s.
template <bool Scaled>
void dot(Call& call) {
  Terms terms;
  terms.shared = 0;
  int products = 0, multiples = 0;
  const Operand* end = call.args.data() + call.args.size();
  for (const Operand* term = call.args.data(); term < end; term += Scaled ? 3 : 2) {
    const Operand &x = term[0], &y = term[1];
    const double scale = Scaled ? *term[2].data : 1;
    if (!x.mask && !y.mask) {
      terms.shared += *x.data * (*y.data * scale);
      continue;
    }
    if ((x.mask && y.mask ? products : multiples) == kTermsAtOnce) {
      // The result may take the place of a later term, so the sum so far is kept apart.
      call.memory.resize(call.width);
      kTermsLoops[products][multiples](terms, call.memory.data(), call.width);
      terms.z[0] = call.memory.data(), terms.factors[0] = 1, terms.shared = 0;
      products = 0, multiples = 1;
    }
    if (x.mask && y.mask) {
      terms.x[products] = x.data, terms.y[products] = y.data, terms.scales[products++] = scale;
    } else {
      terms.z[multiples] = x.mask ? x.data : y.data;
      terms.factors[multiples++] = *(x.mask ? y.data : x.data) * scale;
    }
  }
  kTermsLoops[products][multiples](terms, call.out, call.width);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_DOT_H_
