#' Formulas
#'
#' A formula is R, evaluated for one cycle, one strategy and one set of parameters. hecate compiles it, so it costs
#' little to run many times.
#'
#' @section What a formula means:
#' 1. Moving part of a formula into a function does not change its value. Neither does the horizon, the length of a
#'    table, the kind of analysis or its other rows.
#' 2. A vector stays a vector. Only where one number is needed is a vector with an element for each cycle read as
#'    running over the cycles.
#' 3. Code that looks across cycles on purpose has the meaning that it has in heemod. It shows by taking one number for
#'    a series: `cumsum(p)`, `c(0, head(x, -1))`, `age - age[1]`, `max(model_time)`. Several values, as in `sum(a, b)`
#'    and `mean(c(a, b))`, are taken within the cycle. Where both readings are likely and they differ, as for
#'    `min(model_time, 5)`, a warning gives both numbers and how to write each.
#' 4. A name that is a parameter means the parameter. In a curve or covariate that is made outside
#'    [define_parameters()], a variable with another value than the parameter keeps its own.
#' 5. A PSA warns when no formula uses what it draws, and when a distribution lies far from its parameter's base value.
#'    Any analysis warns when it gives one value to a parameter that differs by strategy.
#'
#' @section Names:
#' A formula may use parameters, the caller's variables and functions, and in a state its other values. Besides:
#'
#' * `model_time`: the cycle, from 1. `markov_cycle` is its older name.
#' * `state_time`: the cycles in the present state, from 1. It restarts on entering a state.
#' * `strategy`: the strategy's name. `cycle_length`: in years, as given to [run_model()].
#' * `dispatch_strategy()` picks a formula by strategy. It may name strategies that the run lacks, but must name every
#'   strategy that uses it.
#' * `state_count("name")`: the number in a state, or several, at the start of this cycle. Cohorts only.
#' * `visits("name")`: a patient's entries to a state so far, this one included, and `previous_state`: the state that
#'   they last left, `""` before any move. `run_microsim()` only.
#'
#' @section Writing helper functions:
#' A function that a formula calls is written for one person in one cycle, with `if`, `max()` and `sum()` as usual. Like
#' any R function it sees its arguments and the variables where it was defined, so pass it the parameters and
#' `model_time`; an analysis warns if one reads R's own copy of a parameter that it varies. It may call
#' [discount()] and `dispatch_strategy()`.
#'
#' A function may also make states, strategies or trees. An argument that is passed a formula of parameters follows that
#' formula: with `arm <- function(price) define_state(cost = price)`, `arm(2 * c_drug)` moves with `c_drug`. So does
#' a variable that one line computes from it. If the argument has a
#' parameter's name and another value, the parameter wins, with a warning; `{{ price }}` means the argument.
#'
#' @section What is compiled:
#' * Arithmetic, comparisons and logic; `if`, `ifelse()` and `switch()`; `pmin()`, `exp()`, `round()` and their kin; the
#'   usual `p*()` and `q*()` functions.
#' * `c()`, `list()` and indexing; `sum()`, `prod()`, `min()`, `max()`, `mean()`, `%*%`, `cumsum()` and `cumprod()`;
#'   `sapply()`, `do.call()` and `Reduce()` over up to 100 values.
#' * `%in%`, `match()`, `findInterval()`, `cut()`, `approx()` and `approxfun()`; `predict()` of an `lm()` or `glm()`;
#'   dplyr's `case_when()`, `if_else()` and `between()`.
#' * [look_up()], [discount()], survival curves, the [probability helpers][rate_to_prob()],
#'   [doses and vials][doses_given()] and [population norms][utility_norm()].
#' * Your own functions of these, with local variables, inner functions, `stopifnot()`, `stop()`, early returns and
#'   `for` loops of up to 100 turns. Your function wins over a built-in one of the same name.
#'
#' R calls any other function itself, with the same meaning. It never sees two draws at once, so a PSA calls it for each
#' draw, and a message names it and what kept it from being compiled.
#'
#' @section What a model keeps:
#' When it is run, a model copies the outside variables and functions that its formulas name. It cannot copy what R
#' finds by other ways: a file, an option, an environment, the variables of an `lm()` formula. So if a formula calls R,
#' each analysis first runs the base case again, and warns if its totals have changed.
#'
#' @section Random numbers:
#' A formula that draws them gives others in each analysis, so `run_model()` warns and `run_microsim()` refuses it.
#'
#' @section Loops:
#' Formulas written in a `for` loop all see the last value of its variable, and the run warns of that. Write `!!i` to
#' fix the value at once, or make each state or strategy with a function.
#'
#' @param .strategy A strategy's name, if not the one being run.
#' @param ... Formulas named by strategy.
#' @param state Names of states.
#' @return These functions have a value only inside a formula, unless `.strategy` is given.
#' @examples
#' define_parameters(
#'   price = dispatch_strategy(usual = 0, new = if (model_time <= 2) 900 else 300),
#'   p_stroke = rate_to_prob(0.02 * 1.6^visits("stroke")),
#'   p_infection = rate_to_prob(0.6 * state_count("infected") / 1000)
#' )
#' @name formulas
NULL

#' @rdname formulas
#' @export
dispatch_strategy <- function(.strategy, ...) {
  if (missing(.strategy)) .strategy <- context_now()$strategy %||% stop_outside_formula("dispatch_strategy")
  choices <- check_names(rlang::enquos(...), "strategy")
  check_known(.strategy, names(choices), "strategy")
  chosen <- lapply(choices[unique(.strategy)], rlang::eval_tidy)
  if (length(chosen) == 1) {
    chosen[[1]]
  } else {
    unlist(lapply(seq_along(.strategy), function(i) rep_len(chosen[[.strategy[i]]], i)[i]))
  }
}

#' @rdname formulas
#' @export
state_count <- function(state) stop_outside_formula("state_count")

#' @rdname formulas
#' @export
visits <- function(state) stop_outside_formula("visits")

stop_outside_formula <- function(name) {
  stop_hecate(c(sprintf("`%s()` works only in a model's formula.", name),
                i = "To use it in a function of your own, pass its value as an argument."))
}

# While R runs part of a formula, discount() and dispatch_strategy() find the cycle and the strategy here.
formula_context <- new.env(parent = emptyenv())

# NULL outside a model. Within one, the compiler answers the signal by making its call again with a context.
context_now <- function() {
  formula_context$now %||% signalCondition(structure(list(), class = c("hecate_no_context", "condition")))
}
