// Going through what users define, which may hold a million formulas or a hundred thousand
// branches.
#include <Rcpp.h>

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "r-objects.h"

namespace {

using hecate::field;
using hecate::is_quosure;

bool is_tree(SEXP x) { return TYPEOF(x) == ENVSXP && Rf_inherits(x, "hecate_tree"); }

bool is_own_list(SEXP x) {
  if (TYPEOF(x) != VECSXP || Rf_inherits(x, "data.frame")) return false;
  SEXP classes = Rf_getAttrib(x, R_ClassSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(classes); ++i) {
    if (std::string(CHAR(STRING_ELT(classes, i))).rfind("hecate_", 0) == 0) return true;
  }
  return Rf_isNull(classes);
}

// A copy of lists and trees in which what is used in several places stays one object.
class Copier {
 public:
  Copier(const Rcpp::CharacterVector& hidden, SEXP home, const Rcpp::Function& capture)
      : home_(home), package_(hecate::parent_of(hecate::parent_of(home))), capture_(capture) {
    for (R_xlen_t i = 0; i < hidden.size(); ++i) hidden_.insert(hecate::symbol_at(hidden, i));
  }

  SEXP copy(SEXP x) {
    if (Rf_isNull(x) || Rf_isVectorAtomic(x)) return x;
    if (is_quosure(x) && Rf_isVectorAtomic(CADR(x)) && hecate::quosure_env(x) == R_EmptyEnv)
      return x;
    if (const auto found = copies_.find(x); found != copies_.end()) return found->second;
    R_CheckStack();
    SEXP made = is_own_list(x) ? copy_list(x) : is_tree(x) ? copy_tree(x) : copy_other(x);
    kept_ = Rf_cons(made, kept_);
    return copies_[x] = made;
  }

 private:
  SEXP copy_list(SEXP list) {
    const Rcpp::Shield<SEXP> made(Rf_shallow_duplicate(list));
    for (R_xlen_t i = 0; i < XLENGTH(list); ++i) SET_VECTOR_ELT(made, i, copy(VECTOR_ELT(list, i)));
    return made;
  }

  // Its parent lists the trees far below it, so copying that first keeps the recursion shallow.
  SEXP copy_tree(SEXP tree) {
    if (tree == R_EmptyEnv) return tree;
    const Rcpp::Shield<SEXP> parent(copy_tree(hecate::parent_of(tree)));
    const Rcpp::Shield<SEXP> made(R_NewEnv(parent, FALSE, 0));
    const Rcpp::Shield<SEXP> names(R_lsInternal3(tree, TRUE, FALSE));
    for (R_xlen_t i = 0; i < XLENGTH(names); ++i) {
      SEXP name = hecate::symbol_at(names, i);
      Rf_defineVar(name, copy(hecate::variable_in(tree, name)), made);
    }
    DUPLICATE_ATTRIB(made, tree);
    R_LockEnvironment(made, TRUE);
    return made;
  }

  SEXP copy_other(SEXP x) {
    static SEXP passed = Rf_install("passed"), as_defined = Rf_install("as_defined");
    if (!is_quosure(x) || !Rf_isNull(Rf_getAttrib(x, passed)) ||
        !needs_nothing(CADR(x), hecate::quosure_env(x))) {
      // In a list, so that R does not evaluate it.
      return capture_(Rcpp::List::create(x));
    }
    const Rcpp::Shield<SEXP> made(Rf_shallow_duplicate(x));
    Rf_setAttrib(made, hecate::environment_attribute(), home_);
    Rf_setAttrib(made, as_defined, R_NilValue);
    return made;
  }

  // Whether `expr` has only the model's names, and the functions of base R and of this package.
  bool needs_nothing(SEXP expr, SEXP env, int depth = 0) {
    if (TYPEOF(expr) == SYMSXP) return hidden_.count(expr) > 0;
    if (TYPEOF(expr) != LANGSXP) return Rf_isVectorAtomic(expr) && XLENGTH(expr) == 1;
    if (depth > 100 || Rf_isObject(expr) || !is_standard(CAR(expr), env)) return false;
    // R checks the names of its choices.
    static SEXP by_name = Rf_install("switch");
    if (CAR(expr) == by_name) return false;
    for (SEXP arg = CDR(expr); arg != R_NilValue; arg = CDR(arg)) {
      // Text may be the name of a variable or a function.
      if (TYPEOF(CAR(arg)) == STRSXP || !needs_nothing(CAR(arg), env, depth + 1)) return false;
    }
    return true;
  }

