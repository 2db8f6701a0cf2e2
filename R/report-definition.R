# The sections of a report that show what the model is: its structure and its inputs.

# Unlike in a message, a formula is shown whole.
whole_formulas <- function(formulas) {
  show <- function(formula) paste(deparse(rlang::quo_squash(formula), 500), collapse = "\n")
  vapply(formulas, show, "", USE.NAMES = FALSE)
}

report_structure <- function(model) {
  spec <- model$spec
  strategies <- spec$strategies
  # Strategies that differ only through dispatch_strategy() are shown once.
  same_as <- vapply(strategies, function(one) Position(function(other) identical(one, other), strategies), 1)
  drawn <- list()
  describe <- function(strategy, names) {
    transition <- strategy$transition
    shape <- if (inherits(transition, "hecate_transition")) list(transition$states, whole_formulas(transition$cells))
    known <- if (!is.null(shape)) Find(function(earlier) identical(earlier$shape, shape), drawn)
    if (is.null(known)) drawn[[length(drawn) + 1]] <<- list(shape = shape, names = names)
    list(
      if (is.null(known)) report_transition(transition, names),
      if (!is.null(known)) html_note("The transitions are as under ", known$names, "."),
      report_values(strategy)
    )
  }
  list(report_settings(spec), lapply(split(names(strategies), same_as), function(names) {
    strategy <- strategies[[names[1]]]
    heading <- enumerate(names, "", most = 50)
    list(
      html_tag("h3", paste(if (length(names) > 1) "Strategies" else "Strategy", heading)),
      if (inherits(strategy, "hecate_tree")) report_tree(model, names),
      lapply(strategies_within(strategy), describe, heading)
    )
  }))
}

report_settings <- function(spec) {
  named <- function(x, show) if (length(x)) toString(paste(names(x), "=", show(x)))
  limits <- unlist(spec$state_time_limit)
  settings <- c(
    Cycles = show_number(spec$cycles),
    `Cycle length, in years` = if (isTRUE(spec$yearly_rates)) show_number(spec$cycle_length, 4),
    `Counting method` = spec$method,
    `People at the start` = named(spec$init, whole_formulas),
    `Inflow in each cycle` = named(spec$inflow, whole_formulas),
    `Limits of state_time` = named(limits, show_number),
    `Trackers` = named(spec$trackers, whole_formulas)
  )
  if (!is_tree_only(spec) || spec$cycles > 1) html_table(list(Setting = names(settings), Value = settings))
}

report_transition <- function(transition, names) {
  if (!inherits(transition, "hecate_transition")) {
    return(html_printed(transition))
  }
  states <- transition$states
  given <- which(!vapply(transition$cells, function(cell) identical(rlang::quo_get_expr(cell), 0), NA)) - 1
  columns <- list(
    From = states[given %/% length(states) + 1], To = states[given %% length(states) + 1],
    Formula = whole_formulas(transition$cells[given + 1])
  )
  caption <- if (inherits(transition, "hecate_rates")) "Yearly rates" else "Transition probabilities"
  list(
    html_figure(plot(transition), sprintf("The states and moves of %s.", names)),
    html_table(columns, caption, code = "Formula")
  )
}

report_values <- function(strategy) {
  values <- names(strategy$states[[1]]$values)
  columns <- for_each_name(values, function(value) {
    whole_formulas(lapply(strategy$states, function(state) state$values[[value]]))
  })
  once <- c(
    list(`At the start` = strategy$starting_values),
    setNames(lapply(strategy$states, `[[`, "starting_values"), sprintf("On entering \"%s\"", names(strategy$states))),
    setNames(
      lapply(strategy$transition_values, `[[`, "values"),
      sprintf("On %s", vapply(strategy$transition_values, describe_move, ""))
    )
  )
  formulas <- do.call(c, lapply(unname(once), unclass))
  list(
    html_table(c(list(State = names(strategy$states)), columns), "Values of the states", code = values),
    if (length(formulas)) {
      html_table(
        list(Paid = rep(names(once), lengths(once)), Value = names(formulas), Formula = whole_formulas(formulas)),
        "One-off values", code = "Formula"
      )
    }
  )
}

report_tree <- function(model, names) {
  list(html_printed(model$spec$strategies[[names[1]]]))
}

report_inputs <- function(model) {
  spec <- model$spec
  parameters <- spec$parameters
  outside <- outside_variables(spec)
  tables <- Filter(is.data.frame, c(outside, list(patients = spec$patients)))
  others <- Filter(Negate(is.data.frame), outside)
  short <- vapply(others, function(x) is.atomic(x) && is.null(dim(x)) && length(x) <= 20, NA)
  parts <- list(
    if (length(parameters)) {
      values <- if (is.null(model$subgroups)) parameter_values(spec)
      columns <- list(Parameter = names(parameters), Formula = whole_formulas(parameters), Value = values)
      html_table(columns, "Parameters", code = "Formula")
    },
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
  scopes <- lapply(suppressWarnings(compile_plan(spec))$strategies, `[[`, "scope")
  names <- names(spec$parameters)
  shown <- vapply(scopes, function(scope) {
    terms <- lapply(names, function(name) {
      tryCatch(suppressWarnings(parameter_term(name, scope)), hecate_error = function(error) NULL)
    })
    timed <- vapply(terms, function(term) is_node(term) && term$deps == by_cycle && is.null(spec$patients), NA)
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
    if (is.data.frame(term)) "a table" else if (is.atomic(term)) show_value(term) else ""
  } else if (depends_on(term, by_history + by_lane)) {
    "varies during the run"
  } else {
    if (depends_on(term, by_clock)) "varies with the time in state" else "varies with time"
  }
}

# The model's copies of what its formulas took from the session. Two of one name are told apart by a number.
outside_variables <- function(spec) {
  found <- list()
  seen <- hashtab("address")
  walk <- function(x) {
    if (rlang::is_quosure(x) || is.function(x)) {
      env <- if (is.function(x)) environment(x) else rlang::quo_get_env(x)
      if (is.function(x) && !is_user_function(x)) env <- emptyenv()
      while (!nzchar(environmentName(env)) && is.null(gethash(seen, env))) {
        sethash(seen, env, TRUE)
        own <- Filter(function(x) !is.function(x) || is_user_function(x), as.list(env, sorted = TRUE))
        found <<- c(found, own)
        lapply(own, walk)
        env <- parent.env(env)
      }
    } else if (is_tree(x)) {
      lapply(c(tree_formulas(x), x$markov), walk)
    } else if (is.list(x) && (!is.object(x) || startsWith(class(x)[1], "hecate_")) && is.null(gethash(seen, x))) {
      sethash(seen, x, TRUE)
      lapply(unclass(x), walk)
    }
  }
  walk(spec)
  found <- found[!duplicated(Map(list, names(found), found))]
  setNames(found, make.unique(as.character(names(found)), " "))
}
