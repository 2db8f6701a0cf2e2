// Kernels that go lane by lane: leaves, tables, random numbers and the rarer arithmetic.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

// After <type_traits>, which it uses and does not include.
#include <threefry.h>

#include "core/operations.h"

namespace hecate {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

template <class Function>
void for_lanes(Call& call, Function of_lane) {
  if (call.narrow) {
    std::fill_n(call.out, kNarrow, of_lane(0));
  } else {
    for (std::ptrdiff_t i = 0; i < call.width; ++i) call.out[i] = of_lane(i);
  }
}

void constant(Call& call) { std::fill_n(call.out, call.width, call.node->data[0]); }
void cycle(Call& call) { std::fill_n(call.out, call.width, call.position->step); }
void clock(Call& call) { std::fill_n(call.out, call.width, call.slot + 1); }

void input(Call& call) {
  for_lanes(call, [&](std::ptrdiff_t i) { return call.node->data[call.position->lanes[i]]; });
}

// As R's `[`: a fraction is cut off, and a place outside the vector is NA.
double element_at(const double* values, std::size_t size, double place) {
  const bool inside = place >= 1 && place < static_cast<double>(size) + 1;
  return inside ? values[static_cast<std::size_t>(place) - 1] : kNaN;
}

void index(Call& call) {
  const Node& node = *call.node;
  for_lanes(call, [&](std::ptrdiff_t i) {
    return element_at(node.data, node.data_size, call.args[0].lane(i));
  });
}

// lane_index(place, size): as index, in a table that holds `size` values for each lane.
void lane_index(Call& call) {
  const auto size = static_cast<std::size_t>(call.args[1].lane(0));
  for_lanes(call, [&](std::ptrdiff_t i) {
    return element_at(call.node->data + call.position->lanes[i] * size, size, call.args[0].lane(i));
  });
}

// A sorted table: how many of its values are at most x.
std::ptrdiff_t count_up_to(const Node& node, double x) {
  return std::upper_bound(node.data, node.data + node.data_size, x) - node.data;
}

void interval(Call& call) {
  for_lanes(call, [&](std::ptrdiff_t i) {
    const double x = call.args[0].lane(i);
    return std::isnan(x) ? x : static_cast<double>(count_up_to(*call.node, x));
  });
}

void match(Call& call) {
  for_lanes(call, [&](std::ptrdiff_t i) {
    const double x = call.args[0].lane(i);
    const std::ptrdiff_t place = count_up_to(*call.node, x);
    return place > 0 && call.node->data[place - 1] == x ? static_cast<double>(place) : kNaN;
  });
}

void host(Call& call) {
  call.memory.resize(call.args.size());
  for_lanes(call, [&](std::ptrdiff_t i) {
    for (std::size_t k = 0; k < call.args.size(); ++k) call.memory[k] = call.args[k].lane(i);
    return call.node->host(call.memory.data());
  });
}

std::int64_t as_counter(double x) {
  return x >= 0 && x < 0x1p62 ? static_cast<std::int64_t>(x) : 0;
}

// A uniform number that depends on (patient, counter) and the node's key alone, so neither
// threads nor strategies can change it. One encryption serves eight neighbouring patients. Which
// lanes need a new one cannot be predicted, so they are listed first, without a branch.
__attribute__((flatten)) void random(Call& call) {
  constexpr std::size_t kGroup = 8, kAtOnce = 64;
  const double* key = call.node->data;
  sitmo::threefry_13_32 generator;
  generator.set_key(as_counter(key[0]), as_counter(key[1]), as_counter(key[2]));
  const Operand patients = call.args[0], counters = call.args[1];
  std::array<std::uint64_t, kAtOnce + 1> groups;
  std::array<double, kAtOnce + 1> steps;
  std::array<std::size_t, kAtOnce> places;
  std::array<std::uint32_t, (kAtOnce + 1) * kGroup> numbers;
  for (std::ptrdiff_t first = 0; first < call.width; first += kAtOnce) {
    const std::ptrdiff_t count = std::min<std::ptrdiff_t>(kAtOnce, call.width - first);
    std::size_t listed = 0;
    std::uint64_t last_group = -1;
    double last_step = 0;
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      const std::uint64_t patient = as_counter(patients.lane(first + i)), group = patient / kGroup;
      const double step = counters.lane(first + i);
      listed += static_cast<std::size_t>(group != last_group) |
                static_cast<std::size_t>(step != last_step);
      groups[listed] = last_group = group;
      steps[listed] = last_step = step;
      places[i] = listed * kGroup + patient % kGroup;
    }
    for (std::size_t k = 1; k <= listed; ++k) {
      generator.set_counter(groups[k], as_counter(steps[k]));
#pragma GCC unroll 8
      for (std::size_t j = 0; j < kGroup; ++j) numbers[k * kGroup + j] = generator();
    }
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      call.out[first + i] = (numbers[places[i]] + 0.5) * 0x1p-32;
    }
  }
}

// As R's %%: the result has the sign of the divisor.
double modulo(double x, double y) {
  const double rest = std::fmod(x, y);
  if (rest == 0 || (rest < 0) == (y < 0)) return rest;
  const long double wrapped = static_cast<long double>(rest) + y;
  return wrapped == y && std::abs(y) < 0x1p52 ? 0 : static_cast<double>(wrapped);
}

double quotient(double x, double y) {
  if (y == 0 || !std::isfinite(x / y)) return x / y;
  if (std::isinf(y)) return x != 0 && (x < 0) != (y < 0) ? -1 : 0;
  const double rest = std::fmod(x, y);
  return std::nearbyint((x - rest) / y) - (rest != 0 && (rest < 0) != (y < 0) ? 1 : 0);
}

template <double (*Function)(double)>
void unary(Call& call) {
  for_lanes(call, [&](std::ptrdiff_t i) { return Function(call.args[0].lane(i)); });
}

template <double (*Function)(double, double)>
void binary(Call& call) {
  for_lanes(call,
            [&](std::ptrdiff_t i) { return Function(call.args[0].lane(i), call.args[1].lane(i)); });
}

}  // namespace

const Operations& scalar_operations() {
  static const Operations table = {
      {"constant", 0, constant},
      {"input", 0, input},
      {"cycle", 0, cycle},
      {"clock", 0, clock},
      {"index", 1, index},
      {"lane_index", 2, lane_index},
      {"interval", 1, interval},
      {"match", 1, match},
      {"host", kAnyArity, host},
      {"random", 2, random, Role::kLooksBack},
      {"modulo", 2, binary<modulo>},
      {"quotient", 2, binary<quotient>},
      {"floor", 1, unary<std::floor>},
      {"ceiling", 1, unary<std::ceil>},
      {"trunc", 1, unary<std::trunc>},
      {"sqrt", 1, unary<std::sqrt>},
      {"log2", 1, unary<std::log2>},
      {"log10", 1, unary<std::log10>},
      {"sin", 1, unary<std::sin>},
      {"cos", 1, unary<std::cos>},
      {"tan", 1, unary<std::tan>},
      {"tanh", 1, unary<std::tanh>},
  };
  return table;
}

}  // namespace hecate
