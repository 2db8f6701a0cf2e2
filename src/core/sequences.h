// Totals of many treatment sequences at once. A cohort is linear, so the first lines are run
// forward once for each distinct beginning, the last lines backward once for each distinct end, as
// a value for each time of entry, and a sequence's totals are where the two meet.
#ifndef HECATE_CORE_SEQUENCES_H_
#define HECATE_CORE_SEQUENCES_H_

#include <vector>

#include "core/batch.h"
#include "core/graph.h"

namespace hecate {

// In place of a state: the first state of the next line.
constexpr int kNextLine = -1;

struct Exit {
  int to, probability;
};

// The ints are nodes, and the vectors of them go by value, with kNoNode for zero.
struct LineState {
  int slots = 1;
  int stay = kNoNode, initial = kNoNode;
  std::vector<Exit> exits;
  // For a person who is here at the start of a cycle, at its end, and who enters.
  std::vector<int> at_start, at_end, on_entry;
};

// One treatment in one line.
struct Line {
  std::vector<LineState> states;
  // For a person who comes from the line before, or goes to the next; for all who begin here.
  std::vector<int> on_arrival, on_leaving, at_outset;
};

// A beginning is a line `after` an earlier beginning, and an end is a line before a later end.
// Either list has each after what it builds on, and those of one line together.
struct Part {
  int line, builds_on;
};

struct Sequences {
  std::vector<Line> lines;
  std::vector<Part> beginnings, ends;
  // For each sequence; -1 if it has no end.
  std::vector<int> beginning_of, end_of;
  int values = 0;
  // How much of a value on entry falls in the next cycle, and how much in that of the move.
  double late_share = 0, early_share = 1;
};

// Fills `totals` by lane, then sequence, then value. They are NaN wherever anything is invalid,
// though perhaps where no one is. `batch` gives the lanes, steps, threads and so on.
void run_sequences(const Graph& graph, const Sequences& sequences, const Batch& batch,
                   double* totals);

}  // namespace hecate

#endif  // HECATE_CORE_SEQUENCES_H_
