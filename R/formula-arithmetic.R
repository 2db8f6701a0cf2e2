# What the probability helpers compute once their arguments are checked. Each takes numbers or nodes.
helper_arithmetic <- list(
  combine_probs = function(...) 1 - Reduce(`*`, lapply(list(...), function(p) 1 - node_probability(p))),
  rate_to_prob = function(r, to = 1, per = 1) node_probability(-expm1(r * (-to / per))),
  prob_to_rate = function(p, per = 1, t = per) {
    if (!missing(per) && !missing(t)) stop("Give `per` or `t`, not both.")
    -log1p(-node_probability(p)) / t
  },
  rescale_prob = function(p, to = 1, from = 1) rescaled_probability(p, to / from),
  median_to_prob = function(median, to = 1) node_probability(-expm1(-log(2) * to / median)),
  # rr_to_prob() adds a warning to this.
  relative_risk_times = function(rr, p) rr * node_probability(p),
  or_to_prob = function(or, p) {
    p <- node_probability(p)
    node_ifelse(or >= 0, or * p / (1 - p + or * p), NaN)
  },
  rescale_discount_rate = function(x, from, to) (1 + x)^(to / from) - 1,
  prob_positive = function(prevalence, sensitivity, specificity) {
    test_result(TRUE, prevalence, sensitivity, specificity)$all
  },
  prob_if_positive = function(prevalence, sensitivity, specificity) {
    result <- test_result(TRUE, prevalence, sensitivity, specificity)
    result$ill / result$all
  },
  prob_if_negative = function(prevalence, sensitivity, specificity) {
    result <- test_result(FALSE, prevalence, sensitivity, specificity)
    result$ill / result$all
  }
)

rescaled_probability <- function(p, times) {
  node_ifelse(times == 0, 0 * p, node_probability(-expm1(log1p(-node_probability(p)) * times)))
}

# The shares of everyone tested who have this result, with and without the disease.
test_result <- function(positive, prevalence, sensitivity, specificity) {
  prevalence <- node_probability(prevalence)
  sensitivity <- node_probability(sensitivity)
  specificity <- node_probability(specificity)
  ill <- prevalence * (if (positive) sensitivity else 1 - sensitivity)
  list(ill = ill, all = ill + (1 - prevalence) * (if (positive) 1 - specificity else specificity))
}
