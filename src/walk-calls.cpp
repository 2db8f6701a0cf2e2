// The calls that the walk knows.
#include <algorithm>
#include <cmath>
#include <map>

#include "r-objects.h"
#include "walk.h"

namespace hecate {
namespace {

bool has_plain_args(SEXP args, int count) {
  for (SEXP arg = args; arg != R_NilValue; arg = CDR(arg)) {
    if (TAG(arg) != R_NilValue) return false;
  }
  return Rf_length(args) == count;
}

bool is_call_of(SEXP expr, const char* name) {
  return TYPEOF(expr) == LANGSXP && CAR(expr) == Rf_install(name);
}

template <class Names>
auto find_name(Names& names, SEXP name) {
  return std::find_if(names.begin(), names.end(), [&](const auto& x) { return x.first == name; });
}

}  // namespace

Walk::Callee Walk::standard_callee(SEXP head) const {
  static const std::map<std::string, Callee> forms = {{"&&", {Form::kShortCircuit, kAnd}},
                                                      {"||", {Form::kShortCircuit, kOr}},
                                                      {"!", {Form::kNot}},
                                                      {"(", {Form::kGroup}},
                                                      {"if", {Form::kIf}},
                                                      {"ifelse", {Form::kIfElse}},
                                                      {"dispatch_strategy", {Form::kDispatch}},
                                                      {"discount", {Form::kDiscount}},
                                                      {"[", {Form::kIndex}},
                                                      {"[[", {Form::kIndex}},
                                                      {"$", {Form::kIndex}}};
  const Operator known = operator_named(CHAR(PRINTNAME(head)));
  if (known.exists) return {known.reversed ? Form::kReversed : Form::kOperator, known.op};
  const auto found = forms.find(CHAR(PRINTNAME(head)));
  return found == forms.end() ? Callee{Form::kBuiltin} : found->second;
}

Walk::Callee Walk::callee(SEXP head, const Frame& frame) {
  if (TYPEOF(head) != SYMSXP) return {};
  // A local variable or a parameter may hold a function.
  if (find_name(frame.locals, head) != frame.locals.end()) return {};
  const auto [place, is_new] = callees_[frame.env].try_emplace(head);
  if (!is_new) return place->second;
  SEXP home = home_of(head, frame.env), own = home_of(head, package_);
  if (home == nullptr || is_parameter(head)) return {};
  SEXP function = variable_in(home, head);
  Callee& found = place->second;
  if (own != nullptr && own != R_GlobalEnv && function == variable_in(own, head)) {
    found = standard_callee(head);
  } else if (TYPEOF(function) == CLOSXP && !Rf_isObject(function)) {
    // A model's own copy of a function has two environments of its own, and then the package's.
    SEXP env = environment_of(function);
    const bool copied = env != R_EmptyEnv && env != R_BaseEnv && parent_of(env) != R_EmptyEnv &&
                        parent_of(parent_of(env)) == package_;
    if (copied) found.form = Form::kUser;
  }
  found.function = function;
  return found;
}

Term Walk::call(SEXP expr, Frame& frame) {
  const Callee found = callee(CAR(expr), frame);
  SEXP args = CDR(expr);
  switch (found.form) {
    case Form::kOperator:
    case Form::kReversed:
      return operators(expr, found, frame);
    case Form::kNot:
      // `!!x` may be an injection.
      if (!has_plain_args(args, 1) || is_call_of(CAR(args), "!")) return {};
      return applied(kEqual, term(CAR(args), frame), {{core_.constant(0)}, nullptr, false});
    case Form::kGroup:
      return has_plain_args(args, 1) ? term(CAR(args), frame) : Term{};
    case Form::kIf:
    case Form::kIfElse:
      return has_plain_args(args, 3) ? choice(CAR(args), CADR(args), CADDR(args), frame) : Term{};
    case Form::kShortCircuit:
      return has_plain_args(args, 2) ? short_circuit(args, found.op, frame) : Term{};
    case Form::kDispatch:
      return dispatch(args, frame);
    case Form::kDiscount:
      return plain_ ? discount(args, frame) : Term{};
    case Form::kIndex:
      return plain_ ? index(expr, found.function, frame) : Term{};
    case Form::kBuiltin:
      return plain_ ? builtin(expr, frame) : Term{};
    case Form::kUser:
      return plain_ ? user_call(found.function, args, frame) : Term{};
    default:
      return {};
  }
}

Term Walk::applied(Op op, const Term& x, const Term& y) {
  const bool texts = (op == kEqual || op == kUnequal) && x.is_node() && y.is_node() &&
                     !x.is_number() && !y.is_number();
  if (!texts && !(x.is_number() && y.is_number())) return {};
  pair_ = {x.node, y.node};
  return {core_.apply(op, pair_), nullptr, x.from_model || y.from_model};
}

// a + b + c + ... nests to the left as deep as it is long, so it is walked in a loop.
Term Walk::operators(SEXP expr, const Callee& first, Frame& frame) {
  if (has_plain_args(CDR(expr), 1) && first.op == kSubtract) {
    return applied(kMultiply, {{core_.constant(-1)}, nullptr, false}, term(CADR(expr), frame));
  }
  std::vector<std::pair<Callee, SEXP>> links;
  for (Callee link = first; link.form == Form::kOperator || link.form == Form::kReversed;) {
    if (!has_plain_args(CDR(expr), 2)) break;
    links.emplace_back(link, CADDR(expr));
    expr = CADR(expr);
    link = TYPEOF(expr) == LANGSXP ? callee(CAR(expr), frame) : Callee{};
  }
  Term left = links.empty() ? Term{} : term(expr, frame);
  for (auto link = links.rbegin(); link != links.rend() && left; ++link) {
    const Term right = term(link->second, frame);
    const bool reversed = link->first.form == Form::kReversed;
    left = applied(link->first.op, reversed ? right : left, reversed ? left : right);
  }
  return left;
}

Term Walk::choice(SEXP test, SEXP yes, SEXP no, Frame& frame) {
  const Term holds = term(test, frame);
  if (!holds.is_number()) return {};
  if (core_.is_constant(holds.node.id)) {
    const double truth = core_[holds.node.id].value;
    Term chosen = std::isnan(truth) ? Term{} : term(truth != 0 ? yes : no, frame);
    chosen.from_model = chosen.from_model || holds.from_model;
    return chosen.is_node() ? chosen : Term{};
  }
  ++branches_;
  const Term one = term(yes, frame);
  const Term other = one.is_node() ? term(no, frame) : Term{};
  --branches_;
  if (!other.is_node() || one.is_number() != other.is_number()) return {};
  return {core_.apply(kIfElse, {holds.node, one.node, other.node})};
}

Term Walk::short_circuit(SEXP args, Op op, Frame& frame) {
  const Term left = term(CAR(args), frame);
  if (!left.is_number()) return {};
  const bool settled = core_.equals(left.node.id, op == kOr ? 1 : 0);
  ++branches_;
  const Term right = settled ? left : term(CADR(args), frame);
  --branches_;
  return applied(op, left, right);
}

Term Walk::dispatch(SEXP args, Frame& frame) {
  if (Rf_isNull(strategy_)) return {};
  std::vector<SEXP> names;
  SEXP own = symbol_at(strategy_, 0), chosen = nullptr;
  for (SEXP arg = args; arg != R_NilValue; arg = CDR(arg)) {
    if (TAG(arg) == R_NilValue || CHAR(PRINTNAME(TAG(arg)))[0] == '.') return {};
    if (TAG(arg) == own) chosen = CAR(arg);
    names.push_back(TAG(arg));
  }
  std::sort(names.begin(), names.end());
  if (chosen == nullptr || std::adjacent_find(names.begin(), names.end()) != names.end()) return {};
  ++own_reads_;
  Term found = term(chosen, frame);
  found.from_model = true;
  return found;
}

// R makes each factor once, and leaves it among the parameters under a name made of its arguments.
Term Walk::discount(SEXP args, Frame& frame) {
  if (args == R_NilValue || (TAG(args) != R_NilValue && TAG(args) != Rf_install("x"))) return {};
  std::string key = ".discount";
  for (SEXP arg = CDR(args); arg != R_NilValue; arg = CDR(arg)) {
    const Term given = term(CAR(arg), frame);
    if (!given.is_number()) return {};
    key += std::string(" ") + (TAG(arg) == R_NilValue ? "" : CHAR(PRINTNAME(TAG(arg)))) + "=" +
           std::to_string(given.node.id + 1);
  }
  SEXP name = Rf_install(key.c_str());
  SEXP entry = variable_in(terms_, name);
  if (entry == nullptr) entry = variable_in(shared_, name);
  return entry == nullptr ? Term{} : applied(kMultiply, term(CAR(args), frame), stored(entry));
}

Term Walk::index(SEXP expr, SEXP function, Frame& frame) {
  SEXP args = CDR(expr);
  const int count = Rf_length(args);
  if (count < 2 || count > 3 || !has_plain_args(args, count)) return {};
  const Term table = term(CAR(args), frame);
  if (table.object == nullptr) return {};
  const Rcpp::Shield<SEXP> call(Rf_shallow_duplicate(expr));
  SETCAR(call, function);
  SETCADR(call, table.object);
  bool from_model = table.from_model;
  for (SEXP arg = is_call_of(expr, "$") ? R_NilValue : CDDR(call); arg != R_NilValue;
       arg = CDR(arg)) {
    // x[-k] leaves one out.
    if (is_call_of(CAR(arg), "-") && CDDR(CAR(arg)) == R_NilValue) return {};
    const Term place = term(CAR(arg), frame);
    if (!place.is_node() || place.node.type == Type::kLogical) return {};
    if (!core_.is_constant(place.node.id)) {
      if (count > 2 || !place.is_number() || TYPEOF(table.object) != REALSXP) return {};
      return {{core_.add(kIndex, {place.node.id}, core_.attach(table.object))}};
    }
    if (!(core_[place.node.id].value >= 1)) return {};
    SETCAR(arg, core_.value_of(place.node.id));
    from_model = from_model || place.from_model;
  }
  int failed = 0;
  SEXP value = R_tryEvalSilent(call, R_BaseEnv, &failed);
  if (failed != 0) return {};
  hold(value);
  // A whole column stays a vector even if it has one row, which R sees to.
  if (count == 2 && Rf_isObject(table.object) && Rf_xlength(value) == 1) return {};
  const bool single =
      Rf_isVectorAtomic(value) && XLENGTH(value) == 1 && !Rf_isObject(value) && from_model;
  return single ? Term{core_.read(value), nullptr, from_model} : known(value, from_model);
}

// R runs each built-in function once on stand-ins, and the walk copies the nodes that it made.
Term Walk::builtin(SEXP expr, Frame& frame) {
  std::vector<Typed> given;
  std::string key = CHAR(PRINTNAME(CAR(expr)));
  SEXP patterns = variable_in(package_, Rf_install("builtin_patterns"));
  const auto pattern_named = [&]() {
    SEXP found = variable_in(patterns, Rf_install(key.c_str()));
    return found != nullptr ? found : Rcpp::Function("builtin_pattern", package_)(key);
  };
  if (Rf_isNull(pattern_named())) return {};
  bool from_model = false;
  for (SEXP arg = CDR(expr); arg != R_NilValue; arg = CDR(arg)) {
    const Term one = term(CAR(arg), frame);
    if (!one.is_number() || given.size() == 20) return {};
    key += std::string(one.node.type == Type::kLogical ? "\nl" : "\nn") +
           (TAG(arg) == R_NilValue ? "" : CHAR(PRINTNAME(TAG(arg))));
    given.push_back(one.node);
    from_model = from_model || one.from_model;
  }
  SEXP pattern = given.empty() ? R_NilValue : pattern_named();
  if (Rf_isNull(pattern)) return {};
  RGraph& steps = RGraph::of(field(pattern, "graph"));
  const Typed last = steps.read(pattern);
  // The stand-ins are the first nodes.
  std::vector<int> ids(last.id + 1), args;
  for (int id = 0; id <= last.id; ++id) {
    const Builder::Entry& step = steps[id];
    args.clear();
    for (const int arg : steps.args(id)) args.push_back(ids[arg]);
    if (static_cast<std::size_t>(id) < given.size()) {
      ids[id] = given[id].id;
    } else if (step.op == kConstant) {
      ids[id] = core_.constant(step.value, step.type);
    } else {
      ids[id] = core_.add(step.op, args, core_.attach(steps.attached(step.data.id)), step.type);
    }
  }
  // R itself works out its distributions of constants, and says what is wrong with a constant.
  const Builder::Entry& result = core_[ids[last.id]];
  if (result.dependence == 0 && (result.op != kConstant || std::isnan(result.value))) return {};
  return {core_.as_type(ids[last.id], last.type), nullptr, from_model};
}

Term Walk::user_call(SEXP function, SEXP args, Frame& frame) {
  Frame inner;
  inner.env = environment_of(function);
  inner.in_function = true;
  inner.depth = frame.depth;
  std::vector<std::pair<SEXP, SEXP>> unmatched;
  for (SEXP formal = formals_of(function); formal != R_NilValue; formal = CDR(formal)) {
    if (TAG(formal) == R_DotsSymbol) return {};
    unmatched.emplace_back(TAG(formal), CAR(formal));
  }
  for (const bool by_name : {true, false}) {
    for (SEXP arg = args; arg != R_NilValue; arg = CDR(arg)) {
      if ((TAG(arg) != R_NilValue) != by_name) continue;
      const auto formal = by_name ? find_name(unmatched, TAG(arg)) : unmatched.begin();
      const Term given = formal == unmatched.end() ? Term{} : term(CAR(arg), frame);
      if (!given) return {};
      inner.locals.emplace_back(formal->first, given);
      unmatched.erase(formal);
    }
  }
  // A default that is code is evaluated when it is first used, which R sees to.
  for (const auto& [name, fallback] : unmatched) {
    inner.locals.emplace_back(name, Rf_isVectorAtomic(fallback) ? known(fallback, false) : Term{});
  }
  return body(R_ClosureExpr(function), inner);
}

// Assignments, and then a value.
Term Walk::body(SEXP expr, Frame& frame) {
  if (is_call_of(expr, "return")) {
    return has_plain_args(CDR(expr), 1) ? term(CADR(expr), frame) : Term{};
  }
  if (!is_call_of(expr, "{") || CDR(expr) == R_NilValue) return term(expr, frame);
  SEXP rest = CDR(expr);
  for (; CDR(rest) != R_NilValue; rest = CDR(rest)) {
    SEXP line = CAR(rest);
    const bool assigns = is_call_of(line, "<-") || is_call_of(line, "=");
    const Term value = assigns && TYPEOF(CADR(line)) == SYMSXP ? term(CADDR(line), frame) : Term{};
    if (!value) return {};
    frame.locals.emplace_back(CADR(line), value);
  }
  return body(CAR(rest), frame);
}

}  // namespace hecate
