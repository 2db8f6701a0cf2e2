# One formula at one moment, for the plain evaluator: R's eval(), with the model's names bound above the user's.

# One strategy at one parameter set. `now` is the moment and the formula being evaluated. The rest are caches.
new_plain_run <- function(strategy, spec, row, across, line = NULL) {
  run <- list2env(list(
    strategy = strategy, spec = spec, row = row, across = across, line = line, now = NULL, last_formula = NULL,
    lines = hashtab(), prepared = hashtab("address"), stand_ins = hashtab("address"), first_rates = hashtab("address"),
    readings = hashtab("address"), constants = new.env(parent = emptyenv()), trials = NULL, base_case = NULL
  ))
  run$helpers <- plain_helpers(run)
  run
}

# A cycle, the counts at its start and a time in state. What is NULL has no meaning here, as in a tree.
new_moment <- function(run, time = NULL, counts = NULL, clock = NULL) {
  list2env(list(run = run, time = time, counts = counts, clock = clock, asked_time = FALSE, asked_clock = FALSE,
                moments = NULL, parameters = new.env(parent = emptyenv())))
}

moment_time <- function(moment) {
  moment$asked_time <- TRUE
  moment$time %||% stop_not_covered("`model_time`, or a value for each cycle, where there is no cycle")
}

moment_clock <- function(moment) {
  moment$asked_clock <- TRUE
  if (anyNA(moment$clock)) stop_not_covered("`state_time` in a formula that looks across cycles")
  moment$clock %||% 1
}

# `locals` are functions of a moment that give further names their values; their attribute `owner` tells them from
# other sets. The names in `outside` keep the user's meaning.
plain_value <- function(formula, moment, locals = list(), outside = character()) {
  run <- moment$run
  if (!is.null(moment$moments)) {
    return(plain_series(moment, function(one) plain_value(formula, one, locals, outside)))
  }
  if (is.atomic(rlang::quo_get_expr(formula))) {
    return(rlang::quo_get_expr(formula))
  }
  if (rlang::is_call(rlang::quo_get_expr(formula), "in_line")) {
    return(plain_line_value(rlang::quo_get_expr(formula), moment, locals, outside))
  }
  if (!run$across || is.null(moment$time)) {
    return(plain_eval(formula, moment, locals, outside))
  }
  owner <- attr(locals, "owner") %||% "model"
  readings <- gethash(run$readings, formula) %||% sethash(run$readings, formula, new.env(parent = emptyenv()))
  if (is.null(readings[[owner]])) {
    readings[[owner]] <- list(all_cycles = if (looks_across(formula, moment, locals, outside)) {
      plain_eval(formula, new_moment_of_cycles(run, seq_len(run$spec$cycles)), locals, outside)
    })
  }
  in_this_cycle(readings[[owner]]$all_cycles, moment) %||% plain_eval(formula, moment, locals, outside)
}

# A formula of a sequence, whose strategy is its line's treatment.
plain_line_value <- function(marked, moment, locals, outside) {
  line <- marked[[3]]
  run <- moment$run
  if (identical(run$line, line)) {
    return(plain_value(marked[[2]], moment, locals, outside))
  }
  own <- gethash(run$lines, line) %||%
    sethash(run$lines, line, new_plain_run(line$treatment, run$spec, run$row, run$across, line))
  inner <- new_moment(own, moment$time, moment$counts, moment$clock)
  run$last_formula <- marked[[2]]
  value <- plain_value(marked[[2]], inner, locals, outside)
  moment$asked_time <- moment$asked_time || inner$asked_time
  moment$asked_clock <- moment$asked_clock || inner$asked_clock
  value
}

# `calls` is where looks_across() has calls noted.
plain_eval <- function(formula, moment, locals = list(), outside = character(), calls = NULL) {
  run <- moment$run
  prepared <- gethash(run$prepared, formula) %||% sethash(run$prepared, formula, prepare_plain_formula(formula, run))
  model_names <- new.env(parent = prepared$env)
  own <- intersect(prepared$names, c(names(locals), names(run$spec$parameters), plain_reserved))
  lapply(setdiff(own, outside), function(name) {
    delayedAssign(name, if (name %in% names(locals)) locals[[name]](moment) else plain_name(name, moment),
                  assign.env = model_names)
  })
  if (!is.null(run$line) && !"line_number" %in% own && !exists("line_number", prepared$env)) {
    model_names$line_number <- run$line$number
  }
  model_names$.nested <- function(inner) plain_value(inner[[1]], moment, locals, outside)
  frame <- new.env(parent = model_names)
  before <- run$now
  on.exit(run$now <- before)
  run$now <- list(moment = moment, formula = formula, frame = frame, locals = locals, outside = outside, calls = calls)
  run$last_formula <- formula
  eval(prepared$expr, frame)
}

plain_reserved <- c("model_time", "markov_cycle", "state_time", "strategy", "cycle_length")

