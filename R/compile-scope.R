# What the names in a formula stand for. A scope is one strategy's view of the model.

# `leaves` holds a node for each of model_time, state_time and so on, or the error that using it is.
new_scope <- function(graph, spec, batch, strategy) {
  microsim_only <- function(name) {
    c(sprintf("`%s` needs each patient's history, which a cohort does not have.", name),
      i = "Use `run_microsim()` in place of `run_model()`.")
  }
  list(
    graph = graph, spec = spec, batch = batch, strategy = strategy, terms = new.env(parent = emptyenv()),
    leaves = list(
      model_time = cycle_node(graph), state_time = clock_node(graph),
      previous_state = microsim_only("previous_state"), visits = microsim_only("visits()"),
      counts = "`state_count()` works only in the transitions, values and inflow of a Markov cohort."
    ),
    # Names that are neither parameters nor reserved, such as trackers.
    extras = list(),
    depth = 0
  )
}

# The same strategy with other leaves, in which the parameters are compiled afresh.
with_leaves <- function(scope, ...) {
  leaves <- list(...)
  scope$leaves[names(leaves)] <- leaves
  scope$terms <- new.env(parent = emptyenv())
  scope
}

scope_leaf <- function(scope, name) {
  leaf <- scope$leaves[[name]]
  if (is.character(leaf)) stop_formula(scope, leaf, class = "hecate_error_context")
  leaf
}

model_time <- function(scope) scope_leaf(scope, "model_time")

stop_formula <- function(scope, message, class = NULL) {
  stop_hecate(c(
    message[1],
    i = if (!is.null(scope$formula)) sprintf("In %s: `%s`.", scope$where, show_formula(scope$formula)),
    i = if (!is.null(scope$strategy)) sprintf("Strategy \"%s\".", scope$strategy),
    message[-1]
  ), class = class)
}

# Passes on a warning, once in a run.
warn_once <- function(scope, message, key = message[1]) {
  graph <- scope$graph
  if (!key %in% graph$warned) {
    graph$warned <- c(graph$warned, key)
    warn_hecate(c(message, i = sprintf("In %s: `%s`.", scope$where, show_formula(scope$formula))),
                "hecate_formula_warning")
  }
}

# `where` names the formula in messages: "the parameter `p`".
compile_formula <- function(formula, scope, where) {
  scope$formula <- formula
  scope$where <- where
  compile_expr(formula, scope)
}

compile_number <- function(formula, scope, where) {
  scope$formula <- formula
  scope$where <- where
  with_label(as_number_node(compile_expr(formula, scope), scope), scope, "formula")
}

# export_workbook() keeps apart the terms that a reader knows by name; see R/workbook-compile.R for each `kind`.
with_label <- function(term, scope, kind, ...) {
  if (is.null(scope$batch$labeller)) term else scope$batch$labeller(term, scope, kind, ...)
}

# Formulas that may use one another by name, as a state's values do. Returns their nodes and the scope of each.
compile_siblings <- function(formulas, scope, where) {
  scope$siblings <- list(formulas = formulas, where = where, terms = new.env(parent = emptyenv()))
  lapply(setNames(nm = names(formulas)), function(name) {
    term <- sibling_term(name, scope)
    inner <- sibling_scope(name, scope)
    list(node = as_number_node(term, inner), scope = inner)
  })
}

sibling_scope <- function(name, scope) {
  scope$siblings$active <- c(scope$siblings$active, name)
  scope$formula <- scope$siblings$formulas[[name]]
  scope$where <- sprintf("the value `%s` of %s", name, scope$siblings$where)
  scope$locals <- NULL
  scope
}

sibling_term <- function(name, scope) {
  siblings <- scope$siblings
  if (is.null(siblings$terms[[name]])) {
    if (name %in% siblings$active) stop_circle(name, siblings$active, "values", scope)
    inner <- sibling_scope(name, scope)
    term <- as_parameter(compile_expr(inner$formula, inner), scope)
    siblings$terms[[name]] <- list(with_label(term, inner, "formula"))
  }
  siblings$terms[[name]][[1]]
}

# An earlier value hides a parameter of its name. A later one does not, and a value never means itself.
is_sibling <- function(name, scope) {
  siblings <- scope$siblings
  place <- match(name, names(siblings$formulas))
  if (is.na(place)) {
    return(FALSE)
  }
  own_place <- match(siblings$active[length(siblings$active)], names(siblings$formulas))
  place < own_place || place > own_place && !is_parameter(name, scope)
}

stop_circle <- function(name, active, what, scope) {
  members <- c(active[match(name, active):length(active)], name)
  stop_formula(scope,
               sprintf("These %s are defined in a circle: %s.", what, paste0("`", members, "`", collapse = " -> ")))
}

is_parameter <- function(name, scope) {
  !is.null(scope$spec$parameters[[name]]) || !is.null(scope$batch$columns[[name]]) ||
    !is.null(scope$batch$variants[[name]])
}

