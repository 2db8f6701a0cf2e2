// Looking through a graph under construction, and making new nodes after the pattern of old ones.
#ifndef HECATE_CORE_REWRITE_H_
#define HECATE_CORE_REWRITE_H_

#include <functional>
#include <unordered_map>
#include <vector>

#include "core/builder.h"

namespace hecate {

// `nodes` and all that they are computed from, in order: in the same step, or if `earlier` in any.
// Only the nodes that `follow` accepts are listed and looked through.
std::vector<int> ancestors(const Builder& graph, std::vector<int> nodes,
                           const std::function<bool(int)>& follow, bool earlier = false);

// `node` with each key of `replacements` replaced. Only what depends on `bits` is looked through.
int replaced(Builder& graph, int node, std::unordered_map<int, int> replacements, int bits);

// a + b * g, where only g depends on the clock.
struct ClockParts {
  int a, b, g;
};

// If that can be arranged, only a and b depend on the cycle. The work in each slot of a tunnel is
// then a multiplication, however costly the formula.
ClockParts separate_clock(Builder& graph, int node);

}  // namespace hecate

#endif  // HECATE_CORE_REWRITE_H_
