# A deep formula or a long chain of parameters would overflow R's stack. So whatever lies too deep is put off: it is
# compiled by itself and remembered, and then what led to it is tried again.

most_stack <- 20

compile_deep_end_first <- function(expr, scope) {
  pending <- list(list(expr = expr, scope = scope))
  repeat {
    deepest <- pending[[length(pending)]]
    deepest$scope$stack <- 0
    outcome <- tryCatch(list(compile_expr(deepest$expr, deepest$scope)), hecate_deferred = identity)
    if (inherits(outcome, "hecate_deferred")) {
      pending <- c(pending, list(outcome))
    } else if (length(pending) == 1) {
      return(outcome[[1]])
    } else {
      sethash(scope$graph$cache, deepest$key, outcome)
      pending[length(pending)] <- NULL
    }
  }
}

# list(term), or NULL for what has variables of its own and so cannot be compiled by itself.
deferred_term <- function(expr, scope) {
  if (!is.null(scope$locals) || !is.null(scope$frame)) {
    if (scope$stack > 1.7 * most_stack) cannot_compile(scope, "calls nested too deeply")
    return(NULL)
  }
  note_own_read(scope)
  key <- list("deferred", expr, scope$terms, scope$env, scope$siblings$terms, scope$where, scope$guarded,
              scope$in_variant)
  gethash(scope$graph$cache, key) %||%
    signalCondition(structure(list(expr = expr, scope = scope, key = key), class = c("hecate_deferred", "condition")))
}
