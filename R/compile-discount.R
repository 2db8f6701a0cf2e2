# discount() in a formula: a factor that follows model_time.

compile_form_discount <- function(call, scope) {
  args <- match_arguments(call, discount, scope, c("x", "r"))
  given <- lapply(args[names(args) != "x"], compile_expr, scope)
  if (!is.null(given$time) || is_listable(given$r) && !fits_node(given$r, scope)) {
    factor <- map_elements(function(...) factor_for(list(...), scope), given, scope, "discount")
  } else {
    factor <- NULL
  }
  factor <- factor %||% factor_for(given, scope)
  remember_for_walk(call, args, given, factor, scope)
  amount <- with_label(compile_expr(args[["x"]], scope), scope, "discounted")
  if (is.null(given$time)) warn_of_stream(amount, args[["x"]], scope)
  if (is_node(factor)) factor <- with_label(factor, scope, "discount", args[["r"]])
  apply_builtin("*", list(amount, factor), scope)
}

# Most values of a model are discounted alike.
factor_for <- function(given, scope) {
  number <- function(name, default) as_number_node(given[[name]] %||% default, scope)
  terms <- list(rate = with_label(number("r"), scope, "discount_rate"), first = number("first", FALSE),
                period = number("period", 1), linear = number("linear", FALSE))
  if (!is.null(given[["time"]] %||% scope$leaves$fixed_time)) terms$time <- number("time", scope$leaves$fixed_time)
  warn_of_rescaled_rate(terms$rate, scope)
  warn_of_percent_rate(terms$rate, scope)
  key <- list("discount", node_ids(terms), if (is.null(terms$time)) list(model_time(scope)$id, scope$leaves$discount))
  remembered(scope$graph, key, do.call(discount_factor, c(terms, list(scope = scope))))
}

# See Walk::discount() in src/walk-calls.cpp.
remember_for_walk <- function(call, args, given, factor, scope) {
  if (is_node(factor) && identical(call[[2]], args[["x"]]) && all(vapply(given, is_single, NA)) &&
        !scope$graph$annotated) {
    names <- rlang::names2(call)[-(1:2)]
    places <- as.list(match.call(discount, as.call(c(call[[1]], 0, setNames(seq_along(names), names)))))[-(1:2)]
    ids <- node_ids(node_vector(scope$graph, given[names(places)]))[order(unlist(places))]
    assign(paste0(".discount", paste0(" ", names, "=", ids, collapse = "")), list(factor, FALSE), scope$shared)
  }
}

# Outside a model, discount() takes a vector for payments that follow one another.
warn_of_stream <- function(amount, written, scope) {
  several <- is_listable(amount) && term_length(amount) > 1 || is_varied(amount) && any(lengths(amount) > 1)
  if (!several ||
        has_cycles(scope) && (fits_node(amount, scope) || rlang::is_call(written, "c") || length(names(amount)))) {
    return()
  }
  warn_once(scope, c(
    "`discount()` is given several amounts, and takes them all to be paid in this cycle.",
    i = sprintf("So the second is discounted for `model_time - 1` cycles, and not for 1. %s",
                "If they follow one another, write `time = seq_along(x)`; if not, `time = model_time`, or 1 in a tree.")
  ))
}

# With a cycle length discount() takes a yearly rate, so one that was made a cycle's rate would be shortened twice.
compile_form_rescale_discount_rate <- function(call, scope) {
  args <- match_arguments(call, rescale_discount_rate, scope, c("x", "from", "to"))
  args <- lapply(args, compile_expr, scope)
  args$x <- with_label(args$x, scope, "rescaled_rate", args)
  rate <- apply_builtin("rescale_discount_rate", args, scope)
  spans <- args[c("to", "from")]
  if (is_single(rate) && all_known(spans) && isTRUE(known_value(spans$to) < known_value(spans$from))) {
    remembered(scope$graph, list("rescaled", as_node(rate, scope)$id), args$x)
  }
  rate
}

warn_of_rescaled_rate <- function(rate, scope) {
  before <- gethash(scope$graph$cache, list("rescaled", rate$id))[[1]]
  if (is_constant(rate) && !is_zero(rate) && !is.null(before) && is_known(before) && scope$spec$cycle_length < 1) {
    warn_once(scope, c(
      sprintf("The rate from `rescale_discount_rate()` is taken as %s%% a year, and not %s%%.",
              show_number(100 * rate$data, 3), show_number(100 * known_value(before), 3)),
      i = paste("With `cycle_length`, `discount()` takes a yearly rate.",
                "Give it the rate as it was, or leave `cycle_length` out.")
    ), key = "rescaled rate")
  }
}

warn_of_percent_rate <- function(rate, scope) {
  graph <- scope$graph
  if (is_constant(rate)) {
    if (isTRUE(rate$data > 1)) warn_once(scope, percent_rate_warning(rate$data), key = "rate in percent")
  } else if (!"rate in percent" %in% graph$warned) {
    # One strategy's alert serves for all, so it must not keep them from sharing what they compile.
    reads <- graph$own_reads
    remembered(graph, list("rate in percent", rate$id), add_alert(scope, rate > 1, percent_rate_warning(), once = TRUE))
    graph$own_reads <- reads
  }
}

discount_factor <- function(rate, first, period, linear, time = NULL, scope) {
  if (isTRUE(scope$spec$undiscounted)) {
    return(constant_node(scope$graph, 1))
  }
  # With a cycle length the rate is yearly, and `period` says only how often it is applied.
  per_period <- if (scope$spec$yearly_rates) period * scope$spec$cycle_length else 1
  periods <- function(elapsed) per_period * whole_periods(elapsed, period, linear)
  growth <- node_ifelse(rate > -1 & period > 0, 1 + rate, NaN)
  factor <- if (!is.null(time)) {
    growth^-periods(time - 1 + first)
  } else if (!is.null(scope$leaves$discount)) {
    scope$leaves$discount(growth, per_period / period, scope)
  } else if (depends_on(rate, by_time)) {
    compounded_discount(growth, first, periods, scope)
  } else {
    growth^-periods(model_time(scope) - 1 + first)
  }
  add_cause(factor, list(r = rate, period = period), function(at) {
    sprintf("`discount()` needs a rate above -1 and a period above 0, and has %s.", show_inputs(at))
  })
}

# The rate of cycle t discounts from cycle t to t + 1.
compounded_discount <- function(growth, first, periods, scope) {
  if (depends_on(growth, by_clock)) stop_formula(scope, "A discount rate cannot depend on `state_time`.")
  time <- model_time(scope)
  step <- growth^-(periods(time) - periods(time - 1))
  before <- variable_node(scope$graph, 1, deps = bitwOr(step$deps, by_cycle))
  after <- set_next(before, before * step)
  node_ifelse(first, after, before)
}
