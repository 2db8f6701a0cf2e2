# What the rows and columns of each of a model's tables mean. Formulas come back as cells, not yet evaluated.

column_text <- function(table, column) vapply(seq_along(table$rows), cell_text, "", table = table, column = column)

stop_if_repeated <- function(table, keys, column, describe) {
  i <- anyDuplicated(keys)
  if (i) {
    first <- table$rows[match(keys[i], keys)]
    stop_cell(table, i, column, sprintf("%s is given twice, first in row %d.", describe(i), first))
  }
}

# Such a column may hold notes, but it may also be a misspelt `psa` or a second set of values.
tell_of_unused_columns <- function(table, kind) {
  known <- c(kind$columns, kind$optional)
  unused <- setdiff(respell_names(colnames(table$cells), known), known)
  if (length(unused)) {
    inform_hecate(c(
      sprintf("The model does not use %s.", enumerate(unused)), i = paste0(table_place(table, table$header), "."),
      i = sprintf("The columns read are %s. Begin the heading of notes with `.comment`.", enumerate(known, most = 12))
    ))
  }
}

strategy_names_in <- function(states, transitions) {
  tables <- list(states, transitions)
  for (table in tables) if (!length(table$rows)) stop_table(table, "The table has no rows.")
  named <- lapply(tables, column_text, ".model")
  # A table that is the same for all strategies may name just one.
  full <- if (length(unique(named[[1]])) == 1 && named[[1]][1] %in% named[[2]]) 2 else 1
  strategies <- unique(named[[full]])
  other <- named[[3 - full]]
  for (i in which(!other %in% strategies)) {
    fault <- sprintf("The strategy `%s` is not in the table of states.", other[i])
    stop_cell(transitions, i, ".model", fault, suggest_name(other[i], strategies))
  }
  strategies
}

# For each strategy, the rows that apply to it, in the order of `unique(keys)`. A row given for one strategy alone
# serves all.
rows_by_strategy <- function(table, keys, strategies, column, describe) {
  owner <- table$cells[, ".model"]
  stop_if_repeated(table, paste(owner, keys, sep = "\n"), column, function(i) {
    sprintf("For strategy `%s`, %s", owner[i], describe(i))
  })
  first <- which(!duplicated(keys))
  count <- tabulate(match(keys, keys[first]))
  for (i in first[count > 1 & count < length(strategies)]) {
    lacking <- enumerate(setdiff(strategies, owner[keys == keys[i]]))
    stop_cell(
      table, i, ".model", sprintf("There is no row for %s in %s.", describe(i), lacking),
      c("Give a row for one strategy, which then serves all, or for every strategy.",
        sprintf("The strategies are %s.", enumerate(strategies)))
    )
  }
  lapply(setNames(nm = strategies), function(strategy) {
    own <- which(owner == strategy)
    replace(first, match(keys[own], keys[first]), own)
  })
}

# The states' `names`; `values`, cells by strategy, state and value; and `rates`, cells by strategy and value.
read_states_table <- function(table, strategies) {
  states <- column_text(table, ".state")
  if (length(unique(states)) > limits$states) {
    stop_table(table, sprintf("There are more states than the limit of %s.", show_number(limits$states)))
  }
  headings <- setdiff(colnames(table$cells), c(".model", ".state"))
  discounts <- headings[startsWith(tolower(headings), ".discount.")]
  values <- setdiff(headings, discounts)
  if (!length(values)) stop_table(table, "There is no column of values, such as `cost`.", table$header)
  for (column in values[startsWith(values, ".") | values %in% reserved_names]) {
    advice <- "The special columns are `.model`, `.state`, `.comment`, and `.discount.` followed by a value's name."
    stop_table(table, "This cannot be the name of a value.", table$header, column, advice)
  }
  names(discounts) <- respell_names(trimws(substring(discounts, nchar(".discount.") + 1)), values)
  for (k in which(!names(discounts) %in% values | duplicated(names(discounts)))) {
    fault <- if (names(discounts)[k] %in% values) "`%s` is discounted twice." else "There is no value `%s` to discount."
    stop_table(table, sprintf(fault, names(discounts)[k]), table$header, discounts[[k]])
  }
  rows <- rows_by_strategy(table, states, strategies, ".state", function(i) sprintf("the state `%s`", states[i]))
  cells <- lapply(seq_along(states), function(i) lapply(setNames(nm = values), read_formula_cell, table = table, i = i))
  list(
    names = unique(states),
    values = lapply(rows, function(own) setNames(cells[own], states[own])),
    rates = Map(rows, strategies, f = function(own, strategy) {
      lapply(discounts, read_discount_rate, table = table, rows = own, strategy = strategy)
    })
  )
}

