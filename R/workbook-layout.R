# Decides which nodes get cells of their own, and where.
#
# An area is a cell ("single"), a column with a row for each cycle ("cycle"), a row with a column for each time in state
# ("slot"), a block of both ("grid") or a "table". It shows a `node` or an `expr`. The first area to show a node is its
# home, to which all other formulas refer.

new_book <- function(plan) {
  book <- new.env(parent = emptyenv())
  book$plan <- plan
  book$cycles <- plan$spec$cycles
  book$slots <- plan$graph$longest_tunnel %||% 1
  # Areas by number, which unlike a list grows without being copied.
  book$areas <- new.env(parent = emptyenv())
  book$areas$count <- 0L
  book$homes <- hashtab()
  book$tables <- hashtab()
  book$sheet_names <- fixed_sheets
  book$carried <- book$people <- book$faults <- book$titles <- book$trees <- book$frozen <- list()
  book
}

all_areas <- function(book) unname(mget(as.character(seq_len(book$areas$count)), book$areas))

new_area <- function(book, sheet, shape, title, ...) {
  area <- list2env(list(sheet = sheet, shape = shape, title = title, ...), parent = emptyenv())
  areas <- book$areas
  areas$count <- areas$count + 1L
  areas[[as.character(areas$count)]] <- area
  area
}

home_area <- function(node, book) gethash(book$homes, node$id)

node_shape <- function(node, book) {
  if (node$id %in% book$final) {
    return("single")
  }
  c("single", "cycle", "slot", "grid")[1 + depends_on(node, by_cycle) + 2 * depends_on(node, by_clock)]
}

# `sheets` names the sheet for each shape.
sheets_for <- function(cycle, slots) c(single = "derived", cycle = cycle, slot = slots, grid = slots)

parameter_sheets <- sheets_for("parameters", "parameters by time in state")

place_node <- function(node, book, sheets, title, band = "Working", shape = node_shape(node, book), ...) {
  node <- plain_node(node)
  formula <- node$label$formula
  area <- new_area(
    book, sheets[[shape]], shape, title,
    node = node, sheets = sheets, band = band, note = if (!is.null(formula)) show_formula(formula), ...
  )
  if (is.null(home_area(node, book)) && !node$op %in% c("constant", "cycle", "clock", "variable", "tunnel")) {
    sethash(book$homes, node$id, area)
  }
  area
}

# In a column even if it never changes, so that a row of the sheet shows a whole cycle.
place_column <- function(node, book, sheets, title, band, ...) {
  place_node(node, book, sheets, title, band, if (depends_on(node, by_clock)) node_shape(node, book) else "cycle", ...)
}

# A part of the formula of `book$owner`.
place_working <- function(x, book, what = "step", owner = book$owner, shape = node_shape(x, book)) {
  owner <- owner$owner %||% owner
  owner$steps <- (owner$steps %||% 0) + 1
  title <- sprintf("%s: %s %d", owner$title, what, owner$steps)
  sheets <- owner$sheets %||% parameter_sheets
  if (is_node(x)) {
    return(place_node(x, book, sheets, title, shape = shape, owner = owner))
  }
  new_area(book, sheets[[shape]], shape, title, expr = x, sheets = sheets, band = "Working", owner = owner)
}

set_first_row <- function(area, node, book) {
  area$first_node <- node
  area$first <- as_operand(node, book)
}

place_inputs <- function(book) {
  inputs <- book$plan$inputs
  titles <- vapply(inputs, .subset2, "", "title")
  order <- order(match(titles, names(book$plan$spec$parameters)))
  book$inputs <- lapply(unname(inputs[order]), function(input) {
    shared <- sum(titles == input$title) == 1
    parameter <- input$kind == "parameter"
    stem <- if (parameter) input$title else name_from_words(input$title)
    area <- place_node(
      input$node, book, c(single = "inputs"), input$title, input = input, parameter = parameter && shared
    )
    everywhere <- length(input$strategies) == length(book$plan$strategies)
    area$wanted_name <- if (shared || everywhere) stem else paste(stem, input$strategies[1], sep = "_")
    area
  })
}

