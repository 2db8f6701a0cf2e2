# From a model's tables to the arguments of run_model() and of the analyses. Every cell is checked before any runs.

cell_clock_names <- c("model_time", "markov_cycle", "state_time", "strategy", "cycle_length")

read_tabular_model <- function(tables, trust, caller) {
  for (name in c("transitions", "parameters", "options")) {
    if (!is.null(tables[[name]])) tell_of_unused_columns(tables[[name]], model_tables[[name]])
  }
  strategies <- strategy_names_in(tables$states, tables$transitions)
  states <- read_states_table(tables$states, strategies)
  transitions <- read_transitions_table(tables$transitions, strategies, states$names)
  parameters <- read_parameters_table(tables$parameters)
  options <- read_options_table(tables$options)
  cells <- list(
    values = unique(do.call(c, unname(do.call(c, unname(states$values))))),
    transitions = unique(do.call(c, lapply(unname(transitions), `[[`, "cells"))),
    cycles = options[intersect("cycles", names(options))],
    outcomes = options[intersect(c("cost", "effect"), names(options))],
    others = c(
      do.call(c, unname(states$rates)), do.call(c, unname(parameters)),
      options[!names(options) %in% c("cost", "effect")]
    )
  )
  words <- formula_words(do.call(c, cells))
  # A heading in capitals takes the spelling that the formulas use.
  values <- names(states$values[[1]][[1]])
  spellings <- c(formula_words(cells$outcomes), setdiff(formula_words(cells$values), names(parameters$values)))
  states$value_names <- respell_names(values, spellings)

  scope <- if (trust) trusted_scope(caller) else untrusted_scope()
  data <- add_data_tables(scope, tables, words, key_names(do.call(c, cells)))
  if (!trust) check_untrusted_model(cells, scope, parameters$values, setNames(states$value_names, values), data)
  for (script in tables$scripts) source_model_script(script, scope)
  visible <- mget(setdiff(data, c(names(parameters$values), states$value_names)), scope, ifnotfound = list(NULL))
  for (cell in do.call(c, cells)) if (is.call(cell$expr)) check_cell_calls(cell, visible)
  for (cell in do.call(c, cells)) check_strategy_spellings(cell, strategies)
  list(states = states, transitions = transitions, parameters = parameters, options = options, scope = scope,
       descriptions = read_descriptions(tables$parameters), described = describes_inputs(tables$parameters),
       notes = read_table_notes(tables))
}

# Returns the names of the tables.
add_data_tables <- function(scope, tables, words, keys) {
  wanted <- if (length(tables$scripts)) names(tables$data) else intersect(names(tables$data), words)
  # R files may spell a column in a way that no formula shows.
  spellings <- if (!length(tables$scripts)) c(words, "value", "time", "survival")
  for (name in wanted) {
    table <- tables$data[[name]]()
    if (is.function(scope[[name]]) && identical(parent.env(scope), emptyenv())) {
      stop_table(table, sprintf("A data table may not be called `%s`, which is a function.", name))
    }
    colnames(table$cells) <- respell_names(colnames(table$cells), spellings)
    scope[[name]] <- keyed_table_as_data(table, keys, c(words, tables$demographics$cells))
  }
  for (name in intersect(setdiff(rate_table_names, wanted), words)) {
    check_suggested("survival", sprintf("for the rate table `%s`", name))
    scope[[name]] <- getExportedValue("survival", name)
  }
  union(wanted, intersect(rate_table_names, words))
}

source_model_script <- function(script, scope) {
  tryCatch(source(script, local = scope, encoding = "UTF-8"), error = function(error) {
    stop_table(list(file = script), "The R file failed.", advice = conditionMessage(error))
  })
}

cell_quosures <- function(cells, scope) lapply(cells, function(cell) rlang::new_quosure(cell$expr, scope))

# Any fault in `code` is the fault of this cell.
blaming_cell <- function(cell, code) {
  tryCatch(code, error = function(error) {
    stop_in_cell(cell, conditionMessage(error), class = if (inherits(error, "hecate_untrusted")) "hecate_untrusted")
  })
}

tabular_strategies <- function(model) {
  names <- model$states$names
  Map(model$transitions, model$states$values, model$states$rates, f = function(moves, values, rates) {
    cells <- rep(list(0), length(names)^2)
    cells[(match(moves$from, names) - 1) * length(names) + match(moves$to, names)] <-
      cell_quosures(moves$cells, model$scope)
    states <- lapply(values[names], function(state) {
      for (value in Filter(function(value) !identical(state[[value]]$expr, 0), names(rates))) {
        state[[value]]$expr <- call("discount", state[[value]]$expr, rates[[value]]$expr)
      }
      define_state(!!!setNames(cell_quosures(state, model$scope), model$states$value_names))
    })
    define_strategy(!!!states, transition = define_transition(!!!cells, state_names = names))
  })
}

# Where a distribution or an option finds the parameters that it names, at their base values, and the cycle's length.
base_values <- function(cell, model, inputs = NULL) {
  cycle_length <- model$options[["cycle_length"]] %||% list(expr = 1)
  inputs <- inputs %||% c(model$parameters$values, list(cycle_length = cycle_length))
  env <- new.env(parent = model$scope)
  lapply(intersect(all.vars(cell$expr), names(inputs)), function(name) {
    input <- inputs[[name]]
    delayedAssign(name, eval(input$expr, base_values(input, model, inputs[names(inputs) != name])), assign.env = env)
  })
  env
}

# The options as arguments, with their defaults.
tabular_settings <- function(model) {
  options <- model$options
  states <- model$states$names
  setting <- function(name, check) {
    cell <- options[[name]]
    if (!is.null(cell)) blaming_cell(cell, check(eval(cell$expr, base_values(cell, model))))
  }
  # 7 / cycle_length may miss a whole number by rounding.
  whole <- function(name, max) {
    setting(name, function(x) check_number(if (is.double(x)) signif(x, 12) else x, 1, max, whole = TRUE, name = name))
  }
  counts <- function(name, define) {
    cell <- options[[name]]
    if (is.null(cell)) {
      return(NULL)
    }
    blaming_cell(cell, {
      each <- as.list(cell$expr)[-1]
      if (is.null(names(each)) && length(each) != length(states)) {
        stop_hecate(sprintf("`%s` has %s for %d states.", name, count_of(length(each), "number"), length(states)))
      }
      if (!all(nzchar(names(each)))) stop_hecate(sprintf("In `%s`, name every state or none.", name))
      check_known(names(each), states, "state")
      define(!!!setNames(lapply(each, rlang::new_quosure, model$scope), names(each) %||% states))
    })
  }
  c(cell_quosures(options[intersect(c("cost", "effect"), names(options))], model$scope), list(
    init = counts("init", define_init),
    inflow = counts("inflow", define_inflow),
    cycles = setting("cycles", function(x) if (is.object(x)) x else whole("cycles", limits$cycles)) %||% 1,
    method = setting("method", check_method) %||% "life-table",
    cycle_length = setting("cycle_length", function(x) check_positive(x, "cycle_length")),
    state_time_limit = setting("state_time_limit", function(x) check_numbers(x, 1, name = "state_time_limit")),
    base = setting("base", function(x) {
      check_known(respell_names(x, names(model$transitions)), names(model$transitions), "strategy")
    }),
    currency = options[["currency"]]$expr,
    n = whole("n", limits$draws) %||% 1000,
    num_cores = whole("num_cores", 1024)
  ))
}
