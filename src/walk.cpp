// The walk's names, and its entry points.
#include "walk.h"

#include <algorithm>

#include "r-objects.h"

namespace hecate {
namespace {

// R counts a formula's depth against the limit that users see. This keeps the C stack safe.
constexpr int kMostDepth = 498, kMostNesting = 3000;

bool contains(const std::vector<SEXP>& names, SEXP name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

void add_symbols(std::vector<SEXP>& symbols, SEXP names) {
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) symbols.push_back(symbol_at(names, i));
}

SEXP names_of(SEXP x) { return Rf_getAttrib(x, R_NamesSymbol); }
SEXP variable(SEXP env, const char* name) { return variable_in(env, Rf_install(name)); }

}  // namespace

Walk::Walk(SEXP scope)
    : scope_(scope),
      graph_(field(scope, "graph")),
      package_(variable(graph_, "package")),
      definitions_(field(scope, "definitions")),
      terms_(field(scope, "terms")),
      shared_(field(scope, "shared")),
      strategy_(field(scope, Rf_isNull(field(scope, "line")) ? "strategy" : "treatment")),
      core_(RGraph::of(graph_)),
      plain_(!is_set(variable(graph_, "annotated"))) {
  add_symbols(active_, field(scope, "active"));
}

Frame Walk::first_frame() {
  Frame frame;
  SEXP env = field(scope_, "env");
  if (TYPEOF(env) == ENVSXP) frame.env = env;
  frame.in_function = is_set(field(scope_, "in_function"));
  frame.depth = Rf_asInteger(field(scope_, "depth"));
  SEXP locals = field(scope_, "locals");
  for (R_xlen_t i = 0; i < Rf_xlength(locals); ++i) {
    frame.locals.emplace_back(symbol_at(names_of(locals), i), known(VECTOR_ELT(locals, i), false));
  }
  if (frame.in_function) return frame;
  add_symbols(frame.unknown, names_of(field(field(scope_, "siblings"), "formulas")));
  return frame;
}

void Walk::report_reads() const {
  if (own_reads_ == 0) return;
  const int before = Rf_asInteger(variable(graph_, "own_reads"));
  const Rcpp::Shield<SEXP> count(Rf_ScalarInteger(before + 1));
  Rf_defineVar(Rf_install("own_reads"), count, graph_);
}

SEXP Walk::hold(SEXP x) {
  held_ = Rf_cons(x, held_);
  return x;
}

Term Walk::known(SEXP value, bool from_model) {
  if (is_node(value)) return has_levels(value) ? Term{} : Term{core_.read(value)};
  if (Rf_isVectorAtomic(value) && XLENGTH(value) == 1 && !has_attributes(value)) {
    return {core_.read(value), nullptr, from_model};
  }
  const bool plain =
      (Rf_isVector(value) && !Rf_isObject(value)) ||
      (Rf_inherits(value, "data.frame") && Rf_xlength(Rf_getAttrib(value, R_ClassSymbol)) == 1);
  return plain ? Term{{}, value, from_model} : Term{};
}

SEXP Walk::for_r(const Term& term) {
  if (!term.is_node()) return term.object;
  const bool plain = !term.from_model && core_.is_constant(term.node.id);
  return plain ? core_.value_of(term.node.id) : core_.node(term.node, graph_);
}

Term Walk::term(SEXP expr, Frame& frame) {
  if (TYPEOF(expr) == SYMSXP) return name(expr, frame);
  if (TYPEOF(expr) != LANGSXP) return known(expr, false);
  if (frame.depth >= kMostDepth || nesting_ >= kMostNesting) return {};
  const bool quosure = is_quosure(expr);
  SEXP env = frame.env;
  if (quosure) frame.env = quosure_env(expr);
  frame.depth += quosure ? 0 : 1;
  ++nesting_;
  const Term found = quosure ? term(CADR(expr), frame) : call(expr, frame);
  --nesting_;
  frame.depth -= quosure ? 0 : 1;
  frame.env = env;
  return found;
}

Term Walk::name(SEXP symbol, Frame& frame) {
  for (auto local = frame.locals.rbegin(); local != frame.locals.rend(); ++local) {
    if (local->first == symbol) return local->second;
  }
  if (symbol == R_MissingArg || contains(frame.unknown, symbol)) return {};
  return frame.in_function ? outside(symbol, frame.env) : model_name(symbol, frame);
}

bool Walk::is_parameter(SEXP name) const { return variable_in(definitions_, name) != nullptr; }

Term Walk::model_name(SEXP symbol, Frame& frame) {
  if (is_parameter(symbol)) return parameter(symbol);
  const std::string text = CHAR(PRINTNAME(symbol));
  if (text == "strategy") {
    ++own_reads_;
    return Rf_isNull(strategy_) ? Term{} : known(strategy_, true);
  }
  if (text == "cycle_length") return known(field(field(scope_, "spec"), "cycle_length"), true);
  if (text == "model_time" || text == "markov_cycle" || text == "state_time") {
    SEXP leaf = field(field(scope_, "leaves"), text[0] == 'm' ? "model_time" : "state_time");
    return is_node(leaf) ? known(leaf, true) : Term{};
  }
  const bool other = text == "C" || text == "previous_state" ||
                     !Rf_isNull(field(field(scope_, "extras"), text.c_str()));
  return other ? Term{} : outside(symbol, frame.env);
}

// An entry is list(term, whether the term is this strategy's own).
Term Walk::stored(SEXP entry) {
  own_reads_ += is_set(VECTOR_ELT(entry, 1)) ? 1 : 0;
  return known(VECTOR_ELT(entry, 0), true);
}

// A parameter in a branch may fail where the branch is not taken, which R must be there to know.
Term Walk::blocked_by(SEXP parameter) {
  if (blocker_ == nullptr && branches_ == 0) blocker_ = parameter;
  return {};
}

Term Walk::parameter(SEXP symbol) {
  if (contains(active_, symbol)) {
    // R must meet a circle from its beginning, to name its members in order.
    blocker_ = R_NilValue;
    return {};
  }
  if (SEXP entry = variable_in(terms_, symbol)) return stored(entry);
  if (!plain_) return blocked_by(symbol);
  if (SEXP entry = variable_in(shared_, symbol)) {
    Rf_defineVar(symbol, entry, terms_);
    return stored(entry);
  }
  const int reads = own_reads_;
  Frame frame;
  active_.push_back(symbol);
  SEXP formula = variable_in(definitions_, symbol);
  // What the batch sets has no formula here.
  Term found = is_quosure(formula) ? term(formula, frame) : Term{};
  active_.pop_back();
  if (!found) return blocked_by(symbol);
  found.from_model = true;
  const Rcpp::Shield<SEXP> entry(Rf_allocVector(VECSXP, 2));
  SET_VECTOR_ELT(entry, 0, for_r(found));
  SET_VECTOR_ELT(entry, 1, Rf_ScalarLogical(static_cast<int>(own_reads_ > reads)));
  Rf_defineVar(symbol, entry, terms_);
  if (own_reads_ == reads) Rf_defineVar(symbol, entry, shared_);
  Rf_defineVar(symbol, R_NilValue, variable(graph_, "used"));
  return found;
}

// Only the model's own copies are read here, and base R's constants.
Term Walk::outside(SEXP symbol, SEXP env) {
  SEXP home = home_of(symbol, env);
  if (home == nullptr || R_existsVarInFrame(package_, symbol)) return {};
  const bool copied = home == env && env != R_BaseEnv && env != R_GlobalEnv &&
                      parent_of(env) != R_EmptyEnv && parent_of(parent_of(env)) == package_;
  return copied || home == R_BaseNamespace ? known(variable_in(home, symbol), false) : Term{};
}

}  // namespace hecate

