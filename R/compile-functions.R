# Calls that are no special form: a user's function is inlined, R's are compiled by a rule, and the rest go to R.

compile_function_call <- function(call, callee, scope) {
  if (is_row_count(callee)) {
    return(scope$graph$cycles)
  }
  require_standard_evaluation(callee, scope)
  if (quotes_its_arguments(call, callee)) {
    return(compile_in_r(call, scope))
  }
  args <- tryCatch(compile_arguments(call, replace(scope, "allow_function", TRUE)),
                   hecate_error_unknown_name = identity)
  if (inherits(args, "condition")) {
    # The function may give the name a meaning itself, as a column of its data.
    return(tryCatch(compile_in_r(call, scope), hecate_error = function(e) stop(args)))
  }
  if (callee$name %in% c("data.frame", "cbind", "rbind", "tibble")) names(args) <- names_as_written(call)
  withCallingHandlers(apply_function(callee, args, scope), hecate_error = function(e) {
    # `beta` or `gamma` may be a parameter that was never defined, and not R's function.
    formals <- if (is.function(callee$fun)) names(formals(callee$fun))
    takes_function <- any(c("f", "FUN", "fn", "fun", ".f", "what") %in% formals)
    if (!takes_function && any(vapply(args, is.function, NA))) compile_arguments(call, scope)
  })
}

# data.frame(age) names its column after the variable.
names_as_written <- function(call) {
  args <- as.list(call)[-1]
  bare <- !nzchar(rlang::names2(args)) & vapply(args, is.symbol, NA)
  replace(rlang::names2(args), bare, as.character(args[bare]))
}

apply_function <- function(callee, args, scope) {
  fun <- callee$fun
  if (is_closure(fun) || is.function(fun) && is_user_function(fun)) {
    return(apply_user_function(callee, args, scope))
  }
  if (!is.function(fun)) {
    return(call_r(callee$name, function(.fun, ...) .fun(...), c(list(fun), args), scope))
  }
  refuse_split_summary(callee, args, scope)
  warn_of_integer_identity(callee, args, scope)
  if (callee$name == "%||%" && length(args) == 2 && is_nullable(args[[1]])) {
    return(choose_branch(node_is_na(args[[1]]), rev(args), scope))
  }
  if (endsWith(callee$name, "<-") && any(vapply(args, is_closure, NA))) cannot_compile(scope, "a list of functions")
  args <- with_host_calls(callee$name, args, scope)
  term <- compile_across(callee$name, fun, args, scope) %||% apply_rule(callee, args, scope)
  term %||% call_r(callee$name, fun, args, scope, pure = is_pure(callee, args))
}

apply_rule <- function(callee, args, scope) {
  rule <- if (is_interpolator(callee$fun)) interpolator_rule(callee$fun) else rule_named(callee$builtin %||% "")
  # R does what it can, unless the model's numbers must stay nodes or a function must be compiled.
  for_r <- all_known(args) && !callee$name %in% c("c", "identity", "force", "do.call") &&
    !any(vapply(args, is.function, NA))
  if (is.null(rule) || for_r || any(vapply(args, function(arg) inherits(arg, "hecate_absent") || is_across(arg), NA))) {
    return(NULL)
  }
  numbered <- as.call(c(quote(rule), setNames(as.list(seq_along(args)), names(args)), .scope = 0))
  given <- tryCatch(names(match.call(rule, numbered)), error = function(e) NULL)
  if (setdiff(names(formals(rule)), ".scope")[1] %in% c(given, if (length(given)) "...")) {
    do.call(rule, c(args, list(.scope = scope)), quote = TRUE)
  }
}

apply_user_function <- function(callee, args, scope) {
  fun <- callee$fun
  inlined <- if (!any(vapply(args, is_across, NA))) try_inlining(fun, callee$name, args, scope)
  if ("term" %in% names(inlined)) {
    return(inlined$term)
  }
  definition <- if (is_closure(fun)) eval(closure_code(fun), fun$scope$env) else fun
  across <- if (!isTRUE(scope$one_cycle) && has_cycles(scope)) places_taken_across(definition, args)
  args[across] <- lapply(args[across], in_every_cycle, scope)
  if (is_closure(fun)) {
    args <- c(list(fun), args)
    fun <- function(.fun, ...) .fun(...)
  }
  call_r(callee$name, fun, args, scope, across = if (length(across)) NA else FALSE, construct = inlined$construct,
         site = definition)
}

