#include "core/line.h"

#include <algorithm>
#include <cstring>

namespace hecate {
namespace {

// Fewer people than this share of the cohort are no one, and their slots are left out.
constexpr double kNoOne = 1e-30;

using Pair = double __attribute__((vector_size(2 * sizeof(double))));

Pair load(const double* x) {
  Pair pair;
  std::memcpy(&pair, x, sizeof pair);
  return pair;
}

void store(double* x, Pair pair) { std::memcpy(x, &pair, sizeof pair); }

// The sum of people * x. If `Keep`, those products take the people's place.
template <bool Keep>
double weigh(double* people, const double* x, int count) {
  Pair sums[4] = {};
  int i = 0;
  for (; i + 8 <= count; i += 8) {
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) {
      const int at = i + 2 * k;
      const Pair product = load(people + at) * load(x + at);
      if (Keep) store(people + at, product);
      sums[k] += product;
    }
  }
  const Pair pair = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  double sum = pair[0] + pair[1];
  for (; i < count; ++i) {
    sum += people[i] * x[i];
    if (Keep) people[i] *= x[i];
  }
  return sum;
}

// worth += x * factor
void add_times(double* worth, const Operand& x, double factor, int count) {
  const Pair shared = Pair{} + *x.data * factor;
  int i = 0;
  if (x.mask) {
    for (; i + 2 <= count; i += 2) store(worth + i, load(worth + i) + load(x.data + i) * factor);
  } else {
    for (; i + 2 <= count; i += 2) store(worth + i, load(worth + i) + shared);
  }
  for (; i < count; ++i) worth[i] += x.lane(i) * factor;
}

// worth = (worth + more) * stay. What lies beyond a slot that everyone leaves may be undefined.
void keep_worth(double* worth, double more, const Operand& stay, int count) {
  int i = 0;
  for (; stay.mask && i + 2 <= count; i += 2) {
    const Pair p = load(stay.data + i);
    store(worth + i, p == 0 ? p : (load(worth + i) + more) * p);
  }
  for (; i < count; ++i) worth[i] = stay.lane(i) == 0 ? 0 : (worth[i] + more) * stay.lane(i);
}

Results results_of(const Line& line) { return {nodes_of(line), {}}; }

}  // namespace

std::vector<int> nodes_of(const Line& line) {
  std::vector<int> nodes = line.on_arrival;
  nodes.insert(nodes.end(), line.on_leaving.begin(), line.on_leaving.end());
  nodes.insert(nodes.end(), line.at_outset.begin(), line.at_outset.end());
  for (const LineState& state : line.states) {
    nodes.insert(nodes.end(), {state.stay, state.initial});
    for (const Exit& exit : state.exits) nodes.push_back(exit.probability);
    for (const std::vector<int>* values : {&state.at_start, &state.at_end, &state.on_entry}) {
      nodes.insert(nodes.end(), values->begin(), values->end());
    }
  }
  nodes.erase(std::remove(nodes.begin(), nodes.end(), kNoNode), nodes.end());
  return nodes;
}

// A state's slots are a window that slides along its row, one place a cycle, so no one is moved.
struct LineRun::Cohort {
  std::vector<std::vector<double>> rows;
  std::vector<int> lengths;
  std::vector<double> totals, entering, entered;
  double size = 0, arrived = 0;
};

struct LineRun::Worth {
  std::vector<std::vector<double>> rows;
  // What it is worth to enter each state, and the one-off values a cycle later.
  std::vector<double> entering, later;
  double later_arrival = 0, later_leaving = 0;
};

LineRun::LineRun(const Graph& graph, const Line& line, const Sequences& all, const Batch& batch)
    : line_(line),
      all_(all),
      cycles_(batch.steps),
      program_(make_one_block(graph, results_of(line), graph.slots, batch.instruction_set)),
      machine_(graph, program_, false) {
  machine_.start_block(0, graph.slots);
}

