#' Calibrate parameters to observed results
#'
#' Searches for the parameter values that minimise the sum of squared differences between `fn_values(model)` and
#' `target_values`. The model itself is not changed: put the values into its parameters and run it again.
#'
#' The search is [stats::optim()], restarted until it improves no more, for one parameter or many. A step to values at
#' which the model is invalid, such as a probability above 1, counts as a bad fit and the search goes on. Bounds work
#' with every method. For targets on different scales give `weights`. For the uncertainty of the parameters, use
#' [run_calibration()].
#'
#' A warning says when a search did not converge, when a parameter does not move the results, and when there are no
#' more targets than parameters and yet one is missed by over 1%.
#'
#' @param x The result of [run_model()], [run_microsim()] or [update()][update.hecate_model()].
#' @param parameter_names The parameters to calibrate. Each becomes one number, the same in every cycle and strategy.
#' @param fn_values A function of a result like `x` that returns numbers, such as one from [define_calibration_fn()].
#' @param target_values The numbers that it should return. If both have the same names, they are matched by them.
#' @param initial_values Where to start: a vector, or a data frame or matrix with a row for each search. Names are
#'   matched. By default, the model's own values.
#' @param method `"Nelder-Mead"` (the default), `"BFGS"` or `"L-BFGS-B"`. Given two, each search keeps the better fit.
#' @param ... `lower` and `upper`, bounds for all parameters or for each; `itnmax`, the most iterations; and `control`,
#'   a list for [stats::optim()].
#' @param weights What each target's squared difference is multiplied by, such as `1 / se^2`. If named, they are matched
#'   to the names of `target_values`.
#' @return A data frame of class `hecate_calibration` with a row for each start: the parameters, `value` (the weighted
#'   sum of squares) and `convcode`: 0 if the search converged, 1 if it ran out of iterations, 2 if it stalled, and
#'   9999, with `NA` values, if the model is invalid at that start. Its `print()` and [plot()][plot.hecate_grid] set the
#'   fit beside the targets.
#' @example man-roxygen/two-strategies.R
#' @examples
#' survivors <- define_calibration_fn("count", "usual", "alive", cycles = c(5, 10))
#' calibrate_model(model, "p_die", survivors, target_values = c(790, 610), lower = 0, upper = 1)
#' @export
calibrate_model <- function(x, parameter_names, fn_values, target_values, initial_values = NULL,
                            method = c("Nelder-Mead", "BFGS", "L-BFGS-B"), ..., weights = NULL) {
  check_given(parameter_names)
  if (!is.character(parameter_names) || !length(parameter_names) || anyNA(parameter_names)) {
    stop_argument("parameter_names", "one or more names", parameter_names)
  }
  check_names(setNames(nm = parameter_names), "parameter")
  model <- analysis_subject(x, parameter_names, "the calibration")
  check_given(fn_values)
  if (!is.function(fn_values)) stop_argument("fn_values", "a function of the model", fn_values)
  check_numbers(target_values)
  labels <- list(target_values = names(target_values), weights = if (is.null(names(target_values))) names(weights))
  weights <- target_weights(weights, target_values)
  choices <- c("Nelder-Mead", "BFGS", "L-BFGS-B")
  if (!length(method) || identical(method, choices)) method <- choices[1]
  methods <- vapply(method, match_choice, "", choices, "method")
  settings <- calibration_settings(parameter_names, rlang::list2(...))
  starts <- calibration_starts(initial_values, parameter_names, model, settings)
  results_at <- calibration_results(x, model, parameter_names, fn_values, target_values, labels)
  warn_of_reordered_groups(fn_values, target_values)

  searches <- lapply(seq_len(nrow(starts)), function(i) {
    tries <- lapply(methods, search_parameters, starts[i, ], results_at, as.double(target_values), weights, settings)
    tries[[order(vapply(tries, .subset2, 1, "value"))[1]]]
  })
  report_searches(searches, parameter_names, target_values, weights)
  columns <- lapply(seq_along(parameter_names), function(i) vapply(searches, function(search) search$par[[i]], 1))
  names(columns) <- paste0(parameter_names, ifelse(parameter_names %in% c("value", "convcode"), ".parameter", ""))
  columns$value <- vapply(searches, .subset2, 1, "value")
  columns$convcode <- vapply(searches, .subset2, 1, "convcode")
  best <- searches[[which.min(columns$value)]]
  fit <- data.frame(target = as.double(target_values), fitted = best$fitted)
  rownames(fit) <- if (rlang::is_named(target_values)) make.unique(names(target_values))
  decision_table(columns, "hecate_calibration", fit = fit, of = model)
}

