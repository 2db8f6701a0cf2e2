// Glue between R/engine-graph.R and the builder. R counts nodes from one.
#include <Rcpp.h>

#include <algorithm>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/rewrite.h"
#include "graph.h"
#include "r-objects.h"

using hecate::RGraph;
using hecate::Typed;

namespace {

bool is_node_vector(SEXP x) { return Rf_inherits(x, "hecate_nodes"); }

int checked(const RGraph& graph, int id) {
  if (id < 1 || id > graph.size()) Rcpp::stop("there is no such node");
  return id - 1;
}

Typed one_node(RGraph& graph, SEXP x) {
  const Typed node = graph.read(x);
  checked(graph, node.id + 1);
  return node;
}

// From a vector of nodes, a list of nodes and single values, or one node or value.
std::vector<int> ids_in(RGraph& graph, SEXP x) {
  std::vector<int> ids;
  if (is_node_vector(x)) {
    for (const int id : Rcpp::IntegerVector(x)) ids.push_back(checked(graph, id));
  } else if (TYPEOF(x) == VECSXP && !hecate::is_node(x)) {
    for (SEXP one : Rcpp::List(x)) ids.push_back(one_node(graph, one).id);
  } else if (TYPEOF(x) == REALSXP) {
    for (const double value : Rcpp::NumericVector(x)) ids.push_back(graph.constant(value));
  } else if (!Rf_isNull(x)) {
    ids.push_back(one_node(graph, x).id);
  }
  return ids;
}

Rcpp::IntegerVector r_ids(const std::vector<int>& ids) {
  Rcpp::IntegerVector from_one(ids.size());
  std::transform(ids.begin(), ids.end(), from_one.begin(), [](int id) { return id + 1; });
  return from_one;
}

// With the names of `like`, if it is a vector or a list of as many nodes.
SEXP node_vector(const std::vector<int>& ids, SEXP graph, SEXP like = R_NilValue) {
  const Rcpp::IntegerVector vector = r_ids(ids);
  if (!hecate::is_node(like) && Rf_xlength(like) == vector.size()) {
    Rf_setAttrib(vector, R_NamesSymbol, Rf_getAttrib(like, R_NamesSymbol));
  }
  return hecate::as_node_vector(vector, graph);
}

SEXP own_node(const RGraph& core, int id, SEXP graph) {
  return core.node({id, core[id].type}, graph);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP graph_core() { return RGraph::make(); }

// [[Rcpp::export(rng = false)]]
int graph_size(SEXP graph) { return RGraph::of(graph).size(); }

// [[Rcpp::export(rng = false)]]
SEXP graph_words(SEXP graph) { return RGraph::of(graph).words(); }

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector graph_encode(SEXP graph, const Rcpp::CharacterVector& text) {
  RGraph& core = RGraph::of(graph);
  Rcpp::NumericVector codes(text.size());
  for (R_xlen_t i = 0; i < text.size(); ++i) codes[i] = core.word(STRING_ELT(text, i));
  return codes;
}

// `x` is a node or a single value, and `type` is NULL for its own.
// [[Rcpp::export(rng = false)]]
SEXP graph_node(SEXP graph, SEXP x, SEXP type) {
  RGraph& core = RGraph::of(graph);
  const Typed node = one_node(core, x);
  return core.node(Rf_isNull(type) ? node : core.as_type(node.id, hecate::type_named(type)), graph);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List graph_nodes(SEXP graph, const Rcpp::IntegerVector& ids) {
  const RGraph& core = RGraph::of(graph);
  Rcpp::List nodes(ids.size());
  for (R_xlen_t i = 0; i < ids.size(); ++i) nodes[i] = own_node(core, checked(core, ids[i]), graph);
  Rf_setAttrib(nodes, R_NamesSymbol, Rf_getAttrib(ids, R_NamesSymbol));
  return nodes;
}

// [[Rcpp::export(rng = false)]]
SEXP graph_vector(SEXP graph, SEXP x) {
  return node_vector(ids_in(RGraph::of(graph), x), graph, x);
}

// The graph of the first node or vector of nodes among `args`, or NULL.
// [[Rcpp::export(rng = false)]]
SEXP graph_of(SEXP args) {
  for (R_xlen_t k = 0; k < Rf_xlength(args); ++k) {
    SEXP arg = VECTOR_ELT(args, k);
    if (hecate::is_node(arg)) return hecate::field(arg, "graph");
    if (is_node_vector(arg)) return Rf_getAttrib(arg, Rf_install("graph"));
  }
  return R_NilValue;
}

// An operation without data, by its name or R's operator; NULL if no argument is a node. If some
// are vectors of nodes, so is the result.
// [[Rcpp::export(rng = false)]]
SEXP graph_apply(const std::string& name, SEXP list) {
  SEXP graph = graph_of(list);
  if (Rf_isNull(graph)) return graph;
  RGraph& core = RGraph::of(graph);
  const hecate::Operator known = hecate::operator_named(name);
  const hecate::Op op = known.exists ? known.op : hecate::op_named(name);
  std::vector<SEXP> args(XLENGTH(list));
  for (std::size_t k = 0; k < args.size(); ++k) args[k] = VECTOR_ELT(list, k);
  if (known.reversed) std::reverse(args.begin(), args.end());
  const auto found = std::find_if(args.begin(), args.end(), is_node_vector);
  std::vector<Typed> given(args.size());
  if (found == args.end()) {
    for (std::size_t k = 0; k < args.size(); ++k) given[k] = one_node(core, args[k]);
    return core.node(core.apply(op, given), graph);
  }
  SEXP vector = *found;
  std::vector<int> made(Rf_xlength(vector));
  std::vector<std::vector<int>> columns;
  for (SEXP arg : args) {
    columns.push_back(ids_in(core, arg));
    if (columns.back().size() != 1 && columns.back().size() != made.size()) {
      Rcpp::stop("the vectors of nodes differ in length");
    }
  }
  for (std::size_t i = 0; i < made.size(); ++i) {
    for (std::size_t k = 0; k < columns.size(); ++k)
      given[k].id = columns[k][i % columns[k].size()];
    made[i] = core.apply(op, given).id;
  }
  return node_vector(made, graph, vector);
}

// `deps` is NA for that of the arguments.
// [[Rcpp::export(rng = false)]]
SEXP graph_add(SEXP graph, const std::string& name, SEXP args, SEXP data, int deps, SEXP type,
               bool shared, const Rcpp::List& notes) {
  RGraph& core = RGraph::of(graph);
  const hecate::Op op = hecate::op_named(name);
  const hecate::Type kind = hecate::type_named(type);
  const std::vector<int> ids = ids_in(core, args);
  const hecate::Data own = core.attach(data, shared);
  const int dependence = deps == NA_INTEGER ? hecate::kJoint : deps, before = core.size();
  const int id = shared ? core.add(op, ids, own, kind, dependence)
                        : core.add_unique(op, ids, own, kind, dependence);
  if (id >= before && notes.size() > 0) core.set_notes(id, notes);
  return core.node(core.as_type(id, kind), graph);
}

// [[Rcpp::export(rng = false)]]
SEXP graph_variables(SEXP graph, SEXP firsts, const Rcpp::IntegerVector& deps) {
  RGraph& core = RGraph::of(graph);
  std::vector<int> ids = ids_in(core, firsts);
  for (std::size_t i = 0; i < ids.size(); ++i) {
    ids[i] = core.add_unique(hecate::kVariable, {ids[i]}, {}, hecate::Type::kNumber,
                             deps[i % deps.size()]);
  }
  return node_vector(ids, graph, firsts);
}

// [[Rcpp::export(rng = false)]]
SEXP graph_set_next(SEXP graph, SEXP variables, SEXP values) {
  RGraph& core = RGraph::of(graph);
  const std::vector<int> targets = ids_in(core, variables);
  std::vector<int> ids = ids_in(core, values);
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = core.set_next(targets.at(i), ids[i]);
  return node_vector(ids, graph, variables);
}

// For each of `size` groups, the sum of x * y over its members.
// [[Rcpp::export(rng = false)]]
SEXP graph_dots(SEXP graph, SEXP x, SEXP y, const Rcpp::IntegerVector& group, int size) {
  RGraph& core = RGraph::of(graph);
  const std::vector<int> xs = ids_in(core, x), ys = ids_in(core, y);
  std::vector<std::vector<int>> factors(size);
  for (R_xlen_t i = 0; i < group.size(); ++i) {
    std::vector<int>& own = factors.at(group[i] - 1);
    own.insert(own.end(), {xs.at(i), ys.at(ys.size() == 1 ? 0 : i)});
  }
  std::vector<int> sums;
  sums.reserve(size);
  for (const std::vector<int>& own : factors) sums.push_back(core.add(hecate::kDot, own));
  return node_vector(sums, graph);
}

// For each of `size` groups, its members joined one by one with an operation, or 0.
// [[Rcpp::export(rng = false)]]
SEXP graph_reduce(SEXP graph, const std::string& name, SEXP x, const Rcpp::IntegerVector& group,
                  int size) {
  RGraph& core = RGraph::of(graph);
  const hecate::Op op = hecate::op_named(name);
  const std::vector<int> xs = ids_in(core, x);
  std::vector<int> joined(size, hecate::kNoNode);
  for (R_xlen_t i = 0; i < group.size(); ++i) {
    int& own = joined.at(group[i] - 1);
    own = own == hecate::kNoNode ? xs.at(i) : core.apply(op, {{own}, {xs.at(i)}}).id;
  }
  std::replace(joined.begin(), joined.end(), hecate::kNoNode, core.constant(0));
  return node_vector(joined, graph);
}

// What each node depends on, and its number if it is a constant.
// [[Rcpp::export(rng = false)]]
Rcpp::List graph_facts(SEXP graph, SEXP nodes) {
  RGraph& core = RGraph::of(graph);
  const std::vector<int> ids = ids_in(core, nodes);
  Rcpp::IntegerVector deps(ids.size());
  Rcpp::NumericVector value(ids.size());
  for (R_xlen_t i = 0; i < deps.size(); ++i) {
    deps[i] = core[ids[i]].dependence;
    value[i] = core.is_constant(ids[i]) ? core[ids[i]].value : NA_REAL;
  }
  return Rcpp::List::create(Rcpp::Named("deps") = deps, Rcpp::Named("value") = value);
}

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector graph_ancestors(SEXP graph, SEXP nodes, bool earlier) {
  RGraph& core = RGraph::of(graph);
  return r_ids(hecate::ancestors(
      core, ids_in(core, nodes), [](int /*id*/) { return true; }, earlier));
}

// [[Rcpp::export(rng = false)]]
SEXP graph_replace(SEXP graph, SEXP node, SEXP old, SEXP replacements, int bits) {
  RGraph& core = RGraph::of(graph);
  const std::vector<int> from = ids_in(core, old), to = ids_in(core, replacements);
  std::unordered_map<int, int> pairs;
  for (std::size_t i = 0; i < from.size(); ++i) pairs[from[i]] = to.at(i);
  const Typed x = one_node(core, node);
  return core.node(core.as_type(hecate::replaced(core, x.id, pairs, bits), x.type), graph);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List graph_separate_clock(SEXP graph, SEXP node) {
  RGraph& core = RGraph::of(graph);
  const hecate::ClockParts parts = hecate::separate_clock(core, one_node(core, node).id);
  Rcpp::IntegerVector ids = r_ids({parts.a, parts.b, parts.g});
  ids.names() = Rcpp::CharacterVector::create("a", "b", "g");
  return graph_nodes(graph, ids);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List graph_program(SEXP graph) {
  const RGraph& core = RGraph::of(graph);
  const int size = core.size();
  Rcpp::CharacterVector op(size);
  Rcpp::IntegerVector deps(size), next(size), arity(size);
  Rcpp::NumericVector value(size);
  Rcpp::List data(size);
  std::vector<int> args;
  std::unordered_map<int, SEXP> names;
  for (int id = 0; id < size; ++id) {
    const hecate::Builder::Entry& entry = core[id];
    SEXP& name = names[entry.op];
    if (name == nullptr) name = Rf_mkChar(hecate::name_of(entry.op).c_str());
    SET_STRING_ELT(op, id, name);
    deps[id] = entry.dependence;
    next[id] = entry.next + 1;
    arity[id] = entry.arity;
    value[id] = entry.value;
    SET_VECTOR_ELT(data, id, core.attached(entry.data.id));
    args.insert(args.end(), core.args(id).begin(), core.args(id).end());
  }
  return Rcpp::List::create(Rcpp::Named("op") = op, Rcpp::Named("args") = r_ids(args),
                            Rcpp::Named("arity") = arity, Rcpp::Named("deps") = deps,
                            Rcpp::Named("next_id") = next, Rcpp::Named("value") = value,
                            Rcpp::Named("data") = data);
}