void LineRun::go_to(int cycle) { machine_.step_at(cycle, cycle + 1); }

void LineRun::forward(const std::vector<const Beginning*>& before, Beginning* out) {
  const std::size_t states = line_.states.size();
  std::vector<Cohort> cohorts(before.size());
  go_to(1);
  for (std::size_t k = 0; k < before.size(); ++k) {
    Cohort& cohort = cohorts[k];
    cohort.lengths.assign(states, 1);
    cohort.totals = cohort.entering = cohort.entered = std::vector<double>(states);
    out[k].leaving.assign(cycles_ + 1, 0);
    out[k].totals = before[k] ? before[k]->totals : std::vector<double>(all_.values);
    for (std::size_t i = 0; i < states; ++i) {
      cohort.totals[i] = before[k] ? 0 : single(line_.states[i].initial);
      cohort.rows.emplace_back(line_.states[i].slots > 1 ? cycles_ + 2 : 0);
      if (!cohort.rows[i].empty()) cohort.rows[i][cycles_] = cohort.totals[i];
      cohort.size += cohort.totals[i];
    }
    for (int v = 0; v < all_.values && !before[k]; ++v)
      out[k].totals[v] = single(line_.at_outset[v]);
  }
  for (int cycle = 1; cycle <= cycles_; ++cycle) {
    go_to(cycle);
    for (std::size_t k = 0; k < before.size(); ++k) {
      advance(cohorts[k], cycle, before[k] ? before[k]->leaving[cycle] : 0, out[k]);
    }
  }
  // People who are not a number spoil every total, even one to which they would add nothing.
  for (std::size_t k = 0; k < before.size(); ++k) {
    for (double& total : out[k].totals) {
      for (const double people : cohorts[k].totals) total += 0 * people;
      for (const double people : out[k].leaving) total += 0 * people;
    }
  }
}

void LineRun::advance(Cohort& cohort, int cycle, double arriving, Beginning& out) const {
  const auto window = [&](std::size_t i, int time) { return &cohort.rows[i][cycles_ - time]; };
  const auto weighed = [&](std::size_t i, int node, int time) {
    if (node == kNoNode) return 0.0;
    const Operand x = machine_.value(node);
    if (!x.mask) return cohort.totals[i] * *x.data;
    return cohort.totals[i] == 0 ? 0 : weigh<false>(window(i, time), x.data, cohort.lengths[i]);
  };
  std::fill(cohort.entering.begin(), cohort.entering.end(), 0.0);
  for (std::size_t i = 0; i < line_.states.size(); ++i) {
    const LineState& state = line_.states[i];
    for (int v = 0; v < all_.values; ++v) out.totals[v] += weighed(i, state.at_start[v], cycle - 1);
    for (const Exit& exit : state.exits) {
      (exit.to == kNextLine ? out.leaving[cycle] : cohort.entering[exit.to]) +=
          weighed(i, exit.probability, cycle - 1);
    }
    const Operand stay = machine_.value(state.stay);
    if (state.slots > 1 && stay.mask && cohort.totals[i] != 0) {
      cohort.totals[i] = weigh<true>(window(i, cycle - 1), stay.data, cohort.lengths[i]);
    } else if (!stay.mask) {
      cohort.totals[i] *= *stay.data;
      for (int s = 0; s < cohort.lengths[i] && state.slots > 1; ++s)
        window(i, cycle - 1)[s] *= *stay.data;
    }
  }
  cohort.entering[0] += arriving;
  cohort.size += arriving;
  for (std::size_t i = 0; i < line_.states.size(); ++i) {
    const LineState& state = line_.states[i];
    cohort.totals[i] += cohort.entering[i];
    if (state.slots > 1) {
      double* people = window(i, cycle);
      int& length = cohort.lengths[i];
      people[0] = cohort.entering[i];
      if (length == state.slots) people[length - 1] += people[length];
      length = std::min(length + 1, state.slots);
      while (length > 1 && people[length - 1] <= kNoOne * cohort.size) --length;
    }
    const double paying =
        all_.early_share * cohort.entering[i] + all_.late_share * cohort.entered[i];
    for (int v = 0; v < all_.values; ++v) {
      out.totals[v] += weighed(i, state.at_end[v], cycle) + paying * single(state.on_entry[v]);
    }
  }
  const double paying = all_.early_share * arriving + all_.late_share * cohort.arrived;
  const double going =
      all_.early_share * out.leaving[cycle] + all_.late_share * out.leaving[cycle - 1];
  for (int v = 0; v < all_.values; ++v) {
    out.totals[v] += paying * single(line_.on_arrival[v]) + going * single(line_.on_leaving[v]);
  }
  cohort.entered = cohort.entering;
  cohort.arrived = arriving;
}

