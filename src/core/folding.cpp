// What the builder works out at once, in place of making a node.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "core/builder.h"

namespace hecate {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// How an operation on constants is worked out: by the C library where R uses it, so that a base
// case has R's very numbers, and else by the engine's own kernel.
struct Folding {
  double (*function)(double) = nullptr;
  Kernel kernel = nullptr;
};

Folding folding_named(const std::string& name) {
  static const std::map<std::string, double (*)(double)> functions = {
      {"exp", std::exp}, {"expm1", std::expm1}, {"log", std::log}, {"log1p", std::log1p}};
  static const std::set<std::string> kernels = {
      "add",        "subtract", "multiply", "divide", "modulo",      "quotient", "log2",  "log10",
      "sqrt",       "abs",      "sign",     "floor",  "ceiling",     "trunc",    "sin",   "cos",
      "tan",        "tanh",     "min",      "max",    "probability", "less",     "equal", "unequal",
      "less_equal", "and",      "or",       "is_na",  "index",       "interval", "match"};
  if (functions.count(name)) return {functions.at(name), nullptr};
  return {nullptr, kernels.count(name) ? find_operation("portable", name).kernel : nullptr};
}

Folding folding_of(Op op) {
  static std::vector<Folding> known;
  while (known.size() <= static_cast<std::size_t>(op)) {
    known.push_back(folding_named(name_of(static_cast<Op>(known.size()))));
  }
  return known[op];
}

}  // namespace

int Builder::folded(Op op, Args args, const Data& data, Type type) {
  const double x = entries_[args[0]].value, y = entries_[args[args.size() - 1]].value;
  if (op == kPower) return constant(y == 2 ? x * x : std::pow(x, y));
  const Folding folding = folding_of(op);
  if (folding.function != nullptr) return constant(folding.function(x));
  if (folding.kernel == nullptr) return kNoNode;
  const std::array<double, kNarrow> xs = {x, x, x, x}, ys = {y, y, y, y};
  std::array<double, kNarrow> out = {};
  Node node;
  node.data = data.values;
  node.data_size = data.size;
  scratch_.args = {{xs.data(), 0, 0}, {ys.data(), 0, 0}};
  scratch_.out = out.data();
  scratch_.width = kNarrow;
  scratch_.narrow = true;
  scratch_.node = &node;
  folding.kernel(scratch_);
  scratch_.args.clear();
  scratch_.out = nullptr;
  scratch_.node = nullptr;
  return constant(out[0], type);
}

int Builder::simplified(Op op, Args args, const Data& data, Type type) {
  if (op == kDot) return simplified_dot(args);
  if (args.size() == 0) return kNoNode;
  const int first = args[0];
  if (is_constant(first)) {
    const double x = entries_[first].value;
    if (op == kIfElse) return std::isnan(x) ? constant(kNaN, type) : args[x != 0 ? 1 : 2];
    if (op == kChoose) {
      const bool listed = x >= 1 && x < static_cast<double>(args.size()) && x == std::floor(x);
      return listed ? args[static_cast<std::size_t>(x)] : constant(kNaN, type);
    }
    if (args.size() <= 2 && is_constant(args[args.size() - 1])) return folded(op, args, data, type);
  }
  if (op == kProbability && entries_[first].op == kProbability) return first;
  return args.size() == 2 ? simplified_pair(op, first, args[1]) : kNoNode;
}

// x * 0 is not among these, as an NA must stay one. Nor is cycle > 0: cumsum() must see a series.
int Builder::simplified_pair(Op op, int x, int y) {
  const auto counts_from_one = [&](int id) {
    return entries_[id].op == kCycleOp || entries_[id].op == kClockOp;
  };
  switch (op) {
    case kAdd:
      return equals(y, 0) ? x : equals(x, 0) ? y : kNoNode;
    case kSubtract:
      return equals(y, 0) ? x : kNoNode;
    case kMultiply:
      return equals(y, 1) ? x : equals(x, 1) ? y : kNoNode;
    case kDivide:
      return equals(y, 1) ? x : kNoNode;
    case kPower:
      return equals(y, 1) ? x : equals(y, 2) ? add(kMultiply, {x, x}) : kNoNode;
    case kMax: {
      const bool elapsed =
          entries_[x].op == kSubtract && counts_from_one(args(x)[0]) && equals(args(x)[1], 1);
      return elapsed && equals(y, 0) ? x : kNoNode;
    }
    default:
      return kNoNode;
  }
}

// A pair whose second factor is the constant 0 is left out.
int Builder::simplified_dot(Args factors) {
  bool has_zero = false;
  for (std::size_t i = 1; i < factors.size(); i += 2) has_zero = has_zero || equals(factors[i], 0);
  if (has_zero) {
    std::vector<int> kept;
    for (std::size_t i = 1; i < factors.size(); i += 2) {
      if (!equals(factors[i], 0)) kept.insert(kept.end(), {factors[i - 1], factors[i]});
    }
    return add(kDot, kept);
  }
  if (factors.size() == 2) return add(kMultiply, factors);
  if (!std::all_of(factors.begin(), factors.end(), [&](int id) { return is_constant(id); })) {
    return kNoNode;
  }
  long double sum = 0;
  for (std::size_t i = 1; i < factors.size(); i += 2) {
    sum += entries_[factors[i - 1]].value * entries_[factors[i]].value;
  }
  return constant(static_cast<double>(sum));
}

}  // namespace hecate
