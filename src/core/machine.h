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
#include "core/singles.h"

namespace hecate {

class Machine {
 public:
  // Unless `all_slots`, a step skips the clock slots that no one can yet have reached.
  Machine(const Graph& graph, const Program& program, bool all_slots);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  void start_block(std::ptrdiff_t first_lane, std::ptrdiff_t count);
  void step();
  // Any step, for the first `lanes` only, of a program without variables.
  void step_at(int step, std::ptrdiff_t lanes);
  // Works out what is wanted only from a lane's last step. More steps may follow.
  void finish();
  // Goes on with only these lanes of the block, which are in order. Needs `Program::lasting`.
  void keep_lanes(const std::vector<std::ptrdiff_t>& kept);
  Operand value(int node) const {
    const Register& place = program_.registers[node];
    return {places_[node], place.wide ? -1 : 0, place.by_slot ? place.row : 0};
  }
  double first_lane(int node) const { return *places_[node]; }
  std::ptrdiff_t batch_lane(std::ptrdiff_t lane) const { return position_.lanes[lane]; }
  std::ptrdiff_t width() const { return width_; }
  // The width that `lanes` need.
  std::ptrdiff_t width_for(std::ptrdiff_t lanes) const;

 private:
  struct Instruction {
    Kernel kernel = nullptr;
    Call call;
    // From one clock slot of the result to the next; zero if it has no slots.
    std::ptrdiff_t row = 0;
    // Where the arithmetic on single values that comes before it ends.
    std::size_t after = 0;
  };

  struct Sequence {
    std::vector<Instruction> instructions;
    Singles singles;
  };

  // A variable and its next value, and every pointer to the memory of either.
  struct Swap {
    double *one, *other;
    std::vector<double**> written;
    std::vector<const double**> read;
  };

  void prepare_swaps();
  void set_width(std::ptrdiff_t width);
  Instruction instruction(Kernel kernel, int target, const std::vector<int>& args);
  void add(Sequence& sequence, const Operation& operation, int target,
           const std::vector<int>& args);
  int slots_in_use() const;
  void run(Sequence& sequence, int slots);

  const Graph& graph_;
  const Program& program_;
  bool all_slots_;
  std::vector<double> storage_;
  // Where each node's value is.
  std::vector<double*> places_;
  std::ptrdiff_t width_;
  Position position_;
  std::map<int, Tunnel> tunnels_;
  // The stages, and last the copies that follow a step.
  std::array<Sequence, kStages + 1> stages_;
  std::vector<Swap> swaps_;
};

}  // namespace hecate

#endif  // HECATE_CORE_MACHINE_H_
