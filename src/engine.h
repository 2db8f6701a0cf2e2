// R's programs and requests as the core takes them.
#ifndef HECATE_ENGINE_H_
#define HECATE_ENGINE_H_

#include <Rcpp.h>

#include "core/batch.h"
#include "core/graph.h"

namespace hecate {

// `program` is from as_program(), and keeps the numbers that the nodes point to.
Graph as_graph(const Rcpp::List& program);

// The lanes, steps, threads and instruction set of `request`. `progress` must outlive the batch.
Batch as_batch(const Rcpp::List& request, const Rcpp::Function& progress);

}  // namespace hecate

#endif  // HECATE_ENGINE_H_
