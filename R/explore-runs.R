# What the explorer runs. `changes` are from read_changes(). What follows a control is a batch of the model as it was
# given, so that its compiled program serves them all.

# The `value` of `code` or its `error`, and its `warnings`, as text for the page.
capture_outcome <- function(code) {
  rlang::local_options(cli.num_colors = 1, cli.hyperlink = FALSE)
  warnings <- character()
  found <- withCallingHandlers(
    tryCatch(list(value = code), error = function(error) list(error = conditionMessage(error))),
    warning = function(warning) {
      warnings <<- union(warnings, conditionMessage(warning))
      tryInvokeRestart("muffleWarning")
    },
    message = function(message) tryInvokeRestart("muffleMessage")
  )
  c(found, list(warnings = warnings))
}

what_if_batch <- function(model, changes) {
  # A batch that sets nothing would be compiled anew.
  unchanged <- if (!length(changes) && is.null(model[["subgroups"]])) head(live_inputs(model$spec), 1)
  new_batch(1, as.list(unchanged), lapply(changes, function(formula) list(formulas = list(formula))))
}

what_if_totals <- function(model, changes) {
  warn_of_estimated_rests(model$spec, names(changes), "the page")
  totals <- run_sets(model, what_if_batch(model, changes), name_slow_functions = FALSE)
  table <- per_person(totals_table(totals), value_names(model))
  list(totals = table[c(".strategy_names", value_names(model), names(outcome_names(model)))],
       noise = attr(totals, "noise"))
}

# For each of `strategies` and each of its states, the people there at the times 0 to `cycles`, for each who enters.
what_if_trace <- function(model, changes, strategies) {
  lanes <- lanes_of_sets(model, what_if_batch(model, changes))
  lanes$weights <- model[["subgroups"]]$weights
  # There may be thousands of sequences, and their traces share no work.
  spec <- if (has_sequences(model$spec)) with_strategies(model$spec, unique(strategies)) else model$spec
  found <- run_batch(spec, lanes, c("initial", "end"))
  for_each_name(unique(strategies), function(name) {
    people <- sum(found$totals[[name]]$.n_indiv * (lanes$weights %||% 1))
    lapply(from_time_zero(found$history[[name]]), `/`, people)
  })
}

# For each input of the tornado, its low and high bound: numbers wherever they can be, as those need no compiling.
tornado_bounds <- function(model, dsa, controls) {
  spec <- model$spec
  if (is.null(dsa)) {
    # An undescribed small whole number may be a switch or a count.
    moved <- controls[controls$described | !controls$value %in% -1:12, ]
    return(Map(moved$name, moved$value, moved$role, moved$scales, f = function(name, value, role, scales) {
      if (scales) {
        return(lapply(c(0.9, 1.1), function(by) rlang::new_quosure(call("*", by, as.symbol(name)), baseenv())))
      }
      range <- if (!is.na(role)) input_roles[[role]] else c(-Inf, if (abs(value) <= 1) 1 else Inf)
      lapply(pmax(range[1], pmin(sort(value * c(0.9, 1.1)), range[2])), rlang::new_quosure, baseenv())
    }))
  }
  Map(names(dsa), capture_outside(dsa, names(spec$parameters)), f = function(name, formulas) {
    lapply(unname(formulas), function(formula) {
      formula <- from_base_values(formula, name, spec)
      number <- bound_value(name, formula, spec)
      if (is.na(number)) formula else rlang::new_quosure(number, baseenv())
    })
  })
}

# A bound that is valid in the base case may not be so after a change. Finding each costs a compile.
most_invalid_bounds <- 8

