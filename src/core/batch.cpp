#include "core/batch.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <system_error>

#include "core/machine.h"
#include "core/program.h"

namespace hecate {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kPollEvery{100};
constexpr unsigned kStepsBetweenLooks = 16;

Results result_nodes(const Batch& batch) {
  Results results;
  for (const Output& output : batch.finals) results.at_end.push_back(output.node);
  for (const Output& output : batch.histories) results.each_step.push_back(output.node);
  for (const Output& output : batch.sums) results.each_step.push_back(output.node);
  if (batch.until != kNoNode) results.each_step.push_back(batch.until);
  if (batch.bin != kNoNode && !batch.sums.empty()) results.each_step.push_back(batch.bin);
  return results;
}

// Threads take slices of neighbouring blocks. A slice keeps its own sums, and these are added in
// order at the end, so that rounding does not depend on which thread took which.
class Run {
 public:
  Run(const Graph& graph, const Batch& batch)
      : graph_(graph),
        batch_(batch),
        program_(make_program(graph, result_nodes(batch), batch.lanes, batch.instruction_set)),
        blocks_((batch.lanes + program_.width - 1) / program_.width),
        slices_(std::min<std::ptrdiff_t>(blocks_, batch.sums.empty() ? 1024 : 32)),
        drops_lanes_(batch.histories.empty() && batch.sums.empty() && !program_.lasting.empty()),
        sums_(slices_) {}

  int complete() {
    std::vector<std::future<void>> others;
    try {
      start_threads(others);
      if (batch_.meanwhile) batch_.meanwhile();
      work(true);
      for (std::future<void>& other : others) {
        while (other.wait_for(kPollEvery) != std::future_status::ready) poll(0);
        other.get();
      }
    } catch (...) {
      // The futures wait for their threads as they are destroyed.
      stopped_ = true;
      throw;
    }
    add_slices();
    return most_steps_;
  }

 private:
  void start_threads(std::vector<std::future<void>>& others) {
    const std::ptrdiff_t wanted = graph_.calling_thread_only ? 1 : batch_.threads;
    try {
      for (std::ptrdiff_t k = 1; k < std::min(wanted, slices_); ++k) {
        others.push_back(std::async(std::launch::async, [this] { work(false); }));
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give, so those that started do the work.
      return;
    }
  }

  void work(bool calling_thread) {
    Machine machine(graph_, program_, batch_.all_slots);
    for (std::ptrdiff_t slice = next_slice_++; slice < slices_; slice = next_slice_++) {
      sums_[slice].resize(batch_.sums.size() * batch_.bins);
      const std::ptrdiff_t end = (slice + 1) * blocks_ / slices_;
      for (std::ptrdiff_t block = slice * blocks_ / slices_; block < end; ++block) {
        if (!run_block(machine, block, sums_[slice].data(), calling_thread)) return;
        ++blocks_done_;
      }
    }
  }

  bool run_block(Machine& machine, std::ptrdiff_t block, double* sums, bool calling_thread) {
    const std::ptrdiff_t first = block * program_.width;
    std::ptrdiff_t count = std::min(program_.width, batch_.lanes - first);
    machine.start_block(first, count);
    int step = 0;
    for (bool ended = false; !ended;) {
      if (stopped_.load(std::memory_order_relaxed)) return false;
      if (calling_thread && ++steps_polled_ % kStepsBetweenLooks == 0) poll(step);
      machine.step();
      for (const Output& output : batch_.histories)
        copy_out(machine, output, count, step, batch_.steps);
      if (!batch_.sums.empty()) add_sums(machine, sums, step, count);
      ended = ++step == batch_.steps || !goes_on(machine, count);
    }
    write_finals(machine, count);
    for (int most = most_steps_; step > most && !most_steps_.compare_exchange_weak(most, step);) {
    }
    return true;
  }

  // Whether any of the `count` lanes has yet to end. Those that have are dropped when it pays.
  bool goes_on(Machine& machine, std::ptrdiff_t& count) const {
    if (batch_.until == kNoNode) return true;
    const Operand ended = machine.value(batch_.until);
    const std::ptrdiff_t left = zeros(ended, count);
    if (left > 0 && drops_lanes_ && 4 * machine.width_for(left) <= 3 * machine.width()) {
      std::vector<std::ptrdiff_t> kept(left + 1);
      for (std::ptrdiff_t i = 0, k = 0; i < count; ++i) {
        kept[k] = i;
        k += ended.lane(i) == 0 ? 1 : 0;
      }
      kept.pop_back();
      write_finals(machine, count);
      machine.keep_lanes(kept);
      count = left;
    }
    return left > 0;
  }

  void write_finals(Machine& machine, std::ptrdiff_t count) const {
    machine.finish();
    for (const Output& output : batch_.finals) copy_out(machine, output, count, 0, 1);
  }

  // `sums` has a row for each bin.
  void add_sums(const Machine& machine, double* sums, int step, std::ptrdiff_t count) const {
    const double* weights = batch_.weights ? batch_.weights + machine.batch_lane(0) : nullptr;
    const auto outputs = static_cast<std::ptrdiff_t>(batch_.sums.size());
    if (batch_.bin == kNoNode && !weights && count > 1) {
      for (std::ptrdiff_t k = 0; k < outputs; ++k) {
        sums[step * outputs + k] += sum(machine.value(batch_.sums[k].node), count);
      }
      return;
    }
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      const double bin = batch_.bin == kNoNode ? step + 1 : machine.value(batch_.bin).lane(i);
      if (!(bin >= 1 && bin <= batch_.bins)) continue;
      double* row = sums + (static_cast<std::ptrdiff_t>(bin) - 1) * outputs;
      const double weight = weights ? weights[i] : 1;
      for (const Output& output : batch_.sums) {
        *row++ += weight *
                  (i == 0 ? machine.first_lane(output.node) : machine.value(output.node).lane(i));
      }
    }
  }