// list(term), or else the name of a parameter that stands in the way, or NULL.
// [[Rcpp::export(rng = false)]]
SEXP walk_expression(SEXP expr, SEXP scope) {
  hecate::Walk walk(scope);
  hecate::Frame frame = walk.first_frame();
  const hecate::Term term = walk.term(expr, frame);
  walk.report_reads();
  if (!term) return walk.blocker() == nullptr ? R_NilValue : walk.blocker();
  const Rcpp::Shield<SEXP> found(walk.for_r(term));
  return Rcpp::List::create(static_cast<SEXP>(found));
}

// Fills in `ids` from the place `first` on, as long as the formulas are ordinary
// numbers. Neighbours of one `group` are values that may use one another by name. Returns the
// `ids`, the place at which it `stopped`, and the `blocker` as above.
// [[Rcpp::export(rng = false)]]
Rcpp::List walk_numbers(const Rcpp::List& formulas, const Rcpp::IntegerVector& group,
                        Rcpp::IntegerVector ids, int first, SEXP scope) {
  hecate::Walk walk(scope);
  hecate::Frame frame = walk.first_frame();
  const bool named = group.size() > 0;
  SEXP names = Rf_getAttrib(formulas, R_NamesSymbol);
  const std::size_t outer = frame.locals.size();
  R_xlen_t i = first - 1;
  for (; i < formulas.size(); ++i) {
    if (named && (i == first - 1 || group[i] != group[i - 1])) {
      frame.locals.resize(outer);
      frame.unknown.clear();
      for (R_xlen_t k = i; k < group.size() && group[k] == group[i]; ++k) {
        SEXP name = hecate::symbol_at(names, k);
        if (!walk.is_parameter(name)) frame.unknown.push_back(name);
      }
    }
    walk.forget_blocker();
    hecate::Term term = walk.term(formulas[i], frame);
    if (!term.is_number()) break;
    ids[i] = term.node.id + 1;
    term.from_model = true;
    if (named) frame.locals.emplace_back(hecate::symbol_at(names, i), term);
  }
  walk.report_reads();
  const bool blocked = i < formulas.size() && walk.blocker() != nullptr;
  return Rcpp::List::create(Rcpp::Named("ids") = ids, Rcpp::Named("stopped") = i + 1,
                            Rcpp::Named("blocker") = blocked ? walk.blocker() : R_NilValue);
}
