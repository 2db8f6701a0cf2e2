# The arithmetic of these helpers is in R/formula-arithmetic.R, where formulas find it too.

#' Convert between probabilities, rates and ratios
#'
#' These work on vectors, and inside [formulas], where they are compiled.
#'
#' * `rate_to_prob()`: the probability of an event within `to`, at `r` events in `per` units of time.
#' * `prob_to_rate()`: the rate for one unit of time, from a probability over `per` units.
#' * `rescale_prob()`: a probability over `from` units of time as one over `to`. `prob_to_prob()` is its older name.
#' * `median_to_prob()`: the probability of an event within `to`, from its median time.
#' * `rr_to_prob()`, `or_to_prob()`: a probability after a relative risk or an odds ratio. A relative risk can take it
#'   above 1, which gives a warning.
#' * `combine_probs()`: the probability of at least one of several independent events.
#'
#' The first four assume a constant rate and one possible event. For competing events use [define_rates()].
#'
#' @param r A rate.
#' @param p Probabilities.
#' @param ... Probabilities; in `prob_to_prob()`, the arguments of `rescale_prob()`.
#' @param to,from,per Lengths of time, in the same unit.
#' @param t The package darthtools' name for `per` and `from`. In `prob_to_prob()` it gives a warning, as versions of
#'   that package differ in what it means.
#' @param median A median time to the event.
#' @param rr A relative risk.
#' @param or An odds ratio.
#' @return A numeric vector. `NA` gives `NA`.
#' @examples
#' rate_to_prob(162, per = 1000, to = 5)
#' rescale_prob(0.2, from = 5)
#' prob_to_rate(0.2, per = 5)
#' median_to_prob(22, to = 3)
#' rr_to_prob(1.5, 0.2)
#' or_to_prob(3, 0.2)
#' combine_probs(0.1, 0.2)
#' @export
rate_to_prob <- function(r, to = 1, per = 1) {
  helper_arithmetic$rate_to_prob(check_amounts(r), check_amounts(to), check_spans(per))
}

#' @rdname rate_to_prob
#' @export
prob_to_rate <- function(p, per = 1, t = NULL) {
  if (!missing(per) && !is.null(t)) stop_hecate("Give `per` or `t`, not both.")
  helper_arithmetic$prob_to_rate(check_probabilities(p), if (is.null(t)) check_spans(per) else check_spans(t))
}

#' @rdname rate_to_prob
#' @export
rescale_prob <- function(p, to = 1, from = 1) {
  helper_arithmetic$rescale_prob(check_probabilities(p), check_amounts(to), check_spans(from))
}

#' @rdname rate_to_prob
#' @export
prob_to_prob <- function(..., t = NULL) {
  if (is.null(t)) {
    return(rescale_prob(...))
  }
  if ("from" %in% ...names() || ...length() > 2) stop_hecate("Give `from` or `t`, not both.")
  warn_hecate(period_warning)
  rescale_prob(..., from = check_spans(t))
}

period_warning <- c(
  "`prob_to_prob(p, t = )` is read as `1 - (1 - p)^(1 / t)`: with `t = 12` a yearly probability becomes monthly.",
  i = "In heemod, and in some versions of darthtools, it is `1 - (1 - p)^t`.",
  i = "Write `from = ` for the first, or `to = ` for the second."
)

#' @rdname rate_to_prob
#' @export
median_to_prob <- function(median, to = 1) helper_arithmetic$median_to_prob(check_spans(median), check_amounts(to))

#' @rdname rate_to_prob
#' @export
rr_to_prob <- function(rr, p) {
  result <- helper_arithmetic$relative_risk_times(check_amounts(rr), check_probabilities(p))
  for (message in relative_risk_warnings(result)) warn_hecate(message)
  result
}

relative_risk_advice <- "To stop at 1, write `pmin(1, rr * p)`. For a hazard ratio, write `1 - (1 - p)^hr`."

# One message, or none.
relative_risk_warnings <- function(result) {
  wrong <- result[!is.na(result) & is.na(forgive_rounding(result))]
  lapply(head(wrong, 1), function(x) {
    c(sprintf("`rr_to_prob()` gives a probability of %s, %s.", show_number(x), if (x > 1) "above 1" else "below 0"),
      i = relative_risk_advice)
  })
}

#' @rdname rate_to_prob
#' @export
or_to_prob <- function(or, p) helper_arithmetic$or_to_prob(check_amounts(or), check_probabilities(p))

#' @rdname rate_to_prob
#' @export
combine_probs <- function(...) {
  if (!...length()) stop_hecate("`combine_probs()` needs at least one probability.")
  do.call(helper_arithmetic$combine_probs, lapply(list(...), check_probabilities, name = "..."))
}

check_amounts <- function(x, name = deparse(substitute(x))) {
  check_given(x, name)
  check_numbers(cell_value(x), min = 0, allow_na = TRUE, name = name)
}

check_spans <- function(x, name = deparse(substitute(x))) {
  if (any(check_amounts(x, name) == 0, na.rm = TRUE)) stop_argument(name, "above 0", 0)
  cell_value(x)
}

check_probabilities <- function(x, name = deparse(substitute(x))) {
  check_given(x, force(name))
  x <- check_numbers(cell_value(x), allow_na = TRUE, name = name)
  wrong <- which(is.na(forgive_rounding(x)) & !is.na(x))
  if (length(wrong)) stop_argument(name, "probabilities from 0 to 1", x[[wrong[1]]])
  x
}

#' The probabilities of a diagnostic test
#'
#' `prob_positive()` is the chance of a positive result. `prob_if_positive()` and `prob_if_negative()` are the chances
#' of **having the disease** after a positive and after a negative result, by Bayes' rule. They work on vectors and
#' inside [formulas].
#'
#' @param prevalence The probability of the disease before the test.
#' @param sensitivity The probability of a positive result in someone with the disease.
#' @param specificity The probability of a negative result in someone without it.
#' @return A numeric vector; `NaN` after a result that cannot happen.
#' @examples
#' prob_positive(0.3, sensitivity = 0.8, specificity = 0.9)
#' prob_if_positive(0.3, sensitivity = 0.8, specificity = 0.9)
#' prob_if_negative(0.3, sensitivity = 0.8, specificity = 0.9)
#' @export
prob_positive <- function(prevalence, sensitivity, specificity) {
  with_test(helper_arithmetic$prob_positive, prevalence, sensitivity, specificity)
}

#' @rdname prob_positive
#' @export
prob_if_positive <- function(prevalence, sensitivity, specificity) {
  with_test(helper_arithmetic$prob_if_positive, prevalence, sensitivity, specificity)
}

#' @rdname prob_positive
#' @export
prob_if_negative <- function(prevalence, sensitivity, specificity) {
  with_test(helper_arithmetic$prob_if_negative, prevalence, sensitivity, specificity)
}

with_test <- function(fun, prevalence, sensitivity, specificity) {
  fun(check_probabilities(prevalence), check_probabilities(sensitivity), check_probabilities(specificity))
}
