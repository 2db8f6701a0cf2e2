# The tests of an audit that read a PSA.

check_audited_psa <- function(psa, model) {
  if (is.null(psa)) {
    return()
  }
  check_class(psa, c("hecate_psa", "hecate_psa_definition"), "the result of `run_psa()` or `define_psa()`")
  if (!inherits(psa, "hecate_psa")) {
    check_changed_parameters(model, with_own_seed(draw_inputs(psa, 2, model$spec))$targets, "the PSA")
  } else if (!isTRUE(all.equal(psa$model$run_model, model$run_model, tolerance = 1e-9))) {
    stop_hecate(c("`psa` was run on another model.", i = "Run it again on this one, or leave it out."))
  }
}

# A PSA, or the sentence that says at which draw the model stops.
audited_psa <- function(model, psa) {
  if (inherits(psa, "hecate_psa")) {
    return(psa)
  }
  psa <- psa %||% tryCatch(default_psa(model), hecate_error = function(e) {
    not_run("No input has a distribution, and no `psa` was given.")
  })
  draws <- if (is.null(model$spec$patients)) 1000 else 100
  tryCatch(run_psa(model, psa, N = draws), hecate_error = on_one_line)
}

need_psa <- function(audit, draws = 50) {
  if (is.character(audit$psa)) not_run("The model stops at one of the draws.")
  if (count_draws(audit$psa) < draws) not_run("The PSA has fewer than %d draws.", draws)
  audit$psa
}

# The drawn parameters, as a list of columns.
audited_draws <- function(audit) {
  psa <- need_psa(audit)
  columns <- lapply(psa$psa[psa$resamp_par], `[`, !duplicated(psa$psa$.index))
  names(columns) <- parameter_names(names(columns), psa$model)
  columns[names(columns) %in% names(audit$spec$parameters)]
}

audit_draws_run <- function(audit) {
  psa <- audit$psa
  verdict(if (is.character(psa)) psa, sprintf("It runs at each of %s.", count_of(count_draws(psa), "draw")))
}

audit_draws_in_range <- function(audit) {
  draws <- audited_draws(audit)
  names <- intersect(names(draws), with_role(audit, names(input_roles)))
  if (!length(names)) not_run("No input that is drawn has a role.")
  faults <- unlist(lapply(names, function(name) {
    role <- audit$inputs[[name]]$role
    outside <- mean(draws[[name]] < input_roles[[role]][1] | draws[[name]] > input_roles[[role]][2])
    if (outside > 0.025) {
      sprintf("%s of the draws of %s are out of range: %s.", show_share(outside), name_inputs(audit, name),
              describe_role(role))
    }
  }))
  verdict(faults, "At least 97.5% of the draws of each input with a role are in its range.")
}

audit_draws_centre <- function(audit) {
  draws <- audited_draws(audit)
  base <- Filter(Negate(is.na), for_each_name(names(draws), audit$base_value))
  if (!length(base)) not_run("No parameter that is drawn has one number as its base value.")
  faults <- unlist(Map(base, names(base), f = function(value, name) {
    x <- draws[[name]]
    centre <- range(mean(x), median(x))
    gap <- max(centre[1] - value, value - centre[2])
    far <- gap > 0.02 * abs(value) && gap > sd(x) * (0.25 + 4 / sqrt(length(x)))
    if (far && !is_mode(value, Find(function(term) identical(term$names, name), audit$terms)$distribution, x)) {
      sprintf("The draws of %s centre %s its base value%s.", name_inputs(audit, name),
              if (centre[1] > value) "above" else "below",
              if (value != 0) paste(", by", show_share(abs(mean(x) / value - 1))) else "")
    }
  }))
  verdict(faults, sprintf("The draws of %s do.", count_of(length(base), "parameter")))
}

