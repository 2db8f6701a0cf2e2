# The section of a report that shows the settings, and each strategy's transitions, values or branches.
# `show` is made by formula_printer().

report_structure <- function(model, show) {
  spec <- model$spec
  strategies <- spec$strategies
  # Strategies that differ only through dispatch_strategy() are shown once.
  same_as <- vapply(strategies, function(one) Position(function(other) identical(one, other), strategies), 1)
  drawn <- list()
  describe <- function(strategy, names) {
    transition <- strategy$transition
    shape <- if (inherits(transition, "hecate_transition")) {
      list(class(transition), transition$states, show(transition_cells(transition)))
    }
    known <- if (!is.null(shape)) Find(function(earlier) identical(earlier$shape, shape), drawn)
    if (is.null(known)) drawn[[length(drawn) + 1]] <<- list(shape = shape, names = names)
    list(
      if (is.null(known)) report_transition(transition, names, show),
      if (!is.null(known)) html_note("The transitions are as under ", known$names, "."),
      report_values(strategy, show)
    )
  }
  parts <- lapply(split(names(strategies), same_as), function(names) {
    strategy <- strategies[[names[1]]]
    heading <- enumerate(names, "", most = 50)
    list(
      html_tag("h3", paste(if (length(names) > 1) "Strategies" else "Strategy", heading)),
      if (is_tree(strategy)) report_tree(strategy, show) else describe(strategy, heading),
      if (is_tree(strategy)) {
        Map(strategy$markov, sprintf("Markov part %d", seq_along(strategy$markov)), f = function(markov, part) {
          list(html_tag("h4", part), describe(markov, paste0(heading, ", ", part)))
        })
      }
    )
  })
  list(report_settings(spec, show), report_tree_figures(model), parts)
}

report_settings <- function(spec, show) {
  is_continuous <- function(strategy) inherits(strategy$transition, "hecate_event_times")
  named <- function(x, as_text) if (length(x)) toString(paste(names(x), "=", as_text(x)))
  method <- if (is.numeric(spec$method)) paste("weights", toString(show_number(spec$method, 4))) else spec$method
  settings <- c(
    Cycles = show_number(spec$cycles),
    `Cycle length, in years` = if (isTRUE(spec$yearly_rates)) show_number(spec$cycle_length, 4),
    `Counting method` = if (!all(vapply(spec$strategies, is_continuous, NA))) method,
    `People at the start` = named(spec$init, show),
    `Inflow in each cycle` = named(spec$inflow, show),
    `Limits of state_time` = named(unlist(spec$state_time_limit), show_number),
    `Trackers` = named(spec$trackers, show)
  )
  if (!is_tree_only(spec) || spec$cycles > 1) html_table(list(Setting = names(settings), Value = settings))
}

report_transition <- function(transition, names, show) {
  if (!inherits(transition, "hecate_transition")) {
    return(html_printed(transition))
  }
  states <- transition$states
  given <- which(!vapply(transition_cells(transition), function(cell) identical(rlang::quo_get_expr(cell), 0), NA)) - 1
  columns <- list(
    From = states[given %/% length(states) + 1], To = states[given %% length(states) + 1],
    Formula = show(transition_cells(transition)[given + 1])
  )
  caption <- if (inherits(transition, "hecate_rates")) "Yearly rates" else "Transition probabilities"
  list(
    html_figure(plot(transition), sprintf("The states and moves of %s.", names)),
    html_table(columns, caption, code = "Formula")
  )
}

report_values <- function(strategy, show) {
  values <- names(strategy$states[[1]]$values)
  columns <- for_each_name(values, function(value) {
    show(lapply(strategy$states, function(state) state$values[[value]]), own = setdiff(values, value))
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
        list(Paid = rep(names(once), lengths(once)), Value = names(formulas), Formula = show(formulas)),
        "One-off values", code = "Formula"
      )
    }
  )
}

report_tree <- function(tree, show) {
  shape <- tree_shape(tree)
  routes <- fork_routes(shape)
  assigned <- function(values) paste(sprintf("%s = %s", names(values), show(values)), collapse = "\n")
  after <- vapply(routes, function(route) if (length(route)) paste(route, collapse = " > ") else "the start", "")
  then <- vapply(seq_along(shape$branches), function(i) {
    then <- shape$branches[[i]]$then
    if (is_start(then)) {
      number <- Position(function(markov) identical(markov, then$strategy), tree$markov)
      delay <- show(list(then$delay))
      paste0(sprintf("\"%s\" of Markov part %d", then$state, number), if (delay != "0") paste(", with delay", delay))
    } else if (is_tree(then)) {
      if (shape$via[shape$to[i]] == i) "branches" else paste("as after", after[shape$to[i]])
    } else {
      ""
    }
  }, "")
  starting <- vapply(shape$forks, function(fork) assigned(fork$starting_values), "")
  columns <- list(
    After = after[shape$from], Branch = shape$name,
    Probability = show(lapply(shape$branches, `[[`, "probability")),
    Values = vapply(shape$branches, function(branch) assigned(branch$values), ""), Then = then
  )
  paid <- nzchar(starting)
  list(
    html_table(columns, "Branches", code = c("Probability", "Values")),
    if (any(paid)) html_table(list(After = after[paid], Values = starting[paid]), "Paid by everyone", code = "Values")
  )
}

# The trees that can be drawn, which a very large one cannot.
report_tree_figures <- function(model) {
  lapply(names(Filter(is_tree, model$spec$strategies)), function(name) {
    paths <- tree_path_count(model$spec$strategies[[name]])
    if (paths <= 60) {
      caption <- sprintf("The tree of %s.", name)
      html_figure(plot(model, type = "tree", strategy = name), caption, max(2.5, 1.2 + 0.4 * paths))
    }
  })
}

tree_path_count <- function(tree) {
  shape <- tree_shape(tree)
  paths <- numeric(length(shape$forks))
  for (fork in rev(seq_along(paths))) {
    ends <- shape$to[shape$own[[fork]]]
    paths[fork] <- sum(is.na(ends), paths[ends], na.rm = TRUE)
  }
  paths[1]
}
