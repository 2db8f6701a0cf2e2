# A budget impact as text.

#' @export
print.hecate_budget_impact <- function(x, ...) {
  say_result("The budget impact over ", count_of(x$market$years, "year"), ", for everyone, without `discount()`.")
  say_outcomes(outcome_names(x)[".cost"], currency_of(x))
  if (is.null(x$analysis)) {
    print_base_budget(x)
  } else if (x$analysis == "PSA") {
    print_budget_draws(x)
  } else {
    print_budget_runs(x)
  }
  invisible(x)
}

print_base_budget <- function(x) {
  totals <- get_totals(x)
  rows <- c(paste("Year", totals$year), "Total")
  with_total <- function(amounts) c(amounts, sum(amounts))
  spending <- setNames(totals[c(markets, "impact")], c("Current", "Projected", "Impact"))
  print_result_table("Spending:", rows, lapply(spending, with_total))
  kinds <- get_totals(x, by_kind = TRUE)
  kinds <- split(kinds$impact, in_order(kinds$kind))
  if (length(kinds) > 1) print_result_table("Impact by kind of cost:", rows, lapply(kinds, with_total))
}

print_budget_draws <- function(x) {
  table <- summary(x)
  draws <- count_of(length(unique(x$runs$.index)), "draw")
  for (own in split(table, in_order(table[[".scenario"]] %||% rep("", nrow(table))))) {
    with_total <- function(yearly, cumulative) c(own[[yearly]], tail(own[[cumulative]], 1))
    print_result_table(
      paste0("Impact in ", draws, sprintf(" of the scenario \"%s\"", own[[".scenario"]][1]), ":"),
      c(paste("Year", own$year), "Total"),
      list(Mean = with_total("impact", "cumulative"), `2.5%` = with_total("lower", "cumulative_lower"),
           `97.5%` = with_total("upper", "cumulative_upper"))
    )
  }
}

print_budget_runs <- function(x, most = 100) {
  totals <- get_totals(x)
  impact <- matrix(totals$impact, ncol = x$market$years, byrow = TRUE)
  rows <- budget_run_names(x)
  if (x$analysis == "DSA") {
    impact <- rbind(budget_amounts(x$base)$impact, impact)
    rows <- c("(base case)", rows)
  }
  shown <- head(seq_along(rows), most)
  columns <- lapply(seq_len(ncol(impact)), function(year) impact[shown, year])
  names(columns) <- paste("Year", seq_along(columns))
  print_result_table("Impact:", rows[shown], c(columns, list(Total = rowSums(impact)[shown])))
  if (length(rows) > most) say_result("These are the first ", most, " runs; `get_totals()` has them all.")
}

# The columns that name the runs, with a row for each.
budget_runs <- function(x) take_rows(x$runs[budget_keys(x$runs)], which(changes_run(x$runs)))

budget_run_names <- function(x) {
  runs <- budget_runs(x)
  switch(x$analysis,
    scenarios = runs$.scenario,
    DSA = sprintf("%s, %s (%s)", label_of(x, runs$.par_names, unit = TRUE), runs$.bound, bound_labels(runs)),
    do.call(paste, c(sep = ", ", lapply(setdiff(names(runs), ".index"), function(name) {
      paste(label_of(x, name, unit = TRUE), "=", vapply(runs[[name]], show_value, ""))
    })))
  )
}
