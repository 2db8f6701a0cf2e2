#include "core/operations.h"

#include <algorithm>
#include <stdexcept>

namespace hecate {

std::vector<std::string> instruction_sets() {
#ifdef HECATE_HAS_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return {"avx2", "portable"};
#endif
  return {"portable"};
}

namespace {

const Operations& vector_operations(const std::string& instruction_set) {
  static const std::vector<std::string> available = instruction_sets();
  if (std::find(available.begin(), available.end(), instruction_set) == available.end()) {
    throw std::invalid_argument("this processor lacks the instruction set " + instruction_set);
  }
#ifdef HECATE_HAS_AVX2
  if (instruction_set == "avx2") return avx2::vector_operations();
#endif
  return portable::vector_operations();
}

}  // namespace

const Operation& find_operation(const std::string& instruction_set, const std::string& name) {
  const Operations& vectors = vector_operations(instruction_set);
  for (const Operations* table : {&vectors, &scalar_operations()}) {
    for (const Operation& operation : *table) {
      if (operation.name[0] == name[0] && name == operation.name) return operation;
    }
  }
  throw std::invalid_argument("unknown operation " + name);
}

}  // namespace hecate
