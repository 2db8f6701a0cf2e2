# Refuses a cell of someone else's model that could do more than compute, before any cell runs. A name that the model
# does not define would be looked for in the user's session, so none is let through.

# `cells` are by kind; `values` are the names of the states' values, named by their headings; `tables` are in `scope`.
check_untrusted_model <- function(cells, scope, parameters, values, tables) {
  cycles <- cells$cycles$cycles$expr %||% 1
  # The most values that each name can stand for.
  sizes <- list2env(parent = emptyenv(), c(
    lapply(mget(tables, scope), function(table) structure(max(dim(table)), columns = ncol(table))),
    sapply(cell_clock_names, function(name) if (is.numeric(cycles)) cycles else limits$cycles, simplify = FALSE),
    list(strategy = 1, cycle_length = 1)
  ))
  common <- c(names(parameters), tables, cell_clock_names, "pi", "T", "F")
  tables <- setdiff(tables, c(names(parameters), values))
  for (kind in names(cells)) {
    for (cell in Filter(function(cell) is.language(cell$expr), cells[[kind]])) {
      names <- switch(kind,
        values = c(values[names(values) != cell$column], common),
        outcomes = c(values, common),
        transitions = c(if (identical(cell$expr, quote(C))) "C", common),
        common
      )
      check_untrusted_cell(cell, scope, names, tables)
    }
  }
  for (name in parameters_in_order(parameters)) sizes[[name]] <- largest_size(parameters[[name]], sizes)
  among_values <- new.env(parent = sizes)
  for (name in setdiff(values, names(parameters))) among_values[[name]] <- most_untrusted_values()
  for (kind in names(cells)) {
    for (cell in cells[[kind]]) largest_size(cell, if (kind %in% c("values", "outcomes")) among_values else sizes)
  }
}

# `names` are what the cell may read, and `tables` those of them that are data tables.
check_untrusted_cell <- function(cell, scope, names, tables) {
  parts <- formula_parts(cell)
  if (cell$column == "psa" && rlang::is_call(cell$expr, allowed_distributions(), ns = "")) parts <- parts[-1]
  for (call in Filter(is.call, parts)) check_untrusted_call(call, cell, scope, tables)
  for (name in setdiff(names_read(parts), names)) {
    if (name == "C") stop_in_cell(cell, "`C` must stand alone, as a probability in the table of transitions.")
    stop_in_cell(cell, sprintf("There is no parameter or table `%s`.", name), c(
      suggest_name(name, unname(names)),
      if (exists(name, globalenv(), inherits = FALSE)) "A cell sees your R session only with `trust = TRUE`."
    ))
  }
}

names_read <- function(parts) unique(vapply(Filter(is.symbol, parts), as.character, ""))

check_untrusted_call <- function(call, cell, scope, tables) {
  refuse <- function(message, ...) stop_in_cell(cell, message, c(..., trust_advice), "hecate_untrusted")
  if (!is.symbol(call[[1]])) {
    refuse(sprintf("A cell may call a function only by its plain name, not as `%s`.", show_formula(call[[1]], 80)))
  }
  name <- as.character(call[[1]])
  if (!exists(name, scope, mode = "function")) {
    known <- c(lsf.str(scope), if (cell$column == "psa") allowed_distributions())
    near <- grep("^Did", suggest_name(name, known[known == make.names(known)]), value = TRUE)
    refuse(sprintf("A cell may not call `%s`.", name), if (!exists(name, baseenv()) && !name %in% known) near)
  }
  if (name %in% c("!", "$", "[", "[[") && (length(call) < 2 || rlang::is_missing(call[[2]]))) {
    refuse(sprintf("`%s` has nothing to act on.", name))
  }
  # rlang would evaluate what follows at once.
  if (name == "!" && rlang::is_call(call[[2]], "!")) refuse("A cell may not use `!!`.")
  # The parts of other objects, such as survival curves, may be functions.
  if (name %in% c("$", "[[")) {
    owner <- call[[2]]
    while (rlang::is_call(owner, c("$", "[", "[[")) && length(owner) > 1) owner <- owner[[2]]
    if (!is.symbol(owner) || !as.character(owner) %in% tables) {
      refuse(sprintf("In a cell, `%s` takes a column of a data table, not of `%s`.", name, show_formula(owner, 80)))
    }
  }
}

# Each after those that it uses.
parameters_in_order <- function(parameters) {
  uses <- lapply(parameters, function(cell) intersect(names_read(formula_parts(cell)), names(parameters)))
  user <- rep(seq_along(uses), lengths(uses))
  used <- match(unlist(uses), names(uses))
  done <- logical(length(uses))
  ordered <- integer()
  while (length(ready <- setdiff(which(!done), user[!done[used]]))) {
    done[ready] <- TRUE
    ordered <- c(ordered, ready)
  }
  if (!all(done)) {
    path <- which(!done)[1]
    while (!anyDuplicated(path)) path <- c(path, used[user == path[length(path)] & !done[used]][1])
    circle <- names(uses)[path[match(path[length(path)], path):length(path)]]
    fault <- sprintf("These parameters are defined in a circle: %s.", paste0("`", circle, "`", collapse = " -> "))
    stop_in_cell(parameters[[circle[1]]], fault)
  }
  names(uses)[ordered]
}

most_untrusted_values <- function() 50 * limits$untrusted_length

# A bound on the length of a cell's value. A few rows of `b = c(a, a)` would otherwise fill any memory.
largest_size <- function(cell, sizes, expr = cell$expr) {
  if (!is.call(expr)) {
    return(if (is.symbol(expr)) get0(as.character(expr), sizes, ifnotfound = 1) else 1)
  }
  name <- as.character(expr[[1]])
  arguments <- as.list(expr)[-1]
  arguments <- if (name == "$") arguments[1] else arguments[rlang::names2(arguments) != "drop" | name != "["]
  each <- rep(NA_real_, length(arguments))
  for (k in which(!vapply(arguments, rlang::is_missing, NA))) each[k] <- largest_size(cell, sizes, arguments[[k]])
  # An index that is left out takes everything.
  if (name == "[" && length(each) == 3 && is.na(each[3]) && is.symbol(expr[[2]])) {
    each[3] <- attr(get0(as.character(expr[[2]]), sizes), "columns") %||% NA
  }
  each[is.na(each)] <- max(1, each[1], na.rm = TRUE)
  size <- switch(name,
    c = sum(each),
    `[` = max(prod(each[-1]), each[1]),
    `:` = , rep = , rep_len = , seq = , seq_len = max(each, limits$untrusted_length),
    max(each, 1)
  )
  if (size > most_untrusted_values()) {
    fault <- sprintf("`%s` could make over %s values.", show_formula(expr, 80), show_number(most_untrusted_values()))
    stop_in_cell(cell, fault, trust_advice, "hecate_untrusted")
  }
  size
}
