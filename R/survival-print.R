#' @export
print.hecate_curve <- function(x, ...) {
  cat("A survival curve\n", paste0("  ", curve_lines(x), "\n"), sep = "")
  invisible(x)
}

show_curve_argument <- function(x) {
  if (is_lazy(x)) {
    written <- show_formula(x$formula, 60)
    value <- if (!is.null(x$value)) show_curve_argument(x$value)
    return(if (is.null(value) || identical(value, written)) written else sprintf("%s (%s)", written, value))
  }
  if (!is_plain_vector(x)) {
    return("a formula")
  }
  shown <- c(vapply(as.vector(head(x, 6)), function(x) if (is.numeric(x)) format(x, digits = 5) else show_value(x), ""))
  if (length(x) == 1) shown else sprintf("c(%s%s)", toString(shown), if (length(x) > 6) ", ..." else "")
}

# A line for the curve and, indented, the lines of its parts.
curve_lines <- function(curve) {
  if (is_lazy(curve)) {
    return(if (is.null(curve$value)) show_formula(curve$formula, 80) else curve_lines(curve$value))
  }
  args <- curve$args
  if (isTRUE(curve$log)) names(args) <- paste("log", names(args))
  details <- sprintf("%s = %s", names(args), vapply(args, show_curve_argument, ""))
  if (length(curve$data)) details <- c(details, count_of(length(curve$data[[1]]), "row of data", "rows of data"))
  if (curve$kind == "fit") {
    return(fit_lines(curve))
  }
  title <- switch(curve$kind,
    distribution = survival_families[[curve$family]]$title,
    spline = spline_title(curve),
    steps = sprintf("Table of %s, to time %s", count_of(length(curve$times), "step"), show_number(curve$last)),
    hr = "Hazard ratio", af = "Acceleration factor", or = "Odds ratio", shift = "Shifted in time", cure = "With a cure",
    waning = "Waning effect", join = "Joined", mix = "Mixture", sum = "Sum of hazards", covariates = "Covariates",
    choice = "One of", floor = "The larger hazard of", population = "General population, in years",
    hazard = "Hazard", fixed = "Fixed", clock = sprintf("Counted from \"%s\"", curve$since)
  )
  parts <- unlist(lapply(head(curve$parts, 12), curve_lines))
  if (length(curve$parts) > 12) parts <- c(parts, sprintf("and %d more", length(curve$parts) - 12))
  c(paste0(title, if (length(details)) ": ", toString(details)), sprintf("  %s", parts))
}

spline_title <- function(curve) sprintf("Spline on the %s scale with %d knots", curve$scale, length(curve$knots))

fit_lines <- function(fit) {
  covariates <- covariates_of(fit)
  by <- if (length(covariates)) paste(", by", enumerate(covariates, "")) else ""
  if (length(fit$parts)) {
    last <- min(vapply(fit$parts, .subset2, 1, "last"))
    return(sprintf("%s curve%s, known to time %s", as_sentence(fit$source), by, show_number(last)))
  }
  title <- if (is.null(fit$family)) spline_title(fit) else survival_families[[fit$family]]$title
  values <- fit$coefficients[fit$intercepts]
  logged <- names(fit$intercepts) %in% names(which(survival_families[[fit$family %||% "none"]]$rules != "finite"))
  values[logged] <- exp(values[logged])
  if (!is.null(fit$cure)) {
    title <- paste(title, if (fit$cure$mixture) "mixture" else "non-mixture", "cure")
    values[1] <- cure_links[[fit$cure$link]](values[1])
  }
  details <- toString(paste(names(fit$intercepts), "=", vapply(values, show_curve_argument, "")))
  sprintf("%s, fitted%s%s", title, by, if (nzchar(by)) "" else paste0(": ", details))
}
