# The little that lower areas must know of scripts written for heemod. The rest is in R/heemod-*.

# heemod's methods ignore arguments that they do not know, so its scripts pass some. A misspelt one still gets a word.
warn_unused_dots <- function(...) {
  if (...length()) warn_hecate(unused_arguments(rlang::enexprs(...)))
}

unused_arguments <- function(arguments) {
  given <- rlang::names2(arguments)
  shown <- ifelse(nzchar(given), sprintf("`%s`", given), "one without a name")
  sprintf("These arguments are not used: %s.", enumerate(unique(shown), ""))
}

# A tibble's `x[2, "risk"]` is still a table.
cell_value <- function(x) if (is.data.frame(x) && identical(dim(x), c(1L, 1L))) x[[1]] else x

column_values <- function(x) if (is.data.frame(x) && length(x) == 1) x[[1]] else x

heemod_classes <- c(
  "uneval_parameters", "uneval_matrix", "uneval_model", "uneval_init", "uneval_inflow", "state", "starting_values",
  "part_surv", "surv_object", "resamp_definition", "correlation_matrix", "sensitivity", "run_model", "updated_model",
  "psa", "dsa"
)

heemod_object_advice <- function(x) {
  if (isNamespaceLoaded("heemod") && inherits(x, heemod_classes)) {
    "It seems to be made by heemod. Write `hecate::` in place of `heemod::`, and attach hecate after heemod."
  }
}

# As in heemod, the last definition of a parameter stands, and formulas between two definitions see the earlier one.
last_definitions <- function(formulas) {
  names <- rlang::names2(formulas)
  repeated <- unique(names[duplicated(names) & nzchar(names)])
  if (!length(repeated)) {
    return(formulas)
  }
  earlier <- list()
  users <- character()
  for (i in seq_along(formulas)) {
    replaced <- names[i] %in% names[-seq_len(i)]
    meanings <- earlier
    env <- rlang::quo_get_env(formulas[[i]])
    # In a first `fee = fee` the caller's variable is meant, wherever that formula ends up.
    if (replaced && is.null(earlier[[names[i]]]) && names[i] %in% all.vars(formulas[[i]]) && exists(names[i], env)) {
      meanings[names[i]] <- list(get(names[i], env))
    }
    formula <- with_meanings(formulas[[i]], meanings)
    if (!names[i] %in% repeated && !identical(formula, formulas[[i]])) users <- c(users, names[i])
    formulas[[i]] <- formula
    earlier[[names[i]]] <- if (replaced) formula
  }
  warn_hecate(c(
    sprintf("%s %s defined more than once, and the last definition stands.", enumerate(repeated),
            if (length(repeated) > 1) "are" else "is"),
    i = if (length(users)) sprintf("The earlier one is still used by %s, written before the last.", enumerate(users))
  ))
  formulas[!duplicated(names, fromLast = TRUE) | !nzchar(names)]
}

# `expr` with the variables that `meanings` names replaced.
with_meanings <- function(expr, meanings) {
  if (is.symbol(expr) && as.character(expr) %in% names(meanings)) {
    return(meanings[[as.character(expr)]])
  }
  if (!is.call(expr) || !any(names(meanings) %in% all.names(expr))) {
    return(expr)
  }
  if (rlang::is_quosure(expr)) {
    return(rlang::quo_set_expr(expr, with_meanings(rlang::quo_get_expr(expr), meanings)))
  }
  if (rlang::is_call(expr, c("::", ":::", "~"))) meanings <- list()
  if (rlang::is_call(expr, "function")) meanings[names(expr[[2]])] <- NULL
  for (i in if (rlang::is_call(expr, c("$", "@"))) 2 else seq_along(expr)[-1]) {
    if (!rlang::is_missing(expr[[i]])) expr[i] <- list(with_meanings(expr[[i]], meanings))
  }
  expr
}

# A parameter hides the model's `cycle_length` in formulas, but yearly rates still go by the model's.
warn_of_hidden_cycle_length <- function(spec) {
  by_rates <- function(x) inherits(x[["transition"]], c("hecate_rates", "hecate_event_times"))
  if (!spec$yearly_rates && "cycle_length" %in% names(spec$parameters) && any(vapply(spec$strategies, by_rates, NA))) {
    warn_hecate(c(
      "A cycle is taken to last one year: the parameter `cycle_length` does not set its length.",
      i = "Give it as `run_model(cycle_length = )`."
    ))
  }
}
