#' Convert whole matrices between rates, probabilities and cycle lengths
#'
#' Converting each cell alone, as [rate_to_prob()] and [rescale_prob()] do, is right only for a state with one way
#' out, to a state that nobody leaves. These functions convert the matrix as a whole, so that competing risks, and two
#' moves within one cycle, come out right.
#'
#' * `rates_to_probs()` is the matrix exponential. It keeps its accuracy for equal rates and for rates many orders of
#'   magnitude apart.
#' * `probs_to_rates()` is the principal matrix logarithm.
#' * `rescale_matrix()` is the matrix to the power `to / from`: a principal root, unless that is a whole number.
#'
#' Not every matrix of probabilities has rates, or a shorter cycle. If the well can fall ill and the ill can die, then
#' within a year some of the well must die: a yearly matrix that says none do has no monthly form. The result would
#' hold a negative number. That is an error, since an approximation would change the model. Rounding within 1e-9 is
#' forgiven. Logarithms and roots other than the principal one are not searched, except the real odd root of a negative
#' eigenvalue.
#'
#' @param x For `rates_to_probs()`, a square matrix of rates from the row's state to the column's, or the result of
#'   [define_rates()] or [as_rates()]. Its diagonal is minus the rest of the row, or `NA` to have that filled in. For
#'   the others, a matrix of probabilities or anything else that [as_chain()] takes.
#' @param to The length of the cycle that the result is for.
#' @param per For `rates_to_probs()`, the time that the rates are per. For `probs_to_rates()`, the length of the cycle
#'   of `x`; the rates are per unit of time.
#' @param from The length of the cycle of `x`, in the unit of `to`.
#' @return A matrix, with the states as its row and column names. Probabilities can be given to [define_strategy()] as
#'   its `transition`, and rates too, after [as_rates()].
#' @examples
#' states <- c("well", "ill", "dead")
#' rates <- rbind(c(NA, 0.3, 0.1), c(0, NA, 0.5), c(0, 0, NA))
#' dimnames(rates) <- list(states, states)
#' yearly <- rates_to_probs(rates)
#' yearly
#' probs_to_rates(yearly)
#'
#' # Two ways to the same monthly matrix
#' rates_to_probs(rates, to = 1 / 12)
#' rescale_matrix(yearly, from = 12, to = 1)
#' @export
rates_to_probs <- function(x, to = 1, per = 1) {
  check_given(x)
  check_number(to, min = 0)
  check_positive(per)
  rates <- rate_matrix(x) * (to / per)
  if (!all(is.finite(2 * rates))) stop_hecate("The rates times `to / per` are too large to hold.")
  structure(generator_exponential(rates), dimnames = dimnames(rates))
}

#' @rdname rates_to_probs
#' @export
probs_to_rates <- function(x, per = 1) {
  p <- chain_matrix(x)
  check_positive(per)
  headline <- "These probabilities cannot be turned into constant rates."
  advice <- "Keep the probabilities and their cycle, or fit rates to the data with msm and use `as_rates()`."
  logarithm <- stochastic_logarithm(p)
  if (is.null(logarithm)) {
    stop_hecate(c(headline, i = explain_no_logarithm(p), i = advice))
  }
  dimnames(logarithm) <- dimnames(p)
  rates <- with_row_sums(pmax(logarithm, 0), 0)
  if (!reproduces(generator_exponential(rates), p)) {
    diag(logarithm) <- 0
    worst <- describe_first_cell(logarithm / per, logarithm == min(logarithm))
    stop_hecate(c(headline, i = sprintf("In the matrix logarithm, the rate %s, below 0.", worst), i = advice))
  }
  rates / per
}

explain_no_logarithm <- function(p) {
  emptied <- rownames(p)[diag(p) < 1e-15]
  if (length(emptied)) {
    sprintf("Nobody stays in %s for a cycle, and at any finite rate some would.", enumerate(emptied, "\""))
  } else {
    "The matrix has an eigenvalue that is negative, or 0 to within rounding, so it has no real principal logarithm."
  }
}

#' @rdname rates_to_probs
#' @export
rescale_matrix <- function(x, from = 1, to = 1) {
  p <- chain_matrix(x)
  check_positive(from)
  check_positive(to)
  exponent <- check_number(to / from, min = 1e-15, max = 1e15)
  if (is_nearly_whole(exponent)) {
    return(structure(stochastic_power(p, round(exponent)), dimnames = dimnames(p)))
  }
  headline <- sprintf(
    "The matrix has no valid principal root for a change of cycle from %s to %s.", show_number(from), show_number(to)
  )
  advice <- "Keep the cycle or a whole multiple of it, or write the model with `define_rates()`, which suits any cycle."
  root <- stochastic_root(p, exponent)
  if (is.null(root)) stop_hecate(c(headline, i = explain_no_logarithm(p), i = advice))
  dimnames(root) <- dimnames(p)
  # What a short cycle forgives adds up over the many that make the long one.
  if (min(root) < -chain_tolerance * min(1, exponent)) {
    worst <- describe_first_cell(root, root == min(root))
    stop_hecate(c(headline, i = sprintf("In its principal root, the probability %s, below 0.", worst), i = advice))
  }
  restore_rows(pmax(root, 0))
}
