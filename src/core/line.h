// One line of treatment for one parameter set, run over whole tunnels at a time.
#ifndef HECATE_CORE_LINE_H_
#define HECATE_CORE_LINE_H_

#include <string>
#include <vector>

#include "core/machine.h"
#include "core/sequences.h"

namespace hecate {

// By cycle, from 1.
using Series = std::vector<double>;

struct Beginning {
  // Who goes on to the next line at the end of each cycle.
  Series leaving;
  std::vector<double> totals;
};

// For each value, what a person who arrives at the end of each cycle comes to.
using End = std::vector<Series>;

// The nodes that a line reads.
std::vector<int> nodes_of(const Line& line);

class LineRun {
 public:
  // The lanes of `graph` are the times in state, and none of its nodes looks back at a step.
  LineRun(const Graph& graph, const Line& line, const Sequences& all, const Batch& batch);

  // A null `before` begins the model, and a null `after` ends it.
  void forward(const std::vector<const Beginning*>& before, Beginning* out);
  void backward(const std::vector<const End*>& after, End* out);

 private:
  struct Cohort;
  struct Worth;

  void go_to(int cycle);
  double single(int node) const { return node == kNoNode ? 0 : machine_.first_lane(node); }
  void advance(Cohort& cohort, int cycle, double arriving, Beginning& out) const;
  void recede(Worth& worth, int cycle, int value, double next_line, double& out) const;

  const Line& line_;
  const Sequences& all_;
  const int cycles_;
  const Program program_;
  Machine machine_;
};

}  // namespace hecate

#endif  // HECATE_CORE_LINE_H_
