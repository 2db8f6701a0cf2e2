# An epidemic's course hangs on the cycle, since its rates are held as they were at the start of each.

find_coarse_cycle <- function(facts) {
  spec <- facts$model$spec
  coarse <- Filter(x = names(spec$strategies), function(name) {
    moves <- facts$plan$strategies[[name]][["moves"]]
    transition <- spec$strategies[[name]][["transition"]]
    is.null(spec$patients) && !is.null(moves) && !is_solved(transition) && any(depend_on(moves$p, by_history))
  })
  moved <- unlist(lapply(setNames(nm = coarse), function(name) change_on_halving(with_strategies(spec, name))))
  moved <- moved[moved > 0.01]
  findings("coarse_cycle", "warning", as.character(names(moved)), sprintf(
    "Halving the cycle moves the counts of \"%s\" by up to %s%% of a state's peak. %s", names(moved),
    show_number(100 * moved, 2),
    "To follow `state_count()` within the cycle, write `define_rates(..., continuous = TRUE)`."
  ))
}

# A solved model's run warns of a total that is far off. Here a smaller miss counts too.
find_miscounted_values <- function(facts) {
  spec <- facts$model$spec
  solved <- names(Filter(function(strategy) is_solved(strategy[["transition"]]), spec$strategies))
  spec$miscounted_share <- 0.01
  said <- unlist(lapply(setNames(nm = solved), function(name) {
    first <- NULL
    withCallingHandlers(run_batch(with_strategies(spec, name), new_batch(1)), warning = function(w) {
      if (any(grepl("too fast for the cycle", w$alert$text))) first <<- first %||% paste(w$alert$text, collapse = " ")
      tryInvokeRestart("muffleWarning")
    })
    first
  }))
  findings("coarse_cycle", "warning", as.character(names(said)), as.character(said))
}

# NULL if the model does not say what a shorter cycle would be.
change_on_halving <- function(spec) {
  half <- replace(spec, c("cycles", "cycle_length", "method"), list(2 * spec$cycles, spec$cycle_length / 2, "end"))
  half_cycle <- quote(markov_cycle)
  transition <- spec$strategies[[1]]$transition
  if (inherits(transition, "hecate_rates")) {
    # Yearly rates are to stay what they were at each moment.
    half$parameters[c("model_time", "cycle_length")] <- list(rlang::quo(ceiling((!!half_cycle) / 2)),
                                                             rlang::quo(!!spec$cycle_length))
  } else if (!"cycle_length" %in% names_reached(formulas_within(transition), spec)) {
    return(NULL)
  }
  half$inflow <- if (!is.null(spec$inflow)) lapply(spec$inflow, function(x) rlang::quo(!!x * ((!!half_cycle) %% 2)))
  counts <- function(spec) do.call(cbind, suppressWarnings(run_batch(spec, new_batch(1), "end"))$history[[1]]$end)
  fine <- tryCatch(counts(half)[c(FALSE, TRUE), , drop = FALSE], hecate_error = function(e) NULL)
  if (!is.null(fine)) max(0, apply(abs(fine - counts(spec)), 2, max) / apply(fine, 2, max), na.rm = TRUE)
}
