#' Define a scenario
#'
#' A scenario changes some of a model's parameters and settings, for [run_scenarios()]. What it does not name stays as
#' it is in the model, so one that halves `cycle_length` and keeps the horizon must double `cycles` too.
#'
#' @param parameters From [define_parameters()]: new formulas for some of the parameters. See [run_scenarios()].
#' @param ... Settings of [run_model()], by name: `cycles`, `method`, `cycle_length`, `init`, `inflow`, `cost`,
#'   `effect`, `state_time_limit` and `central_strategy`; for a microsimulation also `patients` and `trackers`. A
#'   strategy, given under the name of one of the model's, takes its place.
#' @return A `hecate_scenario`.
#' @example man-roxygen/two-strategies.R
#' @examples
#' run_scenarios(
#'   model,
#'   short = define_scenario(cycles = 5),
#'   generic = define_scenario(define_parameters(price = price / 5), method = "end")
#' )
#' @export
define_scenario <- function(parameters = define_parameters(), ...) {
  # R gives `p = 0.2` to `parameters`.
  short <- setdiff(names(sys.call()), c("", "parameters", ...names()))
  if (length(short) && !inherits(try(parameters, silent = TRUE), "hecate_parameters")) {
    stop_unknown_setting(short[1], substitute(parameters))
  }
  check_class(parameters, "hecate_parameters", "made by `define_parameters()`")
  formulas <- check_names(quoted_formulas(...), "setting of a scenario")
  settings <- Map(formulas, names(formulas), f = function(formula, name) {
    if (name %in% c("cost", "effect")) {
      return(outcome_formula(formula))
    }
    if (name %in% scenario_settings()) {
      return(withCallingHandlers(rlang::eval_tidy(formula), simpleError = function(error) {
        stop_hecate(c(conditionMessage(error), i = sprintf("In the setting `%s = %s`.", name, show_formula(formula))))
      }))
    }
    # `price = price / 2` cannot be evaluated here, and is as unknown a setting as `price = 100`.
    strategy <- tryCatch(rlang::eval_tidy(formula), error = function(e) if (inherits(e, "hecate_error")) stop(e))
    if (!is_any_strategy(strategy)) stop_unknown_setting(name, formula)
    strategy
  })
  new_scenario(parameters, settings)
}

stop_unknown_setting <- function(name, formula) {
  stop_unknown(name, scenario_settings(), "setting", i = sprintf(
    "If it is a parameter, write `define_scenario(parameters = define_parameters(%s = %s))`.",
    name, show_formula(formula, 40)
  ))
}

new_scenario <- function(parameters, settings = list()) {
  new_object(list(parameters = parameters, settings = settings), "hecate_scenario")
}

scenario_settings <- function() setdiff(names(formals(run_microsim)), c("...", "parameters", "currency"))

is_any_strategy <- function(x) inherits(x, c("hecate_strategy", "hecate_tree"))

#' @export
print.hecate_scenario <- function(x, ...) {
  say_result("A scenario: ", describe_changes(x$parameters, show_settings(x$settings)))
  invisible(x)
}

show_settings <- function(settings) {
  vapply(settings, function(x) {
    if (is_any_strategy(x)) {
      "another strategy"
    } else if (inherits(x, "hecate_until_absorbed")) {
      sprintf("until_absorbed(%s)", show_number(x$share))
    } else if (is.data.frame(x)) {
      sprintf("a table of %s", count_of(nrow(x), "row"))
    } else if (is.object(x) && is.list(x)) {
      sprintf("(%s)", toString(trimws(paste(sub("(.)$", "\\1 =", rlang::names2(x)), vapply(x, show_formula, "", 30)))))
    } else {
      show_formula(x, 60)
    }
  }, "")
}

describe_changes <- function(formulas, settings) {
  changes <- c(vapply(formulas, show_formula, "", 60), settings)
  if (length(changes)) toString(paste(names(changes), "=", changes)) else "no change"
}

# The fields of `spec` that `settings` replace, checked as run_model() checks them.
setting_fields <- function(settings, spec, own_parameters) {
  hidden <- c(names(spec$parameters), own_parameters, reserved_names)
  copies <- hashtab("address")
  sethash(copies, quote(.parameters), spec$base_parameters)
  replaced <- Filter(is_any_strategy, settings)
  check_known(names(replaced), names(spec$strategies), "strategy",
              i = "A scenario may replace a strategy, not add one.")
  strategies <- replace(spec$strategies, names(replaced), capture_outside(replaced, hidden, copies))
  fields <- lapply(setdiff(names(settings), names(replaced)), function(name) {
    setting_field(name, settings[[name]], spec, strategies, settings)
  })
  c(capture_outside(do.call(c, c(list(list()), fields)), hidden, copies),
    if (length(replaced)) list(strategies = strategies))
}

setting_field <- function(name, x, spec, strategies, settings) {
  if (name %in% c("patients", "trackers") && is.null(spec$patients)) {
    stop_hecate(sprintf("`%s` is a setting of `run_microsim()` only.", name))
  }
  if (name %in% c("cost", "effect") && is.null(x) != is.null(spec[[name]])) {
    stop_hecate(sprintf("A scenario may change the model's `%s`, but not add or remove it.", name))
  }
  switch(name,
    cycles = list(cycles = check_cycles(x), absorbed_share = NULL),
    method = list(method = check_method(x)),
    cycle_length = list(cycle_length = check_positive(x %||% 1, name), yearly_rates = !is.null(x)),
    init = list(init = counts_formulas(x, "hecate_init", strategies, "init")),
    inflow = list(inflow = inflow_formulas(x, strategies)),
    state_time_limit = list(state_time_limit = limits_by_strategy(x, strategies)),
    central_strategy = list(central_strategy = check_central_strategy(x, strategies)),
    patients = list(patients = check_patients(x, settings$trackers %||% spec$trackers)),
    trackers = list(trackers = check_trackers(x, spec$parameters)),
    setNames(list(x), name)
  )
}

with_fields <- function(model, fields) {
  model$spec[names(fields)] <- fields
  model
}

# The formulas that replace the model's own once `formulas` follow those `before`. In a formula, the parameter's own
# name is then what it was before.
add_step <- function(before, formulas, spec) {
  replaced <- union(names(before), names(formulas))
  replace(before, names(formulas), Map(formulas, names(formulas), f = function(formula, name) {
    from_base_values(formula, name, spec, replaced, before[[name]])
  }))
}

# A batch with a lane for each list of formulas in `changes`.
scenario_batch <- function(changes) {
  names <- as.character(unique(unlist(lapply(changes, names), use.names = FALSE)))
  variants <- for_each_name(names, function(name) {
    formulas <- lapply(unname(changes), .subset2, name)
    given <- !vapply(formulas, is.null, NA)
    list(formulas = formulas[given], pick = cumsum(given) * given)
  })
  new_batch(length(changes), variants = variants, describe = function(lane) scenario_place(names(changes)[lane]))
}

scenario_place <- function(name) sprintf("In the scenario \"%s\".", name)

in_scenario <- function(name, code) with_place(code, function() scenario_place(name), "%s")
