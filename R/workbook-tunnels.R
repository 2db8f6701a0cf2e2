# The engine's implicit tunnels made explicit: a block of people, with a column for each time in state.

# `book$people` says, for each node that is a tunnel at some moment, which block holds it and whether in the row above.
place_tunnel <- function(state, cohort, trace, sheets, book) {
  tunnel <- cohort$tunnels[[state]]
  slots <- tunnel$data
  block <- function(when) {
    title <- sprintf("People in %s at the %s of the cycle", state, when)
    new_area(
      book, sheets[["grid"]], "grid", title, sheets = sheets, width = slots, style = "people", band = trace_band
    )
  }
  end <- block("end")
  set_first_row(end, cohort$initial[[state]], book)
  opening <- above <- list(area = end, above = TRUE, values = function() counts()$opening)
  arriving <- cohort$later[[state]]
  if (!is_zero(arriving)) {
    opening <- list(area = block("start"), above = FALSE, values = above$values)
    opening$area$values <- opening$values
    opening$area$parts <- list(
      list(slots = 1, expr = call("+", people_cell(above), as_operand(arriving, book))),
      list(slots = 2:slots, expr = people_cell(above))
    )
  }
  book$carried[[as.character(tunnel$id)]] <- trace
  book$people[[as.character(cohort$opening[[state]]$total$id)]] <- opening
  end$values <- function() counts()$end
  book$people[[as.character(cohort$end[[state]]$id)]] <- list(area = end, above = FALSE, values = end$values)

  entering <- entrants(cohort, state)
  if (!is_zero(entering)) {
    place_column(entering, book, sheets, state, "People who enter a state with a clock", style = "people")
  }
  cells <- cohort$rows[[state]]$cells
  stay <- cells[[state]] %||% constant_node(tunnel$graph, 0)
  for (to in names(Filter(function(node) depends_on(node, by_clock), cells))) {
    place_node(cells[[to]], book, sheets, sprintf("Probability of %s to %s", state, to), "Transition probabilities")
  }
  staying <- call("*", people_cell(opening), slot_quantity(stay, opening, book))
  end$parts <- list(
    list(slots = 1, expr = as_operand(entering, book)),
    list(slots = seq_len(slots - 2) + 1, expr = call(".slot_before", staying)),
    list(slots = slots, expr = call("+", call(".slot_before", staying), staying))
  )
  # Worked out only once the workbook is known to be within the limits.
  found <- NULL
  counts <- function() found <<- found %||% tunnel_counts(end$first_node, arriving, entering, stay, slots, book)
}

tunnel_counts <- function(initial, arriving, entering, stay, slots, book) {
  arriving <- node_matrix(arriving, book)
  entering <- node_matrix(entering, book)
  stay <- defined_by_slot(stay, slots, book)
  opening <- end <- matrix(0, book$cycles, slots)
  people <- c(node_matrix(initial, book)[1], numeric(slots - 1))
  for (cycle in seq_len(book$cycles)) {
    people[1] <- people[1] + arriving[cycle]
    opening[cycle, ] <- people
    staying <- people * stay[cycle, ]
    people <- c(entering[cycle], staying[-slots])
    people[slots] <- people[slots] + staying[slots]
    end[cycle, ] <- people
  }
  list(opening = opening, end = end)
}

defined_by_slot <- function(node, slots, book) {
  values <- finite_for_excel(node_matrix(node, book, slots))
  replace(values, is.na(values), 0)
}

people_cell <- function(people) if (people$above) call(".cycle_before", people$area) else people$area

people_range <- function(people) {
  range <- call(".slots", people$area, people$area$width)
  if (people$above) call(".cycle_before", range) else range
}

# `node` for multiplying by people. It may be undefined where no one is, and in Excel 0 times an error is an error.
slot_quantity <- function(node, people, book) {
  if (!depends_on(node, by_clock)) {
    return(as_operand(node, book))
  }
  node <- plain_node(node)
  sheets <- people$area$sheets
  area <- home_area(node, book) %||% place_working(node, book, "amount", book$owner %||% people$area)
  slots <- people$area$width
  if (!anyNA(node_matrix(node, book, slots))) {
    return(area)
  }
  key <- list(node$id, people$area, people$above)
  if (is.null(gethash(book$defined_blocks, key))) {
    sethash(book$defined_blocks, key, new_area(
      book, sheets[["grid"]], "grid", paste0(area$title, ", or 0 where it is undefined and no one is"),
      expr = bquote(IF(.(people_cell(people)) > .(probability_tolerance), .(area), IFERROR(.(area), 0))),
      values = defined_by_slot(node, slots, book), sheets = sheets, width = slots, band = "Working"
    ))
  }
  gethash(book$defined_blocks, key)
}

slot_range <- function(node, people, book) call(".slots", slot_quantity(node, people, book), people$area$width)

sum_over_slots <- function(node, people, book) {
  if (depends_on(node, by_clock)) {
    return(call("SUMPRODUCT", people_range(people), slot_range(node, people, book)))
  }
  call("*", call("SUM", people_range(people)), as_operand(node, book))
}

place_mean_probability <- function(node, people, book, sheets, title, band) {
  everyone <- call("SUM", people_range(people))
  means <- function() {
    counts <- people$values()
    ifelse(rowSums(counts) == 0, 0, rowSums(counts * defined_by_slot(node, ncol(counts), book)) / rowSums(counts))
  }
  expr <- bquote(IF(.(everyone) == 0, 0, .(sum_over_slots(node, people, book)) / .(everyone)))
  place_formula(expr, means, book, sheets, title, band)
}

spell_tunnel <- function(node, book) {
  if (node$op == "tunnel") {
    return(call(".cycle_before", book$carried[[as.character(node$id)]]))
  }
  people <- book$people[[as.character(node$id)]]
  if (!is.null(people)) {
    return(call("SUM", people_range(people)))
  }
  sum_over_slots(node$whole, book$people[[as.character(node$args[1])]], book)
}
