# Running a model, or its weighted subgroups, at the parameter sets of a DSA, a PSA, a grid, scenarios or a search.

# The model behind `x`, and the subgroups if it has any. `changed` are the parameters that the analysis sets to
# one value for all strategies.
analysis_subject <- function(x, changed, where, name = deparse(substitute(x))) {
  check_class(
    x, c("hecate_model", "hecate_subgroups"), "the result of `run_model()`, `run_microsim()` or `update()`", name
  )
  model <- x[["combined_model"]] %||% x
  check_changed_parameters(model, changed, where)
  recheck_model(model)
  warn_of_lost_differences(model$spec, changed, where)
  warn_of_estimated_rests(model$spec, changed, where)
  model
}

check_changed_parameters <- function(model, changed, where) {
  check_parameter_names(changed, model$spec, where)
  both <- intersect(changed, names(model[["subgroups"]]$newdata))
  if (length(both)) {
    stop_hecate(c(
      sprintf("`%s` is set both in %s and for each subgroup.", both[1], where),
      i = "Write it as a subgroup's own parameter times one that the analysis changes."
    ))
  }
  warn_of_copied_values(model$spec, changed, where)
}

# R takes an argument named `m` or `mod` for `model`, and then the model itself lands among the dots.
check_model_not_displaced <- function(arguments) {
  unnamed <- arguments[!nzchar(rlang::names2(arguments))]
  if (any(vapply(unnamed, inherits, NA, c("hecate_model", "hecate_subgroups")))) {
    stop_hecate(c(
      "There is a model where a named argument should be.",
      i = "If a name such as `m` or `mod` is the start of \"model\", write `model = ` before the model."
    ))
  }
}

check_sets_size <- function(model, sets, columns, what) {
  lanes <- sets * max(1, length(model[["subgroups"]]$weights))
  if (lanes > limits$draws) {
    stop_hecate(sprintf(
      "%s needs %s runs, above the limit of %s.", what, show_number(lanes), show_number(limits$draws)
    ))
  }
  width <- length(value_names(model)) + 5 + columns
  check_cells(lanes * width * length(model$spec$strategies), what, "Use fewer draws or values.")
}

# The totals of run_batch(), with subgroups weighted within each set. Those of patients have the attribute `noise`,
# except in a PSA, whose spread has that in it.
run_sets <- function(model, batch, name_slow_functions = TRUE) {
  if (name_slow_functions) {
    return(naming_slow_functions(run_sets(model, batch, FALSE)))
  }
  weights <- model[["subgroups"]]$weights
  lanes <- lanes_of_sets(model, batch)
  if (is.null(batch$draw)) lanes$mixes <- list(weights %||% 1)
  result <- run_batch(model$spec, lanes)
  structure(if (is.null(weights)) result$totals else weigh_totals(result$totals, weights), noise = result$noise[[1]])
}

# Each of the sets in `batch` for each of the model's subgroups, if it has any.
lanes_of_sets <- function(model, batch) {
  groups <- model[["subgroups"]]
  if (is.null(groups)) {
    return(batch)
  }
  size <- length(groups$weights)
  lanes <- batch_lanes(batch, rep(seq_len(batch$size), each = size))
  lanes$origin <- NULL
  lanes$columns <- c(lanes$columns, lapply(groups$newdata, rep, times = batch$size))
  lanes$describe <- function(lane) {
    paste(describe_lane(batch, (lane - 1) %/% size + 1), sprintf("In subgroup %.0f.", (lane - 1) %% size + 1))
  }
  lanes
}

naming_slow_functions <- function(code) {
  named <- character()
  withCallingHandlers(code, hecate_slow_function = function(signal) {
    if (!signal$name %in% named && !(isTRUE(signal$follows) && length(named))) {
      named <<- c(named, signal$name)
      inform_hecate(c(sprintf("`%s` is not compiled, so R calls it for each draw, which is slower.", signal$name),
                      i = if (!is.null(signal$construct)) sprintf("The cause is %s in it.", signal$construct),
                      i = "See `?formulas` for what is compiled."))
    }
  })
}

# A batch of `columns` whose errors quote the values at fault.
value_batch <- function(columns, where) {
  force(where)
  new_batch(length(columns[[1]]), columns, describe = function(lane) {
    values <- vapply(columns, function(column) show_value(column[[lane]]), "")
    sprintf("In %s, at %s.", where, toString(paste(names(columns), "=", values)))
  })
}

check_parameter_names <- function(names, spec, where) {
  check_known(
    names, names(spec$parameters), "parameter", i = sprintf("It is named in %s.", where),
    i = "Only what is in `define_parameters()` can be varied, not a variable of R's or a value of a state."
  )
}
