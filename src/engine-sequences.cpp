// Glue between R/batch-sequences.R and src/core/sequences.h.
#include <Rcpp.h>

#include <vector>

#include "core/sequences.h"
#include "engine.h"

namespace {

// R counts from one, and 0 stands for none.
std::vector<int> from_zero(SEXP places) {
  auto found = Rcpp::as<std::vector<int>>(places);
  for (int& place : found) --place;
  return found;
}

hecate::Line as_line(const Rcpp::List& line) {
  hecate::Line made{{},
                    from_zero(line["on_arrival"]),
                    from_zero(line["on_leaving"]),
                    from_zero(line["at_outset"])};
  for (SEXP one : Rcpp::List(line["states"])) {
    const Rcpp::List state(one);
    const std::vector<int> to = from_zero(state["to"]), probability = from_zero(state["p"]);
    hecate::LineState& own = made.states.emplace_back();
    own.slots = state["slots"];
    own.stay = from_zero(state["stay"]).at(0);
    own.initial = from_zero(state["initial"]).at(0);
    for (std::size_t k = 0; k < to.size(); ++k) own.exits.push_back({to[k], probability.at(k)});
    own.at_start = from_zero(state["at_start"]);
    own.at_end = from_zero(state["at_end"]);
    own.on_entry = from_zero(state["on_entry"]);
  }
  return made;
}

std::vector<hecate::Part> as_parts(const Rcpp::List& parts) {
  const std::vector<int> lines = from_zero(parts["line"]), others = from_zero(parts["builds_on"]);
  std::vector<hecate::Part> made;
  made.reserve(lines.size());
  for (std::size_t k = 0; k < lines.size(); ++k) made.push_back({lines[k], others.at(k)});
  return made;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector engine_sequences(const Rcpp::List& program, const Rcpp::List& layout,
                                     const Rcpp::List& request, const Rcpp::Function& progress) {
  hecate::Sequences all;
  for (SEXP line : Rcpp::List(layout["lines"])) all.lines.push_back(as_line(line));
  all.beginnings = as_parts(layout["beginnings"]);
  all.ends = as_parts(layout["ends"]);
  all.beginning_of = from_zero(layout["beginning_of"]);
  all.end_of = from_zero(layout["end_of"]);
  all.values = layout["values"];
  all.late_share = layout["late_share"];
  all.early_share = layout["early_share"];
  const hecate::Batch batch = hecate::as_batch(request, progress);
  Rcpp::NumericVector totals(batch.lanes * all.values * static_cast<R_xlen_t>(all.end_of.size()));
  hecate::run_sequences(hecate::as_graph(program), all, batch, totals.begin());
  return totals;
}
