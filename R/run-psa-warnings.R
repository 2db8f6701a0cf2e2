# Warnings for a PSA whose draws do not describe the uncertainty of its model.

# `drawn` is as from draw_inputs().
warn_of_misplaced_draws <- function(psa, drawn, spec) {
  names <- intersect(names(drawn$columns), names(spec$parameters))
  unread <- possibly_unread_parameters(names, spec)
  if (length(unread)) {
    rows <- if (is.data.frame(psa)) rows_summing_to_one(drawn$columns, unread) else lapply(psa$terms, `[[`, "names")
    # One member of a multinomial is enough.
    whole_rows <- function(unread) setdiff(unread, unlist(Filter(function(row) !all(row %in% unread), rows)))
    unread <- if (length(whole_rows(unread))) whole_rows(unread_parameters(names, spec))
    warn_of_unread_draws(unread, spec)
  }
  warn_of_lost_differences(spec, setdiff(names, unread), "the PSA")
  # A table of draws, such as a posterior, need not lie near the base case.
  if (!is.data.frame(psa)) {
    facts <- facts_of(spec)
    warn_of_lost_time(setdiff(intersect(names, facts$in_time), c(unread, names(facts$by_strategy))))
    warn_of_far_distributions(psa$terms, facts$base[!names(facts$base) %in% unread], drawn$columns)
  }
}

# In a table of draws, a multinomial shows as neighbouring columns that sum to one.
rows_summing_to_one <- function(columns, members) {
  shares <- do.call(cbind, lapply(columns, head, 10))
  rows <- lapply(seq_along(columns), function(first) {
    total <- 0
    for (last in first:length(columns)) {
      total <- total + shares[, last]
      if (all(abs(total - 1) < 1e-4)) return(names(columns)[first:last])
      if (any(total > 1 | shares[, last] < 0)) break
    }
  })
  Filter(function(row) any(members %in% row), rows)
}

warn_of_unread_draws <- function(unread, spec) {
  if (length(unread)) {
    hidden <- intersect(unread, facts_of(spec)$used)
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The PSA draws %s, which no formula uses.", enumerate(unread)),
      i = if (length(hidden)) sprintf("What the model computes from `%s` is drawn too, in its place.", hidden[1]),
      i = "That uncertainty is missing from the results. Use the parameter in a formula, or take it out of the PSA."
    ))
  }
}

warn_of_lost_time <- function(names) {
  if (length(names)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("%s over time in the base case, but a draw is one number for every cycle.",
              with_verb(names, "changes", "change")),
      i = sprintf("Draw a parameter that `%s` is computed from, such as a factor with a base value of 1.", names[1])
    ))
  }
}

warn_of_far_distributions <- function(terms, base, columns) {
  found <- unlist(lapply(terms, function(term) {
    lapply(which(term$names %in% names(base)), function(member) {
      name <- term$names[member]
      describe_far_distribution(name, base[[name]], marginal_distribution(term$distribution, member), columns[[name]])
    })
  }))
  if (length(found)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The PSA draws %s far from the base case.", enumerate(names(found))),
      setNames(head(found, 8), rep("i", min(length(found), 8))),
      i = "Correct the base value or the distribution; `?distributions` says what the arguments mean."
    ))
  }
}

marginal_distribution <- function(distribution, member) {
  if (inherits(distribution, "hecate_mvnormal")) {
    moments <- list(mean = distribution$mean[member], sd = sqrt(sum(distribution$factor[, member]^2)))
    return(new_distribution("normal", moments, format(distribution)))
  }
  # Like a table of draws, sampled rows need not lie near the base case.
  if (inherits(distribution, "hecate_sampled_rows")) {
    return(NULL)
  }
  if (!inherits(distribution, "hecate_dirichlet")) {
    return(distribution)
  }
  counts <- distribution$counts
  new_distribution("beta", list(shape1 = counts[member], shape2 = sum(counts[-member])), format(distribution))
}

# A sentence named `name`, or NULL if `base` is the distribution's mean, or in or next to its 95% interval.
describe_far_distribution <- function(name, base, distribution, draws) {
  spread <- if (!is.null(distribution)) distribution_spread(distribution, name, draws)
  if (!length(spread) || !isTRUE(abs(spread$mean - base) > 0.02 * abs(base))) {
    return(NULL)
  }
  slack <- 0.05 * (spread$upper - spread$lower)
  mistake <- if (abs(spread$mean - base) > 0.1 * abs(base)) mistaken_arguments(distribution, base)
  if (length(mistake) || base < spread$lower - slack || base > spread$upper + slack) {
    shown <- show_number(c(base, spread$mean, spread$lower, spread$upper), 4)
    sentence <- sprintf("`%s` is %s, and its draws have the mean %s, with 95%% from %s to %s.", name, shown[1],
                        shown[2], shown[3], shown[4])
    setNames(paste(c(sentence, mistake), collapse = " "), name)
  }
}

# Draws and plain bounds replace the formulas of `varied`, which then no longer follow the names that `setter` sets.
warn_of_cut_formulas <- function(spec, varied, set, setter, analysis) {
  mentions <- facts_of(spec)$mentions
  cut <- if (length(set)) intersect(intersect(varied, parameters_following(set, mentions)), facts_of(spec)$used)
  if (length(cut)) {
    source <- intersect(set, setdiff(names_behind(cut[1], mentions), cut[1]))
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("In the %s, `%s` no longer follows %s, which %s sets.", analysis, cut[1], enumerate(source), setter),
      i = sprintf("The %s replaces its formula. Vary a parameter that the formula uses, or a multiplier.", analysis)
    ))
  }
}

warn_of_lost_people <- function(model, varied, analysis) {
  set <- personal_names(model)
  warn_of_cut_formulas(model$spec, setdiff(varied, set), set, "each subgroup or patient", analysis)
}

# A fit carries its own uncertainty, so one might expect the inputs' own PSA to draw it.
tell_of_undrawn_fits <- function(psa, spec) {
  courses <- lapply(Filter(Negate(is_tree), spec$strategies), .subset2, "transition")
  of_curves <- Filter(function(course) inherits(course, c("hecate_partitioned", "hecate_event_times")), courses)
  is_fitted <- function(x) is_surv_fit(x) || "fit" %in% curve_kinds(x)
  resamples <- vapply(psa$terms, function(term) inherits(term$distribution, "hecate_resampling"), NA)
  if (!any(resamples) && any(vapply(curves_within(list(spec$parameters, of_curves)), is_fitted, NA))) {
    inform_hecate(c("The PSA draws the described inputs, and holds the survival fits at their estimates.",
                    i = "To draw a fit too, give it `define_psa(model, fit ~ resample_surv())`."))
  }
}
