#include "core/machine.h"

#include <algorithm>
#include <memory>

namespace hecate {

Machine::Machine(const Graph& graph, const Program& program, bool all_slots)
    : graph_(graph), program_(program), all_slots_(all_slots) {
  constexpr std::size_t kCacheLine = 64;
  storage_.resize(program.memory + kCacheLine / sizeof(double));
  void* start = storage_.data();
  std::size_t space = storage_.size() * sizeof(double);
  memory_ = static_cast<double*>(std::align(kCacheLine, sizeof(double), start, space));
  for (int stage = 0; stage < kStages; ++stage) {
    for (const int id : program.stages[stage]) {
      stages_[stage].push_back(
          instruction(program.registers[id].operation->kernel, id, graph.nodes[id].args));
    }
  }
  for (const int id : program.copied) {
    updates_.push_back(instruction(program.copy->kernel, id, {graph.nodes[id].next}));
  }
  run(stages_[kOnce], graph.slots);
}

Operand Machine::value(int node) const {
  const Register& place = program_.registers[node];
  return {memory_ + place.offset, place.wide ? -1 : 0, place.by_slot ? place.row : 0};
}

Machine::Instruction Machine::instruction(Kernel kernel, int target, const std::vector<int>& args) {
  const Register& place = program_.registers[target];
  Instruction made{kernel, {}, place.by_slot ? place.row : 0};
  Call& call = made.call;
  call.out = memory_ + place.offset;
  for (const int arg : args) call.args.push_back(value(arg));
  call.narrow = !place.wide;
  call.width = place.wide ? program_.width : kNarrow;
  call.node = &graph_.nodes[target];
  call.position = &position_;
  if (place.tunnel != kNoNode) call.tunnel = &tunnels_[place.tunnel];
  return made;
}

void Machine::run(std::vector<Instruction>& instructions, int slots) {
  for (Instruction& next : instructions) {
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
}

void Machine::start_block(std::ptrdiff_t first_lane, std::ptrdiff_t last_lane) {
  position_ = {first_lane, last_lane, 0};
  run(stages_[kEachBlock], graph_.slots);
  run(stages_[kStart], 1);
}

int Machine::slots_in_use() const {
  return all_slots_ ? graph_.slots : std::min(graph_.slots, position_.step + 1);
}

void Machine::step() {
  if (++position_.step > 1) run(updates_, 1);
  run(stages_[kEachStep], slots_in_use());
}

void Machine::end_block() { run(stages_[kEnd], slots_in_use()); }

}  // namespace hecate
