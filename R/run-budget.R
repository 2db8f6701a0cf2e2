#' Budget impact
#'
#' What a payer spends in each year with the market as it is, and as it is projected to be. Each year's `patients`
#' start the model at its time 0, are divided among the strategies by that year's shares, and stay with their strategy.
#' Their costs are the model's own, with `discount()` switched off.
#'
#' The model needs a `cycle_length` of at most a year, a horizon as long as the budget, and no `inflow`. A cycle in
#' which a year ends is split in proportion. People who are already being treated can be added to the first year's
#' `patients`, and then start at time 0 too. Discounting that a formula does by its own arithmetic stays in the costs.
#'
#' @section Uncertainty:
#' `patients` and the shares are [formulas], so they may use the model's parameters, as in `new = uptake * 1:5 / 5`.
#' Pass the budget to [run_scenarios()], [run_dsa()], [run_psa()] or [run_grid()] in place of a model, or give the
#' result of one of those as `model`. Either way there is a budget for each run.
#'
#' @param model From [run_model()] or [run_microsim()], subgroups from [update()][update.hecate_model()], which are
#'   weighted, or an analysis of one of these.
#' @param patients The number who start treatment in each year.
#' @param current,projected Lists of market shares, named by strategy: each one number, or one for each year. A year's
#'   shares sum to 1; one strategy may have `C`, for the rest. A strategy that is left out has none.
#' @param kinds The names of the values into which to split the cost; what they leave is `"(other)"`. By default the
#'   terms of the model's `cost`, as in `cost = drug + care`.
#' @param x,object The result of `run_budget_impact()`.
#' @param by_kind Whether to have a row for each `kind` of cost.
#' @param ... Not used.
#' @return A `hecate_budget_impact`, for printing and [plot()][plot.hecate_budget_impact]. `get_totals()` gives `year`,
#'   `current`, `projected` and `impact`, for everyone, after the columns that name the run in an analysis.
#'
#'   `summary()` gives each year's `impact` and the `cumulative` impact so far. For a PSA they are means, each with a
#'   95% interval: `lower` and `upper`, `cumulative_lower` and `cumulative_upper`.
#' @example man-roxygen/budget.R
#' @examples
#' budget
#' get_totals(budget, by_kind = TRUE)
#' run_dsa(budget, define_dsa(price, 2000, 4000, uptake, 0.2, 0.6))
#' @export
run_budget_impact <- function(model, patients, current, projected, kinds = NULL) {
  check_class(model, c("hecate_model", "hecate_subgroups", names(budget_analyses)),
              "the result of `run_model()` or of an analysis of it")
  check_outcomes(model, "A budget impact", ".cost")
  market <- list(patients = rlang::enquo(patients), current = rlang::enquo(current),
                 projected = rlang::enquo(projected))
  for (name in names(market)) if (rlang::quo_is_missing(market[[name]])) stop_hecate(sprintf("`%s` is missing.", name))
  if (!is.null(kinds)) {
    if (!is.character(kinds) || !length(kinds) || anyDuplicated(kinds)) stop_argument("kinds", "names of values", kinds)
    check_known(kinds, value_names(model), "value", i = "It is named in `kinds`.")
  }
  is_analysis <- inherits(model, names(budget_analyses))
  subject <- analysis_subject(if (is_analysis) model$model else model, NULL, "the budget")
  market <- c(capture_outside(market, c(names(subject$spec$parameters), reserved_names)), list(kinds = kinds))
  base <- budget_table(subject, market)
  market$years <- max(base$year)
  tell_of_own_discounting(subject$spec)
  if (years_split_simpson(subject$spec)) {
    inform_hecate("The budget counts by the trapezoid rule, as Simpson's needs an even number of cycles in a year.")
  }
  budget <- new_object(list(base = base, runs = base, model = subject, market = market), "hecate_budget_impact")
  if (is_analysis) budget_by_run(budget, model) else budget
}

budget_analyses <- c(hecate_scenarios = "scenarios", hecate_dsa = "DSA", hecate_psa = "PSA", hecate_grid = "grid",
                     hecate_scenario_psas = "PSA")

is_budget <- function(x) !missing(x) && inherits(x, "hecate_budget_impact")

# The budget in each run of `analyse(model, ...)`.
analyse_budget <- function(.budget, .analyse, ...) {
  check_class(.budget, "hecate_budget_impact", "a budget", "model")
  if (!is.null(.budget$analysis)) {
    stop_hecate(c(sprintf("This budget is already the result of its %s.", .budget$analysis),
                  i = "Analyse the model, as in `run_psa(run_scenarios(model, ...))`, and take the budget of that."))
  }
  model <- .budget$model
  # What only the market reads is used too.
  facts <- facts_of(model$spec)
  read <- names_reached(.budget$market[c("patients", markets)], model$spec)
  model$spec$facts <- replace(facts, "used", list(union(facts$used, intersect(read, names(model$spec$parameters)))))
  budget_by_run(.budget, .analyse(model, ...))
}

budget_by_run <- function(budget, analysis) {
  budget$analysis <- budget_analyses[[class(analysis)[1]]]
  budget$runs <- if (inherits(analysis, "hecate_scenario_psas")) {
    by_scenario(analysis, function(psa) budget_table(psa, budget$market))
  } else {
    budget_table(analysis, budget$market)
  }
  budget
}

