// Numbering operations, and storing nodes so that equal ones are found again.
#include "core/builder.h"

#include <algorithm>
#include <cstring>
#include <deque>

namespace hecate {
namespace {

std::deque<std::string>& op_names() {
  static std::deque<std::string> names = {
      "constant", "cycle",       "clock",  "variable",  "tunnel", "copy",   "add",
      "subtract", "multiply",    "divide", "power",     "max",    "less",   "less_equal",
      "equal",    "unequal",     "and",    "or",        "is_na",  "ifelse", "choose",
      "dot",      "probability", "index",  "lane_index"};
  return names;
}

std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

std::uint64_t mixed(std::uint64_t hash, std::uint64_t more) {
  // The multiplier is 2^64 divided by the golden ratio.
  hash = (hash ^ more) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 29);
}

}  // namespace

Op op_named(const std::string& name) {
  std::deque<std::string>& names = op_names();
  const auto place = std::find(names.begin(), names.end(), name) - names.begin();
  if (static_cast<std::size_t>(place) == names.size()) names.push_back(name);
  return static_cast<Op>(place);
}

const std::string& name_of(Op op) { return op_names()[op]; }

Type result_type(Op op) { return op >= kLess && op <= kIsNa ? Type::kLogical : Type::kNumber; }

bool Builder::equals(int id, double value) const {
  return is_constant(id) && entries_[id].type != Type::kText && entries_[id].value == value;
}

int Builder::constant(double value, Type type) {
  return share(kConstant, {}, {}, type, 0, value == 0 ? 0 : value);
}

int Builder::add(Op op, Args args, const Data& data, Type type, int dependence) {
  const int simpler = simplified(op, args, data, type);
  return simpler != kNoNode ? simpler : share(op, args, data, type, dependence, 0);
}

int Builder::add_unique(Op op, Args args, const Data& data, Type type, int dependence) {
  if (dependence == kJoint) {
    dependence = op == kLaneIndex ? kLane : 0;
    for (const int arg : args) dependence |= entries_[arg].dependence;
  }
  entries_.push_back({op, type, dependence, static_cast<int>(args_.size()),
                      static_cast<int>(args.size()), kNoNode, 0, data});
  args_.insert(args_.end(), args.begin(), args.end());
  hashes_.push_back(0);
  return size() - 1;
}

int Builder::set_next(int variable, int value) {
  // Variables are updated one after another, so none may read another directly.
  const Op op = entries_[value].op;
  if (op == kVariable || op == kTunnel) value = add(kCopy, {value});
  entries_[variable].next = value;
  return value;
}

int Builder::share(Op op, Args args, const Data& data, Type type, int dependence, double value) {
  std::uint64_t hash = mixed(mixed(op, data.id + 1), bits_of(value) ^ (bits_of(value) >> 32));
  for (const int arg : args) hash = mixed(hash, arg);
  if (2 * entries_.size() >= table_.size()) grow_table();
  const std::size_t mask = table_.size() - 1;
  std::size_t place = hash & mask;
  for (; table_[place] != kNoNode; place = (place + 1) & mask) {
    const int id = table_[place];
    if (hashes_[id] != hash) continue;
    const Entry& known = entries_[id];
    if (known.op == op && known.data.id == data.id && bits_of(known.value) == bits_of(value) &&
        (op != kConstant || known.type == type) && arity(id) == args.size() &&
        std::equal(args.begin(), args.end(), this->args(id).begin())) {
      return id;
    }
  }
  const int id = table_[place] = add_unique(op, args, data, type, dependence);
  entries_[id].value = value;
  hashes_[id] = hash;
  return id;
}

void Builder::grow_table() {
  std::size_t slots = table_.size();
  while (slots < 4 * entries_.size()) slots *= 2;
  std::vector<int> larger(2 * slots, kNoNode);
  const std::size_t mask = larger.size() - 1;
  for (const int id : table_) {
    if (id == kNoNode) continue;
    std::size_t place = hashes_[id] & mask;
    while (larger[place] != kNoNode) place = (place + 1) & mask;
    larger[place] = id;
  }
  table_.swap(larger);
}

}  // namespace hecate
