#include "core/sequences.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <limits>
#include <numeric>
#include <system_error>

#include "core/line.h"
#include "core/tuning.h"

namespace hecate {
namespace {

// The graph of one lane, in which the times in state take the place of the lanes.
Graph graph_by_slot(const Graph& whole, std::ptrdiff_t lane) {
  Graph graph = whole;
  std::vector<double>& clock = graph.tables.emplace_back(graph.slots + 1);
  std::iota(clock.begin(), clock.end(), 1.0);
  for (Node& node : graph.nodes) {
    if (node.operation == "input") {
      node.operation = "constant";
      node.data += node.data_size > 1 ? lane : 0;
    } else if (node.operation == "lane_index") {
      node.operation = "index";
      node.data_size = static_cast<std::size_t>(graph.nodes[node.args[1]].data[0]);
      node.data += lane * static_cast<std::ptrdiff_t>(node.data_size);
      node.args.pop_back();
    } else if (node.operation == "clock") {
      node.operation = "input";
      node.data = clock.data();
      node.data_size = clock.size();
    }
    node.dependence = (node.dependence & kCycle) | (node.dependence & kClock ? kLane : 0);
  }
  return graph;
}

class Solver {
 public:
  Solver(const Graph& graph, const Sequences& all, const Batch& batch, double* totals)
      : graph_(graph), all_(all), batch_(batch), totals_(totals) {
    for (const Line& line : all.lines) {
      const std::vector<int> own = nodes_of(line);
      read_.insert(read_.end(), own.begin(), own.end());
    }
  }

  void complete() {
    std::vector<std::future<void>> others;
    try {
      start_threads(others);
      work(true);
      for (std::future<void>& other : others) other.get();
    } catch (...) {
      // The futures wait for their threads as they are destroyed.
      stopped_ = true;
      throw;
    }
  }

 private:
  void start_threads(std::vector<std::future<void>>& others) {
    const std::ptrdiff_t wanted = graph_.calling_thread_only ? 1 : batch_.threads;
    try {
      for (std::ptrdiff_t k = 1; k < std::min(wanted, batch_.lanes); ++k) {
        others.push_back(std::async(std::launch::async, [this] { work(false); }));
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give, so those that started do the work.
      return;
    }
  }

  void work(bool calling_thread) {
    for (std::ptrdiff_t lane = next_lane_++; lane < batch_.lanes && !stopped_;
         lane = next_lane_++) {
      solve(lane, calling_thread);
    }
  }

  // Runs each line once for all the `parts` that it ends or begins.
  template <class Result, class Run>
  std::vector<Result> each_line(const Graph& graph, const std::vector<Part>& parts, bool polls,
                                Run run) {
    std::vector<Result> results(parts.size());
    for (std::size_t first = 0; first < parts.size() && !stopped_;) {
      std::vector<const Result*> given;
      for (std::size_t k = first; k < parts.size() && parts[k].line == parts[first].line; ++k) {
        given.push_back(parts[k].builds_on < 0 ? nullptr : &results[parts[k].builds_on]);
      }
      LineRun line(graph, all_.lines[parts[first].line], all_, batch_);
      (line.*run)(given, &results[first]);
      first += given.size();
      parts_done_ += static_cast<std::ptrdiff_t>(given.size());
      const auto count = static_cast<double>(all_.beginnings.size() + all_.ends.size());
      if (polls && batch_.poll) {
        batch_.poll(static_cast<double>(parts_done_) / count / static_cast<double>(batch_.lanes));
      }
    }
    return results;
  }

  void solve(std::ptrdiff_t lane, bool polls) {
    Graph graph = graph_by_slot(graph_, lane);
    // What is carried from cycle to cycle cannot be run backwards, but a table of it can be read.
    tabulate_shared(graph, read_, batch_, std::numeric_limits<std::size_t>::max());
    const auto beginnings = each_line<Beginning>(graph, all_.beginnings, polls, &LineRun::forward);
    const auto ends = each_line<End>(graph, all_.ends, polls, &LineRun::backward);
    const std::size_t count = all_.beginning_of.size();
    for (std::size_t k = 0; k < count && !stopped_; ++k) {
      const Beginning& beginning = beginnings[all_.beginning_of[k]];
      for (int v = 0; v < all_.values; ++v) {
        double total = beginning.totals[v];
        for (int cycle = 1; cycle <= batch_.steps && all_.end_of[k] >= 0; ++cycle) {
          const double people = beginning.leaving[cycle];
          if (people != 0) total += people * ends[all_.end_of[k]][v][cycle];
        }
        totals_[(v * count + k) * batch_.lanes + lane] = total;
      }
    }
  }

  const Graph& graph_;
  const Sequences& all_;
  const Batch& batch_;
  double* totals_;
  std::vector<int> read_;
  std::atomic<std::ptrdiff_t> next_lane_{0}, parts_done_{0};
  std::atomic<bool> stopped_{false};
};

}  // namespace

void run_sequences(const Graph& graph, const Sequences& sequences, const Batch& batch,
                   double* totals) {
  Solver(graph, sequences, batch, totals).complete();
}

}  // namespace hecate
