# Bridges between strategies: their states, moves, branches and lines.

bridge_strategies <- function(old, new, at) {
  bridge_once(old, new, at, paste("strategy", at$line), {
    if (!identical(class(old), class(new))) {
      swap(old, new, go_to_part(at, "kind of strategy"))
    } else if (is_tree(old)) {
      bridge_trees(old, new, at)
    } else if (is_sequence(old)) {
      bridge_sequences(old, new, at)
    } else {
      bridge_markov(old, new, at)
    }
  })
}

# In a sequence, `at$line` names the treatment.
go_to_part <- function(at, ...) go_to(at, paste0(sprintf(...), at$line), "structure")

bridge_markov <- function(old, new, at) {
  olds <- names(old$states)
  news <- names(new$states)
  # States that come or go are one change with their values and moves: half of a renaming would mean nothing.
  reshaped <- as_one_change(go_to_part(at, "states"), I(olds), I(news))
  lone <- c(setdiff(value_names_of(old), value_names_of(new)), setdiff(value_names_of(new), value_names_of(old)))
  values <- function(old, new, place) bridge_values(old, new, place, at, lone)
  states <- bridge_by_name(old$states, new$states, function(old, new, name) {
    if (is.null(old) || is.null(new)) {
      return(swap(old, new, reshaped))
    }
    bridge_of_parts(old, new, list(
      values = values(old$values, new$values, sprintf("in \"%s\"", name)),
      starting_values = values(old$starting_values, new$starting_values, sprintf("on entering \"%s\"", name))
    ))
  })
  by_move <- function(paid) setNames(paid, make.unique(vapply(paid, describe_move, "")))
  paid <- bridge_by_name(by_move(old$transition_values), by_move(new$transition_values), function(old, new, name) {
    if (is.null(old) || is.null(new)) {
      ends <- unlist((old %||% new)[c("from", "to")])
      own <- as_one_change(go_to_part(at, "values on %s", name), old$values, new$values)
      return(swap(old, new, if (all(ends %in% intersect(olds, news))) own else reshaped))
    }
    ends <- as_one_change(go_to_part(at, "states of %s", name), I(c(old$from, old$to)), I(c(new$from, new$to)))
    bridge_of_parts(old, new,
                    list(from = bridge_objects(old$from, new$from, ends), to = bridge_objects(old$to, new$to, ends),
                                   values = values(old$values, new$values, paste("on", name))))
  })
  parts <- list(
    states = states, transition = bridge_transitions(old$transition, new$transition, at, reshaped),
    starting_values = values(old$starting_values, new$starting_values, "at the start"), transition_values = paid
  )
  bridge_of_parts(old, new, parts, function(made) {
    define_strategy(!!!made$states, transition = made$transition, starting_values = made$starting_values,
                    transition_values = unname(made$transition_values))
  })
}

value_names_of <- function(strategy) names(strategy$states[[1]]$values)

# A value that is among the `lone` comes or goes in all places at once.
bridge_values <- function(old, new, place, at, lone = NULL) {
  bridge <- bridge_by_name(old, new, function(old, new, name) {
    if (name %in% lone) {
      at <- as_one_change(go_to(at, sprintf("the value %s", name), "value"), if (!is.null(old)) I("a value"),
                          if (!is.null(new)) I("a value"))
      return(swap(old, new, at))
    }
    bridge_objects(old, new, go_to_part(at, "%s %s", name, place))
  })
  # An earlier value hides a parameter of its name, and a later one does not.
  common <- intersect(names(old), names(new))
  if (identical(common, intersect(names(new), names(old))) || !any(common %in% at$log$parameters)) {
    return(bridge)
  }
  order <- swap(names(old), names(new),
                as_one_change(go_to_part(at, "order of values %s", place), I(names(old)), I(names(new))))
  join_bridges(old, new, list(bridge, order), function(taken) {
    made <- if (is.null(bridge)) old else bridge$make(taken)
    made[order(match(names(made), order$make(taken)))]
  })
}

