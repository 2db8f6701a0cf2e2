#' A survival curve from a fitted model
#'
#' `define_surv_fit()` keeps the numbers of a fit, so a model that uses the curve needs neither the fit nor its package.
#' `set_covariates()` says whom the curve is for.
#'
#' A fit with covariates that are not set stands for the people it was fitted to: the mean of their curves, with a
#' message. To average like that it keeps their distinct covariate values, but no times. Several values of a covariate,
#' or several rows of `data`, also give the mean of their curves.
#'
#' In a fit to (start, stop] rows each person counts once, however many rows they have. If the fit does not show who
#' was there at the start, as when covariates change, a warning asks for `set_covariates()`.
#'
#' A flexsurv fit with a `bhazard` gives relative survival, without deaths from other causes. Add those with
#' [add_hazards()], or in a transition with [get_mortality()]. Otherwise a warning says that they are missing.
#'
#' In a cure model without a `bhazard` the cured never die. Give them the population's mortality with [apply_floor()].
#'
#' Covariates cannot be set where a term of the fit depends on the other people in its data, as `I(age - mean(age))`
#' does. Write the number in the formula, or make the term a column.
#'
#' A Kaplan-Meier or Cox curve is unknown after its last observed time, unless it has reached 0. Using it there is an
#' error; extend it with [join()]. Events at time 0 count in the first cycle.
#'
#' @param x The result of `flexsurv::flexsurvreg()`, `flexsurv::flexsurvspline()`, `flexsurvcure::flexsurvcure()`,
#'   `survival::survreg()`, `survival::survfit()` or `survival::coxph()`, or a quoted call of one.
#' @param relative Whether the relative survival of a fit with a `bhazard` is wanted as it is, without the warning.
#' @param dist A fit, or a curve that is built on fits. It is those whose covariates are not yet set that get them.
#' @param ... A value for each covariate, which may be a formula of a model's parameters or of a patient's
#'   characteristics.
#' @param data A data frame with a row for each person. `...` sets a covariate for all of them, or adds more people if
#'   it names just the covariates that `data` has.
#' @return A `hecate_curve`.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' weibull <- define_surv_fit(survreg(Surv(time, status) ~ age + sex, data = lung))
#' compute_surv(set_covariates(weibull, age = 60, sex = 2), time = 1:3, cycle_length = 365.25)
#'
#' observed <- define_surv_fit(survfit(Surv(time, status) ~ sex, data = lung))
#' join(observed, weibull, at = 500) |> set_covariates(age = 60, sex = 2)
#' @export
define_surv_fit <- function(x, relative = FALSE) {
  check_given(x)
  check_flag(relative)
  if (is.language(x)) x <- evaluate_argument(rlang::as_quosure(x, parent.frame()), "x")
  if (!is_curve_like(x)) {
    stop_argument("x", "a fit from `flexsurvreg()`, `flexsurvspline()`, `survreg()`, `survfit()` or `coxph()`", x)
  }
  curve <- as_curve(x, "x")
  if (relative) curve$background <- NULL
  curve
}

compile_form_define_surv_fit <- function(call, scope) {
  args <- match_arguments(call, define_surv_fit, scope, "x")
  term <- compile_expr(args$x, scope)
  curve <- bind_curve(if (is.language(term)) compile_expr(term, scope) else term, scope)
  relative <- compile_known(args$relative %||% FALSE, scope, "`relative`")
  if (in_formula(scope, check_flag(relative))) curve$background <- NULL
  curve
}

