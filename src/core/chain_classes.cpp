#include <algorithm>
#include <cstddef>
#include <numeric>

#include "chain.h"

namespace hecate::chain {

// Tarjan's search, along arrows reversed: the classes are the same, and a column is contiguous.
Classes communicating_classes(const double* probabilities, int states) {
  const auto moves = [&](int from, int to) {
    return probabilities[static_cast<std::size_t>(to) * states + from] > 0;
  };
  Classes classes;
  classes.of_state.assign(states, -1);
  std::vector<int> order(states, -1), lowest(states), depth(states), next(states), path, pending;
  int visited = 0;
  int count = 0;
  const auto enter = [&](int state) {
    order[state] = lowest[state] = visited++;
    depth[state] = static_cast<int>(path.size());
    path.push_back(state);
    pending.push_back(state);
  };

  for (int root = 0; root < states; ++root) {
    if (order[root] < 0) enter(root);
    while (!path.empty()) {
      const int state = path.back();
      int other = next[state];
      while (other < states && !moves(other, state)) ++other;
      if (other < states) {
        next[state] = other + 1;
        if (classes.of_state[other] >= 0) continue;
        if (order[other] < 0) {
          enter(other);
        } else {
          lowest[state] = std::min(lowest[state], order[other]);
        }
        continue;
      }
      path.pop_back();
      if (lowest[state] < order[state]) {
        lowest[path.back()] = std::min(lowest[path.back()], lowest[state]);
        continue;
      }
      for (; classes.of_state[state] < 0; pending.pop_back()) {
        classes.of_state[pending.back()] = count;
      }
      ++count;
    }
  }

  // A class is one subtree of the search, so its period divides every arrow's slip in depth.
  classes.period.assign(count, 0);
  classes.closed.assign(count, true);
  for (int to = 0; to < states; ++to) {
    for (int from = 0; from < states; ++from) {
      if (!moves(from, to)) continue;
      const int own = classes.of_state[from];
      if (own != classes.of_state[to]) {
        classes.closed[own] = false;
      } else if (classes.period[own] != 1) {
        classes.period[own] = std::gcd(classes.period[own], depth[to] + 1 - depth[from]);
      }
    }
  }
  return classes;
}

}  // namespace hecate::chain
