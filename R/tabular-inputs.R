# What a table of parameters says of its inputs besides their values, and the notes of all tables.

# For each row that has any: the arguments of define_input(), and its `note`.
read_descriptions <- function(table) {
  described <- list()
  if (!is.null(table)) colnames(table$cells) <- respell_names(colnames(table$cells), model_tables$parameters$optional)
  for (i in seq_along(table$rows)) {
    given <- Filter(function(column) has_cell(table, i, column), c("label", "unit", "source", "role", "confidential"))
    texts <- for_each_name(given, function(column) cell_text(table, i, column))
    check <- function(column, code) blaming_cell(new_cell(NULL, table, i, column), code)
    if (!is.null(texts$role)) texts$role <- check("role", match_choice(tolower(texts$role), names(input_roles), "role"))
    if (!is.null(texts$confidential)) texts$confidential <- check("confidential", read_yes_or_no(texts$confidential))
    if (nzchar(table$notes[i])) texts$note <- table$notes[i]
    # A row for several parameters gives way to their own rows.
    names <- parameter_names_in(table, i)
    for (name in if (length(texts)) names) {
      own <- as.list(described[[name]])
      described[[name]] <- if (length(names) > 1) modifyList(texts, own) else modifyList(own, texts)
    }
  }
  described
}

read_yes_or_no <- function(text) {
  answers <- c(true = TRUE, yes = TRUE, `1` = TRUE, false = FALSE, no = FALSE, `0` = FALSE)
  if (!tolower(text) %in% names(answers)) stop_argument("confidential", "TRUE, FALSE, yes or no", text)
  answers[[tolower(text)]]
}

# A table of heemod's kind varies only the rows that have bounds, and its values need not lie within them.
describes_inputs <- function(table) any(c("label", "role") %in% tolower(colnames(table$cells)))

# The notes on states, moves and options, named by what they are about.
read_table_notes <- function(tables) {
  notes <- function(table, template, columns) {
    rows <- which(nzchar(table$notes))
    if (length(rows)) {
      setNames(table$notes[rows], do.call(sprintf, c(template, lapply(columns, function(j) table$cells[rows, j]))))
    }
  }
  c(notes(tables$states, "The state %s, under %s", c(".state", ".model")),
    notes(tables$transitions, "The move from %s to %s, under %s", c("from", "to", ".model")),
    notes(tables$options, "The option %s", "option"))
}

tabular_parameters <- function(model) {
  formulas <- cell_quosures(model$parameters$values, model$scope)
  for (name in names(model$descriptions)) attr(formulas[[name]], "input") <- model$descriptions[[name]]
  define_parameters(!!!formulas)
}

# The distribution in a cell of `psa` that draws one parameter, whose value stands for a mean that is left out.
cell_distribution <- function(cell, model) {
  if (length(cell$names) == 1 && rlang::is_call(cell$expr, names(distribution_forms), ns = "")) {
    value <- function() {
      name <- as.symbol(cell$names)
      found <- tryCatch(eval(name, base_values(list(expr = name), model)), error = function(error) NULL)
      if (is.numeric(found) && length(found) == 1) as.double(found) else NA_real_
    }
    blaming_cell(cell, evaluate_distribution(cell$expr, base_values(cell, model), value()))
  }
}

tabular_dsa <- function(model) {
  parameters <- model$parameters
  names <- c(names(parameters$low), names(parameters$high), if (model$described) names(parameters$psa))
  threes <- lapply(intersect(names(parameters$values), names), function(name) {
    bounds <- cell_quosures(Filter(length, lapply(parameters[c("low", "high")], `[[`, name)), model$scope)
    if (length(bounds) < 2) {
      quantiles <- input_quantiles(cell_terms(parameters$psa[[name]], model)[[1]]$distribution, name)
      bounds <- c(bounds, as.list(quantiles))
    }
    if (all(c("low", "high") %in% names(bounds))) list(as.symbol(name), bounds$low, bounds$high)
  })
  if (length(unlist(threes))) define_dsa(!!!do.call(c, threes))
}

cell_formula <- function(cell, model) {
  makers <- mget(setdiff(allowed_distributions(), names(distribution_makers)), topenv())
  left <- Reduce(function(sum, name) call("+", sum, name), rlang::syms(cell$names))
  right <- cell_distribution(cell, model) %||% cell$expr
  rlang::new_formula(left, right, list2env(makers, parent = base_values(cell, model)))
}

cell_terms <- function(cell, model) {
  formula <- cell_formula(cell, model)
  blaming_cell(cell, suppressWarnings(define_psa(!!formula)))$terms
}

tabular_psa <- function(model) {
  for (cell in model$parameters$psa) cell_terms(cell, model)
  if (length(model$parameters$psa)) define_psa(!!!lapply(unname(model$parameters$psa), cell_formula, model))
}

# The model's inputs with the tables' bounds and distributions. Those of an analysis that was not asked for may be
# faulty, and are then left out as a whole.
with_table_inputs <- function(base, model, analyses) {
  optional <- function(code) tryCatch(suppressWarnings(code), hecate_error = function(error) NULL)
  spec <- base$spec
  terms <- (analyses$psa %||% optional(tabular_psa(model)))$terms
  dsa <- capture_outside(analyses$dsa %||% optional(tabular_dsa(model)), names(spec$parameters))
  value_of <- base_value_finder(spec)
  for (name in intersect(names(spec$parameters), c(psa_term_names(terms), names(dsa)))) {
    input <- spec$inputs[[name]] %||% list(value = value_of(name), formula = spec$parameters[[name]])
    input$term <- own_term(Find(function(term) name %in% term$names, terms))
    input$bounds <- dsa[[name]]
    numbers <- if (is.null(input$bounds)) {
      input_quantiles(input$term$distribution, name)
    } else {
      vapply(input$bounds, function(bound) bound_value(name, from_base_values(bound, name, spec), spec), 0)
    }
    if (model$described) check_table_input(input, numbers, name, model$parameters)
    base$spec$inputs[[name]] <- c(input, as.list(numbers))
  }
  base$spec$notes <- model$notes
  base
}

check_table_input <- function(input, bounds, name, cells) {
  distribution <- input$term$distribution
  if (inherits(distribution, "hecate_distribution") && !is.na(input$value)) {
    blaming_cell(cells$psa[[name]], check_within_distribution(input$value, distribution, name))
  }
  given <- Filter(length, lapply(cells[c("low", "high")], `[[`, name))
  if (length(given) && !anyNA(bounds)) blaming_cell(given[[1]], check_input_bounds(bounds, names(given), input, name))
}