# The `totals` per person at each bound, low before high. They are NA at those that make the model invalid.
what_if_tornado <- function(explorer, changes) {
  model <- explorer$model
  bounds <- explorer$bounds
  owners <- rep(names(bounds), each = 2)
  places <- sprintf("In the tornado, with `%s` at its %s bound.", owners, c("low", "high"))
  fixed <- explorer$controls[!explorer$controls$scales, ]
  variants <- for_each_name(union(names(bounds), names(changes)), function(name) {
    now <- changes[[name]] %||% if (name %in% fixed$name) rlang::new_quosure(fixed$value[fixed$name == name], baseenv())
    elsewhere <- if (is.null(now)) 0 else length(bounds[[name]]) + 1
    list(formulas = c(bounds[[name]], now), pick = ifelse(owners == name, 1:2, elsewhere))
  })
  batch <- new_batch(length(owners), variants = variants, describe = function(lane) places[lane])
  lanes <- seq_along(owners)
  repeat {
    valid <- replace(batch_lanes(batch, lanes), c("origin", "describe"), list(NULL, function(lane) places[lanes[lane]]))
    totals <- tryCatch(run_sets(model, valid, name_slow_functions = FALSE), hecate_error = identity)
    if (!inherits(totals, "error")) break
    invalid <- vapply(places[lanes], grepl, NA, conditionMessage(totals), fixed = TRUE)
    lanes <- lanes[!invalid]
    if (!any(invalid) || !length(lanes) || length(owners) - length(lanes) > most_invalid_bounds) stop(totals)
  }
  lapply(totals, function(own) lapply(own, function(total) (total / own$.n_indiv)[match(seq_along(owners), lanes)]))
}

# The model as if it had been written with `changes`, for a PSA or a download.
changed_model <- function(model, changes) {
  if (!length(changes)) {
    return(model)
  }
  for (name in names(changes)) {
    expr <- rlang::quo_get_expr(changes[[name]])
    old <- model$spec$parameters[[name]]
    definition <- setNames(list(call("(", rlang::quo_get_expr(old))), name)
    model$spec$parameters[[name]] <- rlang::quo_set_expr(old, do.call(substitute, list(expr, definition)))
  }
  groups <- model[["subgroups"]]
  if (is.null(groups)) {
    return(run_spec(model$spec))
  }
  run_subgroups(model, as.list(groups$newdata), groups$weights, groups$names)$combined_model
}

# A draw would undo the change of an input, and of what is computed from it.
what_if_psa <- function(explorer, changes, N) {
  check_number(N, min = 2, max = limits$explored_draws, whole = TRUE, name = "Draws")
  changed <- as.character(names(changes))
  followers <- parameters_following(changed, facts_of(explorer$model$spec)$mentions)
  psa <- without_draws_of(explorer$psa, c(changed, followers))
  if (is.null(psa)) stop_hecate("Nothing is left to draw, as the PSA holds the inputs that you have changed.")
  list(psa = run_psa(changed_model(explorer$model, changes), psa, N),
       held = setdiff(drawn_names(explorer$psa), drawn_names(psa)))
}

opening_draws <- function(x) min(if (is.null(x$model$spec$patients)) 1000 else 100, nrow(x$psa))

drawn_names <- function(psa) if (is.data.frame(psa)) names(psa) else psa_term_names(psa$terms)

# These two give NULL if nothing is left.
without_draws_of <- function(psa, names) {
  if (is.data.frame(psa)) {
    held <- c(names, unlist(rows_summing_to_one(as.list(psa), names)))
    psa <- own_copy(psa)[setdiff(names(psa), held)]
  } else if (!is.null(psa)) {
    psa$terms <- Filter(function(term) !any(term$names %in% names), psa$terms)
    kept <- intersect(rownames(psa$correlation), drawn_names(psa))
    psa["correlation"] <- list(if (length(kept) > 1) psa$correlation[kept, kept])
  }
  if (length(drawn_names(psa))) psa
}

without_bounds_of <- function(dsa, names) {
  kept <- unclass(dsa)[setdiff(names(dsa), names)]
  if (length(kept)) new_object(kept, "hecate_dsa_definition")
}
