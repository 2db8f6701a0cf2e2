# From two models to the steps between them, each a model that has been run.

# All that defines a model: its spec without what a run notes in it, and its subgroups.
model_definition <- function(model) {
  spec <- model$spec
  spec[c("facts", "warned", "calls_r", "forgives_faded")] <- NULL
  if (!is.null(spec[["absorbed_share"]])) spec$cycles <- until_absorbed(spec$absorbed_share, max(1e4, spec$cycles))
  spec$absorbed_share <- NULL
  for (field in c("init", "inflow")) {
    counted <- formula_kinds(as.list(spec[[field]])) != formula_kind$zero
    if (any(counted)) spec[[field]] <- spec[[field]][counted]
  }
  spec$subgroups <- model[["subgroups"]]
  spec
}

# Returns the `changes` in the order in which to try them, by id, and `make(taken)`.
bridge_models <- function(old, new) {
  at <- list(log = new_change_log(old, new))
  parameters <- bridge_parameters(old, new, at)
  parts <- c(list(strategies = bridge_all_strategies(old, new, at)), bridge_settings(old, new, at))
  parts <- Filter(length, parts)
  ids <- unique(c(parameters$ids, unlist(lapply(parts, .subset2, "ids"), use.names = FALSE)))
  changes <- mget(as.character(ids), at$log$changes)
  turn <- vapply(changes, function(change) {
    if (change$kind == "parameter" && !is.null(change$way)) change$way else change$kind
  }, "")
  turns <- c("random", "outside", "added", "parameter", "value", "structure", "strategy", "setting", "removed",
             "description")
  list(changes = changes[order(match(turn, turns))], make = function(taken) {
    made <- c(lapply(parts, function(part) part$make(taken)), if (!is.null(parameters)) parameters$make(taken))
    replace(old, names(made), made)
  })
}

bridge_all_strategies <- function(old, new, at) {
  olds <- names(old$strategies)
  news <- names(new$strategies)
  common <- intersect(olds, news)
  each <- bridge_by_name(old$strategies, new$strategies, function(old, new, name) {
    if (!name %in% common) {
      return(swap(old, new, strategy_change(at, name, olds)))
    }
    bridge <- bridge_strategies(old, new, at)
    for (id in bridge$ids) add_to_change(at$log, id, "strategies", name)
    bridge
  })
  for (id in each$ids) if (setequal(at$log$changes[[id]]$strategies, common)) at$log$changes[[id]]$strategies <- NULL
  # The first strategy is the one that others are compared with, and has the state that people start in.
  order <- if (!identical(common, intersect(news, olds))) {
    swap(olds, news, as_one_change(go_to(at, "order of strategies", "setting"), I(olds), I(news)))
  }
  join_bridges(old$strategies, new$strategies, list(each, order), function(taken) {
    made <- if (is.null(each)) old$strategies else each$make(taken)
    made[order(match(names(made), if (is.null(order)) olds else order$make(taken)))]
  })
}

strategy_change <- function(at, name, olds) {
  gone <- name %in% olds
  label <- sprintf("\"%s\" %s", name, if (gone) "removed" else "added")
  as_one_change(go_to(at, label, "strategy"), if (gone) I("a strategy"), if (!gone) I("a strategy"))
}

