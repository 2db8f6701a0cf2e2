// The operations that work on vectors of lanes. A new one is a kernel and a row here.
#ifndef HECATE_CORE_KERNELS_TABLE_H_
#define HECATE_CORE_KERNELS_TABLE_H_

#include "core/kernels/arithmetic.h"
#include "core/kernels/beta.h"
#include "core/kernels/choice.h"
#include "core/kernels/closed_forms.h"
#include "core/kernels/dot.h"
#include "core/kernels/exponential.h"
#include "core/kernels/gamma.h"
#include "core/kernels/log_gamma.h"
#include "core/kernels/normal.h"
#include "core/kernels/probability.h"
#include "core/kernels/quantiles.h"
#include "core/kernels/rates.h"
#include "core/kernels/tunnel.h"

namespace hecate::HECATE_KERNELS {

// NOLINTNEXTLINE(misc-definitions-in-headers): each instruction set includes this file once.
const Operations& vector_operations() {
  static const Operations table = {
      {"copy", 1, unary<same>},
      {"variable", 1, unary<same>, Role::kVariable},
      {"add", 2, binary<add>},
      {"subtract", 2, binary<subtract>},
      {"multiply", 2, binary<multiply>},
      {"divide", 2, binary<divide>},
      {"power", 2, power, Role::kLooksBack},
      {"exp", 1, exponential, Role::kLooksBack},
      {"expm1", 1, exponential_less_one, Role::kLooksBack},
      {"log", 1, logarithm, Role::kLooksBack},
      {"log1p", 1, logarithm_one_plus, Role::kLooksBack},
      {"abs", 1, unary<absolute>},
      {"sign", 1, unary<sign>},
      {"min", 2, binary<minimum>},
      {"max", 2, binary<maximum>},
      {"less", 2, binary<less>},
      {"less_equal", 2, binary<less_equal>},
      {"equal", 2, binary<equal>},
      {"unequal", 2, binary<unequal>},
      {"and", 2, binary<both>},
      {"or", 2, binary<either>},
      {"is_na", 1, unary<missing>},
      {"ifelse", 3, if_else},
      {"choose", kAnyArity, choose},
      {"sample", kAnyArity, sample},
      {"dot", kAnyArity, dot<false>},
      {"scaled_dot", kAnyArity, dot<true>},
      {"probability", 1, probability},
      {"complement", 2, complement},
      {"risk", 2, risk, Role::kLooksBack},
      {"lgamma", 1, unary<log_gamma>},
      {"pnorm", 5, distribution<normal_tail>},
      {"plnorm", 5, distribution<lognormal_tail>},
      {"plogis", 5, by_vectors<logistic_probability>},
      {"pexp", 4, by_vectors<exponential_probability>},
      {"pweibull", 5, by_vectors<weibull_probability>},
      {"pgamma", 5, distribution<gamma_tail>},
      {"pchisq", 4, distribution<chi_squared_tail>},
      {"pbeta", 5, distribution<beta_tail>},
      {"pf", 5, distribution<f_tail>},
      {"qgamma", 5, by_vectors<gamma_quantile>},
      {"qchisq", 4, by_vectors<chi_squared_quantile>},
      {"qbeta", 5, by_vectors<beta_quantile>},
      {"expm", kAnyArity, matrix_exponential, Role::kMatrix},
      {"cell", 1, matrix_cell},
      {"tunnel", 1, tunnel_start, Role::kTunnel},
      {"tunnel_add", 2, tunnel_add, Role::kOnTunnel},
      {"tunnel_age", 5, tunnel_age, Role::kOnTunnel},
      {"tunnel_sum", 5, tunnel_sum, Role::kOnTunnel},
      {"tunnel_check", 5, tunnel_check, Role::kOnTunnel},
      {"tunnel_slots", 1, tunnel_slots, Role::kOnTunnel},
  };
  return table;
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_TABLE_H_
