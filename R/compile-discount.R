# discount() in a formula: a factor that follows model_time.

compile_form_discount <- function(call, scope) {
  args <- match_arguments(call, discount, scope, c("x", "r"))
  number <- function(name, default) as_number_node(compile_expr(args[[name]] %||% default, scope), scope)
  terms <- list(rate = with_label(number("r"), scope, "discount_rate"), first = number("first", FALSE),
                period = number("period", 1), linear = number("linear", FALSE))
  if (!is.null(args[["time"]] %||% scope$leaves$fixed_time)) terms$time <- number("time", scope$leaves$fixed_time)
  # Most values of a model are discounted alike.
  key <- list(node_ids(terms), if (is.null(terms$time)) list(model_time(scope)$id, scope$leaves$discount))
  factor <- gethash(scope$graph$discounts, key) %||%
    sethash(scope$graph$discounts, key, do.call(discount_factor, c(terms, list(scope = scope))))
  amount <- with_label(compile_expr(args[["x"]], scope), scope, "discounted")
  apply_builtin("*", list(amount, with_label(factor, scope, "discount", args[["r"]])), scope)
}

discount_factor <- function(rate, first, period, linear, time = NULL, scope) {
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
