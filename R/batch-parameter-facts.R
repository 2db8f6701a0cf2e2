# What the analyses need to know of a model's parameters to warn of a mistake. It is read off the base case, once.

# - `used`: the parameters that the base case reads. `mentions`: as from parameter_mentions().
# - `base`: the value of those that are one number. `in_time`: those that change during the run.
# - `by_strategy`: for those that differ between the strategies that use them, a sentence that says how.
parameter_facts <- function(plan) {
  used <- sort(used_parameters(plan$graph), method = "radix")
  parameters <- plan$spec$parameters
  mentions <- parameter_mentions(parameters)
  tables <- c(lapply(as.list(treatment_terms(plan$graph), sorted = TRUE), list),
              lapply(plan$strategies, compiled_parameter_tables))
  # In a simulation the plan is that of the first patient.
  personal <- parameters_following(names(plan$spec$patients$columns), mentions)
  terms <- for_each_name(intersect(names(parameters), used), function(name) {
    compiled_parameter(name, if (name %in% names(mentions)) tables else list())
  })
  chosen <- intersect(parameters_following(strategy_words, mentions), names(terms))
  by_strategy <- unlist(Map(describe_difference, terms[chosen], chosen))
  base <- for_each_name(setdiff(names(terms), c(names(by_strategy), personal)), function(name) {
    term <- if (length(terms[[name]])) terms[[name]][[1]] else rlang::quo_get_expr(parameters[[name]])
    if (is_known(term) && is_single(term) && is.numeric(known_value(term))) as.double(known_value(term))
  })
  timed <- parameters_following(c("model_time", "markov_cycle", "state_time", "discount"), mentions)
  in_time <- Filter(x = intersect(timed, names(terms)), function(name) {
    any(vapply(terms[[name]], function(term) is_node(term) && depends_on(term, by_time), NA))
  })
  list(used = used, mentions = mentions, base = unlist(base), in_time = in_time, by_strategy = by_strategy)
}

# A tree has a scope for its branches, and one for each cohort that they lead into.
compiled_parameter_tables <- function(strategy) {
  parts <- c(list(strategy, strategy[["tree"]]), strategy[["cohorts"]])
  Filter(Negate(is.null), lapply(parts, function(part) part$scope$terms))
}

# The parameter's term in each strategy that uses it.
compiled_parameter <- function(name, tables) {
  terms <- lapply(tables, function(own) {
    for (table in own) if (!is.null(table[[name]])) return(table[[name]][[1]])
  })
  terms[!vapply(terms, is.null, NA)]
}

describe_difference <- function(terms, name) {
  other <- if (length(terms) > 1) match(FALSE, vapply(terms, identical, NA, terms[[1]])) else NA
  if (is.na(other)) {
    return(NULL)
  }
  pair <- terms[c(1, other)]
  shown <- vapply(pair, function(term) {
    if (is_known(term) && is_single(term)) show_value(known_value(term)) else NA_character_
  }, "")
  if (anyNA(shown)) {
    return(sprintf("In the model `%s` differs between %s.", name, enumerate(names(pair), "\"")))
  }
  if (shown[1] != shown[2]) {
    sprintf("In the model `%s` is %s.", name, enumerate(sprintf("%s in \"%s\"", shown, names(pair)), ""))
  }
}

last_older_model <- new.env(parent = emptyenv())

# A model that was saved without its facts is compiled for them, once for as long as it is the one being analysed.
facts_of <- function(spec) {
  if (!is.null(spec[["facts"]])) {
    return(spec[["facts"]])
  }
  if (!identical(last_older_model$spec, spec)) {
    seed <- random_state()
    on.exit(restore_random_state(seed))
    batch <- if (is.null(spec$patients)) new_batch(1) else patient_batch(spec, new_batch(1), 1, 1)
    # The analysis may replace whatever fails here, and will otherwise meet it too.
    plan <- tryCatch(suppressMessages(suppressWarnings(compile_plan(spec, batch))), hecate_error = function(e) NULL)
    last_older_model$facts <- if (is.null(plan)) list(used = names(spec$parameters)) else parameter_facts(plan)
    last_older_model$spec <- spec
  }
  last_older_model$facts
}

# Those of `drawn` that the base case does not show to be read: they are unused, or something else drawn follows them.
possibly_unread_parameters <- function(drawn, spec) {
  facts <- facts_of(spec)
  behind_drawn <- names_behind(unlist(facts$mentions[drawn], use.names = FALSE), facts$mentions)
  drawn[!drawn %in% facts$used | drawn %in% behind_drawn]
}

# Those of `drawn` that no formula reads once they all have values of their own. A name in a branch that the base case
# does not take counts as read, since a draw may take it. This reads every formula of the model.
unread_parameters <- function(drawn, spec) {
  facts <- facts_of(spec)
  read <- mentioned_names(spec[!names(spec) %in% c("parameters", "base_parameters", "facts", "patients")])
  # get() and the like read names that no formula spells out.
  read <- c(read, setdiff(facts$used, names_behind(read, facts$mentions)))
  setdiff(drawn, names_behind(read, facts$mentions[!names(facts$mentions) %in% drawn]))
}
