#' Bridge two versions of a model
#'
#' Finds every difference between two models, and makes them one at a time, each on top of those before it. The first
#' scenario is `old` and the last is `new`, so you see how much of the change in the results is due to each.
#'
#' | A step for each | In this order |
#' |---|---|
#' | Seed | Two microsimulations differ by chance, unless [set.seed()] came before each. |
#' | Outside variable | A number, table, fit, curve or function that formulas read is one step, wherever it is read. |
#' | Parameter | One that is added, and then one whose formula differs. |
#' | Value, move, curve, branch | The same edit in several strategies is one step. So are the states that come and go. |
#' | Strategy | One that is added or removed has rows only in the steps that have it. |
#' | Setting | Any argument of [run_model()] or [run_microsim()], and the subgroups. |
#' | Removed parameter, description | A distribution, bound or source alone does not move the base case. |
#'
#' Changes interact, so the size of a step depends on those before it. A change with which the model cannot yet run
#' waits for the others. Changes that can only be made together are one step, as are all of one kind if there are more
#' than 200 differences. What a model cannot keep a copy of, such as a file that a formula reads, shows as the step
#' `"old model run again"` or `"other differences"`. A message tells of each of these, and so does the printed result.
#'
#' [run_psa()] and [find_threshold()] take the result if no step changes the strategies, the values or what they vary.
#' Otherwise run them on a step's own model, in `$models`.
#'
#' @param old,new From [run_model()] or [run_microsim()], or subgroups from [update()][update.hecate_model()].
#' @return Cumulative [scenarios][run_scenarios], of class `hecate_comparison`, for [get_totals()], [get_icers()],
#'   `summary()` and a waterfall [plot()][plot.hecate_comparison]. Its `$differences` has a row for each: the step
#'   (`.scenario`), its `kind`, `what` differs, and its `old` and `new` form. `$models` has each step's model.
#' @seealso [audit_model()]
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, p_die, 0, 1),
#'   alive = define_state(cost = discount(500 + price, 0.035), qaly = discount(0.8, 0.035)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' parameters <- define_parameters(
#'   rr = 0.7, list_price = 2000,
#'   p_die = dispatch_strategy(usual = 0.1, new = 0.1 * rr),
#'   price = dispatch_strategy(usual = 0, new = list_price)
#' )
#' submitted <- run_model(usual = care, new = care, parameters = parameters,
#'                        cycles = 40, cost = cost, effect = qaly)
#' revised <- run_model(usual = care, new = care, cycles = 20, cost = cost, effect = qaly,
#'                      parameters = modify(parameters, rr = 0.8, list_price = 1500))
#' steps <- compare_models(submitted, revised)
#' steps
#' plot(steps, wtp = 20000)
#' @export
compare_models <- function(old, new) {
  makers <- "the result of `run_model()`, `run_microsim()` or `update()`"
  check_class(old, c("hecate_model", "hecate_subgroups"), makers)
  check_class(new, c("hecate_model", "hecate_subgroups"), makers)
  seed <- random_state()
  on.exit(restore_random_state(seed))
  steps <- bridge_steps(old[["combined_model"]] %||% old, new[["combined_model"]] %||% new)
  names(steps) <- make.unique(vapply(steps, .subset2, "", "name"), sep = " ")
  x <- new_comparison(steps)
  if (length(steps) == 1) inform_hecate("The two models do not differ.")
  if (length(x$notes)) {
    notes <- sprintf("%s: %s", rep(names(x$notes), lengths(x$notes)), unlist(x$notes))
    inform_hecate(c("Some steps need a word.", setNames(notes, rep("i", length(notes)))))
  }
  x
}

new_comparison <- function(steps) {
  models <- lapply(steps, .subset2, "model")
  changes <- lapply(steps, .subset2, "changes")
  all <- do.call(c, unname(changes))
  texts <- function(field) vapply(all, .subset2, "", field)
  model <- models[[1]]
  # What either version keeps confidential is so in both.
  for (name in confidential_inputs(models[[length(models)]])) {
    input <- model$spec$inputs[[name]] %||% list(formula = model$spec$parameters[[name]])
    model$spec$inputs[[name]] <- replace(input, "confidential", TRUE)
  }
  x <- list(
    scenarios = stack_steps(lapply(models, .subset2, "run_model"), last = TRUE),
    definitions = lapply(changes, step_definitions), model = model, cumulative = TRUE,
    fields = lapply(models, function(own) {
      for_each_name(union(names(model$spec), names(own$spec)), function(field) own$spec[[field]])
    }),
    settings = lapply(changes, step_settings), models = models,
    notes = Filter(length, lapply(steps, .subset2, "notes")),
    differences = list2DF(list(.scenario = rep(names(steps), lengths(changes)), kind = texts("kind"),
                               what = vapply(all, change_in_full, ""), old = texts("old"), new = texts("new"))),
    changed_names = unique(texts("label")[texts("kind") %in% c("parameter", "description")])
  )
  noise <- if (has_one_shape(x)) noise_in_order(lapply(unname(models), model_noise), seq_along(models))
  new_object(c(x, noise_fields(noise, list(.scenario = names(steps)))), c("hecate_comparison", "hecate_scenarios"))
}

# As in other scenarios, `definitions` and `settings` say what each step does. Only parameters and settings show their
# values there, since nothing marks what else is confidential.
is_plain_definition <- function(change) {
  !is.null(change$formula) && is.null(change$way) && !change$label %in% all.vars(change$formula)
}

step_definitions <- function(changes) {
  changes <- Filter(is_plain_definition, changes)
  setNames(lapply(changes, .subset2, "formula"), vapply(changes, .subset2, "", "label"))
}

