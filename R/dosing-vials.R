# The cost of a dose in whole vials. Every set of vials holds a whole number of `step`s, so the cost is a staircase in
# the dose, and its mean is the sum of each rise times the chance that the dose is beyond it.

#' @rdname doses_given
#' @export
vial_cost <- function(dose, sizes, prices, sd = 0, sharing = 0) {
  check_given(dose)
  check_numbers(sizes)
  check_numbers(prices)
  check_recycled(list(dose = dose, sd = sd, sharing = sharing))
  cost_in_vials(dose, as.list(sizes), as.list(prices), sd, sharing, highest = max)
}

# Of plain numbers or nodes. `sizes` and `prices` are lists. `highest(x)` is a number that `x` does not pass.
cost_in_vials <- function(dose, sizes, prices, sd = 0, sharing = 0, highest) {
  check_vials(sizes, prices)
  dose <- checked_number(dose, "dose", "amount")
  sd <- checked_number(sd, "sd", "amount")
  sharing <- checked_number(sharing, "sharing", "share")
  sizes <- lapply(unname(sizes), checked_number, "sizes", "positive")
  prices <- lapply(unname(prices), checked_number, "prices", "amount")
  step <- if (length(sizes) == 1) sizes[[1]] else common_step(unlist(sizes))
  whole <- if (length(sizes) == 1 && is_none(sd)) {
    node_max(ceiling(dose / step - dose_rounding), 0) * prices[[1]]
  } else {
    widths <- if (length(sizes) == 1) 1 else round(unlist(sizes) / step)
    mean_of_staircase(dose / step, sd / step, widths, prices, highest)
  }
  if (is_none(sharing)) whole else (1 - sharing) * whole + sharing * dose * Reduce(node_min, Map(`/`, prices, sizes))
}

# So that a dose of 3 * 0.1 fits a vial of 0.3.
dose_rounding <- 1e-9

is_none <- function(x) if (is_node(x)) is_zero(x) else identical(x, 0)

check_vials <- function(sizes, prices) {
  check_short(sizes, limits$vial_sizes)
  if (length(sizes) != length(prices)) {
    stop_hecate(sprintf("Each size of vial needs one price, but `sizes` has %d and `prices` has %d.", length(sizes),
                        length(prices)))
  }
  if (setequal(names(sizes), names(prices)) && !identical(names(sizes), names(prices))) {
    stop_hecate("`sizes` and `prices` name the vials in different orders.")
  }
}

# The greatest amount of which every size is a multiple.
common_step <- function(sizes) {
  parts <- seq_len(limits$vial_steps)
  fits <- Reduce(`&`, lapply(sizes / min(sizes), function(ratio) abs(ratio * parts - round(ratio * parts)) < 1e-9))
  if (!any(fits)) stop_hecate("`sizes` have no common measure. Round them, as they are on the label.")
  min(sizes) / which(fits)[1]
}

# `dose`, `sd` and the vials' `widths` are in steps.
mean_of_staircase <- function(dose, sd, widths, prices, highest) {
  varies <- sd > 0 & dose > 0
  sdlog <- sqrt(log1p((sd / node_ifelse(varies, dose, 1))^2))
  meanlog <- log(node_ifelse(varies, dose, 1)) - sdlog^2 / 2
  # Doses beyond this make up 1e-12 of all that is given.
  top <- node_ifelse(varies, exp(meanlog + sdlog * (7 + sdlog)), dose)
  count <- max(1, ceiling(highest(top)))
  if (count > limits$vial_steps) {
    stop_hecate(c(sprintf("The largest dose is over %s times the common measure of the vials.",
                          show_number(limits$vial_steps)),
                  i = "Check that `dose`, `sd` and `sizes` are in the same unit, and that `sizes` are round numbers."))
  }
  beyond <- function(steps) {
    surely <- dose > steps + dose_rounding
    if (steps == 0 || is_none(sd)) {
      return(surely)
    }
    node_ifelse(varies, node_library("pnorm", (meanlog - log(steps)) / sdlog, 0, 1, TRUE, FALSE), surely)
  }
  stairs <- vial_staircase(widths, prices, count)
  if (!is_node(top)) check_cells(length(top) * length(stairs$at), "The table of doses by vials", "Give fewer doses.")
  total <- pairwise_sum(seq_along(stairs$at), function(i) stairs$rises[[i]] * beyond(stairs$at[i]))
  require_that(total, top <= count, list(top), function(at) "`vial_cost()` has a larger dose than it was prepared for.")
}