# The formula with a call in place of each `{{ }}`, the names that it may read, and where it finds the user's.
prepare_plain_formula <- function(formula, run) {
  names <- character()
  walk <- function(expr) {
    if (rlang::is_quosure(expr)) {
      return(call(".nested", list(expr)))
    }
    if (is.symbol(expr) || rlang::is_string(expr)) names <<- c(names, as.character(expr))
    if (is.call(expr) || is.pairlist(expr)) {
      for (i in seq_along(expr)) if (!rlang::is_missing(expr[[i]]) && !is.null(expr[[i]])) expr[[i]] <- walk(expr[[i]])
    }
    if (is.function(expr) || is_curve(expr)) call(".inserted", expr) else expr
  }
  expr <- walk(rlang::quo_get_expr(formula))
  if (any(c("get", "get0", "mget", "eval") %in% names)) names <- c(names, names(run$spec$parameters), plain_reserved)
  env <- new.env(parent = stand_in_env(rlang::quo_get_env(formula), run))
  env$.inserted <- function(x) stand_in(x, run)
  list(expr = expr, names = unique(names), env = env)
}

plain_name <- function(name, moment) {
  run <- moment$run
  if (name %in% names(run$spec$parameters)) {
    return(plain_parameter(name, moment))
  }
  switch(name,
    state_time = as.double(moment_clock(moment)),
    strategy = rep(run$strategy, max(1, length(moment$time))),
    cycle_length = run$spec$cycle_length,
    as.double(moment_time(moment))
  )
}

plain_parameter <- function(name, moment) {
  if (is.null(moment$parameters[[name]])) moment$parameters[[name]] <- list(parameter_value(name, moment))
  moment$parameters[[name]][[1]]
}

parameter_value <- function(name, moment) {
  run <- moment$run
  if (!is.null(moment$moments)) {
    plain_series(moment, function(one) plain_parameter(name, one))
  } else if (name %in% names(run$row)) {
    run$row[[name]]
  } else {
    value_at <- function(moment) plain_value(run$spec$parameters[[name]], moment, outside = name)
    if (is.null(run$constants[[name]]) && !is.null(moment$time)) run$constants[[name]] <- if_constant(value_at, moment)
    run$constants[[name]]$value %||% value_at(moment)
  }
}

# Numbers that were found without asking for the cycle or the clock are the same at every moment.
if_constant <- function(value_at, moment) {
  fresh <- new_moment(moment$run, moment$time, moment$counts, moment$clock)
  value <- value_at(fresh)
  list(value = if (is.atomic(value) && !fresh$asked_time && !fresh$asked_clock) value)
}

# For where one number is needed: a vector with an element for each cycle is read at this one.
in_this_cycle <- function(x, moment) {
  if (is.atomic(x) && length(x) > 1 && length(x) == moment$run$spec$cycles) x[moment_time(moment)] else x
}

plain_number <- function(formula, moment, ...) {
  x <- in_this_cycle(cell_value(plain_value(formula, moment, ...)), moment)
  if (!(is.numeric(x) || is.logical(x)) || length(x) != 1 || !is.finite(x)) {
    stop(sprintf("`%s` is %s, where one number is needed.", show_formula(formula), show_value(x)))
  }
  as.double(x)
}

# Values may use one another. An earlier one hides a parameter of its name, and a later one does not.
plain_values <- function(formulas, moment) {
  names <- names(formulas)
  value_of <- function(i, moment) {
    if (!is.null(moment$moments)) {
      return(plain_series(moment, function(one) value_of(i, one)))
    }
    seen <- which(seq_along(names) < i | seq_along(names) > i & !names %in% names(moment$run$spec$parameters))
    others <- lapply(setNames(seen, names[seen]), function(other) function(moment) value_of(other, moment))
    plain_number(formulas[[i]], moment, structure(others, owner = rlang::obj_address(formulas)))
  }
  vapply(seq_along(formulas), value_of, 1, moment)
}

# A curve, or a part or an argument of one, with the model's meaning for the names that it was written with.
plain_curve_term <- function(x, moment) {
  if (is_curve(x)) {
    x$parts <- lapply(x$parts, plain_curve_term, moment)
    x$args <- lapply(x$args, plain_curve_term, moment)
  }
  if (!is_lazy(x)) {
    return(x)
  }
  reading <- plain_reading(x$reading %||% x, isTRUE(x$in_formula), moment$run)
  if (reading$follows || is.null(x$value)) reading$value(moment) else plain_curve_term(x$value, moment)
}

# From what read_variables() took down: its `value(moment)`, and whether it `follows` the model.
plain_reading <- function(reading, in_formula, run) {
  run$base_case <- run$base_case %||% new_moment(new_plain_run(run$strategy, run$spec, list(), run$across), 1)
  in_model <- intersect(all.vars(reading$formula), c(names(run$spec$parameters), plain_reserved))
  own <- Map(function(variable, name) {
    passed <- if (!is.null(variable$passed)) plain_reading(variable$passed, in_formula, run)
    if (isTRUE(passed$follows) || is.null(variable$value)) {
      return(passed)
    }
    is_model <- name %in% in_model &&
      (in_formula && !variable$helper || is_same_value(variable$value, plain_name(name, run$base_case)))
    if (!is_model) list(follows = FALSE, value = function(moment) variable$value)
  }, reading$variables, names(reading$variables))
  own <- Filter(length, own)
  locals <- structure(lapply(own, `[[`, "value"), owner = rlang::obj_address(reading))
  list(
    follows = !all(in_model %in% names(own)) || any(vapply(own, `[[`, NA, "follows")) ||
      "dispatch_strategy" %in% all.names(reading$formula),
    value = function(moment) plain_value(reading$formula, moment, locals)
  )
}
