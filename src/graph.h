// The builder as R sees it: it keeps R's tables and words, and turns ids into R's nodes.
#ifndef HECATE_GRAPH_H_
#define HECATE_GRAPH_H_

#include <Rcpp.h>

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/builder.h"

namespace hecate {

// A node, and how its numbers are to be read: the same node may be a logical here and a number
// there.
struct Typed {
  int id = kNoNode;
  Type type = Type::kNumber;
};

class RGraph : public Builder {
 public:
  // `graph` is the environment that new_graph() makes.
  static RGraph& of(SEXP graph);
  static SEXP make();

  // Equal tables and names are one; no function is like another, and nor is what is not `shared`.
  Data attach(SEXP data, bool shared = true);
  SEXP attached(int id) const { return id < 0 ? R_NilValue : attached_[id]; }
  // Fields that a node has besides the usual ones.
  void set_notes(int id, SEXP notes) { notes_[id] = keep(notes); }

  // Text is held in nodes as its place among the words.
  double word(SEXP text);
  SEXP words() const;

  // A node, or a single value; no node for anything else.
  Typed read(SEXP x);
  // As Builder::add(), with the type that R would give the result.
  Typed apply(Op op, const std::vector<Typed>& args);
  Typed as_type(int id, Type type);

  SEXP value_of(int constant) const;
  SEXP node(Typed x, SEXP graph) const;

 private:
  SEXP keep(SEXP x);

  SEXP pointer_ = R_NilValue;
  std::vector<SEXP> attached_, words_;
  std::unordered_multimap<std::uint64_t, int> by_content_;
  std::unordered_map<SEXP, int> by_address_, word_places_;
  std::unordered_map<int, SEXP> notes_;
  std::vector<int> ids_;
};

// One of R's binary operators, which may take its arguments the other way round.
struct Operator {
  bool exists = false;
  Op op = kAdd;
  bool reversed = false;
};

Operator operator_named(const std::string& name);
Type type_named(SEXP name);
bool is_node(SEXP x);
// Whether a node has a factor's levels, which arithmetic here would lose.
bool has_levels(SEXP node);
// A `hecate_nodes`, from R's ids.
SEXP as_node_vector(SEXP ids, SEXP graph);

}  // namespace hecate

#endif  // HECATE_GRAPH_H_
