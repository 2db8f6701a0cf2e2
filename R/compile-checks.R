# What must hold of a model's numbers. The engine only turns a wrong number into NaN; these records let
# R/batch-diagnosis.R say which one it was, and so are kept only when it compiles the model again.

check_kinds <- list(
  probability = list(low = -probability_tolerance, high = 1 + probability_tolerance),
  total = list(low = 1 - probability_tolerance, high = 1 + probability_tolerance),
  amount = list(low = 0, high = .Machine$double.xmax),
  value = list(low = -.Machine$double.xmax, high = .Machine$double.xmax)
)

# `what` begins the message: 'the probability of moving from "well" to "dead"'. `scope$formula` is quoted in it.
# The check counts only where the node `only_if` holds, and for a tunnel only in slots that people have reached.
# `message` replaces the whole first sentence.
add_check <- function(scope, kind, node, what = NULL, only_if = NULL, tunnel = NULL, message = NULL) {
  bounds <- check_kinds[[kind]]
  if (!scope$graph$explains || is_constant(node) && isTRUE(node$data >= bounds$low && node$data <= bounds$high)) {
    return(invisible(node))
  }
  graph <- scope$graph
  checks <- graph$checks
  graph$checks <- NULL
  checks[[length(checks) + 1]] <- list(kind = kind, node = node, what = what, scope = scope, only_if = only_if,
                                       tunnel = tunnel, message = message)
  graph$checks <- checks
  invisible(node)
}

# A number that may not be negative, such as a rate or a count of people.
checked_amount <- function(scope, node, what, ...) {
  add_check(scope, "amount", node, what, ...)
  node_ifelse(node >= 0 & node < Inf, node, NaN)
}

# Zero if `total` is 1, and else NaN.
total_guard <- function(total) node_ifelse(abs(total - 1) <= probability_tolerance, 0, NaN)

# Says why `node` is NA, should a result turn out to be: `explain` gets the values of `args` and returns a sentence.
add_cause <- function(node, args, explain) {
  graph <- node$graph
  if (graph$explains && (node$op != "constant" || is.na(node$data))) {
    graph$causes[[length(graph$causes) + 1]] <- list(node = node, args = args, explain = explain)
  }
  node
}

# A warning for any run in which `condition` is ever true: for each strategy, or `once` for the first.
add_alert <- function(scope, condition, message, once = FALSE) {
  graph <- scope$graph
  if (!is_zero(condition)) {
    note_own_read(scope)
    graph$alerts[[length(graph$alerts) + 1]] <- list(condition = condition, message = message,
                                                     strategy = scope$strategy, once = once)
  }
}
