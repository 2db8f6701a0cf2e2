// A graph put in order of work: which nodes are needed, how often, and where each value is kept.
#ifndef HECATE_CORE_PROGRAM_H_
#define HECATE_CORE_PROGRAM_H_

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "core/graph.h"
#include "core/operations.h"

namespace hecate {

// A node is evaluated only as often as it can change. Variables get their first values in kStart,
// and what is wanted only from the last step waits for kEnd.
enum Stage : int { kOnce, kEachBlock, kStart, kEachStep, kEnd, kStages };

struct Register {
  const Operation* operation = nullptr;
  Stage stage = kOnce;
  bool wide = false;
  bool by_slot = false;
  std::ptrdiff_t offset = 0;
  // Doubles for one clock slot.
  std::ptrdiff_t row = 0;
  // The node that owns the tunnel on which this one works.
  int tunnel = kNoNode;
};

struct Program {
  std::ptrdiff_t width = kNarrow;
  // By node; `operation` is null for a node that no result needs.
  std::vector<Register> registers;
  std::array<std::vector<int>, kStages> stages;
  // Variables whose next value is not computed in place. After each step it is copied, or if it is
  // the variable's alone, the two change places.
  std::vector<int> copied, swapped;
  // One node for each row of lanes that outlasts a step; none if lanes cannot be moved.
  std::vector<int> lasting;
  const Operation* copy = nullptr;
  std::ptrdiff_t memory = 0;
};

// The nodes that will be read, after every step and after the last.
struct Results {
  std::vector<int> each_step, at_end;
};

// Whether each node is among `pending`, or leads to one of them in any step.
std::vector<bool> needed_nodes(const Graph& graph, std::vector<int> pending);

Program make_program(const Graph& graph, const Results& results, std::ptrdiff_t lanes,
                     const std::string& instruction_set);

// For one block that holds all the `lanes`, however many.
Program make_one_block(const Graph& graph, const Results& results, std::ptrdiff_t lanes,
                       const std::string& instruction_set);

}  // namespace hecate

#endif  // HECATE_CORE_PROGRAM_H_