# A fit has
# - `coefficients` and their `covariance`, on the scales on which they were estimated;
# - `intercepts`: for each parameter, the coefficient that it starts from; `effects`: see column_effects();
# - `variables`: see model_variables(); `sample`: their distinct `rows` in the data, with `weights`;
# - `in_doubt`: see people_in_frame(); `background`: the mean hazard that a fit of relative survival leaves out;
# - if it is parametric, `likelihood`: its logarithm, the parameters and the rows; `cure`: see cure_of_fit();
# - for Kaplan-Meier and Cox, a part for each stratum, and in `strata` the levels that each stands for.
curve_from_fit <- function(fit) {
  kept <- attr(fit, "hecate_curve")
  # A formula may have changed the fit's numbers since.
  if (!is.null(kept) && identical(kept$of, fingerprint(fit))) {
    return(kept$curve)
  }
  fields <- if (inherits(fit, "flexsurvreg")) {
    flexsurv_fields(fit)
  } else if (inherits(fit, "survreg")) {
    survreg_fields(fit)
  } else if (inherits(fit, "coxph")) {
    cox_fields(fit)
  } else {
    survfit_fields(fit)
  }
  fields$coefficients[is.na(fields$coefficients)] <- 0
  # The same numbers are the same fit, with one uncertainty, however often a curve is made of it.
  id <- fingerprint(as.double(unlist(c(
    fields[c("coefficients", "covariance")], lapply(fields$parts, `[`, c("times", "hazards"))
  ))))
  for (i in seq_along(fields$parts)) fields$parts[[i]]$id <- paste0(id, "-", i)
  new_object(c(list(kind = "fit", args = list(), id = id), fields), "hecate_curve")
}

# Making a fit's curve reads the user's data and variables, so a model that keeps the fit keeps that curve with it.
with_its_curve <- function(fit) {
  curve <- tryCatch(suppressWarnings(curve_from_fit(fit)), error = function(e) NULL)
  attr(fit, "hecate_curve") <- if (!is.null(curve)) list(curve = curve, of = fingerprint(fit))
  fit
}

stop_unsupported_fit <- function(what) {
  stop_hecate(c(
    sprintf("A curve cannot be made from %s.", what),
    i = "Give its predicted survival to `define_surv_table()`."
  ))
}

fit_frame <- function(fit) {
  check_suggested("survival", "to read this fit")
  frame <- tryCatch(model.frame(fit), error = function(e) {
    stop_hecate(c("The data of the fit cannot be found.", i = conditionMessage(e), i = "Fit it with `model = TRUE`."))
  })
  if (!is_frame_of(fit, frame)) {
    stop_hecate(c("The data of the fit have changed since it was made.", i = "Fit it with `model = TRUE`."))
  }
  frame
}

# The frame is made again from whatever now has the name of the data. Cox predictors are centred.
is_frame_of <- function(fit, frame) {
  if (nrow(frame) != length(fit$linear.predictors)) {
    return(FALSE)
  }
  coefficients <- fit$coefficients[!is.na(fit$coefficients)]
  design <- model.matrix(fit, frame)
  if (!all(names(coefficients) %in% colnames(design))) {
    return(FALSE)
  }
  gap <- design[, names(coefficients), drop = FALSE] %*% as.double(coefficients) - fit$linear.predictors
  isTRUE(diff(range(gap + (model.offset(frame) %||% 0))) < 1e-6)
}

flexsurv_fields <- function(fit) {
  cure <- cure_of_fit(fit)
  name <- if (is.null(cure)) fit$dlist$name else sub("_n?mix$", "", fit$dlist$name)
  family <- switch(name, weibull.quiet = "weibull", exponential = "exp", lognormal = "lnorm", name)
  parameters <- fit$dlist$pars
  own <- if (is.null(cure)) TRUE else -1
  spline <- name == "survspline"
  if (spline && !identical(fit$aux$spline %||% "rp", "rp")) stop_unsupported_fit("a spline basis other than \"rp\"")
  if (!spline && !identical(parameters[own], names(survival_families[[family]]$rules))) {
    stop_unsupported_fit(sprintf("the custom distribution \"%s\"", name))
  }
  on_log_scale <- vapply(fit$dlist$inv.transforms[own], function(inverse) inverse(2), 1, USE.NAMES = FALSE) != 2
  if (!spline && any(on_log_scale != (survival_families[[family]]$rules != "finite"))) {
    stop_unsupported_fit("a distribution with its own transforms")
  }
  coefficients <- fit$res.t[, "est"]
  covariance <- diag(0, length(coefficients))
  if (length(fit$optpars)) covariance[fit$optpars, fit$optpars] <- fit$cov %||% NA
  frame <- fit$data$m
  variables <- model_variables(frame, environment(fit$all.formulae[[1]]))
  effects <- lapply(names(Filter(length, fit$mx)), function(parameter) {
    design <- fit$data$mml[[parameter]]
    columns <- setNames(fit$covpars[fit$mx[[parameter]]], colnames(design)[-1])
    formula <- terms(fit$all.formulae[[parameter]], data = frame[names(variables)])
    column_effects(parameter, columns, formula, variables, attr(design, "contrasts"))
  })
  fields <- list(
    source = "flexsurv", family = if (!spline) family, coefficients = setNames(coefficients, rownames(fit$res.t)),
    covariance = covariance, intercepts = setNames(fit$basepars, parameters), effects = do.call(c, effects),
    variables = variables, parts = list(), cure = cure, likelihood = c(fit$loglik, fit$npars, fit$N),
    knots = unname(fit$aux$knots), scale = fit$aux$scale, timescale = fit$aux$timescale %||% "log"
  )
  if (any(frame[["(bhazard)"]] > 0)) fields$background <- mean(frame[["(bhazard)"]])
  c(fields, people_in_frame(frame, variables))
}