# Whether the model, and not the caller's environment, gives `name` its meaning.
is_model_name <- function(name, scope) {
  name %in% names(scope$locals) || !isTRUE(scope$in_function) &&
    (is_sibling(name, scope) || is_parameter(name, scope) && !means_outside(name, scope) ||
       name != "C" && any(name == c(reserved_names, names(scope$extras))))
}

# In `define_parameters(age = age)` the second `age` is the caller's.
means_outside <- function(name, scope) {
  identical(name, scope$defining) && !isTRUE(scope$in_variant) && has_outside_value(name, scope$env)
}

has_outside_value <- function(name, env) exists(name, env) && !is.function(get(name, env))

compile_name <- function(name, scope) {
  if (!is_model_name(name, scope)) {
    return(outside_term(name, scope))
  }
  if (name %in% names(scope$locals)) {
    return(scope$locals[[name]])
  }
  if (is_sibling(name, scope)) {
    return(sibling_term(name, scope))
  }
  if (is_parameter(name, scope)) {
    own_name <- identical(name, scope$defining) && isTRUE(scope$in_variant)
    return(if (own_name) defined_term(name, scope) else parameter_term(name, scope))
  }
  switch(name,
    markov_cycle = model_time(scope),
    strategy = constant_node(scope$graph, scope$strategy %||% NA_character_),
    cycle_length = constant_node(scope$graph, scope$spec$cycle_length),
    scope$extras[[name]] %||% scope_leaf(scope, name)
  )
}

outside_term <- function(name, scope, allow_function = isTRUE(scope$allow_function)) {
  if (!nzchar(name)) stop_formula(scope, "An argument is empty.")
  if (exists(name, scope$env)) {
    value <- get(name, scope$env)
    # Formulas find this package's functions through its namespace, but its constants are not theirs to use.
    internal <- !is.null(value) && identical(value, get0(name, topenv(), inherits = FALSE))
    if (if (is.function(value)) allow_function || is_user_function(value) else !internal) {
      return(value)
    }
  }
  if (name == "C") stop_formula(scope, "`C` must stand alone, in a transition or as the probability of a branch.")
  known <- c(names(scope$spec$parameters), names(scope$siblings$formulas), names(scope$extras),
             names(scope$batch$columns), setdiff(reserved_names, "C"))
  stop_formula(scope, c(sprintf("The name `%s` is not known.", name), i = suggest_name(name, setdiff(known, name))),
               class = "hecate_error_unknown_name")
}

parameter_term <- function(name, scope) {
  if (name %in% scope$active) stop_circle(name, scope$active, "parameters", scope)
  (scope$terms[[name]] %||% compile_parameter(name, scope))[[1]]
}

compile_parameter <- function(name, scope) {
  scope[c("siblings", "locals", "in_variant", "allow_function")] <- NULL
  scope$active <- c(scope$active, name)
  scope$defining <- name
  scope$depth <- 0
  graph <- scope$graph
  graph$used <- c(graph$used, name)
  column <- scope$batch$columns[[name]]
  variant <- scope$batch$variants[[name]]
  term <- if (!is.null(column)) {
    column_term(name, column, scope)
  } else if (!is.null(variant)) {
    variant_term(name, variant, scope)
  } else {
    defined_term(name, scope)
  }
  scope$terms[[name]] <- list(with_label(term, scope, "parameter", name))
}

defined_term <- function(name, scope) {
  formula <- scope$spec$parameters[[name]]
  if (is.null(formula)) {
    return(outside_term(name, scope))
  }
  if (!is.language(rlang::quo_get_expr(formula))) {
    return(as_parameter(rlang::quo_get_expr(formula), scope))
  }
  scope$in_variant <- NULL
  as_parameter(compile_formula(formula, scope, sprintf("the parameter `%s`", name)), scope)
}

column_term <- function(name, column, scope) {
  # A factor in a table is usually just text, but an ordered one must not be compared by the alphabet.
  if (is.factor(column) && !is.ordered(column)) column <- as.character(column)
  if (scope$graph$lanes == 1 && !isTRUE(scope$batch$live) || name %in% scope$batch$alike) {
    return(as_parameter(column[[1]], scope))
  }
  if (is_plain_vector(column)) {
    with_levels(input_node(scope$graph, name, column), factor_template(column))
  } else {
    structure(as.list(column), class = "hecate_varied")
  }
}

variant_term <- function(name, variant, scope) {
  picked <- sort(unique(variant$pick %||% 1L))
  scope$in_variant <- TRUE
  options <- lapply(picked, function(pick) {
    if (pick == 0) {
      return(defined_term(name, scope))
    }
    as_parameter(compile_formula(variant$formulas[[pick]], scope, sprintf("the new value of `%s`", name)), scope)
  })
  if (length(options) == 1) {
    return(options[[1]])
  }
  # A vector that is as long as the run must stay a vector.
  if (!all(vapply(options, is_single, NA))) split_batch(scope, 1)
  choose_term(input_node(scope$graph, paste0(".pick ", name), match(variant$pick, picked)), options, scope)
}
