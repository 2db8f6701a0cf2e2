#' heemod's functions that end in an underscore
#'
#' Each takes as a list what the function without the underscore takes as `...`. They are here for scripts written for
#' heemod; in new code, write `define_parameters(!!!formulas)`.
#'
#' @param .dots,dots A list of quosures, as from [rlang::quos()], or of expressions or values.
#' @param x For `define_state_()`, a list of `.dots` and `starting_values`. For `compute_surv_()`, a curve.
#' @param states,uneval_strategy_list Lists of states and of strategies.
#' @param covariates A data frame of covariates.
#' @param state_names,transition,starting_values,correlation,pfs,os,cycle_length,at,weights,dist,data,time,type,...
#'   As in the function without the underscore.
#' @param parameters,init,cycles,method,state_time_limit,central_strategy,inflow As in [run_model()].
#' @param cost,effect Quosures.
#' @return What the function without the underscore returns.
#' @examples
#' define_parameters_(rlang::quos(age = 60 + model_time, p_die = age / 1000))
#' @name heemod_twins
NULL

# Bare expressions belong to the twin's caller.
twin_formulas <- function(dots, caller, name = deparse(substitute(dots))) {
  check_given(dots, name)
  if (!is.list(dots) && !is.numeric(dots) && !is.expression(dots)) stop_argument(name, "a list of formulas", dots)
  lapply(unclass(dots), twin_formula, caller)
}

twin_formula <- function(x, caller) if (is.language(x)) rlang::as_quosure(x, caller) else x

twin_list <- function(x, name = deparse(substitute(x))) {
  check_given(x, name)
  if (!is.list(x) || !is.null(attr(x, "format_version"))) stop_argument(name, "a list", x)
  unclass(x)
}

#' @rdname heemod_twins
#' @export
define_parameters_ <- function(.dots) define_parameters(!!!twin_formulas(.dots, parent.frame()))

#' @rdname heemod_twins
#' @export
define_init_ <- function(.dots) define_init(!!!twin_formulas(.dots, parent.frame()))

#' @rdname heemod_twins
#' @export
define_inflow_ <- function(.dots) define_inflow(!!!twin_formulas(.dots, parent.frame()))

#' @rdname heemod_twins
#' @export
define_starting_values_ <- function(.dots) define_starting_values(!!!twin_formulas(.dots, parent.frame()))

#' @rdname heemod_twins
#' @export
define_state_ <- function(x) {
  if (!".dots" %in% names(twin_list(x))) x <- list(.dots = x)
  define_state(!!!twin_formulas(x[[".dots"]], parent.frame(), "x"),
               starting_values = x[["starting_values"]] %||% define_starting_values())
}

#' @rdname heemod_twins
#' @export
define_transition_ <- function(.dots, state_names) {
  define_transition(!!!twin_formulas(.dots, parent.frame()), state_names = if (!missing(state_names)) state_names)
}

#' @rdname heemod_twins
#' @export
define_strategy_ <- function(transition, states, starting_values = define_starting_values()) {
  check_given(transition)
  define_strategy(!!!twin_list(states), transition = transition, starting_values = starting_values)
}

#' @rdname heemod_twins
#' @export
define_psa_ <- function(.dots = list(), correlation) {
  define_psa(!!!twin_list(.dots), correlation = if (!missing(correlation)) correlation)
}

#' @rdname heemod_twins
#' @export
run_model_ <- function(uneval_strategy_list, parameters = define_parameters(), init = NULL, cycles = 1,
                       method = "life-table", cost = NULL, effect = NULL, state_time_limit = NULL,
                       central_strategy = NULL, inflow = NULL) {
  caller <- parent.frame()
  run_model(
    !!!twin_list(uneval_strategy_list), parameters = parameters, init = init, cycles = cycles, method = method,
    cost = !!twin_formula(cost, caller), effect = !!twin_formula(effect, caller), state_time_limit = state_time_limit,
    central_strategy = central_strategy, inflow = inflow
  )
}

#' @rdname heemod_twins
#' @export
define_part_surv_ <- function(pfs, os, state_names, cycle_length = 1) {
  check_given(pfs)
  check_given(os)
  given <- list(pfs = pfs, os = os)
  if (!missing(cycle_length)) given$cycle_length <- cycle_length
  if (!missing(state_names)) given$state_names <- state_names
  rlang::inject(define_part_surv(!!!twin_formulas(given, parent.frame())))
}

#' @rdname heemod_twins
#' @export
join_ <- function(dots, at) {
  check_given(at)
  join(!!!twin_formulas(twin_list(dots), parent.frame()), at = !!at)
}

#' @rdname heemod_twins
#' @export
mix_ <- function(dots, weights = 1) mix(!!!twin_formulas(twin_list(dots), parent.frame()), weights = !!weights)

#' @rdname heemod_twins
#' @export
add_hazards_ <- function(dots) add_hazards(!!!twin_formulas(twin_list(dots), parent.frame()))

#' @rdname heemod_twins
#' @export
set_covariates_ <- function(dist, covariates, data = NULL) {
  check_given(dist)
  set_covariates(!!twin_formula(dist, parent.frame()), !!!twin_list(covariates), data = data)
}

#' @rdname heemod_twins
#' @export
compute_surv_ <- function(x, time, cycle_length = 1, type = c("prob", "survival"), ...) {
  compute_surv(x, time, cycle_length, type, ...)
}

compile_form_compute_surv_ <- function(call, scope) compile_form_compute_surv(call, scope)
