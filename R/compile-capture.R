# A model's own copy of the outside variables and functions that its formulas use.

# Functions of these packages are found through this package's namespace, so a saved model gets their current versions.
standard_packages <- c("base", "stats", "utils", "hecate", "magrittr")

is_standard_function <- function(name, fun) {
  # A search that went on from the namespace would find the user's own variable, such as one made by approxfun().
  own <- topenv()[[name]] %||% parent.env(topenv())[[name]] %||% baseenv()[[name]]
  identical(fun, own) || home_of(fun) == "heemod" && name %in% getNamespaceExports(topenv())
}

# `hidden` are names that the model itself defines, so that a large object of the same name is not copied in vain.
capture_outside <- function(x, hidden = character(), copies = hashtab("address")) {
  if (is.atomic(x)) {
    return(x)
  }
  nothing <- gethash(copies, NULL) %||% sethash(copies, NULL, new_layers(topenv()))
  copy_definition(x, as.character(hidden), nothing$values, function(part) capture_part(part[[1]], hidden, copies))
}

# Anything but a list or a tree.
capture_part <- function(x, hidden, copies) {
  if (!rlang::is_quosure(x)) {
    kept <- is.data.frame(x) || is.object(x) && !is.null(term_kind(x))
    return(if (is.function(x)) capture_function(x, copies) else if (kept) capture_object(x, copies) else x)
  }
  if (!is.language(rlang::quo_get_expr(x))) {
    return(rlang::new_quosure(capture_outside(rlang::quo_get_expr(x), hidden, copies), baseenv()))
  }
  warn_of_changed_variables(x, hidden, copies)
  expr <- with_passed_formulas(x, hidden, copies)
  note_compared_names(expr, copies)
  if ("~" %in% all.names(expr)) expr <- capture_nested(expr, hidden, copies)
  rlang::new_quosure(expr, capture_names(expr, rlang::quo_get_env(x), hidden, copies))
}

# Functions have a layer of their own, since `gamma` may be both a number and a function.
new_layers <- function(parent) {
  functions <- new.env(parent = parent)
  # This ends topenv()'s search. data.table would otherwise take the user's code for hecate's, and index as base R.
  if (identical(parent, topenv())) functions$.packageName <- "hecate"
  list(values = new.env(parent = functions), functions = functions, seen = new.env(parent = emptyenv()))
}

# Strategies or states made in a `for` loop all see the last value of its variable.
warn_of_changed_variables <- function(formula, hidden, copies) {
  values <- attr(formula, "as_defined")
  if (is.null(values)) {
    return()
  }
  for (name in setdiff(names(values), hidden)) {
    key <- as.symbol(paste(rlang::obj_address(rlang::quo_get_env(formula)), name))
    first <- gethash(copies, key)
    if (is.null(first)) {
      sethash(copies, key, values[name])
    } else if (!isTRUE(first) && !identical(first, values[name])) {
      sethash(copies, key, TRUE)
      warn_hecate(c(
        sprintf("`%s` changed between the definitions of two formulas, but both use the value that it has now.", name),
        i = sprintf("One of them is `%s`.", show_formula(formula)),
        i = sprintf("To fix a value as a formula is defined, as in a loop, write `!!%s`.", name)
      ))
    }
  }
}

capture_nested <- function(expr, hidden, copies) {
  if (rlang::is_quosure(expr)) {
    return(capture_outside(expr, hidden, copies))
  }
  for (i in seq_along(expr)) if (is.call(expr[[i]])) expr[[i]] <- capture_nested(expr[[i]], hidden, copies)
  expr
}

capture_names <- function(expr, env, hidden, copies, assigned_outside = character()) {
  copy <- gethash(copies, env)
  if (is.null(copy) || length(assigned_outside)) {
    copy <- new_layers(if (length(assigned_outside)) env else topenv())
    if (!length(assigned_outside)) sethash(copies, env, copy)
  }
  variables <- setdiff(c(free_names(expr), names_in_text(expr, env)), c(hidden, assigned_outside))
  for (name in variables) capture_name(name, "any", env, copy$values, copy$seen, hidden, copies)
  for (name in called_names(expr)) capture_name(name, "function", env, copy$functions, copy$seen, hidden, copies)
  copy$values
}

capture_name <- function(name, mode, from, to, seen, hidden, copies) {
  key <- paste(mode, name)
  if (!is.null(seen[[key]]) || startsWith(name, "..")) {
    return()
  }
  seen[[key]] <- TRUE
  if (!exists(name, from)) {
    return()
  }
  # A missing argument of the function that made the formula is simply not there.
  found <- tryCatch(suppressWarnings(mget(name, from, mode, ifnotfound = list(NULL), inherits = TRUE)),
                    error = function(e) NULL)
  if (is.null(found) || rlang::is_missing(found[[1]]) || mode == "function" && is.null(found[[1]])) {
    return()
  }
  value <- found[[1]]
  if (mode == "function" && "UseMethod" %in% all.names(body(value))) {
    for (method in own_methods(name, from)) capture_name(method, mode, from, to, seen, hidden, copies)
  }
  if (!is.function(value) || !is_standard_function(name, value)) keep_variable(name, value, to, hidden, copies)
}

keep_variable <- function(name, value, env, hidden, copies) {
  keep_method_namespaces(value, env)
  may_be_column <- is.atomic(value) && length(value) > 1
  assign(name, if (may_be_column) capture_object(value, copies) else capture_outside(value, hidden, copies), env)
}

# The user's variables that get(paste0("cost_", strategy)) or do.call("risk", ...) may mean.
names_in_text <- function(expr, env) {
  if (!any(c("get", "get0", "mget", "do.call", "match.fun") %in% all.names(expr))) {
    return(character())
  }
  texts <- function(x) if (is.call(x)) unlist(lapply(as.list(unclass(x)), texts)) else if (is.character(x)) x
  pieces <- as.character(texts(expr))
  ends <- pieces[!is.na(pieces) & nchar(pieces) > 1]
  Filter(function(name) name %in% pieces || any(startsWith(name, ends) | endsWith(name, ends)), users_names(env))
}

# The names of the user's S3 methods for `generic`, which no formula mentions.
own_methods <- function(generic, env) {
  names <- users_names(env)
  names[startsWith(names, paste0(generic, "."))]
}

users_names <- function(env) {
  names <- character()
  while (!isNamespace(env) && !identical(env, emptyenv())) {
    names <- c(names, names(env))
    env <- if (identical(env, globalenv())) emptyenv() else parent.env(env)
  }
  names
}

capture_function <- function(fun, copies) {
  if (!is_user_function(fun)) {
    return(fun)
  }
  fun <- removeSource(fun)
  definition <- call("function", formals(fun), body(fun))
  code <- as.call(c(quote(`{`), definition, Filter(is.call, formals(fun))))
  note_function_copies(code, environment(fun), copies)
  note_compared_names(body(fun), copies)
  # What a function changes with `<<-` must stay where it is.
  environment(fun) <- capture_names(code, environment(fun), character(), copies, assigned_names(body(fun), "<<-"))
  fun
}
