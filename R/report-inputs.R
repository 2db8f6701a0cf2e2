# The parts of a report that show the parameters, and what the formulas took from the session.

report_inputs <- function(model, show, secret, dsa = NULL, psa = NULL) {
  spec <- model$spec
  names <- as.character(names(spec$parameters))
  values <- if (length(names)) parameter_values(spec)
  values[names %in% parameters_set_by_subgroups(model)] <- "differs by subgroup"
  written <- vapply(as.list(spec$parameters), function(x) is_written_number(rlang::quo_get_expr(x)), NA)
  listed <- written | names %in% c(names(current_inputs(spec)), psa_term_names(psa[["drawn_from"]]$terms))
  outside <- Filter(is_short_variable, outside_variables(spec))
  parts <- list(
    if (any(listed)) report_input_table(spec, names[listed], values[listed], secret, dsa, psa),
    report_correlations(psa, secret),
    if (!all(written)) {
      worked <- names[!written]
      table_block(list(
        Parameter = worked, Formula = marked(show(spec$parameters[worked]), worked %in% secret$sources),
        Value = marked(values[!written], worked %in% secret$names)
      ), "Parameters that are worked out by a formula", code = "Formula", most = Inf)
    },
    if (length(spec$notes)) {
      notes <- marked(unname(spec$notes), may_tell(spec$notes, secret))
      table_block(list(About = names(spec$notes), Note = notes), "Notes")
    },
    if (length(outside)) {
      shown <- vapply(outside, function(x) paste(deparse(x, 500), collapse = ""), "")
      labels <- variable_labels(outside_variables(spec))[vapply(outside_variables(spec), is_short_variable, NA)]
      table_block(list(Variable = labels, Value = marked(shown, names(outside) %in% secret$names)),
                  "Variables taken from R", code = "Value")
    }
  )
  if (length(flat_blocks(parts))) parts else text_block("The model has no parameters; see its structure.")
}

parameters_set_by_subgroups <- function(model) {
  set <- names(model[["subgroups"]]$newdata)
  c(set, if (length(set)) parameters_following(set, parameter_mentions(model$spec$parameters)))
}

is_short_variable <- function(x) is.atomic(x) && is.null(dim(x)) && length(x) <= 20

# The range and the distribution are those that the report's own analyses used.
report_input_table <- function(spec, names, values, secret, dsa, psa) {
  said <- input_columns(spec, names)
  field <- function(name) said[[name]] %||% character(length(names))
  range <- field("Range")
  if (!is.null(dsa)) {
    bounds <- by_parameter(bound_labels(dsa_runs(dsa)), function(ends) paste(ends, collapse = " to "))
    own <- match(names, unique(dsa_runs(dsa)$.par_names))
    range <- ifelse(is.na(own), ifelse(nzchar(range), paste(range, "(not varied)"), ""), bounds[own])
  }
  distribution <- field("Distribution")
  if (!is.null(psa[["drawn_from"]])) {
    distribution[nzchar(distribution)] <- paste(distribution[nzchar(distribution)], "(not drawn)")
    for (term in psa$drawn_from$terms) distribution[names %in% term$names] <- term$label
  }
  labels <- label_of(spec, names, unit = TRUE)
  hidden <- names %in% secret$names
  columns <- list(Value = values, Range = range, Distribution = distribution,
                  Source = trimws(paste(field("Source"), field("Note"), sep = "\n")))
  columns <- lapply(Filter(function(x) any(nzchar(x)), columns), function(x) marked(x, hidden & nzchar(x)))
  table_block(c(list(Input = labels, Name = if (any(label_of(spec, names) != names)) names), columns), "Inputs",
              code = "Name", right = if (all(nchar(values[!hidden]) <= 16)) "Value", most = Inf)
}