bridge_transitions <- function(old, new, at, reshaped) {
  kinds <- lapply(list(old, new), function(x) setdiff(class(x), "hecate_moves"))
  same_states <- identical(old$states, new$states)
  if (!identical(kinds[[1]], kinds[[2]])) {
    kinds <- lapply(kinds, function(kind) I(gsub("_", " ", sub("hecate_", "", kind[1]))))
    own <- as_one_change(go_to_part(at, "kind of transition"), kinds[[1]], kinds[[2]])
    return(swap(old, new, if (same_states) own else reshaped))
  }
  if (inherits(old, "hecate_transition")) {
    return(bridge_moves(old, new, at, reshaped))
  }
  if (!same_states) {
    return(swap(old, new, reshaped))
  }
  bridge_of_parts(old, new, for_each_name(union(names(old), names(new)), function(field) {
    each <- function(bridge) bridge_by_name(old[[field]], new[[field]], bridge)
    switch(field,
      curves = each(function(old, new, name) bridge_objects(old, new, go_to_part(at, "curve of \"%s\"", name))),
      events = each(function(old, new, from) {
        bridge_by_name(old, new, function(old, new, to) {
          bridge_objects(old, new, go_to_part(at, "\"%s\" to \"%s\"", from, to))
        })
      }),
      bridge_objects(old[[field]], new[[field]], go_to_part(at, "%s of the transition", field))
    )
  }))
}

# A matrix, or the same as a list of moves.
bridge_moves <- function(old, new, at, reshaped) {
  are_rates <- inherits(old, "hecate_rates")
  rows_of <- function(transition) {
    entries <- transition_entries(transition)
    kept <- !are_rates | entries$from != entries$to
    formulas <- setNames(entries$formulas, transition$states[entries$to])
    rows <- split(formulas[kept], factor(transition$states[entries$from[kept]], transition$states))
    # A lone 1 is a `C`.
    is_certain <- function(row) !are_rates && length(row) == 1 && identical(rlang::quo_get_expr(row[[1]]), 1)
    lapply(rows, function(row) if (is_certain(row)) replace(row, 1, list(the_rest)) else row)
  }
  common <- intersect(old$states, new$states)
  rows <- bridge_by_name(rows_of(old), rows_of(new), function(old, new, from) {
    if (!from %in% common) {
      return(swap(old, new, reshaped))
    }
    whole <- if (!are_rates && !has_same_rest(old, new)) {
      own <- as_one_change(go_to_part(at, "moves from \"%s\"", from), old, new)
      if (all(c(names(old), names(new)) %in% common)) own else reshaped
    }
    bridge_by_name(old, new, function(old, new, to) {
      bridge_objects(old, new,
                     if (to %in% common) whole %||% go_to_part(at, "\"%s\" to \"%s\"", from, to) else reshaped)
    })
  })
  states <- bridge_objects(old$states, new$states, reshaped)
  solved <- bridge_objects(is_solved(old), is_solved(new), go_to_part(at, "continuous"))
  join_bridges(old, new, list(states, rows, solved), function(taken) {
    names <- if (is.null(states)) old$states else states$make(taken)
    made <- if (is.null(rows)) rows_of(old) else rows$make(taken)
    if (are_rates) made <- Map(function(row, from) c(row, setNames(list(the_rest), from)), made, names(made))
    listed <- new_listed_transition(names, match(rep(names(made), lengths(made)), names),
                                    match(unlist(lapply(made, names)), names), unname(do.call(c, unname(made))),
                                    if (are_rates) "hecate_rates")
    if (!inherits(old, "hecate_moves")) listed <- new_transition(transition_cells(listed), names, class(old))
    if (if (is.null(solved)) is_solved(old) else solved$make(taken)) listed$continuous <- TRUE
    listed
  })
}

# Without one `C` to take up the rest, the probabilities of a row or a node can only change together.
has_same_rest <- function(old, new) {
  rests <- lapply(list(old, new), function(formulas) names(Filter(is_complement, formulas)))
  length(rests[[1]]) == 1 && identical(rests[[1]], rests[[2]])
}