  static double sum(const Operand& x, std::ptrdiff_t count) {
    double parts[kNarrow] = {};
    std::ptrdiff_t i = 0;
    for (; i + kNarrow <= count; i += kNarrow) {
      const double* lanes = x.data + (i & x.mask);
      for (int k = 0; k < kNarrow; ++k) parts[k] += lanes[k];
    }
    for (; i < count; ++i) parts[0] += x.lane(i);
    return (parts[0] + parts[1]) + (parts[2] + parts[3]);
  }

  static std::ptrdiff_t zeros(const Operand& x, std::ptrdiff_t count) {
    if (!x.mask) return x.lane(0) == 0 ? count : 0;
    double parts[kNarrow] = {};
    std::ptrdiff_t i = 0;
    for (; i + kNarrow <= count; i += kNarrow) {
      for (int k = 0; k < kNarrow; ++k) parts[k] += x.data[i + k] == 0 ? 1 : 0;
    }
    for (; i < count; ++i) parts[0] += x.data[i] == 0 ? 1 : 0;
    return static_cast<std::ptrdiff_t>(parts[0] + parts[1] + parts[2] + parts[3]);
  }

  void copy_out(const Machine& machine, const Output& output, std::ptrdiff_t count, int step,
                int steps) const {
    const Operand x = machine.value(output.node);
    const std::ptrdiff_t slots = x.row ? graph_.slots : 1;
    for (std::ptrdiff_t k = 0; k < slots; ++k) {
      double* to = output.values + step * slots + k;
      const double* from = x.data + k * x.row;
      for (std::ptrdiff_t i = 0; i < count; ++i)
        to[machine.batch_lane(i) * steps * slots] = from[i & x.mask];
    }
  }

  void poll(int step) {
    if (!batch_.poll || Clock::now() - polled_ < kPollEvery) return;
    const double done = static_cast<double>(blocks_done_) + 1.0 * step / batch_.steps;
    batch_.poll(done / static_cast<double>(blocks_));
    polled_ = Clock::now();
  }

  void add_slices() const {
    for (const std::vector<double>& slice : sums_) {
      const std::size_t outputs = batch_.sums.size();
      for (std::size_t k = 0; k < outputs; ++k) {
        double* values = batch_.sums[k].values;
        for (int bin = 0; bin < batch_.bins; ++bin) values[bin] += slice[bin * outputs + k];
      }
    }
  }

  const Graph& graph_;
  const Batch& batch_;
  const Program program_;
  const std::ptrdiff_t blocks_, slices_;
  const bool drops_lanes_;
  std::vector<std::vector<double>> sums_;
  std::atomic<std::ptrdiff_t> next_slice_{0}, blocks_done_{0};
  std::atomic<int> most_steps_{0};
  // Apart in memory: every thread reads the first in every step, and one writes the second.
  alignas(64) std::atomic<bool> stopped_{false};
  alignas(64) unsigned steps_polled_ = 0;
  Clock::time_point polled_ = Clock::now();
};

}  // namespace

int run_batch(const Graph& graph, const Batch& batch) { return Run(graph, batch).complete(); }

}  // namespace hecate
