// What a kernel is given, and the tables of kernels for each instruction set.
#ifndef HECATE_CORE_OPERATIONS_H_
#define HECATE_CORE_OPERATIONS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "core/graph.h"

#ifdef __x86_64__
#define HECATE_HAS_AVX2 1
#endif

namespace hecate {

// A value that all lanes share is stored this many times: once for each lane of the widest vector.
constexpr int kNarrow = 4;

// Rounding that is forgiven in a probability. R/compile-checks.R uses the same figure.
constexpr double kTolerance = 1e-9;

struct Operand {
  const double* data = nullptr;
  // All ones, or zero when the lanes share one value: lane i is at data[i & mask].
  std::ptrdiff_t mask = 0;
  // From one clock slot to the next; zero when the value does not depend on the clock.
  std::ptrdiff_t row = 0;

  double lane(std::ptrdiff_t i) const { return data[i & mask]; }
};

// Where in the batch a machine is.
struct Position {
  // For each lane of the block, its number in the batch. A short block repeats its last.
  std::vector<std::ptrdiff_t> lanes;
  int step = 0;
};

// The people in one state, by time in state: `length` rows of lanes, starting at row `head`.
struct Tunnel {
  std::vector<double> rows;
  std::ptrdiff_t slots = 0;
  std::ptrdiff_t head = 0;
  std::ptrdiff_t length = 0;
};

struct Call {
  double* out = nullptr;
  std::vector<Operand> args;
  std::ptrdiff_t width = 0;
  // The lanes of `out` are all alike, so a costly kernel may work out just one.
  bool narrow = false;
  int slot = 0;
  const Node* node = nullptr;
  const Position* position = nullptr;
  Tunnel* tunnel = nullptr;
  // For a kernel's own use; kept from step to step.
  std::vector<double> memory;
  std::ptrdiff_t rows_seen = 0;
  std::ptrdiff_t rows_changing = 0;
};

using Kernel = void (*)(Call&);

// kLooksBack reads its arguments again after it has begun to write.
enum class Role { kPlain, kLooksBack, kVariable, kTunnel, kOnTunnel, kMatrix };

constexpr int kAnyArity = -1;

struct Operation {
  const char* name;
  int arity;
  Kernel kernel;
  Role role = Role::kPlain;
};

using Operations = std::vector<Operation>;

// Those that this processor can run, the fastest first.
std::vector<std::string> instruction_sets();

const Operation& find_operation(const std::string& instruction_set, const std::string& name);

// The same on every processor: they go lane by lane.
const Operations& scalar_operations();

namespace portable {
const Operations& vector_operations();
}

namespace avx2 {
const Operations& vector_operations();
}

}  // namespace hecate

#endif  // HECATE_CORE_OPERATIONS_H_
