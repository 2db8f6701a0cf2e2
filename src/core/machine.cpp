#include "core/machine.h"

#include <algorithm>
#include <memory>
#include <unordered_map>

namespace hecate {

Machine::Machine(const Graph& graph, const Program& program, bool all_slots)
    : graph_(graph), program_(program), all_slots_(all_slots), width_(program.width) {
  constexpr std::size_t kCacheLine = 64;
  storage_.resize(program.memory + kCacheLine / sizeof(double));
  void* start = storage_.data();
  std::size_t space = storage_.size() * sizeof(double);
  auto* memory = static_cast<double*>(std::align(kCacheLine, sizeof(double), start, space));
  for (const Register& place : program.registers) places_.push_back(memory + place.offset);
  position_.lanes.resize(program.width);
  for (int stage = 0; stage < kStages; ++stage) {
    for (const int id : program.stages[stage]) {
      add(stages_[stage], *program.registers[id].operation, id, graph.nodes[id].args);
    }
  }
  for (const int id : program.copied)
    add(stages_[kStages], *program.copy, id, {graph.nodes[id].next});
  prepare_swaps();
  run(stages_[kOnce], graph.slots);
}

void Machine::add(Sequence& sequence, const Operation& operation, int target,
                  const std::vector<int>& args) {
  const Register& place = program_.registers[target];
  if (!place.wide && !place.by_slot && sequence.singles.add(operation, target, args)) return;
  sequence.instructions.push_back(instruction(operation.kernel, target, args));
  sequence.instructions.back().after = sequence.singles.size();
}

void Machine::prepare_swaps() {
  if (program_.swapped.empty()) return;
  std::unordered_map<const double*, std::size_t> swap_of;
  for (const int id : program_.swapped) {
    double *one = places_[id], *other = places_[graph_.nodes[id].next];
    swap_of[one] = swap_of[other] = swaps_.size();
    swaps_.push_back({one, other, {}, {}});
  }
  const auto find = [&](const double* place) {
    const auto found = swap_of.find(place);
    return found == swap_of.end() ? nullptr : &swaps_[found->second];
  };
  for (std::size_t id = 0; id < places_.size(); ++id) {
    if (program_.registers[id].operation == nullptr) continue;
    if (Swap* swap = find(places_[id])) swap->written.push_back(&places_[id]);
  }
  for (Sequence& stage : stages_) {
    for (Instruction& next : stage.instructions) {
      if (Swap* swap = find(next.call.out)) swap->written.push_back(&next.call.out);
      for (Operand& arg : next.call.args) {
        if (Swap* swap = find(arg.data)) swap->read.push_back(&arg.data);
      }
    }
  }
}

Machine::Instruction Machine::instruction(Kernel kernel, int target, const std::vector<int>& args) {
  const Register& place = program_.registers[target];
  Instruction made{kernel, {}, place.by_slot ? place.row : 0, 0};
  Call& call = made.call;
  call.out = places_[target];
  for (const int arg : args) call.args.push_back(value(arg));
  call.narrow = !place.wide;
  call.width = place.wide ? program_.width : kNarrow;
  call.node = &graph_.nodes[target];
  call.position = &position_;
  if (place.tunnel != kNoNode) call.tunnel = &tunnels_[place.tunnel];
  return made;
}

void Machine::run(Sequence& sequence, int slots) {
  std::size_t done = 0;
  for (Instruction& next : sequence.instructions) {
    if (next.after > done) sequence.singles.run(done, next.after, places_.data());
    done = next.after;
    Call& call = next.call;
    if (next.row == 0) {
      next.kernel(call);
      continue;
    }
    const auto move = [&](std::ptrdiff_t rows) {
      call.out += rows * next.row;
      for (Operand& arg : call.args) arg.data += rows * arg.row;
    };
    for (call.slot = 0; call.slot < slots; ++call.slot) {
      next.kernel(call);
      move(1);
    }
    move(-slots);
  }
  sequence.singles.run(done, sequence.singles.size(), places_.data());
}

void Machine::set_width(std::ptrdiff_t width) {
  if (width == width_) return;
  width_ = width;
  for (Sequence& stage : stages_) {
    for (Instruction& next : stage.instructions) {
      if (!next.call.narrow) next.call.width = width;
    }
  }
}

std::ptrdiff_t Machine::width_for(std::ptrdiff_t lanes) const {
  // The kernels are fastest on whole groups of vectors.
  constexpr std::ptrdiff_t kGroup = 32;
  return std::min(program_.width, (lanes + kGroup - 1) / kGroup * kGroup);
}

void Machine::keep_lanes(const std::vector<std::ptrdiff_t>& kept) {
  const auto move_to_front = [&](auto* row) {
    for (std::size_t i = 0; i < kept.size(); ++i) row[i] = row[kept[i]];
  };
  move_to_front(position_.lanes.data());
  for (const int id : program_.lasting) move_to_front(places_[id]);
  set_width(width_for(static_cast<std::ptrdiff_t>(kept.size())));
}

void Machine::start_block(std::ptrdiff_t first_lane, std::ptrdiff_t count) {
  set_width(program_.width);
  position_.step = 0;
  for (std::ptrdiff_t i = 0; i < width_; ++i)
    position_.lanes[i] = first_lane + std::min(i, count - 1);
  run(stages_[kEachBlock], graph_.slots);
  run(stages_[kStart], 1);
}

int Machine::slots_in_use() const {
  return all_slots_ ? graph_.slots : std::min(graph_.slots, position_.step + 1);
}

void Machine::step() {
  if (++position_.step > 1) {
    run(stages_[kStages], 1);
    for (const Swap& swap : swaps_) {
      for (double** place : swap.written) *place = *place == swap.one ? swap.other : swap.one;
      for (const double** place : swap.read) *place = *place == swap.one ? swap.other : swap.one;
    }
  }
  run(stages_[kEachStep], slots_in_use());
}

void Machine::step_at(int step, std::ptrdiff_t lanes) {
  position_.step = step;
  set_width(width_for(lanes));
  run(stages_[kEachStep], 1);
}

void Machine::finish() { run(stages_[kEnd], slots_in_use()); }

}  // namespace hecate