read_discount_rate <- function(column, table, rows, strategy) {
  given <- rows[!is_blank_cell(table$cells[rows, column])]
  if (!length(given)) {
    fault <- sprintf("Strategy `%s` has no discount rate.", strategy)
    stop_cell(table, rows[1], column, fault, "Give one in any of its rows; 0 means no discounting.")
  }
  rates <- lapply(given, read_formula_cell, table = table, column = column)
  for (rate in rates) {
    if (!identical(rate$expr, rates[[1]]$expr)) {
      stop_in_cell(
        rate, sprintf("Strategy `%s` has another discount rate in row %d.", strategy, rates[[1]]$row),
        "A value is discounted at the same rate in all states."
      )
    }
  }
  if (is.numeric(rate$expr) && abs(rate$expr) > 1) {
    stop_in_cell(rate, sprintf("The discount rate is %s.", show_number(rate$expr)), "Write 3.5% or 0.035, not 3.5.")
  }
  rates[[1]]
}

# For each strategy, its moves: `from`, `to` and `cells`.
read_transitions_table <- function(table, strategies, states) {
  ends <- lapply(c(from = "from", to = "to"), function(column) {
    names <- column_text(table, column)
    for (i in which(!names %in% states)) {
      stop_cell(table, i, column, sprintf("There is no state `%s`.", names[i]), suggest_name(names[i], states))
    }
    names
  })
  for (state in setdiff(states, ends$from)) {
    advice <- "If nobody leaves it, add a row from it to itself with probability 1."
    stop_table(table, sprintf("There is no transition from `%s`.", state), column = "from", advice = advice)
  }
  rows <- rows_by_strategy(table, paste(ends$from, ends$to, sep = "\n"), strategies, "to", function(i) {
    sprintf("the move from `%s` to `%s`", ends$from[i], ends$to[i])
  })
  cells <- lapply(seq_along(table$rows), read_formula_cell, table = table, column = "prob")
  warn_of_borrowed_moves(table, ends, cells)
  lapply(rows, function(own) list(from = ends$from[own], to = ends$to[own], cells = cells[own]))
}

# Shared moves stand under the first strategy. One under a later strategy, from a state for which the first has a row
# of its own down to its `C`, may well be meant for the later one alone.
warn_of_borrowed_moves <- function(table, ends, cells) {
  owner <- table$cells[, ".model"]
  moves <- paste(ends$from, ends$to, sep = "\n")
  rests <- owner == owner[1] & vapply(cells, function(cell) identical(cell$expr, quote(C)), NA)
  lone <- which(owner != owner[1] & !moves %in% moves[duplicated(moves)] & ends$from %in% ends$from[rests])
  for (i in head(Filter(function(i) !identical(cells[[i]]$expr, 0), lone), 1)) {
    warn_hecate(c(
      sprintf("The move from `%s` to `%s` is given for `%s` alone, so it has the probability `%s` in `%s` too, not 0.",
              ends$from[i], ends$to[i], owner[i], show_formula(cells[[i]]$expr), owner[1]),
      i = paste0(table_place(table, table$rows[i]), "."),
      i = sprintf("Add a row with 0 for each strategy without it, or put the row under `%s` to share it.", owner[1])
    ))
  }
}

# list(values, low, high, psa) of cells by parameter. A cell of `psa` has the `names` that it draws.
read_parameters_table <- function(table) {
  found <- list(values = list(), low = list(), high = list(), psa = list())
  if (is.null(table)) {
    return(found)
  }
  colnames(table$cells) <- respell_names(colnames(table$cells), model_tables$parameters$optional)
  written <- column_text(table, "parameter")
  stop_if_repeated(table, written, "parameter", function(i) sprintf("The parameter `%s`", written[i]))
  for (i in seq_along(written)) {
    names <- parameter_names_in(table, i)
    if (has_cell(table, i, "psa")) found$psa[[written[i]]] <- c(read_formula_cell(table, i, "psa"), list(names = names))
    if (length(names) > 1) {
      found$values <- c(found$values, multinomial_shares(table, i, found$psa[[written[i]]], names, written))
      next
    }
    found$values[[names]] <- read_formula_cell(table, i, "value")
    if (has_cell(table, i, "low") || has_cell(table, i, "high")) {
      for (bound in c("low", "high")) {
        if (!has_cell(table, i, bound) && has_cell(table, i, "psa") && describes_inputs(table)) next
        if (!has_cell(table, i, bound)) stop_cell(table, i, bound, "A range needs both `low` and `high`.")
        found[[bound]][[names]] <- read_formula_cell(table, i, bound)
      }
      check_bounds_are_values(names, found$values[[names]], found$low[[names]], found$high[[names]])
    }
  }
  found
}

