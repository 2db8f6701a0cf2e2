#include "core/tuning.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>

#include "core/program.h"

namespace hecate {
namespace {

int count_of(const Graph& graph) { return static_cast<int>(graph.nodes.size()); }

int first_named(const Graph& graph, const std::string& operation) {
  for (int id = 0; id < count_of(graph); ++id) {
    if (graph.nodes[id].operation == operation) return id;
  }
  return kNoNode;
}

bool is_costly(const Node& node) {
  static const std::set<std::string> cheap = {
      "add",   "subtract", "multiply", "divide", "min", "max",   "ifelse", "less",      "abs",
      "equal", "unequal",  "and",      "or",     "dot", "is_na", "copy",   "less_equal"};
  return cheap.count(node.operation) == 0;
}

// For each node that depends on the cycle only through t - 1, the node that is the same in t.
std::vector<int> later_twins(const Graph& graph, const std::vector<bool>& needed, int cycle) {
  using Key = std::tuple<std::string, const void*, std::vector<int>>;
  std::vector<int> twins(graph.nodes.size(), kNoNode);
  std::map<Key, int> known;
  for (int id = 0; id < count_of(graph); ++id) {
    const Node& node = graph.nodes[id];
    if (needed[id] && (node.dependence | kLane) == (kLane | kCycle) && node.next == kNoNode) {
      known[{node.operation, node.source, node.args}] = id;
    }
  }
  for (int id = 0; id < count_of(graph); ++id) {
    const Node& node = graph.nodes[id];
    if (!needed[id] || (node.dependence | kLane) != (kLane | kCycle) || node.args.empty()) continue;
    if (node.operation == "subtract" && node.args[0] == cycle && graph.is_one(node.args[1])) {
      twins[id] = cycle;
      continue;
    }
    std::vector<int> args = node.args;
    for (int& arg : args) {
      if (graph.nodes[arg].dependence & kCycle) arg = twins[arg];
    }
    const auto found = known.find({node.operation, node.source, args});
    if (found != known.end() && found->second != id) twins[id] = found->second;
  }
  return twins;
}

// Adds the nodes that give each one's value in the first cycle.
class FirstCycle {
 public:
  FirstCycle(Graph& graph, int cycle) : graph_(graph) {
    static const double one = 1;
    Node node;
    node.operation = "constant";
    node.data = &one;
    node.data_size = 1;
    graph.nodes.push_back(node);
    firsts_[cycle] = count_of(graph) - 1;
  }

  // Its arguments that change with the cycle must have been added.
  void add(int id) {
    Node node = graph_.nodes[id];
    node.dependence &= ~kCycle;
    for (int& arg : node.args) arg = firsts_.count(arg) ? firsts_[arg] : arg;
    graph_.nodes.push_back(node);
    firsts_[id] = count_of(graph_) - 1;
  }

  int of(int id) const { return firsts_.at(id); }

 private:
  Graph& graph_;
  std::map<int, int> firsts_;
};

}  // namespace

void narrow_inputs(Graph& graph) {
  bool narrowed = false;
  for (Node& node : graph.nodes) {
    if (node.operation != "input" || node.data_size != 1) continue;
    node.operation = "constant";
    narrowed = true;
  }
  if (!narrowed) return;
  for (Node& node : graph.nodes) {
    const bool own =
        (node.dependence & kHistory) || node.operation == "input" || node.operation == "lane_index";
    if (!own) node.dependence &= ~kLane;
  }
  // A variable may take its lanes from a later node, so this goes round until nothing changes.
  for (bool changed = true; changed;) {
    changed = false;
    for (Node& node : graph.nodes) {
      if (node.dependence & kLane) continue;
      if (node.next != kNoNode) node.dependence |= graph.nodes[node.next].dependence & kLane;
      for (const int arg : node.args) node.dependence |= graph.nodes[arg].dependence & kLane;
      changed = changed || (node.dependence & kLane);
    }
  }
}

void reuse_last_cycle(Graph& graph, const std::vector<int>& results) {
  const int cycle = first_named(graph, "cycle"), count = count_of(graph);
  if (cycle == kNoNode) return;
  const std::vector<bool> needed = needed_nodes(graph, results);
  const std::vector<int> twins = later_twins(graph, needed, cycle);
  // The last node of a costly calculation becomes the variable, unless another variable is to take
  // its value, which none may do straight from a variable.
  std::vector<bool> costly(count), last(count), taken(count);
  FirstCycle firsts(graph, cycle);
  for (int id = 0; id < count; ++id) {
    if (!needed[id]) continue;
    const bool twinned = twins[id] != kNoNode;
    if (twinned) firsts.add(id);
    const Node& node = graph.nodes[id];
    if (twinned) taken[twins[id]] = true;
    if (node.next != kNoNode) taken[node.next] = true;
    costly[id] = twinned && is_costly(node);
    for (const int arg : node.args) {
      if (twinned && costly[arg]) costly[id] = true;
      if (!twinned) last[arg] = true;
    }
  }
  for (int id = 0; id < count; ++id) {
    if (!costly[id] || !last[id] || taken[id] || graph.nodes[id].operation == "expm") continue;
    Node variable;
    variable.operation = "variable";
    variable.args = {firsts.of(id)};
    variable.dependence = graph.nodes[id].dependence;
    variable.next = twins[id];
    graph.nodes[id] = variable;
  }
}

void tabulate_shared(Graph& graph, const std::vector<int>& results, const Batch& batch,
                     std::size_t most_cells) {
  const int cycle = first_named(graph, "cycle");
  const std::vector<bool> needed = needed_nodes(graph, results);
  std::set<int> read;
  const auto note = [&](const std::vector<int>& ids) {
    for (const int id : ids) {
      const Node& node = graph.nodes[id];
      if (id > cycle && node.dependence == kCycle && node.operation != "expm") read.insert(id);
    }
  };
  note(results);
  for (int id = 0; id < count_of(graph); ++id) {
    if (needed[id] && graph.nodes[id].dependence != kCycle) note(graph.nodes[id].args);
  }
  if (cycle == kNoNode || read.empty() || read.size() * batch.steps > most_cells) return;
  Batch alone;
  alone.steps = batch.steps;
  alone.instruction_set = batch.instruction_set;
  for (const int id : read) {
    alone.histories.push_back({id, graph.tables.emplace_back(batch.steps).data()});
  }
  run_batch(graph, alone);
  for (const Output& table : alone.histories) {
    Node index;
    index.operation = "index";
    index.args = {cycle};
    index.dependence = kCycle;
    index.data = table.values;
    index.data_size = batch.steps;
    graph.nodes[table.node] = index;
  }
}

void tune(Graph& graph, const Batch& batch, bool large) {
  if (batch.lanes > 1) narrow_inputs(graph);
  // In fewer steps than this, looking for what to reuse costs more than it saves.
  constexpr int kLongRun = 500;
  if (!large && (batch.steps < kLongRun || batch.until != kNoNode || batch.all_slots)) return;
  std::vector<int> results;
  for (const std::vector<Output>* outputs : {&batch.finals, &batch.histories, &batch.sums}) {
    for (const Output& output : *outputs) results.push_back(output.node);
  }
  if (batch.until != kNoNode) results.push_back(batch.until);
  reuse_last_cycle(graph, results);
  if (!large) return;
  // Beyond this many numbers the tables would cost more than they save.
  tabulate_shared(graph, results, batch, 1 << 24);
  fuse_operations(graph, results);
}

}  // namespace hecate
