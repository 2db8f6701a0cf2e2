# The parts of heemod's results that scripts read. None is stored, so saved models have them too.

#' heemod's parts of a result
#'
#' For scripts written for heemod. New code is better served by [get_counts()], [get_values()] and [get_parameters()].
#'
#' A model's `$parameters` is its [define_parameters()]. Its `$eval_strategy_list` has an element for each strategy,
#' whose parts are worked out when `$` or `[[` reads them:
#'
#' * `counts`: a column for each state and a row for each cycle, counted by the model's `method`.
#' * `values`: `model_time`, and a column for each value, for the whole cohort.
#' * `parameters`: `model_time`, `markov_cycle`, `strategy`, and the columns of [get_parameters()].
#' * `transition`: a matrix for each cycle. If it depends on `state_time`, its states are those of
#'   [expand_tunnels()]; the list's attribute `state_names` has them.
#'
#' The `$combined_model` of [update()][update.hecate_model()] has `counts` and `values` likewise. Reading any other
#' part that only heemod has is an error that names its replacement. Read these parts with `$` or `[[` and one name:
#' they are not among a model's `names()`, so `[` and `purrr::pluck()` give `NULL`.
#'
#' `heemod::modify()`, `heemod::get_counts()` and `heemod::get_values()` work on hecate's objects.
#'
#' @seealso `vignette("heemod")`
#' @example man-roxygen/two-strategies.R
#' @examples
#' head(model$eval_strategy_list[[1]]$counts)
#' model$eval_strategy_list[[1]]$transition[[1]]
#' @name heemod_results
NULL

# For each class, heemod's parts: a function that makes one, or what to use in its place.
heemod_parts <- list(
  hecate_model = list(
    eval_strategy_list = function(model) for_each_name(result_strategies(model), function(x) strategy_result(model, x)),
    parameters = function(model) model$spec$parameters,
    uneval_strategy_list = "the strategies that you gave to `run_model()`",
    init = "the rows of `get_trace(model)` at time 0",
    inflow = "the `inflow` that you gave to `run_model()`",
    cycles = "`summary(model)$cycles`",
    method = "`summary(model)$method`",
    ce = "`summary(model)$outcomes`",
    frontier = "`summary(model)$frontier`",
    root_strategy = "`get_icers(model)`, which lists strategies by rising cost",
    central_strategy = "`summary(model)$frontier[1]`, unless you gave one to `run_model()`",
    noncomparable_strategy = "`summary(model)$res_comp$.strategy_names[1]`",
    state_time_limit = "the `state_time_limit` that you gave to `run_model()`",
    eval_model_list = "`get_totals()` of the result of `update()`",
    oldmodel = "`$model` of the result of `update()`"
  ),
  hecate_subgroups = list(has_weights = "`$weights`, which sum to 1", summary = "`summary(x)$summary_results`"),
  hecate_subgroups_summary = list(to_print = "`$summary_results`"),
  hecate_strategy_result = list(
    complete_parameters = "`$parameters`",
    states = "`get_values(model, by_state = TRUE)`",
    e_init = "the rows of `get_trace(model)` at time 0",
    e_inflow = "the `inflow` that you gave to `run_model()`",
    n_indiv = "`model$run_model$.n_indiv`",
    cycles = "`summary(model)$cycles`",
    expand_limit = "the `state_time_limit` that you gave to `run_model()`"
  )
)

# What is read where `x` stores nothing under `name`. The package's own code expects NULL for a field that is absent.
heemod_part <- function(x, name, exact, caller) {
  if (!is.character(name) || length(name) != 1 || identical(topenv(caller), environment(heemod_part))) {
    return(NULL)
  }
  parts <- heemod_parts[[intersect(class(x), names(heemod_parts))[1]]]
  part <- parts[[name, exact = exact]]
  if (is.character(part)) {
    stop_hecate(c(sprintf("heemod's `$%s` is not part of hecate's results.", name), i = sprintf("Use %s.", part)))
  }
  if (!is.null(part)) part(x)
}