parameter_names_in <- function(table, i) {
  written <- unname(table$cells[i, "parameter"])
  # The space keeps strsplit() from dropping the empty name after a final +.
  names <- trimws(strsplit(paste0(written, " "), "+", fixed = TRUE)[[1]])
  for (name in names[!nzchar(names) | startsWith(names, ".") | names %in% setdiff(reserved_names, "cycle_length")]) {
    fault <- sprintf("`%s` cannot be the name of a parameter.", if (nzchar(name)) name else written)
    stop_cell(table, i, "parameter", fault)
  }
  names
}

# In a row for `a + b + c`, each parameter is its share of the counts, unless all have rows of their own.
multinomial_shares <- function(table, i, psa, names, defined) {
  has_own_rows <- rlang::is_call(psa$expr, c("mvnormal", "sample_rows")) && all(names %in% defined)
  if (!has_own_rows && !rlang::is_call(psa$expr, "multinomial", n = length(names))) {
    fault <- sprintf("%s need `multinomial()` with %d counts.", enumerate(names), length(names))
    stop_cell(table, i, "psa", fault, "For `mvnormal()` or `sample_rows()`, give each its value in a row of its own.")
  }
  for (column in Filter(function(column) has_cell(table, i, column), c("value", "low", "high"))) {
    stop_cell(table, i, column, "The cell must be empty, since the row is for several parameters.")
  }
  if (all(names %in% defined)) {
    return(list())
  }
  for (name in intersect(names, defined)) {
    advice <- "Give a row of its own to each of these parameters, or to none."
    stop_cell(table, i, "parameter", sprintf("The parameter `%s` is given twice.", name), advice)
  }
  counts <- as.list(psa$expr)[-1]
  # define_psa() gives any warning.
  counts <- unname(counts[blaming_cell(psa, suppressWarnings(count_places(rlang::names2(counts), names)))])
  shares <- if (all(vapply(counts, is.numeric, NA))) {
    as.list(unlist(counts) / sum(unlist(counts)))
  } else {
    lapply(counts, function(count) call("/", count, as.call(c(quote(sum), counts))))
  }
  setNames(lapply(shares, new_cell, table, i, "psa"), names)
}

table_options <- c(
  "cost", "effect", "init", "inflow", "method", "base", "cycles", "cycle_length", "state_time_limit", "n", "num_cores",
  "currency"
)

# Cells by option.
read_options_table <- function(table) {
  if (is.null(table)) {
    return(list())
  }
  names <- tolower(column_text(table, "option"))
  names[names == "num_core"] <- "num_cores"
  for (i in which(!names %in% table_options)) {
    stop_cell(table, i, "option", sprintf("There is no option `%s`.", names[i]), suggest_name(names[i], table_options))
  }
  stop_if_repeated(table, names, "option", function(i) sprintf("The option `%s`", names[i]))
  lapply(setNames(seq_along(names), names), function(i) {
    switch(names[i],
      method = new_cell(tolower(cell_text(table, i, "value")), table, i, "value"),
      currency = ,
      base = new_cell(cell_text(table, i, "value"), table, i, "value"),
      init = ,
      inflow = read_list_cell(table, i),
      read_formula_cell(table, i, "value")
    )
  })
}

# "1000, 0, 0" as the call c(1000, 0, 0).
read_list_cell <- function(table, i) {
  text <- sub("^c\\((.*)\\)$", "\\1", cell_text(table, i, "value"))
  # "900,100" in this very cell would otherwise pass for a sign of decimal commas.
  table$style$decimal_comma <- table$style$decimal_comma && grepl(", ", text, fixed = TRUE)
  new_cell(parse_cell(sprintf("c(%s)", text), table, i, "value"), table, i, "value")
}

read_demographics_table <- function(table, parameters) {
  if (!length(table$rows)) stop_table(table, "The table has no rows.")
  known <- c(parameters, ".weights")
  colnames(table$cells) <- respell_names(colnames(table$cells), known)
  for (column in colnames(table$cells)) {
    if (!column %in% known) {
      fault <- sprintf("There is no parameter `%s`.", column)
      stop_table(table, fault, table$header, column, c(suggest_name(column, known), remarks_advice))
    }
  }
  data <- table_as_data(table, ".weights")
  for (column in names(data)) {
    for (i in which(is.na(data[[column]]))) stop_cell(table, i, column, "The cell has no value.")
  }
  for (i in which(data[[".weights"]] < 0)) stop_cell(table, i, ".weights", "A weight cannot be negative.")
  data
}
