#include <Rcpp.h>

#include "core/chain.h"

// [[Rcpp::export(rng = false)]]
Rcpp::List chain_classes(const Rcpp::NumericMatrix& probabilities) {
  const auto classes =
      hecate::chain::communicating_classes(probabilities.begin(), probabilities.nrow());
  return Rcpp::List::create(Rcpp::Named("of_state") = classes.of_state,
                            Rcpp::Named("period") = classes.period,
                            Rcpp::Named("closed") = classes.closed);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List chain_row_sums(const Rcpp::NumericMatrix& probabilities) {
  Rcpp::NumericVector sums(probabilities.nrow());
  const double least =
      hecate::chain::row_sums(probabilities.begin(), probabilities.nrow(), sums.begin());
  return Rcpp::List::create(Rcpp::Named("sums") = sums, Rcpp::Named("least") = least);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix chain_solve(const Rcpp::NumericMatrix& probabilities, std::vector<int> inside,
                                const Rcpp::NumericVector& exits,
                                const Rcpp::NumericMatrix& values) {
  if (exits.size() != values.nrow() || static_cast<int>(inside.size()) != values.nrow()) {
    Rcpp::stop("The sizes of the matrices differ.");
  }
  for (int& state : inside) --state;
  Rcpp::NumericMatrix solution = Rcpp::clone(values);
  if (solution.size() > 0) {
    hecate::chain::solve(probabilities.begin(), probabilities.nrow(), inside, exits.begin(),
                         solution.begin(), solution.ncol());
  }
  return solution;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector chain_stationary(const Rcpp::NumericMatrix& probabilities) {
  Rcpp::NumericVector shares(probabilities.nrow());
  hecate::chain::stationary(probabilities.begin(), probabilities.nrow(), shares.begin());
  return shares;
}

// Several times faster than `%*%` with the BLAS that R ships.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix chain_product(const Rcpp::NumericMatrix& left,
                                  const Rcpp::NumericMatrix& right) {
  if (left.ncol() != right.nrow()) Rcpp::stop("The sizes of the matrices differ.");
  Rcpp::checkUserInterrupt();
  Rcpp::NumericMatrix product(left.nrow(), right.ncol());
  hecate::chain::multiply(left.begin(), right.begin(), left.nrow(), left.ncol(), right.ncol(),
                          product.begin());
  return product;
}
