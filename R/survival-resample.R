#' Uncertainty in a survival curve
#'
#' In [define_psa()], `curve ~ resample_surv()` draws the curve anew in each run. `curve` is a variable or a parameter.
#' Whatever is built on the same fit or distribution gets the same draw, so treatment arms that share a baseline stay
#' correlated. Different fits are drawn independently, also those of progression-free and overall survival.
#'
#' A draw changes the curves that are made of a fit. An estimate that a formula reads from the fit itself, as with
#' `coef()`, stays as it is, with a warning.
#'
#' Nothing is refitted:
#'
#' * A parametric fit's coefficients are drawn from the normal distribution with their estimated covariance, on the
#'   scales on which they were estimated.
#' * Each step of a Kaplan-Meier curve is drawn from a beta distribution of its events and its survivors. This is the
#'   Bayesian bootstrap, whose mean is the curve itself.
#' * A Cox fit's coefficients are drawn as a parametric fit's, and its baseline hazard with them.
#' * Weights that are not whole numbers, as from matching, are not taken for numbers of people: a Kaplan-Meier curve
#'   gets about the spread of its robust standard errors, and a Cox baseline that of its effective number of events.
#' * A distribution, spline or table has no data, so it is drawn only if `n` is given. It then has the uncertainty that
#'   a fit to `n` uncensored times would have.
#'
#' [get_evppi()] and [get_evsi()] see the coefficients of a curve `os` as `os.shape`, `os.scale` and so on: a fit's on
#' the scales on which they were estimated (a logarithm for what must be positive), and a distribution's as you wrote
#' them. A curve of steps is represented by its survival at four times, as `os.survival_12`, so its value of information
#' is a little understated.
#'
#' @param n The number of people whose times the curve is thought to rest on. Fits do not use it.
#' @return An object for the right of `~` in [define_psa()].
#' @examples
#' curve <- define_surv_dist("gamma", shape = 2, rate = 0.1)
#' psa <- define_psa(curve ~ resample_surv(n = 100))
#' plot(curve, times = 0:60, psa = psa)
#' @export
resample_surv <- function(n) {
  n <- if (!missing(n)) check_number(n, min = 2)
  # `env` is where the name on the left of `~` is looked for.
  new_object(list(n = n, env = parent.frame()), "hecate_resampling")
}

#' @export
print.hecate_resampling <- function(x, ...) {
  cat("A survival curve resampled", if (is.null(x$n)) "from its fit\n" else sprintf("as if fitted to %s people\n", x$n))
  invisible(x)
}

# The draws are hidden columns named by the id of a curve and by the argument that bind_curve() gives it.
resampled_columns <- function(id, batch) {
  names <- as.character(names(batch$columns))
  if (!is.null(id)) unique(names[startsWith(names, paste0(".resampled ", id, " "))])
}

resampled_argument <- function(column) sub("^.* ", "", column)

as_resampled_columns <- function(id, columns) setNames(columns, sprintf(".resampled %s %s", id, names(columns)))

# A matrix with a row for each draw. A coefficient that was held fixed stays so.
draw_deviations <- function(covariance, count, name) {
  deviations <- matrix(0, count, NROW(covariance))
  free <- if (length(covariance)) which(is.na(diag(covariance)) | diag(covariance) != 0)
  if (length(free)) {
    root <- if (!anyNA(covariance)) tryCatch(chol(covariance[free, free]), error = function(e) NULL)
    if (is.null(root)) {
      stop_hecate(c(
        sprintf("The coefficients of `%s` have no valid covariance, so it cannot be resampled.", name),
        i = "The fit may not have converged, or a parameter may be at the edge of its range."
      ))
    }
    deviations[, free] <- matrix(rnorm(count * length(free)), count) %*% root
  }
  deviations
}

deviation_columns <- function(deviations) {
  places <- seq_len(ncol(deviations))
  setNames(lapply(places, function(i) deviations[, i]), sprintf("deviation%d", places))
}