target_weights <- function(weights, targets) {
  if (is.null(weights)) {
    return(rep(1, length(targets)))
  }
  check_numbers(weights, min = 0)
  if (length(weights) != length(targets)) {
    stop_argument("weights", sprintf("%s, one for each target", count_of(length(targets), "number")), weights)
  }
  if (!any(weights > 0)) stop_hecate("`weights` are all zero; at least one target must count.")
  if (!is.null(names(weights)) && !is.null(names(targets)) && !identical(names(weights), names(targets))) {
    check_known(names(check_names(weights, "weight")), names(targets), "target", i = "It is named in `weights`.")
    weights <- weights[names(targets)]
  }
  as.double(weights)
}

calibration_settings <- function(names, given) {
  check_names(given, "further argument")
  check_known(names(given), c("lower", "upper", "itnmax", "control"), "argument")
  bound <- function(name, open) {
    x <- given[[name]] %||% open
    if (!is.numeric(x) || anyNA(x)) stop_argument(name, "numbers", x)
    if (!is.null(names(x))) {
      check_known(names(check_names(x, "bound")), names, "calibrated parameter")
      return(replace(rep(open, length(names)), match(names(x), names), x))
    }
    if (!length(x) %in% c(1, length(names))) stop_argument(name, "one number, or one for each parameter", x)
    rep_len(x, length(names))
  }
  settings <- list(lower = bound("lower", -Inf), upper = bound("upper", Inf), control = given$control %||% list())
  crossed <- which(settings$lower >= settings$upper)
  if (length(crossed)) stop_hecate(sprintf("`lower` must be below `upper`, and for `%s` is not.", names[crossed[1]]))
  if (!is.list(settings$control)) stop_argument("control", "a list", settings$control)
  if (!is.null(given$itnmax)) settings$control$maxit <- check_number(given$itnmax, 1, 1e9, TRUE, "itnmax")
  settings
}

# A matrix with a row for each start.
calibration_starts <- function(given, names, model, settings) {
  if (is.null(given)) {
    own <- vapply(names, function(name) {
      bound_value(name, rlang::new_quosure(as.symbol(name), baseenv()), model$spec)
    }, 1)
    if (anyNA(own)) {
      stop_hecate(c(
        sprintf("`%s` is not one number in the model, so the search has no start.", names[is.na(own)][1]),
        i = "Give `initial_values`, or calibrate a parameter that it is computed from."
      ))
    }
    return(rbind(pmin(pmax(own, settings$lower), settings$upper)))
  }
  if (is.list(given)) given <- as.matrix(as.data.frame(given, check.names = FALSE))
  check_numbers(given, name = "initial_values")
  if (!is.matrix(given)) given <- if (length(names) == 1) matrix(given) else rbind(given)
  if (!is.null(colnames(given))) check_known(colnames(given), names, "calibrated parameter")
  if (ncol(given) != length(names) || anyDuplicated(colnames(given))) {
    stop_hecate(sprintf("Each start in `initial_values` needs one value for each of %s.", enumerate(names)))
  }
  if (!is.null(colnames(given))) given <- given[, names, drop = FALSE]
  outside <- which(t(given) < settings$lower | t(given) > settings$upper, arr.ind = TRUE)
  if (nrow(outside)) {
    stop_hecate(sprintf("In start %d, `%s` is outside its bounds.", outside[1, 2], names[outside[1, 1]]))
  }
  given
}

# A function of the parameters' values that gives `fn_values` of the model, or a condition that says why it cannot.
calibration_results <- function(x, model, names, fn_values, targets, labels) {
  count <- length(targets)
  groups <- model[["subgroups"]]
  run <- if (is.null(groups)) {
    model_runner(model, names)
  } else {
    function(values) {
      base <- x[["model"]] %||% model
      base$spec$parameters[names] <- lapply(unname(values), rlang::new_quosure, baseenv())
      updated <- run_subgroups(base, as.list(groups$newdata), groups$weights)
      if (inherits(x, "hecate_subgroups")) updated else updated$combined_model
    }
  }
  function(values) {
    result <- tryCatch(suppressWarnings(run(values), classes = "hecate_formula_warning"), hecate_error = identity)
    if (inherits(result, "hecate_error_worker")) stop(result)
    if (inherits(result, "error")) {
      return(result)
    }
    found <- tryCatch(unlist(fn_values(result)), error = function(error) {
      stop_hecate(c(
        paste("`fn_values` failed:", conditionMessage(error)),
        i = sprintf("At %s.", toString(paste(names, "=", show_number(values))))
      ))
    })
    if (!(is.numeric(found) || is.logical(found)) || length(found) != count) {
      stop_hecate(sprintf(
        "`fn_values` must return %s, as many as `target_values`, not %s.", count_of(count, "number"), show_value(found)
      ))
    }
    if (!anyDuplicated(names(targets)) && rlang::is_named(targets) && all(names(targets) %in% names(found))) {
      found <- found[names(targets)]
    }
    warn_of_crossed_names(labels, names(found))
    labels <<- NULL
    if (all(is.finite(found^2))) as.double(found) else simpleError("`fn_values` gave a missing or infinite value.")
  }
}

