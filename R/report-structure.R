# The section of a report that shows the settings, and each strategy's transitions, values or branches.
# `show` is made by formula_printer().

report_structure <- function(model, show, secret) {
  strategies <- model$spec$strategies
  new_table <- table_comparer()
  describe <- function(strategy, owner) {
    list(report_transition(strategy$transition, owner, show, new_table, secret),
         report_values(strategy, owner, show, new_table))
  }
  describe_part <- function(markov, part, owner) {
    if (!is_sequence(markov)) list(heading_block(part, 3), describe(markov, paste0(owner, ", ", part)))
  }
  parts <- lapply(alike_groups(Filter(Negate(is_sequence), strategies)), function(group) {
    strategy <- group[[1]]
    owner <- enumerate(names(group), "", most = Inf)
    list(
      heading_block(if (length(group) > 8) count_of(length(group), "strategy", "strategies") else
        paste(if (length(group) > 1) "Strategies" else "Strategy", owner), 2),
      if (length(group) > 8) text_block("They are ", owner, "."),
      if (is_tree(strategy)) report_tree(strategy, show) else describe(strategy, enumerate(names(group), "", most = 4)),
      if (is_tree(strategy)) {
        Map(describe_part, strategy$markov, sprintf("Markov part %d", seq_along(strategy$markov)), names(group)[1])
      }
    )
  })
  list(report_settings(model$spec, show, secret), report_tree_figures(model, secret), parts,
       report_lines(strategies, describe))
}

# Strategies that differ only through dispatch_strategy() are shown once.
alike_groups <- function(strategies, items = strategies) {
  unname(split(items, vapply(strategies, function(one) Position(function(x) identical(one, x), strategies), 1)))
}

# Sequences are shown as they were written: each treatment once, however many sequences have it.
report_lines <- function(strategies, describe) {
  parts <- lapply(unname(strategies), function(strategy) if (is_tree(strategy)) strategy$markov else list(strategy))
  sequences <- Filter(is_sequence, do.call(c, parts))
  lines <- do.call(c, unname(each_field(sequences, "lines")))
  if (!length(lines)) {
    return(NULL)
  }
  lines <- unname(lines[!duplicated(lapply(lines, `[`, c("name", "treatment")))])
  lines <- lines[order(unlist(each_field(lines, "number")))]
  offers <- function(lines) {
    treatments <- split(unlist(each_field(lines, "treatment")), in_order(unlist(each_field(lines, "name"))))
    vapply(treatments, toString, "")
  }
  groups <- alike_groups(each_field(lines, "strategy"), lines)
  list(
    heading_block("Sequences of treatment", 2),
    text_block("Whoever moves to \"", lines[[1]]$via, "\" is at that moment in the first state of the next line."),
    table_block(list(Line = names(offers(lines)), Treatments = offers(lines)), "The lines of treatment"),
    lapply(groups, function(group) {
      treatments <- unique(unlist(each_field(group, "treatment")))
      owner <- sprintf("%s (%s)", enumerate(treatments, ""), toString(names(offers(group))))
      list(heading_block(paste(if (length(treatments) > 1) "Treatments" else "Treatment", owner), 3),
           describe(group[[1]]$strategy, owner))
    })
  )
}

# Gives a table_block() that leaves out what an earlier `owner` has in common with this one. `figure` goes with a table
# that is shown whole.
table_comparer <- function() {
  shown <- list()
  function(columns, caption, owner, keys = 1, figure = NULL, ...) {
    layout <- list(caption, names(columns), columns[seq_len(keys)])
    rows <- do.call(paste, c(unname(columns), sep = "\r"))
    alike <- Filter(function(earlier) identical(earlier$layout, layout), shown)
    nearest <- alike[which.min(vapply(alike, function(earlier) sum(earlier$rows != rows), 1))]
    differs <- if (length(nearest)) nearest[[1]]$rows != rows else TRUE
    if (!any(differs)) {
      note_block(caption, " are as under ", nearest[[1]]$owner, ".")
    } else if (length(rows) > 15 && mean(differs) <= 0.5) {
      caption <- paste(caption, "that differ from those under", nearest[[1]]$owner)
      table_block(lapply(columns, `[`, differs), caption, keys = keys, most = Inf, ...)
    } else {
      shown[[length(shown) + 1]] <<- list(layout = layout, rows = rows, owner = owner)
      list(figure, table_block(columns, paste0(caption, ": ", owner), keys = keys, most = Inf, ...))
    }
  }
}

report_settings <- function(spec, show, secret) {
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
  if (!is_tree_only(spec) || spec$cycles > 1) {
    hidden <- names(settings) == "Cycles" & secret$horizon
    table_block(list(Setting = names(settings), Value = marked(settings, hidden)), "Settings")
  }
}

report_transition <- function(transition, owner, show, new_table, secret) {
  diagram <- figure_block(plot(transition), sprintf("The states and moves of %s.", owner),
                          if (length(transition$states) > 16) 8 else 4)
  if (!inherits(transition, "hecate_transition")) {
    # A curve that was made outside the model is printed with its numbers.
    return(list(if (inherits(transition, "hecate_event_times")) diagram, printed_block(transition, secret$flow)))
  }
  entries <- transition_entries(transition)
  columns <- list(From = transition$states[entries$from], To = transition$states[entries$to],
                  Formula = show(entries$formulas))
  caption <- if (inherits(transition, "hecate_rates")) "Yearly rates" else "Transition probabilities"
  new_table(columns, caption, owner, keys = 2, figure = diagram, code = "Formula")
}

report_values <- function(strategy, owner, show, new_table) {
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
    new_table(c(list(State = names(strategy$states)), columns), "Values of the states", owner, code = values),
    if (length(formulas)) {
      new_table(list(Paid = rep(names(once), lengths(once)), Value = names(formulas), Formula = show(formulas)),
                "One-off values", owner, keys = 2, code = "Formula")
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
      part <- if (is_sequence(then$strategy)) {
        paste(each_field(then$strategy$lines, "treatment"), collapse = " > ")
      } else {
        paste("Markov part", number)
      }
      paste0(sprintf("\"%s\" of %s", then$state, part), if (delay != "0") paste(", with delay", delay))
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
    table_block(columns, "Branches", code = c("Probability", "Values"), keys = 2),
    if (any(paid)) table_block(list(After = after[paid], Values = starting[paid]), "Paid by everyone", code = "Values")
  )
}

# The trees that can be drawn, which a very large one cannot.
report_tree_figures <- function(model, secret) {
  lapply(names(Filter(is_tree, model$spec$strategies)), function(name) {
    paths <- tree_path_count(model$spec$strategies[[name]])
    if (paths <= 60) {
      caption <- sprintf("The tree of %s.", name)
      figure_block(plot(model, type = "tree", strategy = name), caption, max(2.5, 1.2 + 0.4 * paths),
                   length(secret$amounts) > 0)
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
