// Glue between R/engine-run.R and the core: convert, call, convert.
#include "engine.h"

#include <algorithm>
#include <string>
#include <vector>

#include "core/batch.h"
#include "core/cores.h"
#include "core/operations.h"
#include "core/program.h"
#include "core/tuning.h"
#include "engine-functions.h"

namespace {

// R counts nodes from one, and 0 stands for none.
int node_index(int id) { return id - 1; }

Rcpp::List add_outputs(std::vector<hecate::Output>& outputs, const hecate::Graph& graph,
                       const Rcpp::IntegerVector& ids, R_xlen_t size) {
  Rcpp::List columns(ids.size());
  for (R_xlen_t i = 0; i < ids.size(); ++i) {
    const int node = node_index(ids[i]);
    const bool by_slot = graph.nodes.at(node).dependence & hecate::kClock;
    columns[i] = Rcpp::unwindProtect(
        [&] { return Rf_allocVector(REALSXP, size * (by_slot ? graph.slots : 1)); });
    outputs.push_back({node, REAL(columns[i])});
  }
  return columns;
}

}  // namespace

hecate::Graph hecate::as_graph(const Rcpp::List& program) {
  const Rcpp::CharacterVector operations = program["op"];
  const Rcpp::IntegerVector dependence = program["deps"], next = program["next_id"];
  const Rcpp::IntegerVector args = program["args"], arity = program["arity"];
  const Rcpp::NumericVector constants = program["value"];
  const Rcpp::List data = program["data"];
  hecate::Graph graph;
  graph.slots = program["slots"];
  graph.nodes.resize(operations.size());
  const int* arg = args.begin();
  for (R_xlen_t i = 0; i < operations.size(); ++i) {
    hecate::Node& node = graph.nodes[i];
    node.operation = CHAR(STRING_ELT(operations, i));
    node.dependence = dependence[i];
    node.next = node_index(next[i]);
    node.args.resize(arity[i]);
    for (int& id : node.args) id = node_index(*arg++);
    SEXP own = data[i];
    node.source = own;
    if (node.operation == "constant") {
      node.data = constants.begin() + i;
      node.data_size = 1;
    } else if (node.operation == "host") {
      hecate::bind_host(node, own, graph.calling_thread_only);
    } else if (TYPEOF(own) == REALSXP) {
      node.data = REAL(own);
      node.data_size = XLENGTH(own);
    } else if (!Rf_isNull(own)) {
      Rcpp::stop("the data of a node must be doubles");
    }
  }
  return graph;
}

hecate::Batch hecate::as_batch(const Rcpp::List& request, const Rcpp::Function& progress) {
  Batch batch;
  batch.lanes = static_cast<std::ptrdiff_t>(Rcpp::as<double>(request["lanes"]));
  batch.steps = request["steps"];
  batch.threads = request["threads"];
  batch.instruction_set = Rcpp::as<std::string>(request["instruction_set"]);
  batch.poll = [&progress](double done) {
    Rcpp::checkUserInterrupt();
    progress(done);
  };
  return batch;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List engine_run(const Rcpp::List& program, const Rcpp::List& request,
                      const Rcpp::Function& progress, const Rcpp::Function& meanwhile) {
  hecate::Graph graph = hecate::as_graph(program);
  hecate::Batch batch = hecate::as_batch(request, progress);
  batch.until = node_index(request["until"]);
  batch.bin = node_index(request["bin"]);
  batch.bins = batch.bin == hecate::kNoNode ? batch.steps : request["bins"];
  batch.all_slots = request["all_slots"];
  const Rcpp::NumericVector weights = request["weights"];
  if (weights.size() == batch.lanes) batch.weights = weights.begin();
  batch.meanwhile = [&] { meanwhile(); };
  const Rcpp::List finals = add_outputs(batch.finals, graph, request["finals"], batch.lanes);
  const Rcpp::List histories =
      add_outputs(batch.histories, graph, request["histories"], batch.lanes * batch.steps);
  const Rcpp::List sums = add_outputs(batch.sums, graph, request["sums"], batch.bins);
  for (const Rcpp::List& by_step : {histories, sums}) {
    for (SEXP column : by_step) std::fill_n(REAL(column), XLENGTH(column), 0.0);
  }
  hecate::tune(graph, batch, program["large"]);
  for (const hecate::Node& node : graph.nodes) {
    if (node.operation == "input" && node.data_size < static_cast<std::size_t>(batch.lanes)) {
      Rcpp::stop("an input is shorter than the batch");
    }
  }
  const int steps = hecate::run_batch(graph, batch);
  return Rcpp::List::create(Rcpp::Named("finals") = finals, Rcpp::Named("histories") = histories,
                            Rcpp::Named("sums") = sums, Rcpp::Named("steps") = steps);
}

// The operations that a large batch would run for the sake of `finals`.
// [[Rcpp::export(rng = false)]]
std::vector<std::string> engine_tuned_operations(const Rcpp::List& program,
                                                 const std::vector<int>& finals) {
  hecate::Graph graph = hecate::as_graph(program);
  std::vector<int> results(finals.size());
  std::transform(finals.begin(), finals.end(), results.begin(), node_index);
  hecate::reuse_last_cycle(graph, results);
  hecate::fuse_operations(graph, results);
  const std::vector<bool> needed = hecate::needed_nodes(graph, results);
  std::vector<std::string> operations;
  for (std::size_t id = 0; id < needed.size(); ++id) {
    if (needed[id]) operations.push_back(graph.nodes[id].operation);
  }
  return operations;
}

// [[Rcpp::export(rng = false)]]
std::vector<std::string> engine_instruction_sets() { return hecate::instruction_sets(); }

// [[Rcpp::export(rng = false)]]
int engine_cores() { return hecate::allowed_cores(); }
