#' A table for choosing among curves
#'
#' Sets the fit of each curve to its data beside what it predicts. [plot()][plot.hecate_curve()] draws the same curves.
#'
#' AIC and BIC are given for parametric fits, and compare only fits to the same data; BIC counts every row of the data,
#' censored or not. What is not known is `NA`, such as the mean of a Kaplan-Meier curve that ends before `horizon`. A
#' mean or median that is never reached, as with a cure, is `Inf`. The hazards of [apply_floor()] are compared over very
#' short cycles.
#'
#' @param object A survival curve, such as the Kaplan-Meier curve from [define_surv_fit()].
#' @param compare A named list of other curves or fits.
#' @param times The times at which to give survival, in the curves' unit.
#' @param horizon The time to which the mean is restricted.
#' @param ... Not used.
#' @return A data frame with a row for each `curve`: its `AIC`, `BIC`, `median` and `mean`, and a column such as
#'   `survival_5` for each of `times`.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' observed <- define_surv_fit(survfit(Surv(time, status) ~ 1, data = lung))
#' fits <- list(
#'   Weibull = survreg(Surv(time, status) ~ 1, data = lung),
#'   Lognormal = survreg(Surv(time, status) ~ 1, data = lung, dist = "lognormal")
#' )
#' summary(observed, compare = fits, times = c(365, 1825))
#' @export
summary.hecate_curve <- function(object, compare = NULL, times = NULL, horizon = Inf, ...) {
  check_no_dots(...)
  if (!is.null(times)) check_numbers(times, min = 0)
  if (!identical(horizon, Inf)) check_positive(horizon)
  times <- unique(as.double(times))
  curves <- compared_curves(object, compare, substitute(object))
  rows <- lapply(curves, function(x) {
    curve <- settle_finely(x)
    last <- last_known_time(x, curve)
    known <- times <= last
    survival <- rep(NA_real_, length(times))
    if (any(known)) survival[known] <- exp(-with_curve_notes(curve_hazard(curve, times[known])))
    middle <- curve_time(curve, log(2))
    area <- if (horizon <= last) mean_survival(curve, horizon, step_times(x))
    c(information_criteria(x), median = if (isTRUE(middle <= last)) middle else NA, mean = area %||% NA,
      setNames(survival, sprintf("survival_%.15g", times)))
  })
  data.frame(curve = names(curves), do.call(rbind, unname(rows)), check.names = FALSE)
}

# `written` is the expression that gave the first.
compared_curves <- function(first, others, written) {
  if (!is.null(others) && !rlang::is_bare_list(others)) stop_argument("compare", "a named list of curves", others)
  check_names(others, "curve in `compare`")
  source <- without_covariates(first)$source
  name <- if (identical(source, "Kaplan-Meier")) source else if (is.symbol(written)) as.character(written) else "curve"
  curves <- c(list(first), Map(as_curve, others, sprintf("compare$%s", names(others))))
  setNames(curves, c(tail(make.unique(c(names(others), name), " "), 1), names(others)))
}

without_covariates <- function(curve) if (curve$kind == "covariates") lazy_value(curve$parts[[1]]) else curve

information_criteria <- function(curve) {
  fit <- without_covariates(curve)$likelihood %||% rep(NA_real_, 3)
  -2 * fit[[1]] + fit[[2]] * c(AIC = 2, BIC = log(fit[[3]]))
}

step_curves <- function(curve) {
  curve <- as_curve(lazy_value(curve), "dist")
  if (curve$kind == "steps") list(curve) else do.call(c, lapply(curve$parts, step_curves))
}

step_times <- function(curve) sort(unique(as.double(unlist(lapply(step_curves(curve), .subset2, "times")))))

is_stepped <- function(curve) {
  curve <- without_covariates(curve)
  curve$kind == "steps" || curve$kind == "fit" && length(curve$parts) > 0
}

# Inf unless the curve has an end after which it is not known. `curve` is `x`, settled.
last_known_time <- function(x, curve) {
  ends <- unlist(lapply(step_curves(x), .subset2, "last"))
  is_known_at <- function(time) {
    hazard <- without_curve_notes(curve_hazard(curve, time))
    !is.na(hazard) && (hazard == Inf || !is_stepped(x) || time <= max(ends))
  }
  if (!length(ends) || is_known_at(exp(28))) {
    return(Inf)
  }
  found <- bisect_time(function(time) as.double(!is_known_at(time)), 1)
  c(ends[abs(ends / found - 1) < 1e-9], found * (1 - 1e-9))[1]
}

# For a reader who has no cycles in mind, a floor is taken over cycles that are short beside the curve's own times.
settle_finely <- function(x) {
  has_floor <- function(x) is_curve(x) && (x$kind == "floor" || any(vapply(lapply(x$parts, lazy_value), has_floor, NA)))
  curve <- with_curve_notes(list(settle_curve(x)))[[1]]
  if (!has_floor(x)) {
    return(curve)
  }
  times <- curve_time(curve, c(0.01, 0.1, 1, 3))
  step <- c(rev(times[is.finite(times) & times > 0]), 1)[1] / 2000
  suppressMessages(settle_curve(x, list(step = step)))
}

# The area under the curve, by Gauss's two-point rule on intervals of log time that no step falls within.
mean_survival <- function(curve, horizon, steps) {
  end <- min(horizon, exp(60))
  edges <- sort(unique(c(0, pmin(c(exp(seq(-30, 60, by = 0.01)), steps, end), end))))
  width <- diff(edges)
  hazard <- function(share) without_curve_notes(curve_hazard(curve, head(edges, -1) + share * width))
  area <- sum(width * (exp(-hazard(0.5 - sqrt(1 / 12))) + exp(-hazard(0.5 + sqrt(1 / 12))))) / 2
  if (horizon <= end) {
    return(area)
  }
  # What is left falls as a power of time, or faster.
  far <- without_curve_notes(curve_hazard(curve, end / c(exp(1), 1)))
  power <- diff(far)
  area + if (isTRUE(exp(-far[2]) == 0)) 0 else if (isTRUE(power > 1 + 1e-9)) end * exp(-far[2]) / (power - 1) else Inf
}
