// A fused operation saves storing and loading what lies between its parts. What it no longer reads
// stays in the graph, and is skipped unless something else needs it.
#include <string>
#include <vector>

#include "core/program.h"
#include "core/tuning.h"

namespace hecate {
namespace {

// probability(1 - (x + y)), as `C` is.
void fuse_complement(const Graph& graph, Node& node) {
  const Node& rest = graph.nodes[node.args[0]];
  if (rest.operation != "subtract" || !graph.is_one(rest.args[0])) return;
  const Node& sum = graph.nodes[rest.args[1]];
  if (sum.operation != "add") return;
  node.operation = "complement";
  node.args = sum.args;
}

// 1 - exp(x * y), as from a hazard.
void fuse_risk(const Graph& graph, Node& node, const std::vector<int>& readers) {
  const Node& left = graph.nodes[node.args[1]];
  if (!graph.is_one(node.args[0]) || left.operation != "exp" || readers[node.args[1]] > 1) return;
  const Node& product = graph.nodes[left.args[0]];
  if (product.operation != "multiply") return;
  node.operation = "risk";
  node.args = product.args;
}

// People times discounted values, where all lanes share the discount.
void fuse_scaled_dot(const Graph& graph, Node& node) {
  int one = kNoNode;
  for (const int arg : node.args) one = graph.is_one(arg) ? arg : one;
  std::vector<int> args;
  bool scaled = false;
  for (std::size_t i = 0; i < node.args.size(); i += 2) {
    const Node& amount = graph.nodes[node.args[i + 1]];
    if (amount.operation == "multiply" && (amount.dependence & kLane) &&
        graph.nodes[amount.args[1]].dependence == kCycle) {
      args.insert(args.end(), {node.args[i], amount.args[0], amount.args[1]});
      scaled = true;
    } else {
      args.insert(args.end(), {node.args[i], node.args[i + 1], one});
    }
  }
  if (!scaled || one == kNoNode) return;
  node.operation = "scaled_dot";
  node.args = args;
}

}  // namespace

void fuse_operations(Graph& graph, const std::vector<int>& results) {
  const std::vector<bool> needed = needed_nodes(graph, results);
  std::vector<int> readers(graph.nodes.size());
  for (std::size_t id = 0; id < graph.nodes.size(); ++id) {
    if (!needed[id]) continue;
    for (const int arg : graph.nodes[id].args) ++readers[arg];
    if (graph.nodes[id].next != kNoNode) ++readers[graph.nodes[id].next];
  }
  // From the last, so that a pattern's parts are still as they were made.
  for (std::size_t id = graph.nodes.size(); id-- > 0;) {
    Node& node = graph.nodes[id];
    if (!needed[id] || !(node.dependence & kLane) || node.dependence == kLane) continue;
    if (node.operation == "probability") {
      fuse_complement(graph, node);
    } else if (node.operation == "subtract") {
      fuse_risk(graph, node, readers);
    } else if (node.operation == "dot") {
      fuse_scaled_dot(graph, node);
    }
  }
}

}  // namespace hecate
