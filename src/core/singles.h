// The commonest arithmetic on values that all lanes share, as a base case's all are. For one number
// a kernel's call would cost several times the work.
#ifndef HECATE_CORE_SINGLES_H_
#define HECATE_CORE_SINGLES_H_

#include <cstddef>
#include <vector>

#include "core/operations.h"

namespace hecate {

class Singles {
 public:
  // False if the operation needs its kernel.
  bool add(const Operation& operation, int target, const std::vector<int>& args);
  std::size_t size() const { return code_.size(); }
  // `from` and `to` are earlier sizes, and `places` says where each node's value is.
  void run(std::size_t from, std::size_t to, double* const* places) const;

 private:
  // For each operation its number, its target, the number of its arguments, and those.
  std::vector<int> code_;
};

}  // namespace hecate

#endif  // HECATE_CORE_SINGLES_H_
