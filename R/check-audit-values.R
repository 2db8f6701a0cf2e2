# What the formulas of a model's values mention. The tests of an audit read it to tell a mistake from an amount that is
# just not an input.

# Where a strategy's values are written: each place's `formulas`, `name` and `kind`, and its `state` if it has one.
value_places <- function(strategy) {
  places <- function(lists, kind, names, states = NA) {
    unname(Map(function(x, name, state) list(formulas = unclass(x), kind = kind, name = name, state = state),
               lists, names, states))
  }
  if (is_tree(strategy)) {
    shape <- tree_shape(strategy)
    return(c(places(lapply(shape$branches, `[[`, "values"), "branch", sprintf("the branch \"%s\"", shape$name)),
             places(lapply(shape$forks, `[[`, "starting_values"), "once", "the starting values"),
             do.call(c, lapply(strategy$markov, value_places))))
  }
  states <- names(strategy$states)
  starting <- c(list(strategy$starting_values), lapply(strategy[["arrival_values"]], `[[`, "values"))
  moves <- strategy$transition_values
  c(places(lapply(strategy$states, `[[`, "values"), "state", sprintf("\"%s\"", states), states),
    places(lapply(strategy$states, `[[`, "starting_values"), "once", sprintf("the starting values of \"%s\"", states)),
    if (length(moves)) places(lapply(moves, `[[`, "values"), "once", vapply(moves, describe_move, "")),
    places(starting, "once", "the starting values"))
}

# The formulas of values that are not 0, as columns: the `value`, its `place`, `kind` and `state`, and the names that
# it `mentions`.
value_formulas <- function(strategies) {
  places <- do.call(c, lapply(unname(strategies[!duplicated(lapply(strategies, rlang::obj_address))]), value_places))
  lists <- lapply(places, `[[`, "formulas")
  formulas <- c(list(), do.call(c, lists))
  kept <- !vapply(formulas, is_written_zero, NA)
  each <- function(field) rep(vapply(places, function(x) as.character(x[[field]]), ""), lengths(lists))[kept]
  list(value = names(formulas)[kept], place = each("name"), kind = each("kind"), state = each("state"),
       mentions = lapply(formulas[kept], mentioned_names))
}

is_written_zero <- function(expr) {
  while (rlang::is_quosure(expr) || rlang::is_call(expr, c("discount", "in_line", "(")) && length(expr) > 1) {
    expr <- if (rlang::is_quosure(expr)) rlang::quo_get_expr(expr) else expr[[2]]
  }
  is.numeric(expr) && isTRUE(all(expr == 0))
}

# The `place` and `state` of each formula that may give part of `outcome` without any of `inputs`. For the effect that
# includes every branch, which may hold some time at full health, but not a loss that is paid once. `branches` is
# whether they can be the cause at all.
places_without <- function(audit, outcome, inputs, branches = TRUE) {
  written <- audit$values
  values <- intersect(names_beside(audit, outcome, inputs), written$value)
  follows <- function(inputs) {
    holders <- c(inputs, parameters_following(inputs, audit$mentions), setdiff(values, names(audit$spec$parameters)))
    vapply(written$mentions, function(names) any(names %in% holders), NA)
  }
  apart <- !follows(inputs)
  if (outcome == ".effect") {
    apart <- written$kind == "branch" | apart & !(written$kind == "once" & follows(with_role(audit, "disutility")))
  }
  lapply(written[c("place", "state")], `[`, apart & written$value %in% values & (branches | written$kind != "branch"))
}

# Whether all that the effect is made of is written as 0 in a state.
has_no_effect <- function(audit, strategy, state) {
  places <- Filter(function(x) x$kind == "state" && x$state == state, value_places(audit$spec$strategies[[strategy]]))
  formulas <- do.call(c, lapply(unname(places), `[[`, "formulas"))
  all(vapply(formulas[names(formulas) %in% mentioned_names(audit$spec$effect)], is_written_zero, NA))
}

# The names that stand beside `inputs` in the formulas of `amounts`: what a parameter hides is left to that parameter,
# unless it holds one of the inputs too.
names_beside <- function(audit, amounts, inputs) {
  outcomes <- Filter(length, list(.cost = audit$spec$cost, .effect = audit$spec$effect))
  holders <- audit$mentions[setdiff(parameters_following(inputs, audit$mentions), inputs)]
  mentions <- c(audit$values$mentions, lapply(outcomes, mentioned_names), holders)
  mentions <- lapply(split(mentions, names(mentions)), function(x) unique(unlist(x)))
  setdiff(names_behind(amounts, mentions), c(inputs, names(holders)))
}