place_parameters <- function(book) {
  plan <- book$plan
  for (name in names(plan$spec$parameters)) {
    terms <- Filter(function(term) is_node(term) && term$op != "constant", lapply(plan$parameters, .subset2, name))
    ids <- node_ids(terms)
    for (id in unique(ids)) {
      node <- plan$graph$nodes[[id]]
      if (node$op == "input" || depends_on(node, by_clock) && book$slots == 1) next
      users <- if (any(ids != id) || length(terms) < length(plan$strategies)) names(terms)[ids == id]
      area <- place_node(
        node, book, parameter_sheets, paste0(name, if (length(users)) sprintf(" (%s)", toString(users))), "Parameters"
      )
      area$wanted_name <- paste(c(name, users[1]), collapse = "_")
      area$parameter <- is.null(users)
    }
  }
}

area_expressions <- function(area, book) {
  shown <- if (!is.null(area$node)) list(as_operand(area$node, book))
  c(shown, list(area$expr, area$first), lapply(area$parts, .subset2, "expr"))
}

area_nodes <- function(area, book) do.call(c, lapply(area_expressions(area, book), expression_nodes))

# The exported run's value of each node, and whether other inputs could make it an error.
evaluate_book <- function(book) {
  nodes <- book$plan$graph$nodes
  can_fail <- logical(length(nodes))
  for (node in nodes) {
    own <- node$op %in% fallible_operations || node$op == "constant" && is.na(node$data)
    can_fail[node$id] <- own || any(can_fail[node$args])
  }
  book$can_fail <- can_fail
  clocked <- vapply(nodes, depends_on, NA, by_clock)
  ids <- which(!vapply(nodes, .subset2, "", "op") %in% c("expm", "tunnel_slots") & (!clocked | book$slots > 1))
  sizes <- ifelse(vapply(nodes, depends_on, NA, by_cycle), book$cycles, 1) * ifelse(clocked, book$slots, 1)
  # A cell's formula takes in some twenty nodes at most.
  check_workbook_cells(sum(sizes[ids]) / 20, book)
  book$values <- replace(vector("list", length(nodes)), ids, evaluate_nodes(nodes[ids]))
}

# Spells every node that the areas need, which may add areas. Returns who first needed each, and how often it is used.
spell_book <- function(book) {
  count <- length(book$plan$graph$nodes)
  spelled <- owners <- vector("list", count)
  uses <- integer(count)
  done <- 0
  while (done < book$areas$count) {
    done <- done + 1
    area <- book$areas[[as.character(as.integer(done))]]
    pending <- lapply(area_nodes(area, book), list, area)
    while (length(pending)) {
      node <- pending[[length(pending)]][[1]]
      owner <- pending[[length(pending)]][[2]]
      pending[[length(pending)]] <- NULL
      uses[node$id] <- uses[node$id] + 1L
      if (uses[node$id] > 1 || node$op %in% c("input", "cycle", "clock")) next
      book$owner <- owners[[node$id]] <- home_area(node, book) %||% place_labelled(node, book, owner) %||% owner
      expr <- home_area(node, book)$instead %||% split_long_sum(spell_node(node, book), node, book)
      if (is.null(expr)) freeze_node(node, book) else spelled[[node$id]] <- expr
      pending <- c(pending, lapply(expression_nodes(spelled[[node$id]]), list, book$owner))
    }
  }
  book$spelled <- spelled
  list(owners = owners, uses = uses)
}

