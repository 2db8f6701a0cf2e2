// Rewrites of a finished graph that make it faster to run. None changes more than rounding, and
// every node keeps its id.
#ifndef HECATE_CORE_TUNING_H_
#define HECATE_CORE_TUNING_H_

#include <vector>

#include "core/batch.h"
#include "core/graph.h"

namespace hecate {

// An input with one value for all lanes is a constant, and so is no reason to work in lanes.
void narrow_inputs(Graph& graph);

// A risk is often H(t) - H(t - 1), whose second term was the first a cycle ago.
void reuse_last_cycle(Graph& graph, const std::vector<int>& results);

// What is the same in every lane is worked out once, and not again in each block of lanes,
// unless that takes more than `most_cells` numbers.
void tabulate_shared(Graph& graph, const std::vector<int>& results, const Batch& batch,
                     std::size_t most_cells);

// Operations that most models have side by side become one.
void fuse_operations(Graph& graph, const std::vector<int>& results);

// All of these, in order. Those that pay only in a `large` batch are otherwise left out.
void tune(Graph& graph, const Batch& batch, bool large);

}  // namespace hecate

#endif  // HECATE_CORE_TUNING_H_
