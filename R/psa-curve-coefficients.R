# The numbers behind a resampled curve's draws, on which the value of information is regressed. They are kept as hidden
# columns, named by the curve and then by the coefficient.

coefficient_prefix <- ".coefficient\t"

step_summaries <- 4

# `sources` are what the curve `name` is built on, with the `id` under which each is drawn.
coefficient_columns <- function(name, sources, columns) {
  found <- do.call(c, lapply(unname(sources), function(curve) {
    drawn <- columns[resampled_columns(curve$id, list(columns = columns))]
    names(drawn) <- resampled_argument(names(drawn))
    switch(curve$kind,
      fit = c(fit_coefficients(curve, drawn), do.call(c, lapply(unname(curve$parts), function(steps) {
        survival_at_steps(steps, columns[[resampled_columns(steps$id, list(columns = columns))[1]]])
      }))),
      steps = survival_at_steps(curve, drawn$hazards),
      unfitted_coefficients(curve, drawn)
    )
  }))
  found <- Filter(function(x) all(is.finite(x)), found)
  if (length(found)) setNames(found, paste0(coefficient_prefix, name, "\t", make.unique(names(found), "_")))
}

fit_coefficients <- function(fit, deviations) {
  free <- which(diag(as.matrix(fit$covariance %||% numeric())) > 0)
  values <- lapply(free, function(i) unname(fit$coefficients[i]) + deviations[[paste0("deviation", i)]])
  names <- rlang::names2(fit$coefficients)[free]
  # As survreg() reports it.
  spread <- fit$source == "survreg" & free == length(fit$coefficients) - 1
  if (any(spread) && fit$family != "lnorm") values[spread] <- lapply(values[spread], `-`)
  setNames(values, ifelse(spread, "log_scale", ifelse(names == "(Intercept)", "intercept", names)))
}

unfitted_coefficients <- function(curve, deviations) {
  values <- deviated_parameters(curve, c(curve$args, deviations))
  if (curve$kind == "spline") setNames(values$gamma, paste0("gamma", seq_along(values$gamma) - 1)) else values
}

# A curve of steps has no coefficients, so its survival at a few times stands for it.
survival_at_steps <- function(steps, hazards) {
  rising <- which(diff(c(0, steps$hazards)) > 0 & is.finite(steps$hazards))
  places <- unique(rising[ceiling(length(rising) * seq_len(step_summaries) / step_summaries)])
  values <- lapply(places, function(place) exp(-vapply(hazards, `[`, 0, place)))
  setNames(values, sprintf("survival_%s", as.character(signif(steps$times[places], 4))))
}

# From a PSA's hidden columns: for each curve, its coefficients as columns named `curve.coefficient`.
curve_coefficients <- function(hidden) {
  hidden <- hidden[startsWith(as.character(names(hidden)), coefficient_prefix)]
  pieces <- strsplit(as.character(names(hidden)), "\t", fixed = TRUE)
  curves <- vapply(pieces, `[`, "", 2)
  named <- setNames(as.list(hidden), paste(curves, vapply(pieces, `[`, "", 3), sep = "."))
  split(named, factor(curves, unique(curves)))
}
