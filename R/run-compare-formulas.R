# Bridges between formulas, functions and curves. Each is its text and the outside variables that it reads, and an
# outside variable is one change however many formulas read it.

bridge_formulas <- function(old, new, at) {
  exprs <- list(rlang::quo_get_expr(old), rlang::quo_get_expr(new))
  bridge <- bridge_code(old, new, exprs, list(rlang::quo_get_env(old), rlang::quo_get_env(new)), at, rlang::new_quosure)
  if (at$kind != "outside") for (id in bridge$ids) add_to_change(at$log, id, "readers", at$label)
  bridge
}

function_code <- function(fun) as.call(c(quote(`function`), list(formals(fun), body(fun))))

bridge_functions <- function(old, new, at) {
  bridge_once(old, new, at, at$label, {
    bridge_code(old, new, lapply(c(old, new), function_code), lapply(c(old, new), environment), at, eval)
  })
}

# `build(expr, env)` makes the formula or function.
bridge_code <- function(old, new, exprs, envs, at, build) {
  text <- bridge_objects(exprs[[1]], exprs[[2]], at)
  values <- Map(outside_values, exprs, envs, list(at$log))
  if (is.null(text) && !length(values[[1]]) && !length(values[[2]])) {
    return(NULL)
  }
  # A name that only one of two different formulas has comes and goes with its text.
  names <- (if (is.null(text)) union else intersect)(names(values[[1]]), names(values[[2]]))
  outside <- for_each_name(names, function(name) bridge_outside(values[[1]][[name]], values[[2]][[name]], name, at))
  outside <- Filter(length, outside)
  join_bridges(old, new, c(list(text), outside), function(taken) {
    rewritten <- !is.null(text) && at$change() %in% taken
    layers <- new_layers(envs[[1 + rewritten]])
    for (name in names(outside)) {
      value <- outside[[name]]$make(taken)
      if (!is.null(value)) assign(name, value, if (is.function(value)) layers$functions else layers$values)
    }
    build(if (is.null(text)) exprs[[1]] else text$make(taken), layers$values)
  })
}

# The model's copies of the variables and functions that `expr` reads. They lie in the layers below this package.
outside_values <- function(expr, env, log) {
  if (!is.language(expr)) {
    return(list())
  }
  layers <- gethash(log$outside, env) %||% sethash(log$outside, env, own_layers(env))
  if (!length(layers)) {
    return(list())
  }
  defaults <- if (rlang::is_call(expr, "function")) all.names(as.call(c(quote(c), expr[[2]])))
  names <- c(free_names(expr), called_names(expr), defaults)
  found <- list()
  for (layer in layers) {
    held <- names(layer)
    methods <- held[sub("[.][^.]*$", "", held) %in% called_names(expr)]
    wanted <- setdiff(intersect(c(names, methods, names_in_text(expr, env)), held), c(names(found), "..."))
    found <- c(found, tryCatch(mget(wanted, layer), error = function(e) NULL))
  }
  found
}

own_layers <- function(env) {
  layers <- list()
  while (!isNamespace(env) && !nzchar(environmentName(env))) {
    if (length(setdiff(names(env), ".packageName"))) layers <- c(layers, env)
    env <- parent.env(env)
  }
  layers
}

bridge_outside <- function(old, new, name, at) {
  if (identical(old, new)) {
    return(NULL)
  }
  # A variable may have become a parameter, or be a curve's note of one, and then the two must change together.
  if (name %in% at$log$changed_parameters) {
    return(bridge_objects(old, new, parameter_change(at, name)))
  }
  at <- go_to(at, name, "outside")
  bridge <- function() bridge_objects(old, new, as_one_change(at, old, new, c(content_key(old), content_key(new))))
  if (is.atomic(old)) bridge() else bridge_once(old, new, at, paste("outside", name), bridge())
}

# It tells apart two variables of one name, such as a helper's argument in two strategies.
content_key <- function(x) if (is.function(x)) paste(deparse(function_code(x)), collapse = "") else fingerprint(x)

# An argument or a part of a curve, as from lazy_argument().
bridge_curve_arguments <- function(old, new, at) {
  reading <- bridge_readings(old$reading, new$reading, at)
  if (is.null(reading) || !identical(old$in_formula, new$in_formula)) {
    return(bridge_elements(old, new, at))
  }
  # With no `value`, it is worked out from the reading.
  join_bridges(old, new, list(reading), function(taken) {
    replace(old, c("reading", "value"), list(reading$make(taken), NULL))
  })
}

