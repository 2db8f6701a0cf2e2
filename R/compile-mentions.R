# Which names formulas mention, directly or through parameters, read from their text without compiling them.

# The names in all the formulas that `x` holds, and in the curves and functions that those name.
mentioned_names <- function(x, seen = hashtab("address")) {
  if (is.atomic(x) || !is.null(gethash(seen, x))) {
    return(NULL)
  }
  sethash(seen, x, TRUE)
  if (is.language(x)) {
    return(names_in_code(x, if (rlang::is_quosure(x)) rlang::quo_get_env(x), seen))
  }
  if (is.function(x)) {
    # A function cannot see the parameters, but it can choose by strategy.
    return(if (is_user_function(x)) intersect(names_in_code(body(x), environment(x), seen), "dispatch_strategy"))
  }
  parts <- if (is_tree(x)) c(tree_formulas(x), x$markov) else if (is.list(x) && !is_foreign_object(x)) unclass(x)
  unique(unlist(lapply(parts, mentioned_names, seen), use.names = FALSE))
}

is_foreign_object <- function(x) is.object(x) && !any(startsWith(class(x), "hecate_"))

names_in_code <- function(code, env, seen) {
  names <- all.names(code, unique = TRUE)
  # A model's copies of outside variables and functions lie in the layers below this package.
  while (length(names) > 1 && is.environment(env) && !isNamespace(env) && !nzchar(environmentName(env))) {
    outside <- mget(names[names %in% names(env)], env)
    names <- union(names, unlist(lapply(outside, mentioned_names, seen), use.names = FALSE))
    env <- parent.env(env)
  }
  names
}

# For each parameter that is more than a plain value, the names that its formula mentions.
parameter_mentions <- function(parameters) {
  lapply(Filter(function(formula) !is.atomic(rlang::quo_get_expr(formula)), as.list(parameters)), mentioned_names)
}

# `names`, and all that they are computed from.
names_behind <- function(names, mentions) {
  new <- names
  while (length(new)) {
    new <- setdiff(unlist(mentions[intersect(new, names(mentions))], use.names = FALSE), names)
    names <- c(names, new)
  }
  names
}

# The parameters that are computed from any of `names`.
parameters_following <- function(names, mentions) {
  owners <- rep(names(mentions), lengths(mentions))
  mentioned <- unlist(mentions, use.names = FALSE)
  found <- character()
  while (length(names)) {
    names <- setdiff(owners[mentioned %in% names], found)
    found <- c(found, names)
  }
  found
}

strategy_words <- c("strategy", "dispatch_strategy")