# These give the same for the same arguments, whatever files, options or environments hold.
pure_functions <- c(
  sequence_makers, "paste", "paste0", "sprintf", "nchar", "substr", "substring", "toupper", "tolower", "startsWith",
  "endsWith", "grepl", "sub", "gsub", "nrow", "ncol", "dim", "factor", "levels", "nlevels", "matrix", "data.frame",
  "cbind", "rbind", "t", "diff", "sort", "unique", "median", "rowSums", "colSums", "which.min", "which.max", "outer",
  "[[<-", "names<-", "is.numeric", "is.data.frame", "is.logical", "identical", "choose", "factorial", "dbinom", "dpois"
)

is_pure <- function(callee, args) {
  reaches_out <- function(arg) {
    is.function(arg) || is_closure(arg) || is.environment(arg) && !is_derived(arg) || isS4(arg)
  }
  standard <- !is.null(callee$builtin) || callee$name %in% pure_functions && home_of(callee$fun) %in% standard_packages
  calls_others <- callee$name %in% c("predict", "do.call", "sapply", "vapply", "lapply", "mapply", "Reduce")
  standard && !calls_others && !any(vapply(args, reaches_out, NA))
}

# To R the second number of mean(100, 200) is `trim`, and the result is 100.
refuse_split_summary <- function(callee, args, scope) {
  name <- callee$name
  if (name %in% c("mean", "median", "sd") && sum(!nzchar(rlang::names2(args))) > 1 && is_single(args[[1]]) &&
        home_of(callee$fun) %in% c("base", "stats")) {
    stop_formula(scope, c(sprintf("`%s()` would use only the first of its values.", name),
                          i = sprintf("Join them with `c()`: `%s(c(a, b))`.", name)))
  }
}

warn_of_integer_identity <- function(callee, args, scope) {
  if (callee$name == "identical" && any(vapply(args, is_node, NA)) && any(vapply(args, is.integer, NA))) {
    warn_once(scope, c("`identical()` with an integer such as `1L` never holds: a model's numbers are doubles.",
                       i = "Compare them with `==`."))
  }
}

# get(paste0("cost_", strategy)) finds the model's names too.
compile_form_get <- function(call, scope) {
  scope$graph$calls_r <- TRUE
  name <- if (length(call) == 2) compile_known(call[[2]], scope, "The name in `get()`")
  if (rlang::is_string(name) && nzchar(name)) compile_name(name, scope) else compile_in_r(call, scope)
}

home_of <- function(fun) if (is.primitive(fun)) "base" else environmentName(topenv(environment(fun)))

# heemod's formulas may ask dplyr for the number of cycles.
is_row_count <- function(callee) callee$name == "n" && is.function(callee$fun) && home_of(callee$fun) == "dplyr"

quoting_functions <- c(
  "~", "for", "while", "repeat", "<-", "<<-", "=", "@", "::", ":::", "quote", "bquote", "substitute",
  "expression", "eval", "evalq", "local", "try", "tryCatch", "suppressWarnings", "suppressMessages", "replicate",
  "with", "within", "subset", "transform", "filter", "mutate", "pull", "select", "summarise", "summarize", "arrange",
  "slice", "group_by", "exists", "stopifnot"
)

quotes_its_arguments <- function(call, callee) {
  is_code <- function(arg) rlang::is_call(arg, "~") && !rlang::is_quosure(arg)
  own <- is_closure(callee$fun) || is.function(callee$fun) && is_user_function(callee$fun)
  (callee$name %in% quoting_functions || callee$name == "tibble" && reads_own_columns(call)) && !own ||
    any(vapply(as.list(call)[-1], is_code, NA))
}

# In tibble(a = 1, b = a) the second `a` is the column.
reads_own_columns <- function(call) {
  columns <- as.list(call)[-1]
  any(vapply(seq_along(columns), function(i) any(all.vars(columns[[i]]) %in% head(names(columns), i - 1)), NA))
}