void LineRun::backward(const std::vector<const End*>& after, End* out) {
  Worth blank;
  blank.entering = blank.later = std::vector<double>(line_.states.size());
  for (const LineState& state : line_.states)
    blank.rows.emplace_back(state.slots > 1 ? cycles_ + 2 : 1);
  std::vector<Worth> worths(after.size() * all_.values, blank);
  for (std::size_t k = 0; k < after.size(); ++k) out[k].assign(all_.values, Series(cycles_ + 1));
  for (int cycle = cycles_; cycle >= 1; --cycle) {
    go_to(cycle);
    for (std::size_t k = 0; k < after.size(); ++k) {
      for (int v = 0; v < all_.values; ++v) {
        const double next_line = after[k] ? (*after[k])[v][cycle] : 0;
        recede(worths[k * all_.values + v], cycle, v, next_line, out[k][v][cycle]);
      }
    }
  }
}

// Before, a row holds what each slot is worth after `cycle`, and afterwards what at its start.
void LineRun::recede(Worth& worth, int cycle, int value, double next_line, double& out) const {
  const std::size_t states = line_.states.size();
  const auto window = [&](std::size_t i, int time) {
    return worth.rows[i].data() + (line_.states[i].slots > 1 ? cycles_ - time : 0);
  };
  const auto shared_end = [&](const LineState& state) {
    const int node = state.at_end[value];
    return node != kNoNode && machine_.value(node).mask ? 0 : single(node);
  };
  for (std::size_t i = 0; i < states; ++i) {
    const LineState& state = line_.states[i];
    const int node = state.at_end[value];
    if (node != kNoNode && machine_.value(node).mask) {
      add_times(window(i, cycle), machine_.value(node), 1, std::min(cycle + 1, state.slots));
    }
    const double on_entry = single(state.on_entry[value]);
    worth.entering[i] = *window(i, cycle) + shared_end(state) + all_.early_share * on_entry +
                        all_.late_share * worth.later[i];
    worth.later[i] = on_entry;
  }
  const double on_arrival = single(line_.on_arrival[value]);
  out = worth.entering[0] + all_.early_share * on_arrival + all_.late_share * worth.later_arrival;
  worth.later_arrival = on_arrival;
  const double on_leaving = single(line_.on_leaving[value]);
  next_line += all_.early_share * on_leaving + all_.late_share * worth.later_leaving;
  worth.later_leaving = on_leaving;
  for (std::size_t i = 0; i < states; ++i) {
    const LineState& state = line_.states[i];
    double* row = window(i, cycle - 1);
    const int count = std::min(cycle, state.slots);
    // Those in the last slot stay in it.
    if (state.slots > 1 && count == state.slots) row[count - 1] = row[count - 2];
    keep_worth(row, shared_end(state), machine_.value(state.stay), count);
    for (const Exit& exit : state.exits) {
      const double there = exit.to == kNextLine ? next_line : worth.entering[exit.to];
      add_times(row, machine_.value(exit.probability), there, count);
    }
    if (state.at_start[value] != kNoNode)
      add_times(row, machine_.value(state.at_start[value]), 1, count);
  }
}

}  // namespace hecate
