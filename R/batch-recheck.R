# A model cannot copy all that R may reach: a file, an environment, an option. So one whose formulas call R runs its
# base case again before each analysis, and says if that has changed.

recheck_model <- function(model) {
  forget_calls_of_r(model$spec)
  if (!isTRUE(model$spec$calls_r)) {
    return()
  }
  seed <- random_state()
  on.exit(restore_random_state(seed))
  # The analysis may replace whatever fails here, and will otherwise meet it too.
  totals <- tryCatch(suppressMessages(suppressWarnings(run_sets(model, new_batch(1), FALSE))),
                     hecate_error = function(e) NULL)
  # run_model() has warned of random numbers.
  if (!is.null(totals) && identical(seed, random_state())) warn_of_changed_totals(model, totals)
}

warn_of_changed_totals <- function(model, totals) {
  now <- totals_table(totals)
  for (name in c(value_names(model), ".cost", ".effect")) {
    then <- model$run_model[[name]]
    row <- which(abs(now[[name]] - then) > 1e-8 * max(abs(then), 1e-3))[1]
    if (!is.na(row)) {
      return(warn_hecate(c(
        "The model no longer gives the totals that it was run with, so these results do not belong to its base case.",
        i = sprintf("In the strategy \"%s\", `%s` was %s and is now %s.", now$.strategy_names[row], name,
                    show_number(then[row], 10), show_number(now[[name]][row], 10)),
        i = "A formula may use a file, an environment, an option or a package that has changed. Run the model again."
      )))
    }
  }
}

random_state <- function() globalenv()$.Random.seed

restore_random_state <- function(seed) if (!is.null(seed)) assign(".Random.seed", seed, globalenv())