# R evaluates the whole expression, with the model's names that occur in it bound to their values.
compile_in_r <- function(expr, scope, construct = NULL) {
  name <- if (rlang::is_call_simple(expr)) call_name(expr) else "R"
  if (rlang::is_call(expr, "::")) {
    return(find_callee(expr, scope)$fun)
  }
  if (!is.null(scope$frame)) cannot_compile(scope, shown_function(name))
  code <- code_for_r(expr, scope)
  across <- if (!isTRUE(scope$one_cycle) && has_cycles(scope)) names_taken_across(code$expr, code$args, scope$env)
  code$args[across] <- lapply(code$args[across], in_every_cycle, scope)
  call_r(name, code$fun, code$args, scope, across = if (length(across)) NA else FALSE, construct = construct,
         site = code$expr)
}

stands_for_term <- function(x) {
  rlang::is_quosure(x) || rlang::is_call(x, "in_model") || !is.language(x) && (is_node(x) || !is_known(x))
}

# A function `fun` of the terms `args` that evaluates `expr`.
code_for_r <- function(expr, scope) {
  inserted <- list()
  lift <- function(x) {
    if (stands_for_term(x)) {
      name <- paste0(".term", length(inserted) + 1)
      inserted[name] <<- list(compile_expr(x, scope))
      return(as.symbol(name))
    }
    if (rlang::is_call(x, "dispatch_strategy") && isTRUE(scope_strategy(scope) %in% names(x))) {
      # The other strategies' branches may name what this strategy cannot compile.
      return(lift(x[[scope_strategy(scope)]]))
    }
    if (is.call(x)) for (i in seq_along(x)) if (is.call(x[[i]]) || is.object(x[[i]])) x[[i]] <- lift(x[[i]])
    x
  }
  expr <- lift(expr)
  env <- scope$env
  # A parameter's own name may be a column of the data, but in a DSA's bound it is the base value.
  names <- setdiff(free_names(expr), c(if (!isTRUE(scope$in_variant)) scope$defining, names(inserted)))
  holds_terms <- function(name) !is.null(term_kind(tryCatch(get0(name, env), error = function(e) NULL)))
  terms <- for_each_name(Filter(function(name) is_model_name(name, scope) || holds_terms(name), names),
                         function(name) compile_name(name, scope))
  held <- for_each_name(setdiff(called_names(expr), names(terms)), function(name) held_function(name, scope))
  list(expr = expr, args = c(terms, inserted, Filter(Negate(is.null), held)),
       fun = function(...) eval(expr, list2env(list(...), parent = env)))
}

# Whether running `x`, code or a function, may come to discount(), dispatch_strategy() or doses_given(), under any name.
needs_context <- function(x, env, depth = 1) {
  if (is.function(x)) {
    own <- identical(x, discount) || identical(x, dispatch_strategy)
    return(own || depth < 6 && is_user_function(x) && needs_context(body(x), environment(x), depth + 1))
  }
  names <- if (is.language(x)) all.names(x, unique = TRUE)
  quoted <- if ("do.call" %in% names) unlist(strsplit(deparse(x), "\""))
  any(c("discount", "dispatch_strategy", "doses_given") %in% c(names, quoted)) ||
    any(vapply(names, function(name) needs_context(get0(name, env, mode = "function"), env, depth), NA))
}

# `call` as one that tells those functions the cycle and the strategy.
with_context <- function(call, scope) {
  context <- list(strategy = scope_strategy(scope), years = if (scope$spec$yearly_rates) scope$spec$cycle_length)
  context$undiscounted <- scope$spec$undiscounted
  fun <- call$fun
  call$fun <- function(..., .time) {
    before <- formula_context$now
    on.exit(formula_context$now <- before)
    formula_context$now <- c(context, list(time = .time))
    fun(...)
  }
  call$args$.time <- scope$leaves$fixed_time %||% if (has_cycles(scope)) model_time(scope) else 1
  call$site <- list(call$site %||% fun, context$strategy)
  call
}

is_user_function <- function(fun) !is.primitive(fun) && !isNamespace(environment(fun)) && !is_package_made(fun)

# Made by a package's function, as approxfun() makes one. A test or vignette of this package is a user.
is_package_made <- function(fun) isNamespace(topenv(environment(fun))) && home_of(fun) != "hecate"
