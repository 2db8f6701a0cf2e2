# What the decision analyses share: outcomes per person, the best strategy, and printing.

# Net benefits that differ by less than this share of the numbers behind them differ only by rounding.
net_benefit_tie <- 1e-12

# Cost and effect per person, as matrices with a column a strategy, from a table ordered by strategy.
outcome_matrices <- function(table, sets) {
  strategies <- table$.strategy_names[seq(1, nrow(table), by = sets)]
  as_matrix <- function(total) {
    structure(total / table$.n_indiv, dim = c(sets, length(strategies)), dimnames = list(NULL, strategies))
  }
  list(cost = as_matrix(table$.cost), effect = as_matrix(table$.effect))
}

psa_outcomes <- function(psa, name = deparse(substitute(psa))) {
  check_given(psa, name)
  if (inherits(psa, "hecate_scenario_psas")) {
    stop_hecate(c(sprintf("`%s` has a PSA for each scenario, and this takes one.", name),
                  i = sprintf("Pick it, as in `%s$psas[[\"%s\"]]`.", name, names(psa$psas)[1])))
  }
  check_class(psa, "hecate_psa", "the result of `run_psa()`", name)
  check_outcomes(psa, "Net benefit", needed_for_best(psa))
  outcomes <- outcome_matrices(psa$psa, count_draws(psa, name))
  if (!is.finite(sum(outcomes$cost) + sum(outcomes$effect))) {
    stop_hecate(sprintf("`%s$psa` has costs or effects that are missing or infinite.", name))
  }
  outcomes
}

check_drawn_parameters <- function(psa, purpose) {
  if (!length(psa$resamp_par) && !length(resampled_curves(psa))) {
    stop_hecate(sprintf("%s needs drawn parameters, and this PSA has none.", purpose))
  }
}

# For each resampled curve, its coefficients in every draw that was made.
resampled_curves <- function(psa) {
  lapply(curve_coefficients(psa$sets$hidden), function(columns) {
    setNames(columns, tail(make.unique(c(psa$resamp_par, names(columns)), "_"), length(columns)))
  })
}

# The drawn parameters and the curves' coefficients, in those `rows` of the PSA's table.
psa_inputs <- function(psa, outcomes, rows = seq_len(nrow(outcomes$cost))) {
  coefficients <- lapply(do.call(c, unname(resampled_curves(psa))), `[`, psa$psa$.index[rows])
  list2DF(c(lapply(psa$psa[psa$resamp_par], `[`, rows), coefficients), length(rows))
}

# The labels of drawn inputs. A parameter that shares its name with a value has a suffix in a PSA's table.
drawn_labels <- function(x, names, unit = FALSE) {
  own <- sub("[.]parameter$", "", names)
  labels <- label_of(x, own, unit)
  ifelse(labels == own, names, labels)
}

# Whether each strategy (column) has the highest net benefit in its row. `wtp` is one number, or one for each row.
is_best_strategy <- function(cost, effect, wtp) {
  benefit <- wtp * effect - cost
  benefit >= row_maxima(benefit) - net_benefit_tie * (row_maxima(abs(cost)) + wtp * row_maxima(abs(effect)))
}

# The same for mean outcomes, with a row for each willingness to pay.
is_best_on_average <- function(outcomes, wtp) {
  repeated <- function(x) matrix(colMeans(x), length(wtp), ncol(x), byrow = TRUE)
  is_best_strategy(repeated(outcomes$cost), repeated(outcomes$effect), wtp)
}

check_wtp_values <- function(wtp) {
  check_numbers(wtp, min = 0)
  check_number(length(wtp), max = limits$thresholds, name = "length(wtp)")
  as.double(wtp)
}

# `of` is the analysis whose labels and currency the table shows.
decision_table <- function(columns, class, ..., of = NULL) {
  table <- new_object(list2DF(columns), c(class, "data.frame"))
  attributes(table) <- c(attributes(table), list(...))
  if (!is.null(of) && has_costs_only(of)) attr(table, "costs_only") <- TRUE
  with_labels_of(table, of)
}

# A long table is shown at a few evenly spaced values of the column `along`.
print_decision_table <- function(x, title, along = NULL, notes = NULL, most = 40) {
  cat(strwrap(title, getOption("width")), "", sep = "\n")
  shown <- as.data.frame(x)
  if (has_costs_only(x)) shown <- unique(shown[names(shown) != "wtp"])
  rows <- nrow(shown)
  values <- if (!is.null(along)) unique(shown[[along]])
  if (length(values) > 11 && nrow(shown) > most) {
    shown <- shown[shown[[along]] %in% values[round(seq(1, length(values), length.out = 11))], , drop = FALSE]
  } else {
    shown <- head(shown, most)
  }
  shown[] <- lapply(shown, function(column) {
    if (!is.numeric(column)) column else with_commas(column, digits = 4, scientific = 6)
  })
  print_named_rows(shown)
  if (nrow(shown) < rows) {
    notes <- c(sprintf("Showing %d of %s rows.", nrow(shown), show_number(nrow(x))), notes)
  }
  if (length(notes)) cat("", strwrap(notes), sep = "\n")
  say_key(x, names(x))
  invisible(x)
}

# Where long names would cut a table into blocks, they are numbered, and written out beneath it.
print_named_rows <- function(table) {
  lay_out <- function(table) capture.output(print(table, row.names = FALSE))
  fits <- function(lines) length(lines) == nrow(table) + 1 && all(nchar(lines) <= getOption("width"))
  named <- intersect(c(".strategy_names", ".scenario", ".best", "best_below", "best_above"), names(table))
  text <- unique(as.character(unlist(table[named])))
  long <- if (!fits(lay_out(table))) text[nchar(text) > 16]
  numbers <- sprintf("[%d]", seq_along(long))
  table[named] <- lapply(table[named], function(x) ifelse(x %in% long, numbers[match(x, long)], x))
  writeLines(c(lay_out(table), if (length(long)) ""))
  for (i in seq_along(long)) say_result(numbers[i], " ", long[i])
}

# For each row of `outcomes`, the name of the best strategy, or the names of those that tie.
best_strategy_labels <- function(outcomes, wtp) {
  best <- is_best_strategy(outcomes$cost, outcomes$effect, wtp)
  strategies <- colnames(outcomes$cost)
  labels <- strategies[max.col(best, "first")]
  tied <- which(rowSums(best) > 1)
  labels[tied] <- vapply(tied, function(row) paste(strategies[best[row, ]], collapse = " = "), "")
  labels
}

# Users may have filtered or sorted the table, so its layout is checked and not assumed.
count_draws <- function(psa, name = deparse(substitute(psa))) {
  table <- psa$psa
  runs <- rle(table$.strategy_names)
  aligned <- nrow(table) && !anyDuplicated(runs$values) && all(runs$lengths == runs$lengths[1]) &&
    all(table$.index == table$.index[seq_len(runs$lengths[1])])
  if (!isTRUE(aligned)) {
    stop_hecate(sprintf("`%s$psa` must hold the same draws for every strategy, by strategy and then by draw.", name))
  }
  runs$lengths[1]
}
