#include "core/rewrite.h"

#include <algorithm>
#include <optional>
#include <unordered_set>

namespace hecate {
namespace {

class ClockSeparation {
 public:
  explicit ClockSeparation(Builder& graph)
      : graph_(graph), zero_(graph.constant(0)), one_(graph.constant(1)) {}

  ClockParts separate(int node) {
    for (const int id : ancestors(graph_, {node}, [&](int x) { return is_mixed(x); })) {
      if (graph_[id].arity != 2) continue;
      const ClockParts x = parts_of(graph_.args(id)[0]), y = parts_of(graph_.args(id)[1]);
      if (is_mixed(x.g) || is_mixed(y.g)) continue;
      if (const auto parts = combined(graph_[id].op, x, y)) parts_[id] = *parts;
    }
    return parts_of(node);
  }

 private:
  bool is_mixed(int id) const { return graph_.depends(id, kClock) && graph_.depends(id, kCycle); }
  bool is_zero(int id) const { return graph_.equals(id, 0); }
  int plus(int x, int y) { return graph_.add(kAdd, {x, y}); }
  int times(int x, int y) {
    return is_zero(x) ? x : is_zero(y) ? y : graph_.add(kMultiply, {x, y});
  }
  int over(int x, int y) { return graph_.add(kDivide, {x, y}); }
  ClockParts scaled(const ClockParts& x, int by) { return {times(x.a, by), times(x.b, by), x.g}; }

  ClockParts parts_of(int id) const {
    if (!graph_.depends(id, kClock)) return {id, zero_, zero_};
    const auto found = parts_.find(id);
    return found == parts_.end() ? ClockParts{zero_, one_, id} : found->second;
  }

  std::optional<ClockParts> combined(Op op, const ClockParts& x, const ClockParts& y) {
    if (op == kAdd) return sum(x, y);
    if (op == kSubtract) return sum(x, scaled(y, graph_.constant(-1)));
    if (op == kMultiply) {
      if (is_zero(x.b)) return scaled(y, x.a);
      if (is_zero(y.b)) return scaled(x, y.a);
      if (is_zero(x.a) && is_zero(y.a)) return ClockParts{x.a, times(x.b, y.b), times(x.g, y.g)};
    }
    if (op == kDivide) {
      if (is_zero(y.b)) return scaled(x, over(one_, y.a));
      if (is_zero(x.b) && is_zero(y.a)) return ClockParts{y.a, over(x.a, y.b), over(one_, y.g)};
    }
    return std::nullopt;
  }

  std::optional<ClockParts> sum(const ClockParts& x, const ClockParts& y) {
    const int a = plus(x.a, y.a);
    if (is_zero(x.b) || is_zero(y.b) || x.g == y.g) {
      return ClockParts{a, plus(x.b, y.b), is_zero(x.b) ? y.g : x.g};
    }
    if (x.b == y.b) return ClockParts{a, x.b, plus(x.g, y.g)};
    if (graph_.depends(x.b, kCycle) || graph_.depends(y.b, kCycle)) return std::nullopt;
    const int first = times(x.b, x.g);
    return ClockParts{a, one_, plus(first, times(y.b, y.g))};
  }

  Builder& graph_;
  const int zero_, one_;
  std::unordered_map<int, ClockParts> parts_;
};

}  // namespace

std::vector<int> ancestors(const Builder& graph, std::vector<int> nodes,
                           const std::function<bool(int)>& follow, bool earlier) {
  std::unordered_set<int> seen;
  while (!nodes.empty()) {
    const int id = nodes.back();
    nodes.pop_back();
    if (!follow(id) || !seen.insert(id).second) continue;
    nodes.insert(nodes.end(), graph.args(id).begin(), graph.args(id).end());
    if (earlier && graph[id].next != kNoNode) nodes.push_back(graph[id].next);
  }
  nodes.assign(seen.begin(), seen.end());
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}

int replaced(Builder& graph, int node, std::unordered_map<int, int> replacements, int bits) {
  const auto follow = [&](int id) { return graph.depends(id, bits) && !replacements.count(id); };
  const auto now = [&](int id) { return replacements.count(id) ? replacements.at(id) : id; };
  for (const int id : ancestors(graph, {node}, follow)) {
    std::vector<int> args(graph.args(id).size());
    std::transform(graph.args(id).begin(), graph.args(id).end(), args.begin(), now);
    if (std::equal(args.begin(), args.end(), graph.args(id).begin())) continue;
    const Builder::Entry old = graph[id];
    replacements[id] = graph.add(old.op, args, old.data, old.type);
  }
  return now(node);
}

ClockParts separate_clock(Builder& graph, int node) {
  return ClockSeparation(graph).separate(node);
}

}  // namespace hecate
