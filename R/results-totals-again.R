# Totals that a result does not store, for which its runs are made again: undiscounted, or by state.

# Runs `x` again with other `fields` in its spec. Returns the `totals` of run_sets(), and the `lanes` among them of the
# rows of its table.
run_again <- function(x, fields) UseMethod("run_again")

run_sets_again <- function(model, fields, batch) {
  model$spec[names(fields)] <- fields
  batch$describe <- function(lane) NULL
  run_sets(model, batch, name_slow_functions = FALSE)
}

#' @export
run_again.hecate_model <- function(x, fields) {
  list(totals = run_sets_again(x, fields, new_batch(1)), lanes = rep(1, nrow(x$run_model)))
}

#' @export
run_again.hecate_subgroups <- function(x, fields) {
  list(totals = run_sets_again(x$model, fields, subgroup_batch(x)), lanes = x$updated_model$.index)
}

#' @export
run_again.hecate_grid <- function(x, fields) {
  rows <- which(!duplicated(x$grid$.index))
  columns <- setNames(as.list(take_rows(x$grid[names(x$values)], rows)), parameter_names(names(x$values), x$model))
  list(totals = run_sets_again(x$model, fields, new_batch(length(rows), columns)),
       lanes = match(x$grid$.index, x$grid$.index[rows]))
}

# The reverse of apart_from().
parameter_names <- function(columns, model) {
  ifelse(columns %in% names(model$spec$parameters), columns, sub("[.]parameter$", "", columns))
}

#' @export
run_again.hecate_dsa <- function(x, fields) {
  batch <- new_batch(2 * length(x$variables), variants = x[["variants"]] %||% stop_saved_without_runs("DSA"))
  list(totals = run_sets_again(x$model, fields, batch), lanes = dsa_lanes(x, x$dsa))
}

dsa_lanes <- function(dsa, rows) 2 * match(rows$.par_names, dsa$variables) - (rows$.bound == "low")

#' @export
run_again.hecate_psa <- function(x, fields) {
  sets <- x[["sets"]] %||% stop_saved_without_runs("PSA")
  rows <- which(!duplicated(x$psa$.index))
  draws <- x$psa$.index[rows]
  shown <- setNames(lapply(x$psa[x$resamp_par], `[`, rows), sets$shown)
  columns <- c(shown[!names(shown) %in% names(sets$variants)], lapply(sets$hidden, `[`, draws))
  batch <- new_batch(length(draws), columns, sets$variants, draw = draws)
  list(totals = run_sets_again(x$model, fields, batch), lanes = match(x$psa$.index, draws))
}

stop_saved_without_runs <- function(analysis) {
  stop_hecate(c(sprintf("This %s was saved without what it takes to work out other totals.", analysis),
                i = "Run it again."))
}

# `table`, the cohort totals of `x`, with other amounts. With `lines`, the states of each count as one.
totals_again <- function(x, table, discounted, by_state, lines = NULL) {
  amounts <- c(value_names(x), ".cost", ".effect")
  if (by_state) {
    states <- max(1, length(unique(line_of(as.character(all_states(result_spec(x)$strategies)), lines))))
    check_cells(nrow(table) * states * ncol(table), "The table by state", "Use fewer draws or values.")
  }
  fields <- list(undiscounted = !discounted, totals_by_state = by_state, totals_by_line = lines)
  again <- suppressMessages(suppressWarnings(run_again(x, fields)))
  rows <- strategy_rows(table)
  whole <- table
  for (name in amounts) {
    found <- Map(function(own, rows) own[[name]][again$lanes[rows]], again$totals[names(rows)], rows)
    whole[[name]] <- replace(numeric(nrow(table)), unlist(rows, use.names = FALSE), unlist(found, use.names = FALSE))
  }
  unchanged <- isTRUE(all.equal(as.list(whole[amounts]), as.list(table[amounts]), tolerance = 1e-9))
  if (!discounted && unchanged) {
    inform_hecate(c("No `discount()` changes these totals, so they are the same undiscounted.",
                    i = "Discounting that a formula does by its own arithmetic is still in them."))
  }
  if (discounted && !unchanged) {
    warn_hecate(c("The model no longer gives the totals that it was run with, so the states do not add up to them.",
                  i = "A formula may use a file, an option or random numbers. Run the model again."))
  }
  if (by_state) split_by_state(whole, again, amounts, if (is.null(lines)) "state_names" else "line") else whole
}

split_by_state <- function(whole, again, amounts, column) {
  parts <- Map(strategy_rows(whole), unique(whole$.strategy_names), f = function(rows, strategy) {
    totals <- again$totals[[strategy]]
    states <- sub("^[.]in\r(.*)\r[.]cost$", "\\1", grep("^[.]in\r.*\r[.]cost$", names(totals), value = TRUE))
    repeated <- rep(rows, each = length(states))
    part <- list2DF(c(take_rows(whole, repeated), list(.row = repeated)))
    part$.state <- rep(states, length(rows))
    for (name in amounts) {
      shares <- do.call(rbind, lapply(totals[state_total_name(states, name)], `[`, again$lanes[rows]))
      adds_up <- abs(colSums(shares) - whole[[name]][rows]) <= 1e-9 * colSums(abs(shares))
      part[[name]] <- if (all(adds_up)) as.vector(shares) else NA_real_
    }
    part
  })
  table <- stack_tables(parts)
  table <- take_rows(table[names(table) != ".row"], order(table$.row))
  setNames(table, replace(names(apart_from(table, column)), names(table) == ".state", column))
}

line_names <- function(spec) {
  sequences <- do.call(c, unname(lapply(spec$strategies, sequences_in)))
  names <- unique(unlist(lapply(sequences, function(sequence) each_field(sequence$lines, "name"))))
  names %||% stop_hecate(c("`by_line` needs a model of treatment sequences.", i = "See `define_sequences()`."))
}
