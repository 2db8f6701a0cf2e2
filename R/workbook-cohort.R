# The areas of a Markov cohort: its trace, probabilities, values, tunnels and checks.

# A band is the heading over neighbouring columns.
trace_band <- "People at the end of the cycle"
band_order <- c(
  trace_band, "People who arrive", "People at the start of the cycle", "People counted",
  "People who enter a state with a clock", "Totals for the cohort", "Transition probabilities", "Values per person",
  "Survival curves", "Parameters", "Discounting", "Working", "Checks"
)

new_cycle_sheets <- function(name, title, book) {
  sheets <- sheets_for(add_sheet_name(name, "", book), add_sheet_name(name, " tunnels", book))
  book$titles[sheets[c("cycle", "slot")]] <- list(title, paste0(title, ", by time in state"))
  sheets
}

# `built` is from build_cohort().
place_cohort <- function(built, sheets, book, what) {
  cohort <- c(built$cohort, list(rows = moves_rows(built$moves)))
  trace <- place_trace(built, sheets, book)
  book$traces <- c(book$traces, list(list(title = what, areas = trace)))
  values <- cohort$values
  for (i in which(!are_zero(values$nodes))) {
    title <- paste(values$name[i], "in", cohort$states[values$group[i]])
    place_column(values$nodes[[i]], book, sheets, title, "Values per person")
  }
  for (state in names(cohort$tunnels)) place_tunnel(state, cohort, trace[[state]], sheets, book)
  faults <- lapply(names(cohort$rows), place_transition_row, cohort, sheets, book)
  claim <- sprintf("%s: no probability is negative, and those from each state sum to 1", what)
  if (length(faults)) add_fault_columns(faults, "rows with invalid probabilities", sheets, book, claim)
  place_head_count(built, trace, sheets, book, what)
}

place_trace <- function(built, sheets, book) {
  states <- built$states
  trace <- for_each_name(states, function(state) {
    column <- place_column(built$end[[state]], book, sheets, state, trace_band, style = "people")
    set_first_row(column, built$initial[[state]], book)
    carried <- built$cohort$carried[[state]]
    if (!is.null(carried)) book$carried[[as.character(carried$id)]] <- column
    column
  })
  arriving <- states[!are_zero(built$cohort$later)]
  for (state in arriving) {
    place_column(built$cohort$later[[state]], book, sheets, state, "People who arrive", style = "people")
    place_column(built$start[[state]], book, sheets, state, "People at the start of the cycle", style = "people")
  }
  if (identical(book$plan$spec$method, "life-table")) {
    for (state in states) place_column(built$counted[[state]], book, sheets, state, "People counted", style = "people")
  }
  trace
}

place_formula <- function(expr, values, book, sheets, title, band, ...) {
  new_area(book, sheets[["cycle"]], "cycle", title, expr = expr, values = values, sheets = sheets, band = band, ...)
}

# `faults` are expressions that are 0 in a cycle when all is well, as it was in the exported run.
add_fault_columns <- function(faults, title, sheets, book, claim) {
  columns <- lapply(split(faults, (seq_along(faults) - 1) %/% 20), function(some) {
    call("SUM", call(".cycles", place_formula(call_of("+", some), 0, book, sheets, title, "Checks")))
  })
  add_book_check(book, claim, call_of("+", columns))
}

place_head_count <- function(built, trace, sheets, book, what) {
  everyone <- call("SUM", call(".across", trace[[1]], trace[[length(trace)]]))
  total_of <- function(nodes) Reduce(`+`, lapply(nodes, node_matrix, book))
  total <- place_formula(
    everyone, function() total_of(built$end), book, sheets, "all states", trace_band, style = "people"
  )
  total$first <- everyone
  total$first_value <- function() total_of(built$initial)[1]
  size <- as_operand(built$size, book)
  lost <- bquote(IF(ABS(.(total) - .(size)) <= 1e-6 * .(size), 0, 1))
  add_fault_columns(list(lost), "people lost or gained", sheets, book, sprintf("%s: no one is lost or gained", what))
}

# Returns an expression that is 0 in each cycle in which the row is valid.
place_transition_row <- function(from, cohort, sheets, book) {
  cells <- cohort$rows[[from]]$cells
  people <- book$people[[as.character(cohort$opening[[from]]$total$id %||% 0)]]
  band <- "Transition probabilities"
  negative <- list()
  columns <- Map(cells, names(cells), f = function(node, to) {
    title <- paste(from, "to", to)
    if (!depends_on(node, by_clock)) {
      return(place_column(node, book, sheets, title, band))
    }
    below <- call("<", slot_range(node, people, book), -probability_tolerance)
    negative <<- c(negative, bquote(SUMPRODUCT((.(people_range(people)) > .(probability_tolerance)) * .(below))))
    place_mean_probability(node, people, book, sheets, paste0(title, ", mean"), band)
  })
  range <- call(".across", columns[[1]], columns[[length(columns)]])
  sum <- call("SUM", range)
  if (length(negative)) sum <- bquote(IF(SUM(.(people_range(people))) == 0, 1, .(sum)))
  sum <- place_formula(sum, 1, book, sheets, paste("sum from", from), band, style = "sum")
  tolerance <- probability_tolerance
  valid <- bquote(IF(AND(MIN(.(range)) >= .(-tolerance), ABS(.(sum) - 1) <= .(tolerance)), 0, 1))
  call_of("+", c(list(valid), negative))
}
