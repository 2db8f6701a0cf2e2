# Decides which nodes get cells of their own: inputs, parameters, and the parts of long formulas.

place_inputs <- function(book) {
  inputs <- book$plan$inputs
  titles <- vapply(inputs, .subset2, "", "title")
  order <- order(vapply(inputs, .subset2, "", "kind") != "draw", match(titles, names(book$plan$spec$parameters)))
  book$inputs <- lapply(unname(inputs[order]), function(input) {
    shared <- sum(titles == input$title) == 1 && !length(computed_elsewhere(input, book$plan$computed))
    parameter <- input$kind == "parameter"
    stem <- if (parameter) input$title else if (input$kind == "draw") "psa_draw" else name_from_words(input$title)
    area <- place_node(
      input$node, book, c(single = "inputs"), input$title, input = input, parameter = parameter && shared
    )
    everywhere <- length(input$strategies) == length(book$plan$strategies)
    lines <- line_words(input$node, input$title, book)
    whose <- if (length(lines)) lines[!duplicated(lines %in% input$users)] else if (!everywhere) input$strategies[1]
    area$wanted_name <- paste(c(stem, if (!shared) gsub(" > ", "_", whose, fixed = TRUE)), collapse = "_")
    area$whose <- if (length(lines)) {
      paste(", for", toString(lines))
    } else if (!everywhere) {
      paste(", in", enumerate(input$strategies, "\""))
    }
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
      drawn <- isTRUE(node$label$drawn_input)
      if (drawn) area$note <- "the input, or its draw if psa_draw is not 0"
      area$wanted_name <- paste(c(name, users[1], if (drawn) "used"), collapse = "_")
      area$parameter <- is.null(users) && !drawn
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
  # A cell's formula takes in some twenty nodes at most, and each tunnel takes a block.
  slots <- sum(vapply(nodes, function(node) if (node$op == "tunnel") node$data else 0, 1))
  check_workbook_cells(max(sum(sizes[ids]) / 20, book$cycles * slots), book)
  book$values <- replace(vector("list", length(nodes)), ids, evaluate_nodes(nodes[ids]))
}

# Spells every node that the areas need, which may add areas. Returns who first needed each, and how often it is used.
spell_book <- function(book) {
  count <- length(book$plan$graph$nodes)
  spelled <- owners <- vector("list", count)
  uses <- integer(count)
  done <- 0L
  while (done < book$areas$count) {
    done <- done + 1L
    area <- book$areas[[as.character(done)]]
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
  lines <- line_words(node, paste(label$kind, label$title), book)
  title <- paste0(label$title, if (length(lines)) sprintf(" (%s)", toString(lines)))
  name <- paste0(name_from_words(title), if (isTRUE(label$drawn_input)) "_used")
  place_node(node, book, parameter_sheets, title, band, wanted_name = name)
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