bridge_trees <- function(old, new, at, route = NULL) {
  if (is.null(route) && max(old$depth, new$depth) > 40) {
    return(bridge_deep_trees(old, new, at))
  }
  place <- function(route) paste0("\"", route, "\"", collapse = " > ")
  node <- if (length(route)) paste("after", place(route)) else "at the root"
  chances <- lapply(list(old, new), function(tree) lapply(tree$branches, .subset2, "probability"))
  together <- if (!has_same_rest(chances[[1]], chances[[2]])) {
    as_one_change(go_to_part(at, "probabilities %s", node), chances[[1]], chances[[2]])
  }
  reshaped <- together %||%
    as_one_change(go_to_part(at, "branches %s", node), I(names(old$branches)), I(names(new$branches)))
  branches <- bridge_by_name(old$branches, new$branches, function(old, new, name) {
    if (is.null(old) || is.null(new)) {
      return(swap(old, new, reshaped))
    }
    here <- place(c(route, name))
    bridge_of_parts(old, new, list(
      probability = bridge_objects(old$probability, new$probability,
                                   together %||% go_to_part(at, "probability of %s", here)),
      values = bridge_values(old$values, new$values, paste("on", here), at),
      then = if (is_tree(old$then) && is_tree(new$then)) {
        bridge_once(old$then, new$then, at, "tree", bridge_trees(old$then, new$then, at, c(route, name)))
      } else {
        bridge_ends(old$then, new$then, at, here)
      }
    ))
  })
  starting <- bridge_values(old$starting_values, new$starting_values, node, at)
  join_bridges(old, new, list(branches, starting), function(taken) {
    new_tree(if (is.null(branches)) old$branches else branches$make(taken),
             if (is.null(starting)) old$starting_values else starting$make(taken))
  })
}

bridge_ends <- function(old, new, at, branch) {
  if (!is_start(old) || !is_start(new)) {
    shown <- function(then) if (!is.null(then)) I(if (is_tree(then)) "a tree" else "a Markov strategy")
    at <- as_one_change(go_to_part(at, "what follows %s", branch), shown(old), shown(new))
    return(if (!is.null(old) || !is.null(new)) swap(old, new, at))
  }
  bridge_of_parts(old, new, list(
    strategy = bridge_strategies(old$strategy, new$strategy, at),
    state = bridge_objects(old$state, new$state, go_to_part(at, "state after %s", branch)),
    delay = bridge_objects(old$delay, new$delay, go_to_part(at, "delay after %s", branch))
  ), function(made) {
    check_known(made$state, names(made$strategy$states), "state")
    made
  })
}

# R cannot recurse through it, so it changes as a whole.
bridge_deep_trees <- function(old, new, at) {
  flat <- function(tree) {
    shape <- tree_shape(tree)
    starts <- lapply(shape$branches, function(branch) if (is_start(branch$then)) branch$then$state)
    list(shape[c("name", "from", "to")], tree_formulas(tree), starts, tree$markov)
  }
  at <- as_one_change(go_to_part(at, "the tree"), I("too deep to take apart"), I("too deep to take apart"))
  if (!is.null(bridge_elements(flat(old), flat(new), at))) swap(old, new, at)
}

bridge_sequences <- function(old, new, at) {
  shared_states <- function(line) intersect(names(line$states), names(line$strategy$states))
  outline <- function(x) lapply(x$lines, function(line) list(line[c("name", "treatment", "via")], shared_states(line)))
  if (!identical(outline(old), outline(new))) {
    shown <- function(x) I(vapply(x$lines, .subset2, "", "name"))
    return(swap(old, new, as_one_change(go_to_part(at, "lines of treatment"), shown(old), shown(new))))
  }
  lines <- unname(Map(old$lines, new$lines, f = function(old, new) {
    at$line <- sprintf(" of %s", old$treatment)
    bridge_once(old, new, at, "line", {
      strategy <- bridge_strategies(old$strategy, new$strategy, at)
      for (id in strategy$ids) at$log$changes[[id]]$in_line <- TRUE
      join_bridges(old, new, list(strategy), function(taken) {
        new_line(strategy$make(taken), old$treatment, old$name, old$number, old$via, shared_states(old))
      })
    })
  }))
  lines <- bridge_of_parts(old$lines, new$lines, lines)
  join_bridges(old, new, list(lines), function(taken) sequence_strategy(lines$make(taken)))
}
