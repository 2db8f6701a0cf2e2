# The Monte Carlo errors of a microsimulation's analyses, as results hold and show them.

# The fields of a result whose runs have `noise`. `columns` describe the runs, as in totals_table().
noise_fields <- function(noise, columns = list()) {
  if (!is.null(noise)) list(standard_errors = totals_table(noise$errors, columns), noise = noise)
}

# The noise of the model that was analysed. A microsimulation keeps its patients.
model_noise <- function(model) {
  if (!inherits(model, "hecate_microsim")) {
    return(model[["noise"]])
  }
  rows <- strategy_rows(model$patients)
  amounts <- model$patients[c(value_names(model), ".cost", ".effect")]
  totals <- lapply(rows, function(own) lapply(amounts, `[`, own))
  new_noise(patient_moments(totals, length(rows[[1]])), length(rows[[1]]))
}

noise_of_runs <- function(noise, runs) {
  if (!is.null(noise)) list(errors = lapply(noise$errors, lapply, `[`, runs), covariances = noise$covariances[runs])
}

# The columns `amounts` of `totals`, with the `errors` of those rows if there are any.
with_errors <- function(totals, amounts, errors) {
  columns <- with_headings(totals, amounts)
  if (is.null(errors)) columns else Map(show_with_error, columns, errors[intersect(amounts, names(totals))])
}

# The errors of the columns of pair_differences(), in each run.
pair_errors <- function(noise, strategy, reference) {
  if (!is.null(noise)) {
    list(.dcost = difference_errors(noise, strategy, reference, cost = 1),
         .deffect = difference_errors(noise, strategy, reference, effect = 1))
  }
}

# By how much the best strategy leads the next in each run, and the Monte Carlo error of that.
lead_columns <- function(noise, outcomes, wtp) {
  benefit <- wtp * outcomes$effect - outcomes$cost
  if (is.null(noise) || ncol(benefit) < 2) {
    return(NULL)
  }
  best <- max.col(benefit, "first")
  others <- replace(benefit, cbind(seq_along(best), best), -Inf)
  list(.lead = row_maxima(benefit) - row_maxima(others),
       .mc_error = difference_errors(noise, best, max.col(others, "first"), -1, wtp))
}

row_maxima <- function(x) x[cbind(seq_len(nrow(x)), max.col(x, "first"))]

say_noise_key <- function(noise) if (!is.null(noise)) say_result("In brackets: Monte Carlo standard errors.")