# The columns that name each run of `x`, then `year`, `kind`, `current` and `projected`; kinds innermost.
budget_table <- function(x, market) {
  rows <- get_totals(x)
  first <- which(rows$.strategy_names == rows$.strategy_names[1])
  check_cells(length(first) * (market$years %||% 1) * ncol(rows), "The budget's table", "Use fewer draws or years.")
  # The model or its analysis has given these already.
  again <- suppressMessages(classes = "hecate_message", suppressWarnings(classes = "hecate_formula_warning", {
    run_again(x, list(undiscounted = TRUE, budget = market))
  }))
  names <- grep("^[.]budget\rcurrent\r", names(again$totals[[1]]), value = TRUE)
  year <- as.integer(sub("^[^\r]*\r[^\r]*\r([0-9]+)\r.*", "\\1", names))
  names <- names[order(year)]
  spent <- function(names) {
    by_strategy <- lapply(again$totals, function(own) do.call(rbind, lapply(own[names], `/`, own$.n_indiv)))
    as.vector(Reduce(`+`, by_strategy)[, again$lanes[first]])
  }
  table <- list(
    year = rep(sort(year), length(first)), kind = rep(sub("^([^\r]*\r){3}", "", names), length(first)),
    current = spent(names), projected = spent(sub("\rcurrent\r", "\rprojected\r", names, fixed = TRUE))
  )
  keys <- rows[setdiff(names(rows), c(".strategy_names", ".cost", ".effect", value_names(x)))]
  list2DF(c(apart_from(lapply(keys, `[`, rep(first, each = length(names))), c(names(table), "impact")), table))
}

# A power or an exponential in a cost that discount() does not change may be discounting by hand.
tell_of_own_discounting <- function(spec) {
  parts <- do.call(c, lapply(unname(spec$strategies), function(x) if (is_tree(x)) unname(x$markov) else list(x)))
  values <- do.call(c, lapply(do.call(c, lapply(parts, function(x) unname(x$states))), .subset2, "values"))
  used <- names_reached(values[names(values) %in% all.vars(spec$cost)], spec)
  if (any(c("^", "exp") %in% used) && !"discount" %in% used && any(clock_names %in% used)) {
    inform_hecate(c("The model's cost has no `discount()` for the budget to switch off.",
                    i = "Discounting that a formula does by its own arithmetic is still in it."))
  }
}

budget_keys <- function(table) setdiff(names(table), c("year", "kind", "current", "projected", "impact"))

#' @rdname run_budget_impact
#' @export
get_totals.hecate_budget_impact <- function(x, by_kind = FALSE, ...) {
  check_no_dots(...)
  check_class(x, "hecate_budget_impact", "a budget")
  budget_amounts(x$runs, check_flag(by_kind))
}

budget_amounts <- function(table, by_kind = FALSE) {
  if (by_kind) {
    # What `kinds` leave may be only rounding.
    sizes <- pmax(abs(table$current), abs(table$projected))
    other <- table$kind == other_kind
    table <- take_rows(table, which(!other | any(sizes[other] > 1e-9 * max(sizes))))
  } else {
    starts <- !duplicated(cumsum(c(TRUE, diff(table$year) != 0) | changes_run(table)))
    sums <- lapply(table[markets], function(x) as.vector(rowsum(x, cumsum(starts), reorder = FALSE)))
    table <- replace(take_rows(table[names(table) != "kind"], which(starts)), markets, sums)
  }
  table$impact <- clean_difference(table$projected, table$current)
  table
}

# Whether each row is the first of a run.
changes_run <- function(table) {
  keys <- table[intersect(c(".scenario", ".index", ".par_names", ".bound"), names(table))]
  Reduce(`|`, lapply(keys, function(key) c(TRUE, key[-1] != key[-length(key)])), seq_len(nrow(table)) == 1)
}

#' @rdname run_budget_impact
#' @export
summary.hecate_budget_impact <- function(object, ...) {
  check_no_dots(...)
  table <- get_totals(object)
  years <- object$market$years
  cumulative <- matrix(table$impact, years)
  for (year in seq_len(years)[-1]) cumulative[year, ] <- cumulative[year - 1, ] + cumulative[year, ]
  keys <- apart_from(table[budget_keys(table)], "cumulative")
  table <- list2DF(c(keys, table[c("year", "impact")], list(cumulative = as.vector(cumulative))))
  if (!identical(object$analysis, "PSA")) {
    return(table)
  }
  groups <- list(table$year, in_order(table[[".scenario"]] %||% rep("", nrow(table))))
  stack_tables(lapply(split(seq_len(nrow(table)), groups), function(rows) {
    spread <- function(x, names) setNames(as.list(c(mean(x), quantile(x, c(0.025, 0.975), names = FALSE))), names)
    list2DF(c(take_rows(table[intersect(c(".scenario", "year"), names(table))], rows[1]),
              spread(table$impact[rows], c("impact", "lower", "upper")),
              spread(table$cumulative[rows], c("cumulative", "cumulative_lower", "cumulative_upper"))))
  }))
}
