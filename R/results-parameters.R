#' Parameters by cycle
#'
#' The value that each parameter takes in each strategy and cycle, as a spreadsheet would show it.
#'
#' A parameter is shown if it is one number, logical or piece of text in a cycle. Tables, curves and vectors are left
#' out, as is whatever differs from patient to patient in a microsimulation. A parameter is `NA` in a strategy that
#' cannot work it out.
#'
#' @param x From [run_model()] or [run_microsim()], or subgroups from [update()][update.hecate_model()].
#' @param state_time The time in the state at which to show the parameters that depend on it. By default it is that of
#'   someone who has been there since the start, and so equals `model_time`.
#' @return A data frame with a row for each strategy and cycle: `.strategy_names`, `model_time`, `state_time` if a
#'   parameter depends on it, and the parameters. Subgroups have these rows for each `.index`.
#' @seealso [get_values()] and [get_counts()] for the other tables by cycle.
#' @examples
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' head(get_parameters(model))
#' @export
get_parameters <- function(x, state_time = NULL) {
  check_class(x, c("hecate_model", "hecate_subgroups"), "the result of `run_model()`, `run_microsim()` or `update()`")
  if (!is.null(state_time)) check_number(state_time, min = 1, max = limits$cycles + 1, whole = TRUE)
  model <- x[["combined_model"]] %||% x
  spec <- model$spec
  groups <- model[["subgroups"]]
  batch <- if (is.null(groups)) new_batch(1) else subgroup_batch(groups)
  check_cells(batch$size * length(spec$strategies) * spec$cycles * length(spec$parameters), "The table of parameters",
              "Use fewer cycles or subgroups.")
  tables <- do.call(c, lapply(seq_len(batch$size), function(lane) {
    own <- suppressMessages(suppressWarnings(parameters_by_strategy(spec, batch_lanes(batch, lane), state_time)))
    lapply(own, function(table) c(if (!is.null(groups)) list(.index = lane), table))
  }))
  columns <- c(".strategy_names", ".index", "model_time", "state_time", names(spec$parameters))
  list2DF(for_each_name(intersect(columns, unlist(lapply(tables, names))), function(name) {
    unlist(lapply(tables, function(table) rep_len(table[[name]] %||% NA, spec$cycles)), use.names = FALSE)
  }))
}

parameters_by_strategy <- function(spec, batch, state_time) {
  mentions <- parameter_mentions(spec$parameters)
  personal <- c(names(spec$patients$columns), names(spec$trackers))
  names <- setdiff(names(spec$parameters), c(personal, parameters_following(personal, mentions)))
  scopes <- if (is.null(spec$patients)) lapply(compile_plan(spec, batch)$strategies, .subset2, "scope")
  lapply(names(spec$strategies), function(strategy) {
    # Only a cohort's own scope has its counts.
    scope <- scopes[[strategy]]
    if (is.null(scope) || !has_cycles(scope)) scope <- new_scope(new_graph(count_steps(spec)), spec, batch, strategy)
    clock <- if (is.null(state_time)) model_time(scope) else constant_node(scope$graph, state_time)
    scope <- with_leaves(scope, state_time = clock)
    terms <- for_each_name(names, function(name) tryCatch(parameter_term(name, scope), hecate_error = function(e) NULL))
    terms <- Filter(is_single, terms)
    if (any(names(terms) %in% parameters_following("state_time", mentions))) terms$state_time <- clock
    c(list(.strategy_names = strategy, model_time = seq_len(spec$cycles)), terms_by_cycle(terms, scope$graph))
  })
}

terms_by_cycle <- function(terms, graph) {
  changing <- !vapply(terms, is_known, NA)
  terms[!changing] <- lapply(terms[!changing], function(term) as.vector(known_value(term)))
  terms[changing] <- Map(terms[changing], evaluate_nodes(terms[changing]), f = function(node, values) {
    decode_values(graph, as.vector(values), node$type)
  })
  terms
}
