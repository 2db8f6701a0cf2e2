# What a name in a formula stands for: a local variable, another value, a parameter, a reserved name, or the caller's.

is_parameter <- function(name, scope) !is.null(scope$definitions[[name]])

used_parameters <- function(graph) names(graph$used)

# Whether the model, and not the caller's environment, gives `name` its meaning.
is_model_name <- function(name, scope) {
  name %in% names(scope$locals) || !isTRUE(scope$in_function) && nzchar(name) &&
    (is_sibling(name, scope) || is_parameter(name, scope) && !means_outside(name, scope) ||
       name != "C" && !is_parameter(name, scope) && any(name == c(reserved_names, names(scope$extras))))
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
    return(local_term(name, scope))
  }
  if (is_sibling(name, scope)) {
    return(sibling_term(name, scope))
  }
  if (is_parameter(name, scope)) {
    own_name <- identical(name, scope$defining) && isTRUE(scope$in_variant)
    return(if (own_name) defined_term(name, scope) else parameter_term(name, scope))
  }
  if (name %in% names(scope$extras)) note_own_read(scope)
  switch(name,
    markov_cycle = model_time(scope),
    strategy = constant_node(scope$graph, scope_strategy(scope) %||% NA_character_),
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

stop_circle <- function(name, active, what, scope) {
  members <- c(active[match(name, active):length(active)], name)
  stop_formula(scope,
               sprintf("These %s are defined in a circle: %s.", what, paste0("`", members, "`", collapse = " -> ")))
}

parameter_term <- function(name, scope) {
  if (name %in% scope$active) stop_circle(name, scope$active, "parameters", scope)
  entry <- scope$terms[[name]] %||% scope$shared[[name]] %||% compile_parameter(name, scope)
  assign(name, entry, scope$terms)
  if (entry[[2]]) note_own_read(scope)
  entry[[1]]
}

compile_parameter <- function(name, scope) {
  scope[c("siblings", "locals", "frame", "in_function", "in_variant", "allow_function", "one_cycle")] <- list(NULL)
  scope$active <- c(scope$active, name)
  scope$defining <- name
  scope$depth <- 0
  graph <- scope$graph
  assign(name, NULL, graph$used)
  reads <- graph$own_reads
  column <- scope$batch$columns[[name]]
  variant <- scope$batch$variants[[name]]
  term <- if (!is.null(column)) {
    column_term(name, column, scope)
  } else if (!is.null(variant)) {
    variant_term(name, variant, scope)
  } else {
    defined_term(name, scope)
  }
  entry <- list(with_label(term, scope, "parameter", name), graph$annotated || graph$own_reads > reads)
  if (!entry[[2]]) assign(name, entry, scope$shared)
  entry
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
  term <- compile_formula(formula, scope, sprintf("the parameter `%s`", name))
  # What is picked from a table is a number like any other, but a sequence of one is still a sequence.
  if (is_vector_term(term) && !any(sequence_makers %in% all.names(formula))) term <- as_single(term, scope)
  as_parameter(term, scope)
}

column_term <- function(name, column, scope) {
  if (is.factor(column) || is.character(column)) column <- as_defined(column, name, scope)
  if (scope$graph$lanes == 1 && !isTRUE(scope$batch$live) || name %in% scope$batch$alike) {
    return(as_parameter(column[[1]], scope))
  }
  if (is_plain_vector(column)) {
    with_levels(input_node(scope$graph, name, column), factor_template(column))
  } else {
    varied_term(as.list(column), scope)
  }
}

# A factor in a table is just text, unless it is ordered or the parameter is a factor.
as_defined <- function(column, name, scope) {
  formula <- scope$spec$parameters[[name]]
  plain <- is.null(formula) || is.character(rlang::quo_get_expr(formula))
  base <- if (!plain) tryCatch(suppressWarnings(defined_term(name, scope)), hecate_error = function(e) NULL)
  template <- if (is_node(base)) base$levels else factor_template(base)
  if (!is.null(template) && all(column %in% levels(template))) {
    with_levels(as.character(column), template)
  } else if (is.null(template) && !is.ordered(column)) {
    as.character(column)
  } else {
    column
  }
}

variant_term <- function(name, variant, scope) {
  picked <- sort(unique(variant$pick %||% 1L))
  scope$in_variant <- TRUE
  options <- lapply(picked, function(pick) {
    if (pick == 0) {
      return(defined_term(name, scope))
    }
    term <- compile_formula(variant$formulas[[pick]], scope, sprintf("the new value of `%s`", name))
    as_parameter(as_single(term, scope), scope)
  })
  if (length(options) == 1) {
    return(options[[1]])
  }
  if (!all(vapply(options, is_single, NA))) split_batch(scope, 1)
  choose_term(input_node(scope$graph, paste0(".pick ", name), match(variant$pick, picked)), options, scope)
}