# `labels` are the names of the arguments that are matched by position, which may contradict the names `found`.
warn_of_crossed_names <- function(labels, found) {
  for (argument in names(labels)) {
    own <- labels[[argument]]
    for (i in head(which(nzchar(own) & own %in% found & own != found), 1)) {
      warn_hecate(class = "hecate_calibration_warning", c(
        sprintf("`%s` is matched by position, so its `%s` goes with `%s` of `fn_values`.", argument, own[i], found[i]),
        i = sprintf("To match by name, give `target_values` the names that `fn_values` returns: %s.", enumerate(found))
      ))
    }
  }
}

# define_calibration_fn() sorts its groups, as heemod does, which is not the order in which they were written.
warn_of_reordered_groups <- function(fn_values, targets) {
  groups <- attr(fn_values, "groups")
  sorted <- levels(factor(groups))
  written <- unique(as.character(groups))
  if (!identical(sorted, written) && !setequal(names(targets), sorted)) {
    warn_hecate(class = "hecate_calibration_warning", c(
      sprintf("The targets are taken to be for the groups %s, in that order.", enumerate(sorted, "\"")),
      i = sprintf("The groups were written as %s. Name `target_values` by group to say which is which.",
                  enumerate(written, "\""))
    ))
  }
}

report_searches <- function(searches, names, targets, weights) {
  codes <- vapply(searches, .subset2, 1, "convcode")
  if (all(codes == 9999)) {
    stop_hecate(c(
      "The calibration cannot begin: the model is invalid at its initial values.",
      i = conditionMessage(searches[[1]]$error)
    ))
  }
  best <- searches[[which.min(vapply(searches, .subset2, 1, "value"))]]
  reasons <- c(`1` = "ran out of iterations", `2` = "stalled short of a minimum", `9999` = "is invalid for the model")
  failed <- which(codes != 0)
  missed <- which(abs(best$fitted - targets) > 0.01 * pmax(abs(targets), 1e-4 * max(abs(targets)), 1e-8))
  missed <- missed[weights[missed] > 0]
  if (length(failed)) {
    warn_hecate(c(
      sprintf("The calibration did not converge from %d of %s.", length(failed), count_of(length(codes), "start")),
      rlang::set_names(head(sprintf("Start %d %s.", failed, reasons[as.character(codes[failed])]), 5), "i"),
      i = "Do not use rows whose `convcode` is not 0. Try other `initial_values`, bounds or a higher `itnmax`."
    ), "hecate_calibration_warning")
  } else if (length(missed) && sum(weights > 0) <= length(names)) {
    warn_hecate(c(
      sprintf(
        "The best fit misses target %d: it gives %s, not %s.",
        missed[1], show_number(best$fitted[missed[1]]), show_number(targets[missed[1]])
      ),
      i = "The target may be out of the model's reach. If not, try other `initial_values` or wider bounds."
    ), "hecate_calibration_warning")
  }
  if (any(best$idle)) {
    warn_hecate(sprintf(
      "The results do not depend on %s near the best fit, so the targets say nothing about it.",
      enumerate(names[best$idle], last = "or")
    ), "hecate_calibration_warning")
  }
}

#' @export
print.hecate_calibration <- function(x, ...) {
  cat("Calibrated parameters, a row for each start\n\n")
  print(as.data.frame(x))
  say_key(x, names(x), currency = FALSE)
  if (any(x[["convcode"]] != 0)) cat("\nRows whose convcode is not 0 did not converge.\n")
  fit <- attr(x, "fit")
  if (!is.null(fit)) print_result_table("The best fit", rownames(fit), list(Target = fit$target, Model = fit$fitted))
  invisible(x)
}