survreg_fields <- function(fit) {
  families <- c(
    weibull = "weibull", exponential = "weibull", rayleigh = "weibull", lognormal = "lnorm", loggaussian = "lnorm",
    loglogistic = "llogis"
  )
  if (!rlang::is_string(fit$dist) || !fit$dist %in% names(families)) {
    stop_unsupported_fit("a `survreg()` distribution that is not for positive times")
  }
  if (inherits(fit, "survreg.penal")) stop_unsupported_fit("a penalised `survreg()` fit")
  if (length(fit$scale) > 1) stop_unsupported_fit("a `survreg()` fit with strata")
  family <- families[[fit$dist]]
  frame <- fit_frame(fit)
  variables <- model_variables(frame, environment(fit$terms))
  # survreg's scale is the sdlog of a lognormal and the reciprocal of a shape. The 0 serves a fit with no intercept.
  sign <- c(rep(1, length(fit$coefficients)), if (family == "lnorm") 1 else -1, 1)
  coefficients <- c(fit$coefficients, spread = log(unname(fit$scale)), none = 0) * sign
  covariance <- diag(0, length(coefficients))
  covariance[seq_len(nrow(fit$var)), seq_len(nrow(fit$var))] <- fit$var
  parameters <- if (family == "lnorm") c("meanlog", "sdlog") else c("scale", "shape")
  columns <- setNames(seq_along(fit$coefficients), names(fit$coefficients))
  slopes <- columns[names(columns) != "(Intercept)"]
  intercepts <- c(match("(Intercept)", names(columns), length(coefficients)), length(columns) + 1)
  list(
    source = "survreg", family = family, coefficients = coefficients, covariance = covariance * outer(sign, sign),
    intercepts = setNames(intercepts, parameters), variables = variables, sample = sample_rows(frame, variables),
    effects = column_effects(parameters[1], slopes, fit$terms, variables, fit$contrasts),
    parts = list(), likelihood = c(fit$loglik[2], fit$df, nrow(frame))
  )
}

settle_fit <- function(fit, args, parts, context) {
  coefficients <- as.list(fit$coefficients)
  for (i in seq_along(coefficients)) coefficients[[i]] <- coefficients[[i]] + (args[[paste0("deviation", i)]] %||% 0)
  people <- people_of_fit(fit, context)
  warn_of_excess_hazard(fit, context)
  curves <- lapply(people$rows, function(row) {
    linear <- lapply(fit$intercepts, function(place) coefficients[[place]])
    for (effect in fit$effects) {
      x <- effect_column(effect, row, fit$variables) - (fit$centre[effect$coefficient] %||% 0)
      if (!identical(x, 0)) {
        linear[[effect$parameter]] <- (linear[[effect$parameter]] %||% 0) + coefficients[[effect$coefficient]] * x
      }
    }
    if (length(parts)) {
      baseline <- settle_choice(parts, stratum_of(fit, row))
      return(if (is.null(linear$log_hr)) baseline else settle_hr(baseline, exp(linear$log_hr)))
    }
    if (is.null(fit$family)) {
      return(settle_parametric(fit, list(gamma = linear)))
    }
    logged <- names(which(survival_families[[fit$family]]$rules != "finite"))
    curve <- settle_parametric(fit, replace(linear, logged, lapply(linear[logged], exp)))
    if (is.null(fit$cure)) curve else settle_fitted_cure(curve, linear$theta, fit$cure)
  })
  settle_mix(curves, as.list(people$weights))
}