bridge_readings <- function(old, new, at) {
  if (is.null(old) || is.null(new)) {
    return(bridge_objects(old, new, at))
  }
  bridge_of_parts(old, new, list(
    formula = bridge_objects(old$formula, new$formula, at),
    variables = bridge_by_name(old$variables, new$variables, function(old, new, name) {
      if (is.null(old$value) || is.null(new$value)) {
        return(bridge_objects(old, new, at))
      }
      passed <- bridge_readings(old$passed, new$passed, at)
      value <- bridge_outside(old$value, new$value, name, at)
      if (is.null(passed)) {
        return(bridge_of_parts(old, new, list(value = value, helper = bridge_objects(old$helper, new$helper, at))))
      }
      join_bridges(old, new, list(passed), function(taken) {
        replace(old, c("passed", "value"), list(passed$make(taken), NULL))
      })
    })
  ))
}

# A parameter's formula and its description are one change, which has one id from wherever it is met.
parameter_change <- function(at, name, old = NULL, new = NULL) {
  as_one_change(go_to(at, name, "parameter"), old, new, key = "")
}

# The bridge between the lists of `parameters` and `inputs` of two specs.
bridge_parameters <- function(old, new, at) {
  described <- function(spec) {
    inputs <- current_inputs(spec)
    Map(as.list(spec$parameters), names(spec$parameters), f = function(formula, name) {
      list(formula = formula, base = spec$base_parameters[[name]] %||% formula, input = inputs[[name]])
    })
  }
  olds <- described(old)
  news <- described(new)
  is_rewritten <- function(name) {
    is.null(olds[[name]]) || is.null(news[[name]]) ||
      show_part(olds[[name]]$formula, Inf) != show_part(news[[name]]$formula, Inf)
  }
  for (name in Filter(is_rewritten, at$log$parameters)) {
    id <- parameter_change(at, name, olds[[name]]$formula, news[[name]]$formula)$change()
    at$log$changes[[id]]$formula <- news[[name]]$formula
    at$log$changes[[id]]$way <- if (is.null(olds[[name]])) "added" else if (is.null(news[[name]])) "removed"
    at$log$changed_parameters <- c(at$log$changed_parameters, name)
  }
  bridge <- bridge_by_name(olds, news, function(old, new, name) {
    at <- parameter_change(at, name, old$formula, new$formula)
    if (is.null(old) || is.null(new)) {
      return(swap(old, new, at))
    }
    formula <- bridge_objects(old$formula, new$formula, at)
    base <- bridge_objects(old$base, new$base, at)
    bridge_of_parts(old, new,
                    list(formula = formula, base = base, input = bridge_inputs(old$input, new$input, formula, at)))
  })
  parts <- function(made) {
    formulas <- function(field) new_object(lapply(made, .subset2, field), "hecate_parameters")
    inputs <- Filter(length, lapply(made, function(x) {
      if (!is.null(x$input)) replace(x$input, "formula", list(x$formula))
    }))
    list(parameters = formulas("formula"), base_parameters = formulas("base"), inputs = inputs)
  }
  if (!is.null(bridge)) list(ids = bridge$ids, make = function(taken) parts(bridge$make(taken)))
}

# The description goes with the formula's change, if there is one.
bridge_inputs <- function(old, new, formula, at) {
  words <- c(label = "label", unit = "unit", source = "source", role = "role", confidential = "confidentiality",
             note = "note", term = "distribution", low = "bounds", high = "bounds", bounds = "bounds")
  field <- function(input, name) if (!isFALSE(input[[name]])) input[[name]]
  differing <- Filter(function(name) !is.null(bridge_objects(field(old, name), field(new, name), at)), names(words))
  if (!length(differing) && identical(old$value, new$value) || !length(differing) && is.null(formula)) {
    return(NULL)
  }
  if (is.null(formula)) {
    shown <- function(input) {
      texts <- lapply(input[intersect(differing, names(input))], function(x) {
        if (is.list(x) && inherits(x$distribution, "hecate_distribution")) format(x$distribution) else show_part(x)
      })
      if (length(texts)) I(unlist(texts))
    }
    at <- as_one_change(go_to(at, at$label, "description"), shown(old), shown(new))
    add_to_change(at$log, at$change(), "fields", words[differing])
  } else {
    at$change <- function() formula$ids[1]
    if (length(differing)) add_to_change(at$log, at$change(), "also", words[differing])
  }
  swap(old, new, at)
}