# Those that were given, and those that a joint distribution brings about.
report_correlations <- function(psa, secret) {
  pairs_of <- function(correlation, origin) {
    at <- which(upper.tri(correlation) & correlation != 0, arr.ind = TRUE)
    list2DF(list(first = rownames(correlation)[at[, 1]], second = rownames(correlation)[at[, 2]],
                 value = correlation[at], origin = rep(origin, nrow(at))))
  }
  given <- psa[["drawn_from"]]$correlation
  joint <- lapply(psa[["drawn_from"]]$terms, function(term) {
    draws <- Filter(function(x) isTRUE(sd(x) > 0), psa_draws(psa)[intersect(term$names, names(psa_draws(psa)))])
    if (length(draws) > 1) {
      found <- stats::cor(list2DF(draws))
      # Among many pairs, those that chance could give would bury the rest.
      if (length(draws) > 6 && !any(names(draws) %in% secret$names)) found[abs(found) < 4 / sqrt(psa$N)] <- 0
      pairs_of(found, "in the joint draws")
    }
  })
  pairs <- do.call(rbind, c(list(if (!is.null(given)) pairs_of(unclass(given), "given")), joint))
  if (NROW(pairs)) {
    table_block(list(
      Input = label_of(psa, pairs$first), With = label_of(psa, pairs$second),
      Correlation = marked(round(pairs$value, 3), pairs$first %in% secret$names | pairs$second %in% secret$names),
      Origin = pairs$origin
    ), "Correlations between inputs", keys = 2)
  }
}

psa_draws <- function(psa) {
  Filter(is.numeric, as.list(psa$psa[!duplicated(psa$psa$.index), psa$resamp_par, drop = FALSE]))
}

# Tables, functions and other objects that are too long for a cell.
report_data <- function(spec, secret) {
  outside <- outside_variables(spec)
  hidden <- names(outside) %in% secret$names
  names(outside) <- variable_labels(outside)
  tables <- Map(outside, names(outside), hidden, f = function(x, name, hidden) {
    if (is_short_variable(x)) {
      return(NULL)
    }
    if (!is.data.frame(x)) {
      return(list(heading_block(name, 2), printed_block(x, hidden)))
    }
    columns <- printable_columns(head(x, report_rows))
    # Formulas may pick a row by its name.
    if (is.character(attr(x, "row.names"))) columns <- c(list(Row = head(rownames(x), report_rows)), columns)
    if (length(columns)) {
      table_block(lapply(columns, function(column) marked(as.character(column), hidden)),
                  sprintf("The table %s (%s)", name, count_of(nrow(x), "row")), total = nrow(x))
    }
  })
  list(tables, report_patients(spec$patients, secret))
}

printable_columns <- function(table) Filter(function(x) is.atomic(x) && is.null(dim(x)), as.list(table))

# The first few hundred rows would say little of the population, and may be records of real people.
report_patients <- function(patients, secret) {
  columns <- printable_columns(patients$columns)
  if (!length(columns)) {
    return(NULL)
  }
  describe <- function(x) {
    if (is.numeric(x)) {
      figures <- vapply(c(mean(x, na.rm = TRUE), sd(x, na.rm = TRUE), range(x, na.rm = TRUE)), show_number, "", 5)
      return(sprintf("mean %s, sd %s, from %s to %s", figures[1], figures[2], figures[3], figures[4]))
    }
    shares <- table(x, useNA = "ifany") / length(x)
    if (length(shares) > 12) count_of(length(shares), "different value") else
      toString(sprintf("%s %.1f%%", names(shares), 100 * shares))
  }
  table_block(list(Column = names(columns),
                   Values = marked(vapply(columns, describe, ""), any(names(patients$columns) %in% secret$names))),
              sprintf("The table patients (%s)", count_of(patients$count, "row")))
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
    text[timed] <- unlist(Map(describe_course, terms[timed], evaluate_nodes(terms[timed])))
    text
  }, character(length(names)))
  apply(matrix(shown, length(names)), 1, function(each) {
    groups <- split(names(scopes), in_order(each))
    if (length(groups) == 1) each[1] else paste0(vapply(groups, toString, ""), ": ", names(groups), collapse = "\n")
  })
}

# What is 0 at both ends, as with screening at some ages, need not be so between.
describe_course <- function(term, values) {
  values <- decode_values(term$graph, c(values), term$type)
  ends <- values[c(1, length(values))]
  between <- if (is.numeric(values)) {
    c(if (isTRUE(min(values) < min(ends))) paste("down to", show_input(min(values))),
      if (isTRUE(max(values) > max(ends))) paste("up to", show_input(max(values))))
  } else if (!all(values %in% ends)) {
    show_input(setdiff(values, ends)[1])
  }
  paste0(show_input(ends[1]), " in the first cycle, ", show_input(ends[2]), " in the last",
         if (length(between)) paste0(", ", paste(between, collapse = " and "), " between"))
}

show_input <- function(x) if (is.numeric(x)) show_number(x, 8) else show_value(x)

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
