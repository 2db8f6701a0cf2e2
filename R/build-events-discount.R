# discount() in continuous time. Within a step it is all that changes, so a value is paid at its mean over the step.

# The leaf that discount() multiplies by: at the share `moment` of the step, or without one on average over it.
continuous_discount <- function(time, span, moment = NULL) {
  function(growth, per_cycle, scope) {
    force_of_interest <- log(growth) * per_cycle
    during <- force_of_interest * span
    before <- force_of_interest * time
    if (depends_on(growth, by_time)) {
      before <- variable_node(scope$graph, 0)
      set_next(before, before + during)
    }
    if (is.null(moment)) {
      exp(-before) * node_ifelse(during == 0, 1, expm1(-during) / -during)
    } else {
      exp(-before - moment * during)
    }
  }
}

# The `leaf` for the start of a step whose length is not known yet, and the `factors()` that it has given.
discount_at_start <- function(time) {
  factors <- list()
  leaf <- function(growth, per_cycle, scope) {
    factor <- exp(-(log(growth) * per_cycle * time))
    factors[[length(factors) + 1]] <<- factor
    factor
  }
  list(leaf = leaf, factors = function() Filter(Negate(is_constant), factors))
}

# Whether the mean of each of `values` is its value at the mean of each factor. That fails where two are multiplied, as
# when a price that falls by discount() is discounted. With the clock in the place of every factor, it holds if the
# values come apart as a + b * clock.
is_linear_in <- function(values, factors, time) {
  values <- Filter(function(value) depends_on(value, by_time), values[!duplicated(node_ids(values))])
  if (!length(factors) || !length(values)) {
    return(TRUE)
  }
  clock <- clock_node(time$graph)
  stand_ins <- rep(list(time * clock), length(factors))
  parts <- separate_clock(replace_nodes(Reduce(`+`, values), factors, stand_ins, by_time))
  is_zero(parts$b) || node_ids(list(parts$g)) == node_ids(list(clock))
}

# Otherwise a step is at most a cycle, and is averaged by Gauss and Legendre's rule of three points. Its relative error
# for a total force of interest f in the step is about f^6 / 2,000,000.
step_moments <- list(at = 0.5 + c(-1, 0, 1) * sqrt(15) / 10, weight = c(5, 8, 5) / 18)
