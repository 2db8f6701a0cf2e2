// The walk over ordinary expressions: names, numbers, arithmetic, choices, the common helpers and
// users' functions of those. It gives up on anything else, errors included, and R/compile-expr.R,
// which gives all of these the same meaning, goes on.
#ifndef HECATE_WALK_H_
#define HECATE_WALK_H_

#include <Rcpp.h>

#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "graph.h"

namespace hecate {

// A node; or an R object that is no single value; or neither, when the walk gives up.
struct Term {
  Typed node;
  SEXP object = nullptr;
  // A number that the model has no part in goes back to R as a plain value.
  bool from_model = true;

  bool is_node() const { return node.id != kNoNode; }
  bool is_number() const { return is_node() && node.type != Type::kText; }
  explicit operator bool() const { return is_node() || object != nullptr; }
};

using Bindings = std::vector<std::pair<SEXP, Term>>;

// What names mean where the walk is.
struct Frame {
  SEXP env = R_EmptyEnv;
  Bindings locals;
  // Names to which R has given a meaning that the walk does not know.
  std::vector<SEXP> unknown;
  // A function's names are its own, and never the model's.
  bool in_function = false;
  int depth = 0;
};

class Walk {
 public:
  // See new_scope() in R/compile-scope.R.
  explicit Walk(SEXP scope);

  Frame first_frame();
  Term term(SEXP expr, Frame& frame);
  Term known(SEXP value, bool from_model);
  SEXP for_r(const Term& term);
  bool is_parameter(SEXP name) const;
  // The parameter that R must compile before the walk can get further, or null.
  SEXP blocker() const { return blocker_; }
  void forget_blocker() { blocker_ = nullptr; }
  // Tells R how often the walk has read what is this strategy's own.
  void report_reads() const;

 private:
  Term name(SEXP symbol, Frame& frame);
  Term model_name(SEXP symbol, Frame& frame);
  Term parameter(SEXP symbol);
  Term blocked_by(SEXP parameter);
  Term stored(SEXP entry);
  Term outside(SEXP symbol, SEXP env);

  enum class Form {
    kOperator,
    kReversed,
    kNot,
    kGroup,
    kIf,
    kIfElse,
    kShortCircuit,
    kDispatch,
    kDiscount,
    kIndex,
    kBuiltin,
    kUser,
    kOther
  };

  struct Callee {
    Form form = Form::kOther;
    Op op = kAdd;
    SEXP function = nullptr;
  };

  Callee callee(SEXP head, const Frame& frame);
  Callee standard_callee(SEXP head) const;
  Term call(SEXP expr, Frame& frame);
  Term applied(Op op, const Term& x, const Term& y);
  Term operators(SEXP expr, const Callee& first, Frame& frame);
  Term choice(SEXP test, SEXP yes, SEXP no, Frame& frame);
  Term short_circuit(SEXP args, Op op, Frame& frame);
  Term dispatch(SEXP args, Frame& frame);
  Term discount(SEXP args, Frame& frame);
  Term index(SEXP expr, SEXP function, Frame& frame);
  Term builtin(SEXP expr, Frame& frame);
  Term user_call(SEXP function, SEXP args, Frame& frame);
  Term body(SEXP expr, Frame& frame);
  SEXP hold(SEXP x);

  SEXP scope_, graph_, package_, definitions_, terms_, shared_, strategy_;
  RGraph& core_;
  // Labels and explanations are R's work, so the walk then does no more than arithmetic.
  bool plain_;
  int own_reads_ = 0, nesting_ = 0, branches_ = 0;
  SEXP blocker_ = nullptr;
  std::vector<SEXP> active_;
  std::unordered_map<SEXP, std::unordered_map<SEXP, Callee>> callees_;
  std::vector<Typed> pair_ = std::vector<Typed>(2);
  Rcpp::RObject held_;
};

}  // namespace hecate

#endif  // HECATE_WALK_H_
