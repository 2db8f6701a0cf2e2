# How each amount of a model is discounted. It is compiled once more with a marked node for each discount factor, so
# that discount() is found behind parameters, other values, dispatch_strategy() and the user's functions alike.

# An element for each amount that is not zero: its `strategy`, `kind` ("state", "entry" or "move"), `state`, `value`
# and `place`; whether the state is `closed` and time `continuous`; its `node`, and `plain`, the same without
# discounting; the discount `factors` in it, each with the nodes `growth` (1 + rate) and `per_cycle` (the growth in one
# cycle); and whether factors multiply each other, `twice`.
compile_amounts <- function(facts) {
  marks <- list()
  mark <- function(growth, speed, scope) {
    factor <- growth^-(speed * model_time(scope))
    marks[[as.character(factor$id)]] <<- list(growth = growth, per_cycle = growth^speed)
    factor
  }
  do.call(c, lapply(facts$parts, function(part) {
    compile_with <- function(discount) {
      suppressWarnings(strategy_amounts(part$strategy, with_leaves(part$scope, discount = discount)))
    }
    plain <- compile_with(function(growth, speed, scope) constant_node(scope$graph, 1))
    amounts <- Map(compile_with(mark), plain, f = function(amount, plain) {
      ids <- ancestor_ids(list(amount$node))
      c(amount, list(
        strategy = part$scope$strategy, plain = plain$node, closed = amount$state %in% part$closed,
        continuous = inherits(part$strategy$transition, "hecate_event_times"),
        factors = unname(marks[intersect(ids, names(marks))]),
        twice = most_factors(amount$node, ids, as.integer(names(marks))) > 1
      ))
    })
    Filter(function(amount) !is_zero(amount$plain), amounts)
  }))
}

strategy_amounts <- function(strategy, scope) {
  listed <- function(by_place, kind, states, places) {
    do.call(c, unname(Map(by_place, states, places, f = function(values, state, place) {
      unname(Map(values, names(values), f = function(value, name) {
        list(kind = kind, state = state, value = name, place = place, node = value$node, scope = value$scope)
      }))
    })))
  }
  states <- names(strategy$states)
  moves <- vapply(strategy$transition_values, describe_move, "")
  paid <- Map(function(paid, move) compile_siblings(paid$values, scope, move), strategy$transition_values, moves)
  c(
    listed(compile_state_values(strategy, scope), "state", states, sprintf("\"%s\"", states)),
    listed(compile_entry_values(strategy, scope), "entry", states, sprintf("the starting values of \"%s\"", states)),
    listed(paid, "move", moves, moves)
  )
}

# The most `marked` nodes that are multiplied together in any term of `node`. `ids` are its ancestors, in order.
most_factors <- function(node, ids, marked) {
  count <- integer(max(ids))
  for (one in node$graph$nodes[ids]) {
    each <- count[one$args]
    count[one$id] <- if (one$id %in% marked) {
      1
    } else if (one$op == "multiply") {
      sum(each)
    } else if (one$op == "divide") {
      each[1] - each[2]
    } else {
      max(0, if (one$op == "dot") colSums(matrix(each, 2)) else each)
    }
  }
  count[node$id]
}

# What falls due only in the first cycle needs no discounting.
is_due_later <- function(amount, facts) {
  if (amount$kind == "move") {
    return(facts$model$spec$cycles > 1)
  }
  trace <- facts$trace
  counts <- trace$count[trace$.strategy_names == amount$strategy & trace$state_names == amount$state]
  present <- if (amount$kind == "entry") diff(counts) > 0 else counts[-1] > 0
  # Whoever is there at the end of a cycle is counted in the next one too, unless the method is "end".
  present <- c(FALSE, present[-1] | (!identical(facts$model$spec$method, "end") & head(present, -1)))
  if (amount$continuous) present[] <- TRUE
  if (!any(present) || depends_on(amount$plain, by_history + by_lane + by_clock) || amount$continuous) {
    return(any(present))
  }
  any(present & c(evaluate_nodes(list(amount$plain))[[1]]) != 0, na.rm = TRUE)
}

find_discount_faults <- function(facts) {
  by_value <- split(as.list(facts$amounts), in_order(vapply(facts$amounts, `[[`, "", "value")))
  discounted <- Filter(function(amounts) any(vapply(amounts, is_discounted, NA)), by_value)
  spec <- facts$model$spec
  years <- spec$cycles * spec$cycle_length
  rbind(
    do.call(rbind, unname(Map(discount_faults_of, names(discounted), discounted, list(facts)))),
    if (length(by_value) && !length(discounted) && isTRUE(spec$yearly_rates) && years > 1) {
      findings("not_discounted", "note", "model", sprintf(
        "The model runs for %s years, and no value uses `discount()`.", show_number(years, 3)
      ))
    }
  )
}

# The mark is bypassed by `time =`, and where R evaluates the call. Then the text has to be believed.
is_discounted <- function(amount) {
  amount$node$id != amount$plain$id || depends_on(amount$node, by_time) && mentions_discount(amount$scope)
}

mentions_discount <- function(scope) {
  seen <- character()
  pending <- list(scope$formula)
  while (length(pending)) {
    formula <- pending[[1]]
    names <- setdiff(all.names(if (is.function(formula)) body(formula) else formula), seen)
    seen <- c(seen, names)
    env <- if (is.function(formula)) environment(formula) else rlang::quo_get_env(formula)
    functions <- Filter(function(x) is.function(x) && is_user_function(x), lapply(names, get0, env))
    defined <- c(scope$siblings$formulas, scope$spec$parameters)
    pending <- c(pending[-1], functions, defined[names(defined) %in% names])
  }
  "discount" %in% seen
}

discount_faults_of <- function(value, amounts, facts) {
  found <- function(check, ...) findings(check, "warning", value, sprintf(...))
  places <- function(chosen) {
    strategies <- unique(vapply(chosen, `[[`, "", "strategy"))
    everywhere <- length(strategies) == length(facts$plan$strategies)
    paste0(
      enumerate(unique(vapply(chosen, `[[`, "", "place")), ""),
      if (!everywhere) paste(" under", enumerate(strategies, "\""))
    )
  }
  plain <- Filter(function(amount) !is_discounted(amount) && is_due_later(amount, facts), amounts)
  twice <- Filter(function(amount) amount$twice, amounts)
  distinct <- function(amounts, part) {
    nodes <- lapply(do.call(c, lapply(amounts, `[[`, "factors")), `[[`, part)
    sort(unique(signif(vapply(Filter(is_constant, nodes), known_value, 1), 10)))
  }
  rates <- distinct(amounts, "growth") - 1
  shown <- function(rates) enumerate(paste0(show_number(100 * rates, 4), "%"), "")
  # A value that sums costs and effects rightly holds two rates, but then holds both everywhere.
  simple <- Filter(function(amount) length(amount$factors) == 1, amounts)
  unevenly <- if (length(distinct(simple, "per_cycle")) > 1) {
    if (length(distinct(simple, "growth")) > 1) paste("at", shown(rates)) else "with another `period`"
  }
  rbind(
    if (length(plain)) found("partly_discounted", "`%s` is discounted elsewhere, but not in %s.", value, places(plain)),
    if (length(twice)) found("discounted_twice", "`%s` is discounted twice over in %s.", value, places(twice)),
    if (length(unevenly)) {
      found("discount_rates_differ", "`%s` is discounted %s in different places.", value, unevenly)
    },
    if (any(rates >= 0.25)) {
      found("high_discount_rate", "`%s` is discounted at %s. Write 3.5%% as 0.035.", value, shown(max(rates)))
    }
  )
}