# The amounts below `count` that some set of vials holds exactly, and what the cheapest set costs more just past each.
vial_staircase <- function(widths, prices, count) {
  costs <- c(list(0), vector("list", count))
  exact <- c(TRUE, logical(count))
  for (steps in seq_len(count)) {
    rest <- steps - widths
    exact[steps + 1] <- any(exact[rest[rest >= 0] + 1])
    costs[[steps + 1]] <- costs[[steps]]
    if (exact[steps]) costs[[steps + 1]] <- Reduce(node_min, Map(`+`, costs[pmax(rest, 0) + 1], prices))
  }
  at <- which(head(exact, -1))
  list(at = at - 1, rises = if (length(widths) == 1) rep(prices, count) else Map(`-`, costs[at + 1], costs[at]))
}

# A shallow sum, which a spreadsheet can split among cells.
pairwise_sum <- function(places, term) {
  half <- seq_len(length(places) %/% 2)
  if (length(places) == 1) term(places) else pairwise_sum(places[half], term) + pairwise_sum(places[-half], term)
}

compile_form_vial_cost <- function(call, scope) {
  args <- lapply(match_arguments(call, vial_cost, scope, c("dose", "sizes", "prices")), compile_expr, scope)
  sizes <- listed_nodes(args$sizes, scope)
  prices <- listed_nodes(args$prices, scope)
  # Several sizes shape the staircase.
  if (length(sizes) > 1) sizes <- lapply(sizes, compile_known, scope, "With several vials, `sizes`")
  amounts <- args[!names(args) %in% c("sizes", "prices")]
  in_r <- function(args) call_r("vial_cost", vial_cost, args, scope, pure = TRUE)
  highest <- function(x) highest_in_run(x, scope)
  price <- function(...) {
    cost <- tryCatch(
      in_formula(scope, cost_in_vials(..., sizes = sizes, prices = prices, highest = highest)),
      hecate_unforeseen = function(signal) in_r(c(list(...), args[c("sizes", "prices")]))
    )
    with_label(in_graph(cost, scope$graph), scope, "step", "cost of a dose in vials")
  }
  (if (length(sizes) && length(prices)) map_elements(price, amounts, scope, "vial_cost")) %||% in_r(args)
}

# The largest value of a node in any lane and cycle, with room for what a workbook's reader may type.
highest_in_run <- function(x, scope) {
  graph <- scope$graph
  if (depends_on(x, by_history)) signalCondition(structure(list(), class = c("hecate_unforeseen", "condition")))
  x <- node_ifelse(node_is_na(x), 0, x)
  if (is_constant(x)) {
    return(x$data)
  }
  if (depends_on(x, by_lane)) {
    graph$holds_lanes <- TRUE
    if (depends_on(x, by_clock)) split_batch(scope, max(1, 1e7 %/% (graph$slots * graph$cycles)))
  }
  found <- if (depends_on(x, by_clock) || !depends_on(x, by_cycle)) {
    evaluate_nodes(list(x), graph$lanes)
  } else {
    before <- variable_node(graph, 0, deps = x$deps)
    so_far <- set_next(before, node_max(before, x))
    run_engine(as_program(graph), graph$lanes, graph$cycles, so_far$id)$finals
  }
  max(found[[1]]) * if (is.null(scope$batch$labeller)) 1 + 1e-9 else 2
}