# Every other field is compared, so a setting that is added to the package is not missed.
bridge_settings <- function(old, new, at) {
  fields <- setdiff(union(names(old), names(new)), c("strategies", "parameters", "base_parameters", "inputs"))
  setting <- function(name, show = function(spec) spec[[name]], kind = "setting") {
    as_one_change(go_to(at, name, kind), show(old), show(new))
  }
  patients <- setting("patients", function(spec) {
    I(if (is.null(spec$patients)) "a cohort" else show_number(spec$patients$count))
  })
  simulated <- !is.null(old$patients) && !is.null(new$patients)
  by_name <- function(field, bridge) bridge_by_name(old[[field]], new[[field]], bridge)
  for_each_name(fields, function(field) {
    if (field == "trackers" && simulated) {
      return(by_name(field, function(old, new, name) {
        bridge_objects(old, new, go_to(at, paste("tracker", name), "structure"))
      }))
    }
    if (field == "state_time_limit") {
      common <- intersect(names(old$strategies), names(new$strategies))
      olds <- names(old$strategies)
      own <- setting(field, function(spec) if (length(spec[[field]])) I(unique(vapply(spec[[field]], show_part, ""))))
      return(by_name(field, function(old, new, name) {
        bridge_objects(old, new, if (name %in% common) own else strategy_change(at, name, olds))
      }))
    }
    bridge_objects(old[[field]], new[[field]], switch(field,
      cycles = setting(field, function(spec) I(show_settings(spec[field]))),
      yearly_rates = ,
      cycle_length = setting("cycle_length", function(spec) if (isTRUE(spec$yearly_rates)) spec$cycle_length),
      seed = if (simulated) setting("random numbers", function(spec) I("a seed"), "random") else patients,
      trackers = ,
      patients = patients,
      subgroups = setting(field, function(spec) spec[[field]]$newdata),
      setting(field)
    ))
  })
}

# The model that a definition gives, with what it `said`; or the error at which it stops.
try_definition <- function(definition, warned) {
  said <- character()
  note <- function(warning) {
    said <<- c(said, sub("\n.*", "", cli::ansi_strip(conditionMessage(warning))))
    invokeRestart("muffleWarning")
  }
  tryCatch(error = identity, {
    model <- withCallingHandlers(suppressMessages(run_definition(definition, warned)), warning = note)
    list(model = model, said = unique(said))
  })
}

run_definition <- function(spec, warned) {
  groups <- spec[["subgroups"]]
  spec$subgroups <- NULL
  spec$warned <- warned
  check_strategies(spec$strategies)
  check_central_strategy(spec$central_strategy, spec$strategies)
  states <- all_states(spec$strategies)
  if (length(states)) check_known(c(names(spec$init), names(spec$inflow)), states, "state")
  if (!is.null(spec$patients)) check_trackers(spec$trackers, spec$parameters)
  model <- run_spec(settle_horizon(spec))
  if (is.null(groups)) {
    return(model)
  }
  check_parameter_names(names(groups$newdata), spec, "`newdata`")
  run_subgroups(model, as.list(groups$newdata), groups$weights, groups[["names"]])$combined_model
}

# `units` are sets of ids. Each becomes a step if the model runs with it. One that does not waits for the others, and
# if none can go by itself, the fewest that can go together are a step. A step has its `ids` and its `model`.
find_steps <- function(units, run_with) {
  steps <- list()
  taken <- character()
  count <- length(units)
  attempt <- function(chosen) {
    ids <- unlist(units[chosen], use.names = FALSE)
    result <- run_with(c(taken, ids))
    if (!inherits(result, "error")) c(result, list(ids = ids, units = chosen))
  }
  waiting <- 0
  while (length(units)) {
    progress_state$span <- 1 - (length(units) - 0:1) / count
    report_progress(0)
    # Those that wait are tried again only once the rest have gone.
    for (i in c(setdiff(seq_along(units), seq_len(waiting)), seq_len(waiting))) {
      step <- attempt(i)
      if (!is.null(step)) break
    }
    waiting <- if (is.null(step)) 0 else step$units - 1
    step <- step %||% fewest_together(length(units), attempt)
    steps <- c(steps, list(step))
    taken <- c(taken, step$ids)
    units <- units[-step$units]
  }
  steps
}

# The first unit with as few others as it takes. With all of them the model is the new one, which runs.
fewest_together <- function(count, attempt) {
  for (other in seq_len(count)[-1]) {
    step <- attempt(c(1, other))
    if (!is.null(step)) {
      return(step)
    }
  }
  step <- attempt(seq_len(count))
  repeat {
    before <- step$units
    for (other in rev(before[-1])) step <- attempt(setdiff(step$units, other)) %||% step
    if (length(step$units) == length(before)) {
      return(step)
    }
  }
}

