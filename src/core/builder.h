// A graph under construction. Equal nodes are one node, and what is known already is worked out.
#ifndef HECATE_CORE_BUILDER_H_
#define HECATE_CORE_BUILDER_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "core/graph.h"
#include "core/operations.h"

namespace hecate {

enum class Type : std::uint8_t { kNumber, kLogical, kText };

// The operations that the builder itself knows. op_named() numbers the others after them.
enum Op : int {
  kConstant,
  kCycleOp,
  kClockOp,
  kVariable,
  kTunnel,
  kCopy,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kPower,
  kMax,
  kLess,
  kLessEqual,
  kEqual,
  kUnequal,
  kAnd,
  kOr,
  kIsNa,
  kIfElse,
  kChoose,
  kDot,
  kProbability,
  kIndex,
  kLaneIndex
};

Op op_named(const std::string& name);
const std::string& name_of(Op op);

// A node's own numbers or function, which the caller keeps and knows by `id`.
struct Data {
  int id = -1;
  const double* values = nullptr;
  std::size_t size = 0;
};

// Node ids that someone else holds for the length of a call.
class Args {
 public:
  Args(const int* ids, std::size_t size) : ids_(ids), size_(size) {}
  Args(const std::initializer_list<int>& ids) : Args(ids.begin(), ids.size()) {}
  Args(const std::vector<int>& ids) : Args(ids.data(), ids.size()) {}
  const int* begin() const { return ids_; }
  const int* end() const { return ids_ + size_; }
  std::size_t size() const { return size_; }
  int operator[](std::size_t i) const { return ids_[i]; }

 private:
  const int* ids_;
  std::size_t size_;
};

// In place of a dependence: whatever the arguments depend on.
constexpr int kJoint = -1;

class Builder {
 public:
  struct Entry {
    Op op;
    Type type;
    int dependence, first_arg, arity, next;
    double value;
    Data data;
  };

  int size() const { return static_cast<int>(entries_.size()); }
  const Entry& operator[](int id) const { return entries_[id]; }
  // Valid until the next node is added.
  Args args(int id) const { return {args_.data() + entries_[id].first_arg, arity(id)}; }
  bool is_constant(int id) const { return entries_[id].op == kConstant; }
  bool equals(int id, double value) const;
  bool depends(int id, int bits) const { return (entries_[id].dependence & bits) != 0; }

  int constant(double value, Type type = Type::kNumber);
  // The node that computes this, which may be a simpler one, and so of another type.
  int add(Op op, Args args, const Data& data = {}, Type type = Type::kNumber,
          int dependence = kJoint);
  // A node that is like no other.
  int add_unique(Op op, Args args, const Data& data, Type type, int dependence);
  // Returns the node whose value the variable takes.
  int set_next(int variable, int value);

 private:
  std::size_t arity(int id) const { return static_cast<std::size_t>(entries_[id].arity); }
  int share(Op op, Args args, const Data& data, Type type, int dependence, double value);
  void grow_table();
  int simplified(Op op, Args args, const Data& data, Type type);
  int simplified_pair(Op op, int x, int y);
  int simplified_dot(Args factors);
  int folded(Op op, Args args, const Data& data, Type type);

  std::vector<Entry> entries_;
  std::vector<int> args_;
  // Open addressing: ids by hash, or kNoNode.
  std::vector<int> table_ = std::vector<int>(1024, kNoNode);
  std::vector<std::uint64_t> hashes_;
  Call scratch_;
};

// The type of the result of arithmetic or logic.
Type result_type(Op op);

}  // namespace hecate

#endif  // HECATE_CORE_BUILDER_H_