#' @rawNamespace S3method("$", hecate_model, part_by_dollar)
#' @rawNamespace S3method("$", hecate_subgroups, part_by_dollar)
#' @rawNamespace S3method("$", hecate_subgroups_summary, part_by_dollar)
part_by_dollar <- function(x, name) {
  .subset2(x, name, exact = FALSE) %||% heemod_part(x, name, FALSE, parent.frame())
}

#' @rawNamespace S3method("[[", hecate_model, part_by_brackets)
#' @rawNamespace S3method("[[", hecate_subgroups, part_by_brackets)
#' @rawNamespace S3method("[[", hecate_subgroups_summary, part_by_brackets)
part_by_brackets <- function(x, i, exact = TRUE) {
  .subset2(x, i, exact = exact) %||% heemod_part(x, i, exact, parent.frame())
}

# Each part is a function until it is read: the matrices of a large model would not fit in memory all at once.
strategy_result <- function(model, strategy) {
  force(strategy)
  makers <- list(
    parameters = strategy_parameters, transition = strategy_matrices, counts = strategy_counts, values = strategy_values
  )
  structure(class = "hecate_strategy_result", Map(makers, names(makers), f = function(make, part) {
    function() last_made(list(model, strategy, part), make(model, strategy))
  }))
}

last_part_read <- new.env(parent = emptyenv())

# Scripts read a part afresh in each turn of a loop over cycles.
last_made <- function(key, value) {
  if (!identical(last_part_read$key, key)) list2env(list(value = value, key = key), last_part_read)
  last_part_read$value
}

#' @export
`[[.hecate_strategy_result` <- function(x, i, exact = TRUE) {
  part <- .subset2(x, i, exact = exact) %||% heemod_part(x, i, exact, parent.frame())
  if (is.function(part)) part() else part
}

#' @export
`$.hecate_strategy_result` <- function(x, name) {
  part <- .subset2(x, name, exact = FALSE) %||% heemod_part(x, name, FALSE, parent.frame())
  if (is.function(part)) part() else part
}

#' @export
as.list.hecate_strategy_result <- function(x, ...) for_each_name(names(x), function(part) x[[part]])

#' @export
print.hecate_strategy_result <- function(x, ...) {
  cat("A strategy's results: ", enumerate(paste0("$", names(x)), ""), ".\n", sep = "")
  invisible(x)
}

strategy_counts <- function(model, strategy) list2DF(as.list(model_history(model, "counted")[[strategy]]))

strategy_values <- function(model, strategy) {
  values <- as.list(model_history(model, "values")[[strategy]])
  list2DF(c(list(model_time = seq_along(values[[1]])), values))
}

check_one_group <- function(model, part) {
  if (!is.null(model$subgroups)) {
    stop_hecate(c(sprintf("A mean of subgroups has no `$%s`, as each has its own.", part),
                  i = "Use `get_parameters()`, or run the model for one subgroup."))
  }
}

strategy_parameters <- function(model, strategy) {
  check_one_group(model, "parameters")
  model$spec$strategies <- model$spec$strategies[strategy]
  table <- get_parameters(model)
  clocks <- list(model_time = table$model_time, markov_cycle = table$model_time, state_time = table[["state_time"]])
  own <- as.list(table)[setdiff(names(table), c(".strategy_names", names(clocks)))]
  list2DF(c(Filter(length, clocks), list(strategy = table$.strategy_names), own))
}

strategy_matrices <- function(model, strategy) {
  check_one_group(model, "transition")
  found <- transition_matrices(model$spec, strategy)
  if (found$clock || found$counts) {
    return(expanded_matrices(model, strategy))
  }
  size <- dim(found$probabilities)
  matrices <- lapply(seq_len(size[3]), function(cycle) matrix(found$probabilities[, , cycle], size[1]))
  structure(rep_len(matrices, model$spec$cycles), state_names = rownames(found$probabilities))
}

expanded_matrices <- function(model, strategy) {
  states <- rownames(expand_tunnels(model, strategy))
  check_cells(length(states)^2 * model$spec$cycles, "`$transition`", "Use `expand_tunnels(model, strategy, cycle)`.")
  structure(state_names = states, lapply(seq_len(model$spec$cycles), function(cycle) {
    unname(as.matrix(expand_tunnels(model, strategy, cycle)))
  }))
}
