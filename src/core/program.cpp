#include "core/program.h"

#include <algorithm>
#include <limits>
#include <map>
#include <set>
#include <stdexcept>

namespace hecate {
namespace {

// Wide enough to pay for a kernel's call, and narrow enough for the cache.
constexpr std::ptrdiff_t kWidth = 256, kTunnelWidth = 32;

// In doubles. A large model gives up width first to stay in the cache, and at last to fit at all.
std::ptrdiff_t memory_allowed(std::ptrdiff_t width) { return width > 64 ? 1 << 15 : 1 << 22; }

constexpr int kKept = std::numeric_limits<int>::max();

bool is_variable(const Register& place) {
  return place.operation->role == Role::kVariable || place.operation->role == Role::kTunnel;
}

Stage stage_of(const Node& node, const Register& place, bool stepwise) {
  if (is_variable(place)) return kStart;
  if (node.dependence & kCycle) return stepwise ? kEachStep : kEnd;
  return node.dependence & kLane ? kEachBlock : kOnce;
}

void add_node(Program& program, const Graph& graph, int id, const Operation& operation, bool wide) {
  const Node& node = graph.nodes[id];
  const bool in_order = std::all_of(node.args.begin(), node.args.end(), [&](int arg) {
    return arg < id || operation.role == Role::kVariable;
  });
  const int arity = static_cast<int>(node.args.size());
  if (!in_order || (operation.arity != kAnyArity && operation.arity != arity)) {
    throw std::invalid_argument("wrong arguments for the operation " + node.operation);
  }
  Register& place = program.registers[id];
  place.operation = &operation;
  place.wide = wide && (node.dependence & kLane);
  place.by_slot = node.dependence & kClock;
  if (operation.role == Role::kTunnel) place.tunnel = id;
  if (operation.role == Role::kOnTunnel) place.tunnel = program.registers[node.args[0]].tunnel;
}

// For each node, the last node of its own stage that reads it, or kKept if it is read later.
std::vector<int> last_readers(const Program& program, const Graph& graph,
                              const std::vector<int>& results) {
  std::vector<int> last(graph.nodes.size(), kNoNode);
  for (const std::vector<int>& stage : program.stages) {
    for (const int id : stage) {
      const Stage now = program.registers[id].stage;
      for (const int arg : graph.nodes[id].args) {
        const Stage then = program.registers[arg].stage;
        const bool passing = then == now || (then == kStart && now == kEachStep);
        last[arg] = std::max(last[arg], passing ? id : kKept);
      }
    }
  }
  for (const int id : program.stages[kStart]) last[graph.nodes[id].next] = kKept;
  for (const int id : results) last[id] = kKept;
  return last;
}

// A variable that nothing reads after its next value is known is overwritten by that value.
std::vector<int> share_with_variables(Program& program, const Graph& graph,
                                      const std::vector<int>& last) {
  std::vector<int> variable_of(graph.nodes.size(), kNoNode);
  std::vector<bool> taken(graph.nodes.size());
  program.copied.clear();
  program.swapped.clear();
  for (const int id : program.stages[kStart]) {
    const int next = graph.nodes[id].next;
    const Register& source = program.registers[next];
    const bool alike = source.stage == kEachStep && source.wide == program.registers[id].wide;
    if (alike && !taken[next] && last[id] <= next && source.operation->role != Role::kLooksBack) {
      variable_of[next] = id;
    } else {
      // A single value is copied as quickly as it is swapped.
      (alike && !taken[next] && source.wide ? program.swapped : program.copied).push_back(id);
    }
    taken[next] = true;
  }
  return variable_of;
}

// Memory is reused as soon as its last reader has run, which keeps a step within the cache.
void allocate(Program& program, const Graph& graph, std::vector<int> last) {
  const std::vector<int> variable_of = share_with_variables(program, graph, last);
  const auto size_of = [&](const Register& place) {
    return place.row * (place.by_slot ? graph.slots : 1);
  };
  std::map<std::ptrdiff_t, std::vector<std::ptrdiff_t>> unused;
  program.memory = 0;
  for (const std::vector<int>& stage : program.stages) {
    // What one stage leaves unused it will write again in the next block, before anyone reads it.
    for (const int id : stage) {
      const Node& node = graph.nodes[id];
      Register& place = program.registers[id];
      place.row = place.wide ? program.width : kNarrow;
      if (place.operation->role == Role::kMatrix) {
        place.row *= static_cast<std::ptrdiff_t>(node.data[0] * node.data[0]);
      }
      std::vector<std::ptrdiff_t>& pool = unused[size_of(place)];
      if (variable_of[id] != kNoNode) {
        place.offset = program.registers[variable_of[id]].offset;
      } else if (pool.empty()) {
        place.offset = program.memory;
        program.memory += size_of(place);
      } else {
        place.offset = pool.back();
        pool.pop_back();
      }
      for (const int arg : node.args) {
        const Register& read = program.registers[arg];
        if (last[arg] != id || is_variable(read)) continue;
        unused[size_of(read)].push_back(read.offset);
        last[arg] = kKept;
      }
    }
  }
}

std::vector<int> lasting_rows(const Program& program, const Graph& graph,
                              const std::vector<int>& last) {
  std::vector<int> lasting;
  for (const int id : program.stages[kEachBlock]) {
    if (last[id] == kKept) lasting.push_back(id);
  }
  for (const int id : program.stages[kStart]) {
    lasting.insert(lasting.end(), {id, graph.nodes[id].next});
  }
  std::vector<int> distinct;
  std::set<std::ptrdiff_t> seen;
  for (const int id : lasting) {
    const Register& place = program.registers[id];
    if (!place.wide) continue;
    if (place.by_slot || place.tunnel != kNoNode || place.row != program.width) return {};
    if (seen.insert(place.offset).second) distinct.push_back(id);
  }
  return distinct;
}

}  // namespace

std::vector<bool> needed_nodes(const Graph& graph, std::vector<int> pending) {
  std::vector<bool> needed(graph.nodes.size());
  while (!pending.empty()) {
    const int id = pending.back();
    pending.pop_back();
    if (needed.at(id)) continue;
    needed[id] = true;
    const Node& node = graph.nodes[id];
    pending.insert(pending.end(), node.args.begin(), node.args.end());
    if (node.next != kNoNode) pending.push_back(node.next);
  }
  return needed;
}

Program make_program(const Graph& graph, const Results& results, std::ptrdiff_t lanes,
                     const std::string& instruction_set) {
  Program program;
  program.registers.resize(graph.nodes.size());
  program.copy = &find_operation(instruction_set, "copy");
  program.width = kWidth;
  std::vector<int> all_results = results.at_end, with_memory = results.each_step;
  all_results.insert(all_results.end(), results.each_step.begin(), results.each_step.end());
  const std::vector<bool> needed = needed_nodes(graph, all_results);
  const int count = static_cast<int>(graph.nodes.size());
  for (int id = 0; id < count; ++id) {
    if (!needed[id]) continue;
    add_node(program, graph, id, find_operation(instruction_set, graph.nodes[id].operation),
             lanes > 1);
    const Register& place = program.registers[id];
    if (place.tunnel != kNoNode) program.width = kTunnelWidth;
    if (place.tunnel != kNoNode || is_variable(place)) with_memory.push_back(id);
    if (is_variable(place) && graph.nodes[id].next == kNoNode) {
      throw std::invalid_argument("a variable has no next value");
    }
  }
  const std::vector<bool> stepwise = needed_nodes(graph, with_memory);
  for (int id = 0; id < count; ++id) {
    if (!needed[id]) continue;
    Register& place = program.registers[id];
    place.stage = stage_of(graph.nodes[id], place, stepwise[id]);
    program.stages[place.stage].push_back(id);
  }
  const std::vector<int> last = last_readers(program, graph, all_results);
  // Only halving, so that parts of a batch cut at multiples of kWidth have the same blocks.
  while (program.width > kNarrow && program.width >= 2 * lanes) program.width /= 2;
  allocate(program, graph, last);
  while (program.width > kNarrow && program.memory > memory_allowed(program.width)) {
    program.width /= 2;
    allocate(program, graph, last);
  }
  program.lasting = lasting_rows(program, graph, last);
  return program;
}

Program make_one_block(const Graph& graph, const Results& results, std::ptrdiff_t lanes,
                       const std::string& instruction_set) {
  Program program = make_program(graph, results, 2, instruction_set);
  program.width = (lanes + kTunnelWidth - 1) / kTunnelWidth * kTunnelWidth;
  allocate(program, graph, last_readers(program, graph, results.each_step));
  return program;
}

}  // namespace hecate
