# Between chains and the transitions of models.

#' @rdname as_chain
#' @param parameters From [define_parameters()], for the names in the transition's formulas.
#' @param cycle_length The length of a cycle in years, by default 1. Rates are turned into probabilities for it.
#' @export
as_chain.hecate_transition <- function(x, parameters = define_parameters(), cycle_length = NULL, ...) {
  check_no_dots(...)
  constant_chain(evaluate_transition(x, parameters, cycle_length), x)
}

#' @export
as_chain.hecate_strategy <- function(x, ...) {
  if (!inherits(x$transition, "hecate_transition")) {
    stop_hecate("The strategy is not a Markov cohort, so it has no transition matrix.")
  }
  as_chain(x$transition, ...)
}

#' @rdname as_chain
#' @param strategy The name or number of a strategy. It may be left out if the model has only one.
#' @export
as_chain.hecate_model <- function(x, strategy = NULL, ...) {
  check_no_dots(...)
  check_model_result(x)
  matrices <- transition_matrices(with_second_cycle(x$spec), strategy)
  constant_chain(matrices, x$spec$strategies[[strategy %||% 1]]$transition)
}

# Over a single cycle, what R computes from `model_time` looks like a constant.
with_second_cycle <- function(spec) replace(spec, "cycles", max(2, spec$cycles))

constant_chain <- function(matrices, transition) {
  headline <- "The transition varies in time, so it is not one Markov chain."
  if (matrices$counts) {
    stop_hecate(c(headline, i = "It depends on `state_count()`.", i = "Use `run_model()` and then `get_trace()`."))
  }
  if (matrices$cycle || matrices$clock) {
    stop_hecate(c(
      headline,
      i = sprintf("It depends on %s.", enumerate(c("model_time", "state_time")[c(matrices$cycle, matrices$clock)])),
      i = "For life expectancy and endings, use `run_model(cycles = until_absorbed())` and then `get_trace()`.",
      i = if (matrices$cycle) {
        "For the matrix of one cycle, use `expand_tunnels(model, strategy, cycle)`."
      } else {
        "Or run it with a `state_time_limit`, and use `as_chain(expand_tunnels(model, strategy))`."
      }
    ))
  }
  p <- matrices$probabilities
  p <- array(p, dim(p)[1:2], dimnames(p)[1:2])
  # The 1e-16 that rounding leaves of 1 - 0.7 - 0.2 - 0.1 would count as a way out of a class.
  if (!inherits(transition, "hecate_rates")) {
    p[p < 1e-15 & matrix(vapply(transition_cells(transition), is_complement, NA), nrow(p), byrow = TRUE)] <- 0
  }
  as_chain(p)
}

#' @export
as.matrix.hecate_transition <- function(x, ...) chain_matrix(as_chain(x, ...))

#' @export
as.matrix.hecate_rates <- function(x, ...) {
  check_no_dots(...)
  rates <- vapply(transition_cells(x), function(cell) {
    if (is_complement(cell)) {
      return(0)
    }
    rate <- if (!any(all.vars(cell) %in% reserved_names)) tryCatch(rlang::eval_tidy(cell), error = function(error) NULL)
    if (!is.numeric(rate) || length(rate) != 1) {
      stop_hecate(c(
        sprintf("The rate `%s` is not one known number.", show_formula(cell)),
        i = "For the probabilities of a cycle, use `as_chain(x, parameters = , cycle_length = )`."
      ))
    }
    rate
  }, 0)
  rates <- matrix(rates, length(x$states), byrow = TRUE, dimnames = list(x$states, x$states))
  rate_matrix(`diag<-`(rates, NA))
}

#' @export
as_transition.matrix <- function(x) transition_of_matrix(stochastic_matrix(x), define_transition, has_state_names(x))

#' @export
as_transition.hecate_chain <- function(x) as_transition(chain_matrix(x))

has_state_names <- function(x) !is.null(rownames(x) %||% colnames(x))

transition_of_matrix <- function(x, define, named = TRUE) {
  cells <- as.list(t(x))
  if (identical(define, define_rates)) cells[seq(1, length(x), by = nrow(x) + 1)] <- list(quote(C))
  define(!!!cells, state_names = if (named) rownames(x))
}

#' Use rates fitted by msm in a model
#'
#' Turns a multi-state model fitted by `msm::msm()`, or a matrix of rates, into what [define_rates()] would make. The
#' rates are the point estimates; they do not vary in a PSA.
#'
#' @param x An msm fit, or a square matrix of rates as for [rates_to_probs()].
#' @param covariates The covariate values at which to take the rates, as for `msm::qmatrix.msm()`: `"mean"`, 0, or a
#'   named list. A fit whose rates change at set times (`pci`) needs a list that gives `timeperiod`.
#' @param state_names Names for the states, in order, in place of those of `x`.
#' @param per The length in years of the unit of time of `x`: `1 / 12` for a fit to months.
#' @return A `hecate_rates` of yearly rates, for [define_strategy()], [rates_to_probs()] and [as_chain()].
#'   `as.matrix()` gives the rates.
#' @examplesIf requireNamespace("msm", quietly = TRUE)
#' guess <- rbind(c(0, 0.25, 0, 0.25), c(0.2, 0, 0.2, 0.2), c(0, 0.25, 0, 0.25), c(0, 0, 0, 0))
#' visits <- msm::cav[1:600, ]
#' fit <- msm::msm(state ~ years, subject = PTNUM, data = visits, qmatrix = guess, deathexact = 4)
#' rates <- as_rates(fit, state_names = c("well", "mild", "severe", "dead"))
#' rates_to_probs(rates, to = 5)
#' absorption_time(rates)
#' @export
as_rates <- function(x, covariates = "mean", state_names = NULL, per = 1) {
  check_given(x)
  check_positive(per)
  if (inherits(x, "msm")) {
    x <- msm_rates(x, covariates)
  } else if (!missing(covariates)) {
    stop_hecate("`covariates` applies only to an msm fit.")
  }
  rates <- rate_matrix(x) / per
  if (!is.null(state_names)) dimnames(rates) <- rep(list(check_state_names(state_names, nrow(rates))), 2)
  transition_of_matrix(rates, define_rates, !is.null(state_names) || inherits(x, "hecate_rates") || has_state_names(x))
}

msm_rates <- function(fit, covariates) {
  check_suggested("msm", "to read an msm fit")
  if (!is.null(fit$pci) && !(is.list(covariates) && "timeperiod" %in% names(covariates))) {
    stop_hecate(c(
      "The rates of this fit change over time.",
      i = "Take one period's with `covariates = list(timeperiod = )`, or join them in `define_rates()` by `model_time`."
    ))
  }
  # msm only warns of a misspelt covariate, and goes on to give the rates of someone else.
  rates <- tryCatch(msm::qmatrix.msm(fit, covariates = covariates, ci = "none"), error = identity, warning = identity)
  if (inherits(rates, "condition")) {
    stop_hecate(c("msm cannot give the rates at these `covariates`.", i = conditionMessage(rates)))
  }
  rates
}
