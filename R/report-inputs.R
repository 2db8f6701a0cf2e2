# The section of a report that shows the parameters, and what the formulas took from the session.

report_inputs <- function(model, show) {
  spec <- model$spec
  parameters <- spec$parameters
  outside <- outside_variables(spec)
  names(outside) <- variable_labels(outside)
  patients <- if (length(spec$patients$columns)) list(patients = list2DF(spec$patients$columns))
  tables <- Filter(is.data.frame, c(outside, patients))
  others <- Filter(Negate(is.data.frame), outside)
  short <- vapply(others, function(x) is.atomic(x) && is.null(dim(x)) && length(x) <= 20, NA)
  parts <- list(
    if (length(parameters)) {
      values <- if (is.null(model$subgroups)) parameter_values(spec)
      described <- input_columns(spec, names(parameters))
      columns <- c(list(Parameter = names(parameters)), described[names(described) == "Label"],
                   list(Formula = show(parameters), Value = values), described[names(described) != "Label"])
      html_table(columns, "Parameters", code = "Formula")
    },
    if (length(spec$notes)) html_table(list(About = names(spec$notes), Note = unname(spec$notes)), "Notes"),
    if (any(short)) {
      values <- vapply(others[short], function(x) paste(deparse(x, 500), collapse = ""), "")
      html_table(list(Variable = names(values), Value = values), "Variables taken from R", code = "Value")
    },
    Map(tables, names(tables), f = function(table, name) {
      columns <- lapply(Filter(is.atomic, as.list(head(table, report_rows + 1))), as.character)
      heading <- sprintf("The table %s (%s)", name, count_of(nrow(table), "row"))
      if (length(columns)) html_details(heading, html_table(columns, total = nrow(table)))
    }),
    Map(function(x, name) html_details(name, html_printed(x)), others[!short], names(others)[!short])
  )
  if (length(unlist(parts))) parts else html_tag("p", "The model has no parameters; its numbers are in its structure.")
}

# What each parameter comes to, in words where it is not one number.
parameter_values <- function(spec) {
  scopes <- lapply(base_case_plan(spec)$strategies, `[[`, "scope")
  names <- names(spec$parameters)
  shown <- vapply(scopes, function(scope) {
    terms <- lapply(names, function(name) {
      tryCatch(suppressWarnings(parameter_term(name, scope)), hecate_error = function(error) NULL)
    })
    timed <- vapply(terms, function(term) is_node(term) && term$deps == by_cycle, NA)
    text <- vapply(terms, describe_term, "")
    text[timed] <- unlist(Map(terms[timed], evaluate_nodes(terms[timed]), f = function(term, values) {
      ends <- decode_values(term$graph, c(values)[c(1, length(values))], term$type)
      sprintf("%s in the first cycle, %s in the last", show_input(ends[1]), show_input(ends[2]))
    }))
    text
  }, character(length(names)))
  apply(matrix(shown, length(names)), 1, function(each) {
    groups <- split(names(scopes), in_order(each))
    if (length(groups) == 1) each[1] else paste0(vapply(groups, toString, ""), ": ", names(groups), collapse = "; ")
  })
}

show_input <- function(x) if (is.numeric(x)) show_number(x, 6) else show_value(x)

describe_term <- function(term) {
  if (is.null(term)) {
    ""
  } else if (is_known(term) && is_single(term)) {
    show_input(known_value(term))
  } else if (!is_node(term)) {
    if (is_curve(term)) "a survival curve" else if (is.data.frame(term)) "a table" else ""
  } else if (depends_on(term, by_history + by_lane)) {
    if (depends_on(term, by_time)) "varies during the run" else "varies between patients"
  } else {
    if (depends_on(term, by_clock)) "varies with the time in state" else "varies with time"
  }
}