# A base value is often the likeliest one: the peak of a triangle, or events over trials with a flat prior.
is_mode <- function(value, distribution, draws) {
  if (!inherits(distribution, "hecate_distribution")) {
    return(looks_like_mode(value, sort(draws)))
  }
  given <- distribution$arguments
  mode <- switch(distribution$family,
    triangle = given$peak,
    beta = if (min(given$shape1, given$shape2) >= 1) (given$shape1 - 1) / (given$shape1 + given$shape2 - 2),
    gamma = if (given$shape >= 1) (given$shape - 1) * given$scale
  )
  isTRUE(abs(mode - value) <= 0.02 * abs(value))
}

# A PSA that has been run holds only its draws. They must be skewed away from `value`, and about as dense there as
# anywhere.
looks_like_mode <- function(value, draws) {
  skew <- mean((draws - mean(draws))^3) / sd(draws)^3
  span <- length(draws) %/% 4
  lower <- head(draws, -span)
  upper <- tail(draws, -span)
  narrowest <- min(pmax(upper, value) - pmin(lower, value))
  isTRUE(skew * sign(mean(draws) - value) > 0.2 && narrowest < 1.3 * min(upper - lower))
}

audit_psa_mean <- function(audit) {
  psa <- need_psa(audit)
  totals <- get_totals(psa)
  base <- run_sets(psa$model, new_batch(1), FALSE)
  amounts <- names(outcome_names(psa))
  if (!length(amounts)) amounts <- value_names(psa)
  rows <- strategy_rows(totals)
  gaps <- do.call(rbind, Map(rows, names(rows), f = function(rows, strategy) {
    do.call(rbind, lapply(amounts, function(amount) {
      x <- totals[[amount]][rows]
      value <- base[[strategy]][[amount]] / base[[strategy]]$.n_indiv
      gap <- mean(x) - value
      # A model that is not linear moves the mean, but by little beside the spread.
      slack <- sd(x) * (0.5 + 3 / sqrt(length(x))) + 4 * (attr(base, "noise")$errors[[strategy]][[amount]] %||% 0)
      data.frame(strategy, amount, share = if (gap == 0) 0 else gap / max(abs(value), abs(gap) / 100),
                 far = abs(gap) > slack)
    }))
  }))
  far <- gaps[gaps$far & abs(gaps$share) > 0.05, ]
  verdict(
    sprintf("The mean %s of \"%s\" is %s %s its base case.", sub("^[.]", "", far$amount), far$strategy,
            show_share(abs(far$share)), ifelse(far$share > 0, "above", "below")),
    "Each mean is within a twentieth of its base case, or within half a standard deviation."
  )
}

audit_evppi <- function(audit, estimate = get_evppi) {
  psa <- need_psa(audit, 100)
  need_outcome(audit, "cost")
  if (length(audit$spec$strategies) < 2) not_run("The model has one strategy.")
  if (!requireNamespace("mgcv", quietly = TRUE)) not_run("The package mgcv is not installed.")
  outcomes <- psa_outcomes(psa)
  # The value of information peaks where the best strategy changes.
  icers <- if (!has_costs_only(psa)) get_icers(psa)$.icer
  evpi <- get_evpi(psa, if (any(is.finite(icers))) unique(icers[is.finite(icers)]) else 0)
  evpi <- as.list(evpi[which.max(evpi$evpi), ])
  benefit <- evpi$wtp * outcomes$effect - outcomes$cost
  gains <- benefit[, -1, drop = FALSE] - benefit[, 1]
  influence <- vapply(psa_inputs(psa, outcomes), function(x) max(abs(cor(x, gains)), 0, na.rm = TRUE), 1)
  names <- head(names(sort(influence, decreasing = TRUE)), 5)
  if (!length(names)) not_run("The PSA draws no parameter.")
  evppi <- estimate(psa, as.list(names), evpi$wtp)
  # A regression's own error is a small part of the spread that it fits.
  slack <- 3 * (evppi$se + evpi$se) + 0.02 * max(apply(gains, 2, sd)) + 1e-9 * max(abs(benefit))
  verdict(sprintf("The EVPPI of %s is above the EVPI.", name_inputs(audit, names[evppi$evppi > evpi$evpi + slack])),
          sprintf("It is for %s.", list_inputs(audit, names)))
}