  bool is_standard(SEXP name, SEXP env) {
    if (TYPEOF(name) != SYMSXP) return false;
    if (env != R_GlobalEnv && env != R_EmptyEnv && R_IsNamespaceEnv(env) == FALSE &&
        !R_existsVarInFrame(env, name)) {
      // Frames are many and small, so only what lies above them is remembered.
      SEXP parent = hecate::parent_of(env);
      if (parent == R_GlobalEnv || R_IsNamespaceEnv(parent) == TRUE) env = parent;
    }
    std::unordered_map<SEXP, bool>& known = standard_[env];
    if (const auto found = known.find(name); found != known.end()) return found->second;
    SEXP theirs = hecate::home_of(name, env), ours = hecate::home_of(name, package_);
    const bool shipped = theirs != nullptr && (theirs == R_BaseEnv || theirs == R_BaseNamespace ||
                                               R_IsNamespaceEnv(theirs) || R_IsPackageEnv(theirs));
    return known[name] = shipped && ours != nullptr && ours != R_GlobalEnv &&
                         !R_IsPackageEnv(ours) &&
                         hecate::variable_in(theirs, name) == hecate::variable_in(ours, name);
  }

  SEXP home_, package_;
  const Rcpp::Function& capture_;
  std::unordered_set<SEXP> hidden_;
  std::unordered_map<SEXP, SEXP> copies_;
  std::unordered_map<SEXP, std::unordered_map<SEXP, bool>> standard_;
  Rcpp::RObject kept_;
};

}  // namespace

// `x` with `capture(list(part))` in place of each part that may need something from outside. The
// formulas that need nothing get the environment `home`.
// [[Rcpp::export(rng = false)]]
SEXP copy_definition(SEXP x, const Rcpp::CharacterVector& hidden, SEXP home,
                     const Rcpp::Function& capture) {
  return Copier(hidden, home, capture).copy(x);
}

// For each formula: 0 if it is the number 0, 1 if it is `C`, 2 for another value, 3 for code.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector formula_kinds(const Rcpp::List& formulas) {
  SEXP complement = Rf_install("C");
  Rcpp::IntegerVector kinds(formulas.size());
  for (R_xlen_t i = 0; i < kinds.size(); ++i) {
    SEXP formula = formulas[i];
    SEXP expr = is_quosure(formula) ? CADR(formula) : formula;
    const bool zero = TYPEOF(expr) == REALSXP && XLENGTH(expr) == 1 && REAL(expr)[0] == 0;
    const bool code = TYPEOF(expr) == SYMSXP || TYPEOF(expr) == LANGSXP;
    kinds[i] = zero ? 0 : expr == complement ? 1 : code ? 3 : 2;
  }
  return kinds;
}

// lapply(lists, .subset2, name), for lists and for trees.
// [[Rcpp::export(rng = false)]]
Rcpp::List each_field(const Rcpp::List& lists, const std::string& name) {
  Rcpp::List fields(lists.size());
  SEXP symbol = Rf_install(name.c_str());
  for (R_xlen_t i = 0; i < lists.size(); ++i) {
    SEXP list = lists[i];
    SEXP value = is_tree(list) ? hecate::variable_in(list, symbol) : field(list, name.c_str());
    fields[i] = value == nullptr ? R_NilValue : value;
  }
  return fields;
}

// The distinct `forks` level by level, and for each branch the fork that it leads `to`. It stops
// once there are more than `most` branches.
// [[Rcpp::export(rng = false)]]
Rcpp::List list_forks(SEXP tree, int most) {
  std::vector<SEXP> forks = {tree};
  std::unordered_map<SEXP, int> places;
  std::vector<int> to;
  SEXP name = Rf_install("branches");
  for (std::size_t k = 0; k < forks.size() && to.size() <= static_cast<std::size_t>(most); ++k) {
    for (SEXP branch : Rcpp::List(hecate::variable_in(forks[k], name))) {
      SEXP then = field(branch, "then");
      if (is_tree(then) && places.emplace(then, forks.size() + 1).second) forks.push_back(then);
      to.push_back(is_tree(then) ? places[then] : NA_INTEGER);
    }
  }
  Rcpp::List listed(forks.size());
  for (R_xlen_t k = 0; k < listed.size(); ++k) listed[k] = forks[k];
  return Rcpp::List::create(Rcpp::Named("forks") = listed, Rcpp::Named("to") = to);
}
