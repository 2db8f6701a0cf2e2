#include "core/singles.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string_view>

namespace hecate {
namespace {

enum Single : int {
  kTimes,
  kPlus,
  kMinus,
  kSum,
  kChance,
  kBranch,
  kOver,
  kSame,
  kFirst,
  kLarger,
  kBelow,
  kAtMost,
  kIs
};

constexpr std::array<std::string_view, 13> kNames = {
    "multiply", "add",      "subtract", "dot",  "probability", "ifelse", "divide",
    "copy",     "variable", "max",      "less", "less_equal",  "equal"};

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

double compared(bool holds, double x, double y) { return std::isunordered(x, y) ? kNaN : holds; }

inline double value_of(int operation, const int* args, int count, double* const* places) {
  const double x = *places[args[0]], y = *places[args[count - 1]];
  switch (operation) {
    case kTimes:
      return x * y;
    case kPlus:
      return x + y;
    case kMinus:
      return x - y;
    case kSum: {
      double sum = 0;
      for (int i = 0; i < count; i += 2) sum += *places[args[i]] * *places[args[i + 1]];
      return sum;
    }
    case kChance:
      return x >= -kTolerance && x <= 1 + kTolerance ? std::clamp(x, 0.0, 1.0) : kNaN;
    case kBranch:
      return std::isnan(x) ? x : x != 0 ? *places[args[1]] : y;
    case kOver:
      return x / y;
    case kLarger:
      return std::isunordered(x, y) ? kNaN : std::max(x, y);
    case kBelow:
      return compared(x < y, x, y);
    case kAtMost:
      return compared(x <= y, x, y);
    case kIs:
      return compared(x == y, x, y);
    default:
      return x;
  }
}

}  // namespace

bool Singles::add(const Operation& operation, int target, const std::vector<int>& args) {
  const auto number = std::find(kNames.begin(), kNames.end(), operation.name) - kNames.begin();
  if (static_cast<std::size_t>(number) == kNames.size() || args.empty()) return false;
  code_.insert(code_.end(), {static_cast<int>(number), target, static_cast<int>(args.size())});
  code_.insert(code_.end(), args.begin(), args.end());
  return true;
}

void Singles::run(std::size_t from, std::size_t to, double* const* places) const {
  for (const int* next = code_.data() + from; next < code_.data() + to; next += 3 + next[2]) {
    std::fill_n(places[next[1]], kNarrow, value_of(next[0], next + 3, next[2], places));
  }
}

}  // namespace hecate
