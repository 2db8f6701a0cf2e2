#include "graph.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string_view>

#include "r-objects.h"

namespace hecate {
namespace {

enum Field : int { kId, kOp, kArgs, kDeps, kType, kData, kGraph, kValue, kNext, kFields };

// For objects that every node shares, and that last as long as R does.
SEXP lasting(SEXP x) {
  R_PreserveObject(x);
  MARK_NOT_MUTABLE(x);
  return x;
}

SEXP type_name(Type type) {
  static const SEXP names[] = {lasting(Rf_mkString("number")), lasting(Rf_mkString("logical")),
                               lasting(Rf_mkString("text"))};
  return names[static_cast<int>(type)];
}

SEXP op_name(Op op) {
  static std::vector<SEXP> names;
  while (names.size() <= static_cast<std::size_t>(op)) {
    names.push_back(lasting(Rf_mkString(name_of(static_cast<Op>(names.size())).c_str())));
  }
  return names[op];
}

SEXP field_names() {
  static SEXP names = lasting(Rcpp::CharacterVector::create("id", "op", "args", "deps", "type",
                                                            "data", "graph", "value", "next_id"));
  return names;
}

std::string_view bytes_of(SEXP data) {
  if (TYPEOF(data) == STRSXP) return CHAR(STRING_ELT(data, 0));
  return {reinterpret_cast<const char*>(REAL(data)), XLENGTH(data) * sizeof(double)};
}

}  // namespace

Operator operator_named(const std::string& name) {
  static const std::unordered_map<std::string, Op> operators = {{"+", kAdd},
                                                                {"-", kSubtract},
                                                                {"*", kMultiply},
                                                                {"/", kDivide},
                                                                {"^", kPower},
                                                                {"%%", op_named("modulo")},
                                                                {"%/%", op_named("quotient")},
                                                                {"<", kLess},
                                                                {"<=", kLessEqual},
                                                                {">", kLess},
                                                                {">=", kLessEqual},
                                                                {"==", kEqual},
                                                                {"!=", kUnequal},
                                                                {"&", kAnd},
                                                                {"|", kOr}};
  const auto found = operators.find(name);
  return found == operators.end() ? Operator{} : Operator{true, found->second, name[0] == '>'};
}

Type type_named(SEXP name) {
  const char first = CHAR(STRING_ELT(name, 0))[0];
  return first == 'n' ? Type::kNumber : first == 'l' ? Type::kLogical : Type::kText;
}

bool is_node(SEXP x) { return TYPEOF(x) == VECSXP && Rf_inherits(x, "hecate_node"); }
bool has_levels(SEXP node) { return XLENGTH(node) > kFields && !Rf_isNull(field(node, "levels")); }

SEXP as_node_vector(SEXP ids, SEXP graph) {
  static SEXP kind = lasting(Rf_mkString("hecate_nodes"));
  Rf_setAttrib(ids, Rf_install("graph"), graph);
  Rf_setAttrib(ids, R_ClassSymbol, kind);
  return ids;
}

SEXP RGraph::make() {
  const Rcpp::XPtr<RGraph> pointer(new RGraph);
  pointer->pointer_ = pointer;
  return pointer;
}

RGraph& RGraph::of(SEXP graph) {
  static SEXP name = Rf_install("core");
  SEXP core = TYPEOF(graph) == ENVSXP ? variable_in(graph, name) : nullptr;
  void* address = core != nullptr && TYPEOF(core) == EXTPTRSXP ? R_ExternalPtrAddr(core) : nullptr;
  if (address == nullptr) Rcpp::stop("the graph is not of this process");
  return *static_cast<RGraph*>(address);
}

// The pointer holds it, so that a function that knows the graph does not keep the graph alive.
SEXP RGraph::keep(SEXP x) {
  MARK_NOT_MUTABLE(x);
  R_SetExternalPtrProtected(pointer_, Rf_cons(x, R_ExternalPtrProtected(pointer_)));
  return x;
}

Data RGraph::attach(SEXP data, bool shared) {
  if (Rf_isNull(data)) return {};
  const bool numbers = TYPEOF(data) == REALSXP;
  const auto as_data = [&](int id) {
    return numbers ? Data{id, REAL(attached_[id]), static_cast<std::size_t>(XLENGTH(data))}
                   : Data{id, nullptr, 0};
  };
  const int id = static_cast<int>(attached_.size());
  if (shared && (numbers || TYPEOF(data) == STRSXP)) {
    if (by_address_.count(data)) return as_data(by_address_[data]);
    const std::uint64_t hash = std::hash<std::string_view>()(bytes_of(data));
    const auto alike = by_content_.equal_range(hash);
    for (auto known = alike.first; known != alike.second; ++known) {
      SEXP other = attached_[known->second];
      if (TYPEOF(other) == TYPEOF(data) && bytes_of(other) == bytes_of(data)) {
        return as_data(known->second);
      }
    }
    by_content_.emplace(hash, id);
    by_address_[data] = id;
  }
  attached_.push_back(keep(data));
  return as_data(id);
}

double RGraph::word(SEXP text) {
  if (text == NA_STRING) return NA_REAL;
  if (word_places_.count(text)) return word_places_[text];
  keep(text);
  // The same word may come in another encoding. In the C locale that cannot be told.
  SEXP plain = Rf_getCharCE(text) == CE_LATIN1 || Rf_getCharCE(text) == CE_NATIVE
                   ? keep(Rf_mkCharCE(Rf_translateCharUTF8(text), CE_UTF8))
                   : text;
  if (!word_places_.count(plain)) {
    words_.push_back(text);
    word_places_[plain] = static_cast<int>(words_.size());
  }
  const int place = word_places_[plain];
  return word_places_[text] = place;
}

SEXP RGraph::words() const {
  Rcpp::CharacterVector all(words_.size());
  for (R_xlen_t i = 0; i < all.size(); ++i) SET_STRING_ELT(all, i, words_[i]);
  return all;
}

Typed RGraph::read(SEXP x) {
  if (is_node(x)) return {INTEGER(VECTOR_ELT(x, kId))[0] - 1, type_named(VECTOR_ELT(x, kType))};
  if (Rf_xlength(x) != 1 || Rf_isFactor(x)) return {};
  switch (TYPEOF(x)) {
    case REALSXP:
    case INTSXP:
      return {constant(Rf_asReal(x)), Type::kNumber};
    case LGLSXP:
      return {constant(Rf_asReal(x), Type::kLogical), Type::kLogical};
    case STRSXP:
      return {constant(word(STRING_ELT(x, 0)), Type::kText), Type::kText};
    default:
      return {};
  }
}

Typed RGraph::as_type(int id, Type type) {
  if (!is_constant(id) || (*this)[id].type == type) return {id, type};
  const double value = (*this)[id].value;
  const bool truth = type == Type::kLogical && !std::isnan(value);
  return {constant(truth ? static_cast<double>(value != 0) : value, type), type};
}

Typed RGraph::apply(Op op, const std::vector<Typed>& args) {
  Type type = result_type(op);
  if (op == kIfElse || op == kChoose) {
    const auto is = [](Type wanted) { return [=](const Typed& x) { return x.type == wanted; }; };
    if (std::all_of(args.begin() + 1, args.end(), is(Type::kLogical))) type = Type::kLogical;
    if (std::any_of(args.begin() + 1, args.end(), is(Type::kText))) type = Type::kText;
  }
  ids_.clear();
  for (const Typed& arg : args) ids_.push_back(arg.id);
  return as_type(add(op, ids_, {}, type), type);
}

SEXP RGraph::value_of(int constant) const {
  const Entry& entry = (*this)[constant];
  const bool missing = std::isnan(entry.value);
  if (entry.type == Type::kNumber) return Rf_ScalarReal(entry.value);
  if (entry.type == Type::kLogical) {
    return Rf_ScalarLogical(missing ? NA_LOGICAL : static_cast<int>(entry.value != 0));
  }
  const bool known = entry.value >= 1 && entry.value <= static_cast<double>(words_.size());
  return Rf_ScalarString(known ? words_[static_cast<std::size_t>(entry.value) - 1] : NA_STRING);
}

SEXP RGraph::node(Typed x, SEXP graph) const {
  static SEXP kind = lasting(Rf_mkString("hecate_node"));
  const Entry& entry = (*this)[x.id];
  const auto noted = notes_.find(x.id);
  SEXP notes = noted == notes_.end() ? R_NilValue : noted->second;
  const Rcpp::Shield<SEXP> node(Rf_allocVector(VECSXP, kFields + Rf_xlength(notes)));
  SET_VECTOR_ELT(node, kId, Rf_ScalarInteger(x.id + 1));
  SET_VECTOR_ELT(node, kOp, op_name(entry.op));
  SET_VECTOR_ELT(node, kArgs, Rf_allocVector(INTSXP, entry.arity));
  for (int i = 0; i < entry.arity; ++i) INTEGER(VECTOR_ELT(node, kArgs))[i] = args(x.id)[i] + 1;
  SET_VECTOR_ELT(node, kDeps, Rf_ScalarInteger(entry.dependence));
  SET_VECTOR_ELT(node, kType, type_name(x.type));
  SET_VECTOR_ELT(node, kData,
                 is_constant(x.id) ? Rf_ScalarReal(entry.value) : attached(entry.data.id));
  SET_VECTOR_ELT(node, kGraph, graph);
  if (is_constant(x.id)) SET_VECTOR_ELT(node, kValue, value_of(x.id));
  if (entry.next != kNoNode) SET_VECTOR_ELT(node, kNext, Rf_ScalarInteger(entry.next + 1));
  const Rcpp::Shield<SEXP> names(Rf_isNull(notes) ? field_names()
                                                  : Rf_xlengthgets(field_names(), XLENGTH(node)));
  for (R_xlen_t i = 0; i < Rf_xlength(notes); ++i) {
    SET_VECTOR_ELT(node, kFields + i, VECTOR_ELT(notes, i));
    SET_STRING_ELT(names, kFields + i, STRING_ELT(Rf_getAttrib(notes, R_NamesSymbol), i));
  }
  Rf_setAttrib(node, R_NamesSymbol, names);
  Rf_setAttrib(node, R_ClassSymbol, kind);
  return node;
}

}  // namespace hecate
