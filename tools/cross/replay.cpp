// Runs recorded batches through the core, without R. compare.R writes and reads the files, in which
// each item is a count and then that many doubles.
//
//   replay                            prints the instruction sets, then the operations
//   replay SET BATCHES RESULTS        prints the operations that it ran
#include <algorithm>
#include <cstring>
#include <fstream>
#include <iostream>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/batch.h"
#include "core/cores.h"
#include "core/operations.h"
#include "core/program.h"
#include "core/tuning.h"

namespace {

using Numbers = std::vector<double>;

Numbers read_numbers(std::istream& in) {
  double count = 0;
  in.read(reinterpret_cast<char*>(&count), sizeof count);
  Numbers numbers(static_cast<std::size_t>(count));
  in.read(reinterpret_cast<char*>(numbers.data()), numbers.size() * sizeof(double));
  if (!in) throw std::runtime_error("the file of batches is cut short");
  return numbers;
}

int read_integer(std::istream& in) { return static_cast<int>(read_numbers(in).at(0)); }

template <class Sequence>
Sequence read_as(std::istream& in) {
  const Numbers numbers = read_numbers(in);
  return Sequence(numbers.begin(), numbers.end());
}

void write_numbers(std::ostream& out, const Numbers& numbers) {
  const auto count = static_cast<double>(numbers.size());
  out.write(reinterpret_cast<const char*>(&count), sizeof count);
  out.write(reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double));
}

class Recording {
 public:
  explicit Recording(std::istream& in) {
    data_.resize(read_integer(in));
    for (Numbers& numbers : data_) numbers = read_numbers(in);
    graph_.nodes.resize(read_integer(in));
    for (hecate::Node& node : graph_.nodes) {
      node.operation = read_as<std::string>(in);
      node.args = read_as<std::vector<int>>(in);
      node.dependence = read_integer(in);
      node.next = read_integer(in);
      const Numbers& own = data_.at(read_integer(in));
      node.source = &own;
      node.data = own.data();
      node.data_size = own.size();
    }
    graph_.slots = read_integer(in);
    large_ = read_integer(in);
    batch_.lanes = read_integer(in);
    for (int* field : {&batch_.steps, &batch_.until, &batch_.bin, &batch_.bins}) {
      *field = read_integer(in);
    }
    batch_.all_slots = read_integer(in);
    weights_ = read_numbers(in);
    if (!weights_.empty()) batch_.weights = weights_.data();
    for (auto* outputs : {&batch_.finals, &batch_.histories, &batch_.sums}) {
      for (int node : read_as<std::vector<int>>(in)) outputs->push_back({node, nullptr});
    }
    for (double size : read_numbers(in)) sizes_.push_back(static_cast<std::size_t>(size));
  }

  // All outputs, end to end. Adds the operations that led to them to `used`.
  Numbers run(const std::string& instruction_set, int threads, std::set<std::string>& used,
              const std::function<void()>& meanwhile = nullptr) const {
    hecate::Graph graph = graph_;
    hecate::Batch batch = batch_;
    batch.instruction_set = instruction_set;
    batch.threads = threads;
    batch.meanwhile = meanwhile;
    std::size_t total = 0;
    for (std::size_t size : sizes_) total += size;
    Numbers results(total);
    std::vector<int> wanted;
    double* next = results.data();
    for (auto* outputs : {&batch.finals, &batch.histories, &batch.sums}) {
      for (hecate::Output& output : *outputs) {
        output.values = next;
        next += sizes_.at(wanted.size());
        wanted.push_back(output.node);
      }
    }
    hecate::tune(graph, batch, large_);
    hecate::run_batch(graph, batch);
    const std::vector<bool> needed = hecate::needed_nodes(graph, wanted);
    for (std::size_t id = 0; id < needed.size(); ++id) {
      if (needed[id]) used.insert(graph.nodes[id].operation);
    }
    return results;
  }

  bool has_work_for_threads() const { return batch_.lanes > 256; }

 private:
  std::vector<Numbers> data_;
  Numbers weights_;
  std::vector<std::size_t> sizes_;
  hecate::Graph graph_;
  hecate::Batch batch_;
  bool large_ = false;
};

struct Interrupt {};

void check_threads(const Recording& recording, const std::string& instruction_set,
                   const Numbers& alone) {
  std::set<std::string> used;
  const Numbers shared = recording.run(instruction_set, hecate::allowed_cores() + 2, used);
  if (std::memcmp(alone.data(), shared.data(), alone.size() * sizeof(double)) != 0) {
    throw std::runtime_error("threads changed a result");
  }
  try {
    recording.run(instruction_set, 3, used, [] { throw Interrupt(); });
  } catch (const Interrupt&) {
    return;
  }
  throw std::runtime_error("an interrupt was lost");
}

void replay(const std::string& instruction_set, const char* batches, const char* results) {
  std::ifstream in(batches, std::ios::binary);
  std::ofstream out(results, std::ios::binary);
  std::set<std::string> used;
  while (in.peek() != std::ifstream::traits_type::eof()) {
    const Recording recording(in);
    const Numbers found = recording.run(instruction_set, 1, used);
    if (recording.has_work_for_threads()) check_threads(recording, instruction_set, found);
    write_numbers(out, found);
  }
  for (const std::string& name : used) std::cout << name << ' ';
  std::cout << '\n';
}

void describe() {
  for (const std::string& name : hecate::instruction_sets()) std::cout << name << ' ';
  std::cout << '\n';
  for (const auto* table : {&hecate::portable::vector_operations(), &hecate::scalar_operations()}) {
    for (const hecate::Operation& operation : *table) std::cout << operation.name << ' ';
  }
  std::cout << '\n';
}

}  // namespace

int main(int count, char** arguments) {
  try {
    if (count == 4) {
      replay(arguments[1], arguments[2], arguments[3]);
    } else {
      describe();
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