place_labelled <- function(node, book, owner) {
  label <- node$label
  if (is.null(label) || label$kind %in% c("look_up", "table", "r_call")) {
    return(NULL)
  }
  if (label$kind == "hazard") {
    hazard <- place_node(node, book, owner$sheets, paste("cumulative hazard of", label$title), "Survival curves")
    place_node(exp(-node), book, owner$sheets, label$title, "Survival curves")
    return(hazard)
  }
  if (label$kind %in% c("formula", "step")) {
    if (node$graph$nodes[[node$args]]$op == "input") {
      return(NULL)
    }
    title <- as_sentence(sub("^the ", "", label$title))
    if (node_shape(node, book) == "single" && !is.null(label$strategy)) {
      title <- sprintf("%s (%s)", title, label$strategy)
    }
    name <- if (label$kind == "formula") name_from_words(title)
    return(place_node(node, book, owner$sheets %||% parameter_sheets, title, wanted_name = name))
  }
  band <- if (label$kind == "discount") "Discounting" else "Parameters"
  place_node(node, book, parameter_sheets, label$title, band, wanted_name = name_from_words(label$title))
}

# A node with no formula is shown as the numbers that hecate found for it.
freeze_node <- function(node, book) {
  owner <- book$owner
  area <- home_area(node, book) %||% place_working(node, book, "values")
  area$frozen <- TRUE
  if (identical(node$label$kind, "r_call")) {
    area$title <- node$label$title
    return()
  }
  title <- if (node$op == "cell") {
    "the matrix exponential of `define_rates()`"
  } else {
    sprintf("`%s()` in %s", if (is.character(node$data)) node$data else node$op, (owner$owner %||% owner)$title)
  }
  book$frozen <- c(book$frozen, list(list(title = title, nodes = list(node))))
}

# A state that hundreds of others lead to would need more than a formula may hold.
split_long_sum <- function(expr, node, book) {
  if (node$op != "dot" || length(node$args) <= 200) {
    return(expr)
  }
  groups <- split(seq_len(length(node$args) / 2), (seq_len(length(node$args) / 2) - 1) %/% 100)
  call_of("+", lapply(groups, function(terms) {
    area <- place_working(call_of("+", as.list(expr)[terms + 1]), book, "part", shape = node_shape(node, book))
    products <- lapply(terms, function(term) do.call(`*`, lapply(book$values[node$args[2 * term - 1:0]], c)))
    area$values <- Reduce(`+`, products)
    area
  }))
}

# Keeps formulas short: a part that is long, or that is used again and is not trivial, gets cells of its own.
place_steps <- function(book, usage) {
  nodes <- book$plan$graph$nodes
  sizes <- numeric(length(book$spelled))
  for (id in which(lengths(book$spelled) > 0)) {
    if (!is.null(home_area(nodes[[id]], book)) || nodes[[id]]$op %in% c("variable", "tunnel")) next
    expr <- book$spelled[[id]]
    size <- expression_size(expr) + sum(sizes[node_ids(expression_nodes(expr))])
    if (size > 14 || size > 3 && usage$uses[id] > 1) {
      place_working(nodes[[id]], book, owner = usage$owners[[id]])
    } else {
      sizes[id] <- size
    }
  }
}

# A node's values with a row for each cycle and a column for each of `slots`.
node_matrix <- function(node, book, slots = 1) {
  values <- if (node$op == "constant") array(node$data, c(1, 1, 1)) else book$values[[node$id]]
  size <- dim(values)
  t(matrix(values[pmin(seq_len(slots), size[1]), pmin(seq_len(book$cycles), size[2]), 1], slots))
}

# What an area's cells hold in the exported run, column by column.
area_values <- function(area, book) {
  values <- area$values
  if (!is.null(values)) {
    return(c(if (is.function(values)) values() else values))
  }
  node <- area$value_node %||% area$node
  values <- node_matrix(node, book, if (area$shape %in% c("slot", "grid")) area$width %||% book$slots else 1)
  values <- c(if (area$shape %in% c("single", "slot")) values[book$cycles, ] else values)
  if (node$type == "text") node$graph$words[values] else values
}
