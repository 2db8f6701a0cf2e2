# A decision tree as a table: a row for each chance node, and below it a row for each of its branches.

# Returns the cells with the first node's expected values.
place_tree_table <- function(tree, sheet, what, book) {
  values <- as.character(names(tree$forks[[1]]$rolled_back))
  table <- list(
    tree = tree, sheet = sheet, values = values, book = book, routes = fork_routes(tree$shape),
    rows = 3 + cumsum(c(0, head(lengths(tree$shape$own), -1) + 1))
  )
  # First, so that a branch refers to the node that it leads to and not the other way round.
  expected <- lapply(seq_along(tree$forks), function(place) {
    fork <- tree$forks[[place]]
    place_tree_values(
      fork$starting_values, fork$rolled_back, table, table$rows[place], fork_title(place, table), "node"
    )
  })
  forks <- lapply(seq_along(tree$forks), place_fork, table)
  headers <- c(
    "node or branch", "leads to", "probability", "probability of getting here", values,
    sprintf("expected %s from here, in the tree", values), "invalid probabilities"
  )
  book$trees[[sheet]] <- c(
    list(cell_block(1, 1, paste0(what, ": decision tree, per person"), "title")),
    list(cell_block(2, seq_along(headers), headers, "header")),
    do.call(c, lapply(forks, .subset2, "labels"))
  )
  add_book_check(
    book, paste0(what, ": no probability is negative, and those at each node sum to 1"),
    call("SUM", call(".between", forks[[1]]$fault, forks[[length(forks)]]$fault))
  )
  expected[[1]]
}

fork_title <- function(place, table) {
  if (place == 1) "First node" else paste("Node after", paste(table$routes[[place]], collapse = " > "))
}

place_tree_cell <- function(node, table, row, column, title, style) {
  if (!is.null(node)) {
    area <- place_node(
      node, table$book, parameter_sheets, title,
      shape = "single", row = row, column = column, style = style
    )
    area$sheet <- table$sheet
    area
  }
}

# Returns the cells with the expected values.
place_tree_values <- function(own, expected, table, row, title, style) {
  place <- function(nodes, before, what) {
    for_each_name(table$values, function(name) {
      place_tree_cell(nodes[[name]], table, row, before + match(name, table$values), paste(name, what, title), style)
    })
  }
  place(own, 4, "of")
  place(expected, 4 + length(table$values), "from")
}

place_fork <- function(place, table) {
  book <- table$book
  fork <- table$tree$forks[[place]]
  row <- table$rows[place]
  own <- table$tree$shape$own[[place]]
  rows <- row + seq_along(own)
  title <- fork_title(place, table)
  formula_cell <- function(expr, value, column) {
    new_area(
      book, table$sheet, "single", title, expr = expr, values = value, row = row, column = column, style = "node"
    )
  }
  chances <- Map(place_branch, table$tree$branches[own], rows, list(as_operand(fork$reach, book)), list(table))
  range <- call(".between", chances[[1]], chances[[length(chances)]])
  total <- formula_cell(call("SUM", range), sum(vapply(chances, area_values, 1, book)), 3)
  reach <- place_tree_cell(fork$reach, table, row, 4, title, "node")
  valid <- bquote(AND(MIN(.(range)) >= .(-probability_tolerance), ABS(.(total) - 1) <= .(probability_tolerance)))
  list(
    # Probabilities may be undefined at a node that no one reaches.
    fault = formula_cell(bquote(IF(IFERROR(.(valid), .(reach) == 0), 0, 1)), 0, 5 + 2 * length(table$values)),
    labels = list(
      cell_block(row, 1:2, c(title, ""), "node"),
      cell_block(rows, 1:2, c(table$tree$shape$name[own], vapply(own, branch_sequel, "", table)), "plain")
    )
  )
}

# `above` is the probability of reaching the branch's node. Returns the cell with the branch's own probability.
place_branch <- function(branch, row, above, table) {
  chance <- place_tree_cell(branch$probability, table, row, 3, paste("probability of", branch$place), "number")
  reach <- place_tree_cell(branch$reach, table, row, 4, paste("reaching", branch$place), "number")
  if (branch$reach$op == "ifelse") {
    reach$instead <- if (is_number_operand(above, 1)) chance else bquote(IF(.(above) == 0, 0, .(above) * .(chance)))
  }
  place_tree_values(branch$values, branch$rolled_back, table, row, branch$place, "number")
  chance
}

branch_sequel <- function(place, table) {
  branch <- table$tree$branches[[place]]
  fork <- table$tree$shape$to[place]
  if (!is.na(fork)) {
    sprintf("the node in row %d", table$rows[fork])
  } else if (!is.null(branch$state)) {
    sprintf("\"%s\" in Markov cohort %d", branch$state, branch$cohort)
  } else {
    "end"
  }
}
