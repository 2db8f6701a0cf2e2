// Runs a graph for a batch of lanes: blocks of lanes go to threads.
#ifndef HECATE_CORE_BATCH_H_
#define HECATE_CORE_BATCH_H_

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "core/graph.h"

namespace hecate {

// The caller's memory for one node, filled by slot (if the node has slots), then step, then lane.
struct Output {
  int node = kNoNode;
  double* values = nullptr;
};

struct Batch {
  std::ptrdiff_t lanes = 1;
  int steps = 1;
  // A lane may end early once this node is true or undefined, so its finals must then change no
  // more.
  int until = kNoNode;
  // In the last step; in every step; and in every step summed over the lanes, starting from zero.
  std::vector<Output> finals, histories, sums;
  // Sums go by step, or by this node's value in each lane, from 1 to `bins`.
  int bin = kNoNode;
  int bins = 1;
  // What each lane counts for in the sums, if not 1.
  const double* weights = nullptr;
  bool all_slots = false;
  int threads = 1;
  std::string instruction_set;
  // Called now and then on the calling thread with the share done. It may throw to stop the run.
  std::function<void(double)> poll;
  // Called once on the calling thread, which joins the others in the work only afterwards.
  std::function<void()> meanwhile;
};

// Returns the most steps that any block took. The outputs do not depend on the number of threads.
int run_batch(const Graph& graph, const Batch& batch);

}  // namespace hecate

#endif  // HECATE_CORE_BATCH_H_
