# The search behind calibrate_model(): least squares within bounds, over a model that is invalid in places.

# `results_at(values)` gives numbers to compare with `targets`, or an error as a value.
search_parameters <- function(method, start, results_at, targets, weights, settings) {
  first <- results_at(start)
  if (inherits(first, "error")) {
    return(list(par = start * NA_real_, value = NA_real_, convcode = 9999, error = first))
  }
  clamp <- function(values) pmin(pmax(values, settings$lower), settings$upper)
  best <- list(par = start, value = sum(weights * (first - targets)^2), fitted = first)
  bar <- cli::cli_progress_bar("Calibrating", current = FALSE)
  misfit <- function(values) {
    cli::cli_progress_update(id = bar)
    fitted <- if (all(is.finite(values))) results_at(clamp(values))
    value <- if (is.numeric(fitted)) sum(weights * (fitted - targets)^2) else Inf
    if (value < best$value) best <<- list(par = clamp(values), value = value, fitted = fitted)
    value
  }
  # A parameter that starts at or runs to 0 still needs steps of some size.
  width <- settings$upper - settings$lower
  least <- ifelse(start != 0, abs(start) / 100, pmin(width, 1) / 10)
  exact <- 1e-20 * max(sum(weights * targets^2), best$value * 1e-6)
  convcode <- 1
  for (round in 1:20) {
    before <- best$value
    scale <- pmin(pmax(abs(best$par), least), width)
    if (before > exact && optimise_once(method, best, misfit, clamp, scale, exact, settings) == 1) break
    if (best$value <= exact || best$value >= before * (1 - 1e-6)) {
      convcode <- 0
      break
    }
  }
  # An optimiser's word is not taken for it: no small step may improve the fit.
  found <- best
  steps <- function(size) lapply(seq_along(start), function(i) replace(0 * scale, i, size * scale[i]))
  for (step in c(steps(1e-3), steps(-1e-3))) misfit(found$par + step)
  if (all(convcode == 0, found$value > exact, best$value < found$value * (1 - 1e-4))) convcode <- 2
  idle <- vapply(steps(0.2), moves_nothing, NA, found, weights > 0, function(values) results_at(clamp(values)))
  c(found, list(convcode = convcode, idle = idle))
}

moves_nothing <- function(step, fit, counted, results_at) {
  nearby <- Filter(is.numeric, list(results_at(fit$par + step), results_at(fit$par - step)))
  length(nearby) > 0 && all(vapply(nearby, function(x) identical(x[counted], fit$fitted[counted]), NA))
}

# One run of optim(), on a misfit that is 1 at the start. Returns its convergence code.
optimise_once <- function(method, from, misfit, clamp, scale, exact, settings) {
  boxed <- method == "L-BFGS-B"
  # Beyond a bound the misfit is that at the bound and rises, which leads a search without bounds back.
  objective <- function(values) misfit(values) / from$value + sum(((values - clamp(values)) / scale)^2)
  gradient <- function(values) {
    vapply(seq_along(values), function(i) {
      step <- 1e-6 * scale[i]
      sides <- vapply(c(-step, step), function(by) objective(replace(values, i, values[i] + by)), 1)
      if (all(is.finite(sides))) {
        return(diff(sides) / (2 * step))
      }
      slopes <- (sides - objective(values)) / c(-step, step)
      c(slopes[is.finite(slopes)], 0)[1]
    }, 1)
  }
  control <- c(
    list(parscale = scale, maxit = if (method == "Nelder-Mead") 1000 * length(scale) else 500),
    if (!boxed) list(abstol = exact / from$value, reltol = 1e-10),
    if (method == "Nelder-Mead") list(warn.1d.NelderMead = FALSE)
  )
  # L-BFGS-B cannot take infinity, and after a huge value it takes steps too small to matter.
  finite_objective <- function(values) {
    value <- objective(values)
    if (is.finite(value)) value else 2
  }
  optim(
    from$par, if (boxed) finite_objective else objective, gradient,
    method = method, lower = if (boxed) settings$lower else -Inf, upper = if (boxed) settings$upper else Inf,
    control = modifyList(control, settings$control)
  )$convergence
}