# Each change by itself, unless there are too many. Then those of the commonest kinds are one unit each.
change_units <- function(changes) {
  groups <- as.character(names(changes))
  kinds <- vapply(changes, .subset2, "", "kind")
  for (kind in names(sort(table(kinds), decreasing = TRUE))) {
    if (length(unique(groups)) > limits$compared_steps) groups[kinds == kind] <- kind
  }
  split(as.character(names(changes)), in_order(groups))
}

# Steps from the model `old`, which is the first, to `new`, which is the last. Each has its `name`, its `changes`, its
# `model` and any `notes`.
bridge_steps <- function(old, new) {
  definitions <- lapply(list(old, new), model_definition)
  bridge <- bridge_models(definitions[[1]], definitions[[2]])
  warned <- union(old$spec[["warned"]], new$spec[["warned"]])
  run_with <- function(taken) {
    result <- tryCatch(try_definition(bridge$make(taken), warned), error = identity)
    if (length(taken) < length(bridge$changes)) {
      return(result)
    }
    # The new model has said what it had to when it was run.
    list(model = result[["model"]] %||% new)
  }
  units <- change_units(bridge$changes)
  steps <- lapply(with_progress(find_steps(units, run_with)), function(step) {
    changes <- unname(bridge$changes[step$ids])
    list(name = step_name(changes), changes = changes, model = step$model, notes = c(
      if (length(step$units) > 1) "The model cannot run with only some of these changes, so they are one step.",
      if (length(changes) > length(step$units)) "There are too many differences for a step each, so these are one.",
      step$said
    ))
  })
  steps <- c(list(list(name = "old model", model = old)), run_again_step(old), steps)
  last <- length(steps)
  if (!is_same_result(steps[[last]]$model, new)) {
    return(c(steps, list(unexplained_step("other differences", new, paste(
      "The differences that were found do not lead all the way to the new model.",
      "A formula may use a file, an environment, an option, a package or random numbers."
    )))))
  }
  if (last > 1) steps[[last]]$model <- new
  steps
}

# What the old model no longer reproduces must not be put down to the first change.
run_again_step <- function(old) {
  again <- try_definition(model_definition(old), old$spec[["warned"]])
  if (inherits(again, "error")) {
    stop_hecate(c("The old model can no longer be run.", x = conditionMessage(again)))
  }
  if (!is_same_result(again$model, old)) {
    list(unexplained_step("old model run again", again$model, paste(
      "The old model no longer gives the totals that it was run with.",
      "A formula may use a file, an environment, an option, a package or random numbers."
    )))
  }
}

unexplained_step <- function(name, model, note) {
  list(name = name, model = model, notes = note,
       changes = list(list(kind = "unexplained", label = name, old = "unknown", new = "unknown")))
}

is_same_result <- function(model, other) {
  x <- model$run_model
  y <- other$run_model
  if (!setequal(names(x), names(y)) || !setequal(x$.strategy_names, y$.strategy_names)) {
    return(FALSE)
  }
  rows <- match(x$.strategy_names, y$.strategy_names)
  all(vapply(setdiff(names(x), ".strategy_names"), function(name) {
    all(abs(x[[name]] - y[[name]][rows]) <= 1e-10 * max(abs(x[[name]]), 1e-3))
  }, NA))
}

step_name <- function(changes) enumerate(unique(vapply(changes, change_name, "")), "", most = 3)

change_name <- function(change) {
  readers <- setdiff(change$readers, change$label)
  paste0(
    if (change$kind == "description") paste(enumerate(change$fields, ""), "of "),
    change$label,
    if (!is.null(change$way)) paste0(" ", change$way),
    if (change$kind == "outside" && length(readers) == 1) sprintf(" (%s)", readers),
    if (change$kind == "structure" && length(change$strategies) && is.null(change$in_line)) {
      paste(" under", enumerate(change$strategies, "\"", most = 2))
    }
  )
}

change_in_full <- function(change) {
  paste0(change_name(change), if (length(change$also)) paste(", with its", enumerate(change$also, "")))
}
