#' Run a model
#'
#' Runs each strategy for a cohort and totals its values.
#'
#' `options(hecate.threads = )` sets the number of threads for sensitivity analyses; by default there is one for each
#' core that the process may use. Results do not depend on it.
#'
#' @section Counting by a rule:
#' With `method = "trapezoid"`, `"simpson"`, or a weight for each of the times 0 to `cycles`, a total is the sum over
#' those times of the people at time t, times their values in cycle t + 1, discounting included, times the weight.
#'
#' | `method` | weights |
#' |---|---|
#' | `"trapezoid"` | 1/2, 1, ..., 1, 1/2 |
#' | `"simpson"` | 1, 4, 2, ..., 4, 1, over 3; of an odd number of cycles the last three take 3, 9, 9, 3, over 8 |
#'
#' So formulas run for one more cycle, in which no one moves: a vector by cycle needs `cycles + 1` elements, and that is
#' also `max(model_time)`. Starting values and the values of transitions are not weighted, and are paid in the cycle of
#' the move; a one-off amount written as a state's value is weighted like any other. Tables by cycle split each weight
#' between the cycles on either side of its time, and people who arrive at a time get only the later part. Simpson's
#' accuracy is that of the total: single cycles, and people who arrive after an odd number of them, are counted less
#' well than by the trapezoid rule.
#'
#' @param ... Strategies from [define_strategy()] or `define_tree()`, named. Unnamed ones are called I, II and so on.
#' @param parameters From [define_parameters()].
#' @param init The number of people in each state at the start: numbers, or [define_init()]. By default 1000 people
#'   start in the first strategy's first state.
#' @param cycles The number of cycles, or [until_absorbed()].
#' @param method When people are counted: at the `"beginning"` of each cycle, at its `"end"`, or the mean of the two,
#'   `"life-table"`, which is the half-cycle correction. Or `"trapezoid"`, `"simpson"` or weights: see "Counting by a
#'   rule" in [run_model()].
#' @param cost,effect The values to compare strategies by, or formulas of their totals. One that is left out is 0 in
#'   the results and is not shown.
#' @param state_time_limit With a limit of L, `state_time` stops at L + 1. One number, numbers named by state, or a list
#'   of those named by strategy. Without a limit it never stops.
#' @param central_strategy The strategy at the origin of the cost-effectiveness plane.
#' @param inflow The number who arrive in each state at the start of each cycle: numbers, or [define_inflow()].
#' @param cycle_length The length of a cycle in years. If it is given, the rates in [discount()] are yearly.
#' @param currency What costs are counted in, such as `"GBP"`, for tables, plots, workbooks and reports to say.
#' @return A `hecate_model`, for `summary()`, `plot()`, [get_totals()], [get_icers()], [get_counts()], [run_dsa()] and
#'   [run_psa()]. Its `$run_model` has a row of cohort totals for each strategy. It holds its own copy of what its
#'   [formulas] use, so it can be saved with [saveRDS()].
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, p_die, 0, 1),
#'   alive = define_state(cost = discount(price, 0.035), qaly = discount(0.8, 0.035)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(
#'   usual = care, new = care,
#'   parameters = define_parameters(
#'     p_die = dispatch_strategy(usual = 0.1, new = 0.07),
#'     price = dispatch_strategy(usual = 500, new = 2500)
#'   ),
#'   cycles = 40, cost = cost, effect = qaly
#' )
#' summary(model)
#' @export
run_model <- function(..., parameters = define_parameters(), init = NULL, cycles = 1,
                      method = c("life-table", "beginning", "end"), cost = NULL, effect = NULL, state_time_limit = NULL,
                      central_strategy = NULL, inflow = NULL, cycle_length = NULL, currency = NULL) {
  spec <- new_spec(rlang::list2(...), parameters, init, cycles, method, rlang::enquo(cost), rlang::enquo(effect),
                   state_time_limit, central_strategy, inflow, cycle_length, currency = currency)
  model <- run_spec(settle_horizon(spec))
  warn_of_overridden_rests(model$spec)
  model
}
