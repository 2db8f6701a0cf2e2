# Warnings for an analysis that runs as it is written, but hardly as it was meant.

# `changed` are parameters that get one value for all strategies.
warn_of_lost_differences <- function(spec, changed, where) {
  differences <- facts_of(spec)$by_strategy
  lost <- intersect(changed, names(differences))
  if (length(lost)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("In %s, %s the same value in every strategy.", where, with_verb(lost, "has", "each have")),
      i = differences[[lost[1]]],
      i = sprintf("To vary it in one strategy, give that a parameter of its own, as in `%s = %s`, and vary that.",
                  lost[1], sprintf("dispatch_strategy(..., new = %s_new)", lost[1])),
      i = "If one value for all is meant, use one such parameter for each strategy, or a formula that names `strategy`."
    ))
  }
}

# A variable of R's with a parameter's name and value was most likely meant to be that parameter.
warn_of_copied_values <- function(spec, changed, where) {
  if (!length(spec[["copied"]])) {
    return()
  }
  facts <- facts_of(spec)
  moving <- c(changed, parameters_following(changed, facts$mentions))
  base_value <- function(name) {
    formula <- spec$parameters[[name]]
    if (name %in% facts$used) facts$base[name] else tryCatch(rlang::eval_tidy(formula), error = function(e) NA)
  }
  stuck <- Find(x = spec$copied, function(copy) {
    copy$parameter %in% moving && isTRUE(all.equal(copy$value, unname(base_value(copy$parameter))))
  })
  if (!is.null(stuck)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The parameter `%s` changes in %s, but %s does not follow it.", stuck$parameter, where, stuck$holder),
      i = sprintf("That comes from R's variable `%s`, which stays at %s.", stuck$parameter, show_number(stuck$value)),
      i = "To follow the parameter, name it in the formula itself, or pass it from there to the function.",
      i = "To keep it fixed, give R's variable another name."
    ))
  }
}

with_verb <- function(names, one, many) paste(enumerate(names), if (length(names) == 1) one else many)

# The names of those `formulas` that are the same in every strategy. They replace the parameters of their names: all at
# once if `together`, and else one at a time.
same_for_all_strategies <- function(formulas, spec, together) {
  facts <- facts_of(spec)
  differing <- names(facts$by_strategy)
  if (!any(names(formulas) %in% differing)) {
    return(character())
  }
  own <- lapply(formulas, mentioned_names)
  mentions <- facts$mentions
  # A parameter's own name in its new formula is its definition.
  keeps <- unlist(Map(`%in%`, names(own), own))
  if (together) mentions[names(own)] <- Map(c, own, ifelse(keeps, mentions[names(own)], list(NULL)))
  chosen <- c(strategy_words, parameters_following(strategy_words, mentions))
  unique(names(own)[!vapply(own, function(names) any(names %in% chosen), NA)])
}

# In a row of an estimated transition one probability is whatever the others leave, so setting it does nothing.
warn_of_estimated_rests <- function(spec, changed, where) {
  unused <- setdiff(changed, facts_of(spec)$used)
  rests <- if (length(unused)) intersect(unused, names(estimated_values(spec)))
  if (length(rests)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("`%s` is set in %s, but the model does not read it.", rests[1], where),
      i = sprintf("The transition takes it as the rest of its row, estimated at %s. Set the row's other moves.",
                  show_number(estimated_values(spec)[[rests[1]]]))
    ))
  }
}

warn_of_overridden_rests <- function(spec) {
  unused <- setdiff(names(spec$parameters), facts_of(spec)$used)
  estimated <- if (length(unused)) estimated_values(spec)
  warn_of_estimated_rests(spec, where = "`parameters`", Filter(x = intersect(unused, names(estimated)), function(name) {
    value <- rlang::quo_get_expr(spec$parameters[[name]])
    is.numeric(value) && !isTRUE(all.equal(value, estimated[[name]]))
  }))
}

estimated_values <- function(spec) unlist(lapply(find_estimates(spec$strategies), .subset2, "parameters"))

# A tree holds its strategies at any depth.
find_estimates <- function(x) {
  if (inherits(x, "hecate_strategy")) {
    Filter(function(transition) inherits(transition, "hecate_estimate"), list(x$transition))
  } else if (is_tree(x)) {
    find_estimates(x$markov)
  } else if (is.list(x) && !is.data.frame(x)) {
    do.call(c, lapply(unname(unclass(x)), find_estimates))
  }
}

# In a new formula for `name`, a parameter that is computed from `name`, such as its standard error, keeps the value
# that it has in the model. So it becomes a local variable, in which `name` is again the definition. Parameters that are
# `replaced` too stay as they are. A formula `before` stands in for the definition.
from_base_values <- function(formula, name, spec, replaced = character(), before = NULL) {
  if (!is.language(rlang::quo_get_expr(formula))) {
    return(formula)
  }
  mentions <- facts_of(spec)$mentions
  followers <- setdiff(parameters_following(name, mentions[!names(mentions) %in% replaced]), name)
  with_locals <- function(formula, followers) {
    expr <- rlang::quo_get_expr(formula)
    locals <- lapply(intersect(free_names(expr), followers), function(follower) {
      call("<-", as.symbol(follower), with_locals(spec$parameters[[follower]], setdiff(followers, follower)))
    })
    if (!is.null(before) && name %in% free_names(expr)) locals <- c(locals, call("<-", as.symbol(name), before))
    if (length(locals)) rlang::quo_set_expr(formula, as.call(c(quote(`{`), locals, expr))) else formula
  }
  with_locals(formula, followers)
}
