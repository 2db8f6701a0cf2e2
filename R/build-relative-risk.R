# rr_to_prob() in a formula. Unlike the other conversions, it can turn sound arguments into more than 1.

compile_form_rr_to_prob <- function(call, scope) {
  args <- match_arguments(call, rr_to_prob, scope, c("rr", "p"))
  term <- apply_builtin("relative_risk_times", lapply(args[c("rr", "p")], compile_expr, scope), scope)
  if (is_capped(call, scope$formula)) {
    return(term)
  }
  if (is_known(term)) {
    for (message in relative_risk_warnings(known_value(term))) warn_once(scope, message)
    return(term)
  }
  for (node in Filter(is_node, if (is_vector_term(term)) vector_elements(term) else list(term))) {
    # A branch for some cycles may give anything in the others.
    if (isTRUE(scope$guarded) && depends_on(node, by_time)) next
    add_alert(scope, in_any_slot(node > 1 + probability_tolerance | node < -probability_tolerance), once = TRUE, c(
      sprintf("`%s` gives a probability above 1 or below 0.", show_formula(call)), i = relative_risk_advice
    ))
  }
  term
}

# Whether `call` stands inside pmin() or min() in `expr`.
is_capped <- function(call, expr) {
  if (!is.call(expr) || !any(c("pmin", "min") %in% all.names(expr))) {
    return(FALSE)
  }
  parts <- as.list(unclass(expr))[-1]
  holds <- function(x) identical(x, call) || is.call(x) && any(vapply(as.list(unclass(x)), holds, NA))
  if (rlang::is_call(expr, c("pmin", "min"))) holds(expr) else any(vapply(parts, is_capped, NA, call = call))
}