step_settings <- function(changes) {
  changes <- Filter(Negate(is_plain_definition), changes)
  shown <- vapply(changes, function(change) {
    is_open <- change$kind == "setting" && change$label %in% c("cycles", "cycle_length", "method")
    if (is_open) change$new else "as in the new model"
  }, "")
  setNames(shown, vapply(changes, change_name, ""))
}

# The steps' tables as one, by strategy and then by step. A column that a step lacks is NA there.
stack_steps <- function(tables, last = FALSE, by_strategy = TRUE) {
  columns <- unique(unlist(lapply(tables, names)))
  table <- stack_tables(Map(tables, names(tables), f = function(table, name) {
    own <- for_each_name(columns, function(column) table[[column]] %||% rep(NA, nrow(table)))
    append(own, list(.scenario = rep(name, nrow(table))), if (last) length(own) else as.integer(by_strategy))
  }))
  if (by_strategy) take_rows(table, order(in_order(table$.strategy_names))) else table
}

# Whether all steps have the same strategies and values, as other scenarios do.
has_one_shape <- function(x) {
  shapes <- lapply(x$models, function(model) {
    list(result_strategies(model), sort(value_names(model)), names(outcome_names(model)), is.null(model$spec$patients))
  })
  length(unique(shapes)) == 1
}

# An analysis that sets `varied` would undo a step that changes one of them.
check_steps_allow <- function(x, varied, analysis) {
  if (!inherits(x, "hecate_comparison")) {
    return()
  }
  last <- x$models[[length(x$models)]]$spec
  value_in <- lapply(list(x$model$spec, last), base_value_finder)
  undone <- Filter(x = intersect(varied, names(x$model$spec$parameters)), function(name) {
    name %in% x$changed_names || !identical(value_in[[1]](name), value_in[[2]](name))
  })
  fault <- if (length(undone)) {
    sprintf("they differ in %s, which it varies", enumerate(undone))
  } else if (!has_one_shape(x) || length(unique(lapply(x$models, `[[`, "subgroups"))) > 1) {
    "they differ in their strategies, values or people"
  } else if (any(startsWith(varied, "."))) {
    "a curve that is drawn belongs to one version"
  }
  if (!is.null(fault)) {
    stop_hecate(c(sprintf("%s cannot take all these steps at once, as %s.", analysis, fault),
                  i = sprintf("Run it on a step's own model, such as `$models[[%d]]`.", length(x$models))))
  }
}

# For what follows the old model's strategies through all the steps.
check_steps_keep_strategies <- function(x, reader) {
  first <- result_strategies(x)
  gone <- setdiff(first, Reduce(intersect, lapply(x[["models"]], result_strategies), first))
  if (length(gone)) {
    stop_hecate(c(sprintf("%s cannot follow steps that remove %s.", reader, enumerate(gone, "\"")),
                  i = "Compare versions that both have it, or both lack it."))
  }
}

warn_of_undrawn_inputs <- function(x, drawn) {
  uncertain <- function(model) names(Filter(function(input) !is.null(input$term), current_inputs(model$spec)))
  left <- if (inherits(x, "hecate_comparison")) {
    setdiff(uncertain(x$models[[length(x$models)]]), c(uncertain(x$model), drawn))
  }
  if (length(left)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The steps share the old model's draws, so %s not drawn.", with_verb(left, "is", "are")),
      i = "Run the new model's own PSA for its full uncertainty."
    ))
  }
}

#' @export
get_totals.hecate_comparison <- function(x, ...) stack_steps(lapply(x$models, get_totals, ...))

#' @export
get_icers.hecate_comparison <- function(x, wtp = NULL, ...) {
  tables <- lapply(steps_with(x, c(".cost", ".effect")), function(model) {
    check_outcomes(model, "An incremental analysis")
    incremental_analysis(get_totals(model), wtp)
  })
  stack_steps(tables, by_strategy = FALSE)
}

# The models of the steps that have these outcomes, or else the last, for its error.
steps_with <- function(x, outcomes) {
  models <- Filter(function(model) all(outcomes %in% names(outcome_names(model))), x$models)
  if (length(models)) models else tail(x$models, 1)
}

#' @export
summary.hecate_comparison <- function(object, wtp = 30000, ...) {
  if (has_one_shape(object)) {
    return(NextMethod())
  }
  check_no_dots(...)
  check_number(wtp, min = 0)
  models <- steps_with(object, needed_for_best(object$models[[length(object$models)]]))
  last <- models[[length(models)]]
  check_outcomes(last, "Finding the best strategy", needed_for_best(last))
  rows <- lapply(models, function(model) {
    outcomes <- outcome_matrices(model$run_model, 1)
    if (has_costs_only(last)) outcomes$effect[] <- 0
    list2DF(list(.best = best_strategy_labels(outcomes, wtp), .nmb = max(wtp * outcomes$effect - outcomes$cost)))
  })
  best_strategies_table(as.list(stack_steps(rows, by_strategy = FALSE)), wtp, last)
}

#' @export
print.hecate_comparison <- function(x, ...) {
  say_result("From the old model to the new in ", count_of(length(x$models) - 1, "step"), ", with totals per person")
  for (name in names(x$models)) {
    model <- x$models[[name]]
    own <- x$differences[x$differences$.scenario == name, ]
    said <- ifelse(own$old == own$new, "changed", paste(own$old, "->", own$new))
    said <- paste0(own$what, ": ", said)[seq_len(nrow(own))]
    title <- if (length(said)) paste(c(head(said, 5), if (length(said) > 5) "..."), collapse = "; ") else name
    print_scenario(title, get_totals(model), distinct_amounts(value_names(model), outcome_names(model)),
                   model_noise(model))
    for (note in x$notes[[name]]) say_result(note)
  }
  say_noise_key(model_noise(model))
  say_key(model, x$changed_names)
  invisible(x)
}
