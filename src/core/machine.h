// One thread's copy of a program's memory, which takes one block of lanes through its steps.
#ifndef HECATE_CORE_MACHINE_H_
#define HECATE_CORE_MACHINE_H_

#include <array>
#include <cstddef>
#include <map>
#include <vector>

#include "core/graph.h"
#include "core/operations.h"
#include "core/program.h"

namespace hecate {

class Machine {
 public:
  // Unless `all_slots`, a step skips the clock slots that no one can yet have reached.
  Machine(const Graph& graph, const Program& program, bool all_slots);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  void start_block(std::ptrdiff_t first_lane, std::ptrdiff_t last_lane);
  void step();
  void end_block();
  Operand value(int node) const;

 private:
  struct Instruction {
    Kernel kernel = nullptr;
    Call call;
    // From one clock slot of the result to the next; zero if it has no slots.
    std::ptrdiff_t row = 0;
  };

  Instruction instruction(Kernel kernel, int target, const std::vector<int>& args);
  int slots_in_use() const;
  static void run(std::vector<Instruction>& instructions, int slots);

  const Graph& graph_;
  const Program& program_;
  bool all_slots_;
  std::vector<double> storage_;
  double* memory_ = nullptr;
  Position position_;
  std::map<int, Tunnel> tunnels_;
  std::array<std::vector<Instruction>, kStages> stages_;
  std::vector<Instruction> updates_;
};

}  // namespace hecate

#endif  // HECATE_CORE_MACHINE_H_
