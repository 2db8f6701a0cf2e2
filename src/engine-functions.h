// Functions that the core gets from R: its C library of distributions, and R closures.
#ifndef HECATE_ENGINE_FUNCTIONS_H_
#define HECATE_ENGINE_FUNCTIONS_H_

#include <Rcpp.h>

#include "core/graph.h"

namespace hecate {

// `source` is the name of a function of R's C library, or an R function of a vector of arguments.
HostFunction host_function(SEXP source, std::size_t arity, bool& calling_thread_only);

}  // namespace hecate

#endif  // HECATE_ENGINE_FUNCTIONS_H_
