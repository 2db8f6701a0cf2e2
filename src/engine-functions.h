// Functions that the core gets from R: its C library of distributions, and R closures.
#ifndef HECATE_ENGINE_FUNCTIONS_H_
#define HECATE_ENGINE_FUNCTIONS_H_

#include <Rcpp.h>

#include "core/graph.h"

namespace hecate {

// Makes a "host" node call `source`: an R function of a vector of arguments, or the name of a
// function of R's C library. If the core has a kernel of that name, the node becomes that
// operation.
void bind_host(Node& node, SEXP source, bool& calling_thread_only);

}  // namespace hecate

#endif  // HECATE_ENGINE_FUNCTIONS_H_