draw_fit <- function(fit, count, name) {
  if (fit$source == "predicted Cox") {
    stop_hecate(c(sprintf("`%s` is a prediction, and cannot be resampled.", name), i = "Use the `coxph()` fit itself."))
  }
  deviations <- draw_deviations(fit$covariance, count, name)
  baselines <- lapply(fit$parts, function(steps) {
    size <- length(steps$hazards)
    check_cells(size * count, sprintf("The draws of `%s`", name), "Use fewer draws, or round the times.")
    rises <- diff(c(0, steps$hazards))
    hazards <- if (fit$source == "Cox") {
      noise <- rgamma(size * count, steps$events, steps$events)
      cumulate_draws(rises * noise * exp(-steps$drift %*% t(deviations)), count)
    } else {
      draw_steps(rises, steps$at_risk, count)
    }
    as_resampled_columns(steps$id, list(hazards = hazards))
  })
  c(as_resampled_columns(fit$id, deviation_columns(deviations)), do.call(c, baselines))
}

cumulate_draws <- function(rises, count) {
  size <- length(rises) / count
  lapply(seq_len(count) - 1, function(draw) cumsum(rises[draw * size + seq_len(size)]))
}

draw_steps <- function(rises, at_risk, count) {
  risks <- rbeta(length(rises) * count, at_risk * -expm1(-rises), at_risk * exp(-rises))
  cumulate_draws(-log1p(-risks), count)
}

draw_unfitted <- function(curve, count, people, name) {
  if (curve$kind == "steps") {
    check_cells(length(curve$hazards) * count, sprintf("The draws of `%s`", name), "Use fewer draws.")
    before <- c(0, head(curve$hazards, -1))
    return(list(hazards = draw_steps(curve$hazards - before, people * exp(-before), count)))
  }
  information <- people * information_per_person(curve)
  scale <- 1 / sqrt(diag(information))
  inverse <- tryCatch(solve(information * outer(scale, scale)), error = function(e) information * NA)
  deviation_columns(draw_deviations(inverse * outer(scale, scale), count, name))
}

# Fisher's information in one time, from the chances of falling in each of many narrow intervals.
information_per_person <- function(curve) {
  base <- settle_curve(curve)
  times <- curve_time(base, -plogis(seq(16, -16, length.out = 4000), log.p = TRUE))
  times <- unique(times[is.finite(times) & times > 0])
  chances <- function(place = 1, step = 0) {
    curve$args[[paste0("deviation", place)]] <- step
    -diff(c(1, exp(-curve_hazard(settle_curve(curve), times)), 0))
  }
  size <- if (curve$kind == "spline") length(curve$knots) else length(curve$args)
  centre <- chances()
  slopes <- vapply(seq_len(size), function(place) {
    # The step is fitted to the parameter's own scale, which for a Gompertz shape is that of time.
    step <- 1e-7
    moved <- sum(abs(chances(place, step) - centre))
    if (isTRUE(moved > 0)) step <- step * 1e-5 / moved
    (chances(place, step) - chances(place, -step)) / (2 * step)
  }, centre)
  kept <- which(centre > 1e-13)
  crossprod(slopes[kept, , drop = FALSE] / sqrt(centre[kept]))
}

# A parameter that must be positive deviates on the log scale.
deviated_parameters <- function(curve, args) {
  deviation <- function(place) args[[paste0("deviation", place)]]
  if (curve$kind == "spline") {
    return(list(gamma = Map(function(x, place) x + (deviation(place) %||% 0), args$gamma, seq_along(args$gamma))))
  }
  rules <- rules_of_curve(curve)
  parameters <- args[!startsWith(names(args), "deviation")]
  Map(function(x, name, place) {
    by <- deviation(place)
    if (is.null(by)) x else if (rules[[name]] == "finite") x + by else x * exp(by)
  }, parameters, names(parameters), seq_along(parameters))
}
