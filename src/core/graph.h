// A model as the engine sees it: nodes in an order in which each follows its arguments.
#ifndef HECATE_CORE_GRAPH_H_
#define HECATE_CORE_GRAPH_H_

#include <cstddef>
#include <deque>
#include <functional>
#include <string>
#include <vector>

namespace hecate {

// What a node's value changes with. R/engine-graph.R uses the same bits.
enum Dependence : int { kLane = 1, kCycle = 2, kClock = 4, kHistory = 8 };

constexpr int kNoNode = -1;

// A function of one lane's arguments that the caller supplies.
using HostFunction = std::function<double(const double*)>;

struct Node {
  std::string operation;
  std::vector<int> args;
  int dependence = 0;
  // A variable holds its argument in the first step, and then what `next` was in the step before.
  int next = kNoNode;
  // The operation's own numbers: a constant, a table, an input column. The caller owns them.
  const double* data = nullptr;
  std::size_t data_size = 0;
  HostFunction host;
  // The same for nodes that have the same numbers or function.
  const void* source = nullptr;
};

struct Graph {
  std::vector<Node> nodes;
  // The longest tunnel: a node that depends on the clock has a row for each slot.
  int slots = 1;
  bool calling_thread_only = false;
  // The numbers of nodes that tuning has made.
  std::deque<std::vector<double>> tables;

  bool is_one(int id) const { return nodes[id].operation == "constant" && nodes[id].data[0] == 1; }
};

}  // namespace hecate

#endif  // HECATE_CORE_GRAPH_H_
