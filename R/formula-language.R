#' Formulas
#'
#' A formula is R, about one cycle at a time. hecate compiles it, so it costs little to run many times.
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
#' @section What is compiled:
#' Arithmetic, comparisons and logic; `ifelse()`, `pmin()`, `pmax()`, `exp()`, `log()` and their kin; rounding;
#' indexing a vector, matrix or table; `%in%`; `cumsum()` and `cumprod()`; [look_up()], [discount()] and the
#' [probability helpers][rate_to_prob()]; the usual `p*()` and `q*()` functions; and your own functions that use only
#' these. Your function wins over a built-in one of the same name.
#'
#' `if`, `ifelse()`, `&&`, `||`, `switch()`, and `sum()`, `prod()`, `min()` and `max()` of two or more values act on
#' this cycle's values. With one argument the last four keep R's meaning: `max(model_time)` is the last cycle.
#'
#' @section Any other function:
#' R calls it, and gives it each parameter with one element for each cycle, as heemod does; `x[1]` passes a single
#' value. If it fails on those, it gets single values for what does not change, and then one cycle at a time. It never
#' sees two draws at once, so a PSA calls it once for each draw and says so. What depends on `state_count()` or on a
#' patient's past is given to it one value at a time.
#'
#' So `max(0, x)` inside a function of your own spans all cycles, and gives a warning: write `pmax()` there. Several
#' values for each cycle are reduced within the cycle, as in `sum(c(a, b))` and `sum(table[model_time, ])`. A vector
#' with exactly one element for each cycle is taken to run over the cycles where it meets something that does.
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
  if (missing(.strategy)) .strategy <- formula_context$now$strategy %||% stop_outside_formula("dispatch_strategy")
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
