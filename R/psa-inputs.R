# A model's described inputs: their numbers, their checks, and the DSA and PSA that they define.

# Takes the descriptions off the formulas of `parameters`, which are as the user gave them, and keeps them as
# `spec$inputs`, with numbers for their bounds and their distributions made.
settle_inputs <- function(spec, parameters) {
  described <- Filter(length, lapply(parameters, attr, "input"))
  if (!length(described)) {
    return(spec)
  }
  for (name in names(described)) attr(spec$parameters[[name]], "input") <- NULL
  spec$base_parameters <- spec$parameters
  base <- base_value_finder(spec)
  copies <- hashtab("address")
  spec$inputs <- Map(function(description, name) {
    for (formula in description[intersect(names(description), input_formula_fields)]) {
      warn_of_changed_variables(formula, names(parameters), copies)
    }
    c(settle_input(description, name, base, names(parameters)), list(formula = spec$parameters[[name]]))
  }, described, names(described))
  warn_of_broken_roles(Filter(function(input) is.na(input$value), spec$inputs), spec)
  spec
}

# For `inputs` that differ by strategy or over time, or that `batch` changes.
warn_of_broken_roles <- function(inputs, spec, batch = new_batch(1), place = NULL) {
  roles <- unlist(lapply(inputs, .subset2, "role"))
  if (!length(roles)) {
    return()
  }
  graph <- new_graph(if (is.numeric(spec$cycles)) spec$cycles else 1)
  scopes <- lapply(names(spec$strategies), function(strategy) new_scope(graph, spec, batch, strategy))
  for (name in names(roles)) {
    terms <- lapply(scopes, function(scope) quiet_term(name, scope))
    timed <- Filter(function(x) is_node(x) && x$type == "number" && !bitwAnd(x$deps, by_clock + by_history), terms)
    timed <- timed[!duplicated(lapply(timed, .subset2, "id"))]
    known <- Filter(is.numeric, lapply(Filter(is_known, terms), known_value))
    warn_of_broken_role(unlist(c(known, if (length(timed)) evaluate_nodes(timed))), roles[[name]], name, place)
  }
}

warn_of_broken_role <- function(values, role, name, place) {
  values <- signif(as.double(values), 12)
  if (breaks_role(values, role)) {
    worst <- Find(function(x) breaks_role(x, role), range(values, na.rm = TRUE))
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The input `%s` reaches %s, but %s.", name, show_number(worst), describe_role(role)), i = place
    ))
  }
}

# A function that gives a parameter's base value, or NA if that is not one number for all cycles and strategies.
base_value_finder <- function(spec) {
  if (!is.numeric(spec$cycles)) spec$cycles <- 100
  delayedAssign("scope", new_scope(new_graph(spec$cycles), spec, new_batch(1), NULL))
  function(name) {
    written <- rlang::quo_get_expr(spec$parameters[[name]])
    if (is.numeric(written) && length(written) == 1) as.double(written) else single_value(name, scope)
  }
}

quiet_term <- function(name, scope) {
  tryCatch(cell_value(suppressMessages(suppressWarnings(parameter_term(name, scope)))), hecate_error = function(e) NULL)
}

single_value <- function(name, scope) {
  term <- quiet_term(name, scope)
  if (is_known(term) && is_single(term) && !term_is_text(term)) as.double(known_value(term)) else NA_real_
}

settle_input <- function(description, name, base, parameters) {
  input <- description[intersect(names(description), c("label", "unit", "source", "role", "confidential", "note"))]
  input$value <- base(name)
  input$reads <- unlist(lapply(description[input_formula_fields], all.vars), use.names = FALSE)
  check_input_role(input$value, "value", input$role, name)
  with_base_values <- function(formula) {
    values <- for_each_name(intersect(all.vars(formula), parameters), base)
    if (anyNA(values)) {
      stop_hecate(sprintf("`%s` uses `%s`, whose base value is not one number.", show_formula(formula),
                          names(values)[is.na(values)][1]))
    }
    rlang::new_quosure(rlang::quo_get_expr(formula), list2env(values, parent = rlang::quo_get_env(formula)))
  }
  # After modify(), what was written for another value may not fit this one.
  unless_outdated <- function(code, what) {
    if (!isTRUE(description$modified)) code else tryCatch(code, hecate_error = function(error) {
      warn_hecate(c(sprintf("`%s` was modified, and loses its %s.", name, what), i = conditionMessage(error),
                    i = "Give `modify()` a whole `define_input()`."))
      NULL
    })
  }
  if (!is.null(description$psa)) {
    input$term <- unless_outdated(input_term(description$psa, name, input$value, with_base_values), "distribution")
  }
  # A report must know which bounds would give away a confidential input.
  written <- description[intersect(names(description), input_formula_fields)]
  read <- setdiff(intersect(unlist(lapply(written, all.vars)), parameters), name)
  if (length(read)) input$bounded_by <- read
  quantiles <- input_quantiles(input$term$distribution, name)
  given <- description[intersect(c("low", "high"), names(description))]
  bounds <- unless_outdated(input_bounds(given, quantiles, input, name, with_base_values), "bounds")
  c(input, as.list(bounds %||% quantiles))
}

input_term <- function(formula, name, value, with_base_values) {
  distribution <- naming_input(name, {
    formula <- with_base_values(formula)
    evaluate_distribution(rlang::quo_get_expr(formula), rlang::quo_get_env(formula), value)
  })
  if (length(drawn_members(distribution)) > 1) {
    stop_hecate(c(sprintf("The distribution of the input `%s` draws several parameters at once.", name),
                  i = "Add it to the inputs' own: `define_psa(model, a + b ~ multinomial(30, 70))`."))
  }
  if (inherits(distribution, "hecate_distribution") && !is.na(value)) {
    check_within_distribution(value, distribution, name)
  }
  own_term(naming_input(name, distribution_term(name, distribution, rlang::quo_get_expr(formula))))
}

# A model holds nothing of the session that made it.
own_term <- function(term) {
  if (inherits(term$distribution, "hecate_resampling")) term$distribution$env <- baseenv()
  if (!is.null(term)) capture_outside(term)
}

input_quantiles <- function(distribution, name) {
  if (inherits(distribution, "hecate_distribution")) {
    setNames(values_at_scores(distribution, qnorm(c(0.025, 0.975)), name), c("low", "high"))
  }
}

input_bounds <- function(given, quantiles, input, name, with_base_values) {
  bounds <- quantiles
  for (end in names(given)) {
    bounds[end] <- naming_input(name, {
      check_number(cell_value(rlang::eval_tidy(with_base_values(given[[end]]))), name = end)
    })
  }
  if (length(given)) check_input_bounds(bounds, names(given), input, name) else bounds
}

# `given` names the bounds that the user wrote; any other is a quantile.
check_input_bounds <- function(bounds, given, input, name) {
  for (end in given) check_input_role(bounds[[end]], paste(end, "bound"), input$role, name)
  if (length(bounds) == 1) {
    stop_hecate(c(sprintf("The input `%s` has a %s bound only.", name, names(bounds)),
                  i = "Give the other too, which may be the value itself, or a distribution to take it from."))
  }
  shown <- show_number(bounds[c("low", "high")])
  if (bounds[["low"]] > bounds[["high"]]) {
    stop_hecate(sprintf("The input `%s` has a low bound of %s, above its high bound of %s.", name, shown[1], shown[2]))
  }
  beyond <- c(low = bounds[["low"]] - input$value, high = input$value - bounds[["high"]]) > 1e-12 * abs(input$value)
  if (isTRUE(any(beyond[given]))) {
    stop_hecate(sprintf("The input `%s` is %s, outside its bounds of %s and %s.", name, show_number(input$value),
                        shown[1], shown[2]))
  }
  bounds[c("low", "high")]
}

breaks_role <- function(x, role) !is.null(role) && isTRUE(any(x < input_roles[[role]][1] | x > input_roles[[role]][2]))

describe_role <- function(role) {
  sprintf("a %s is a number%s", role, describe_range(input_roles[[role]][1], input_roles[[role]][2]))
}

check_input_role <- function(x, what, role, name) {
  if (breaks_role(x, role)) {
    stop_hecate(c(
      sprintf("The %s of the input `%s` is %s, but %s.", what, name, show_number(x), describe_role(role)),
      i = if (role %in% c("probability", "discount rate") && x > 1 && x <= 100) {
        sprintf("If it is a percentage, write %s.", show_number(x / 100))
      }
    ))
  }
}

# A value that is merely outside the 95% interval is left to the PSA's warning.
check_within_distribution <- function(value, distribution, name) {
  bounded <- distribution$family %in% c("uniform", "triangle", "observed")
  ends <- values_at_scores(distribution, if (bounded) c(-Inf, Inf) else qnorm(c(0.0005, 0.9995)), name)
  slack <- 1e-9 * abs(value)
  outside <- value < ends[1] - slack || value > ends[2] + slack
  if (outside && !isTRUE(abs(distribution_spread(distribution, name, NULL)$mean - value) <= slack)) {
    stop_hecate(c(
      sprintf("The input `%s` is %s, outside its distribution %s.", name, show_number(value), format(distribution)),
      i = sprintf("%s of its draws lie from %s to %s.", if (bounded) "All" else "99.9%", show_number(ends[1], 4),
                  show_number(ends[2], 4)),
      i = mistaken_arguments(distribution, value)
    ))
  }
}

# The inputs of a spec. One whose formula has been replaced since, as by a calibration, keeps only what it is.
current_inputs <- function(spec) {
  inputs <- spec[["inputs"]]
  inputs <- inputs[names(inputs) %in% names(spec$parameters)]
  Map(function(input, name) {
    if (identical(rlang::quo_get_expr(input$formula), rlang::quo_get_expr(spec$parameters[[name]]))) {
      return(input)
    }
    input[intersect(names(input), c("label", "unit", "role", "confidential"))]
  }, inputs, names(inputs))
}

# What differs among the people of a model.
personal_names <- function(model) c(names(model[["subgroups"]]$newdata), names(model$spec$patients$columns))

# The inputs that have `field`, for an analysis with no definition.
inputs_to_vary <- function(model, field, analysis, needs, argument) {
  inputs <- Filter(function(input) !is.null(input[[field]]), current_inputs(model$spec))
  own <- intersect(names(inputs), personal_names(model))
  if (length(own) == length(inputs)) {
    stop_hecate(c(
      sprintf("`%s` is missing, and the model has no input with %s to vary.", argument, needs),
      i = sprintf("Give `%s = define_%s(...)`, or describe parameters with `define_input()`.", argument, argument)
    ))
  }
  if (length(own)) {
    inform_hecate(sprintf("The %s leaves out %s, which each subgroup or patient sets.", analysis, enumerate(own)))
  }
  inputs <- inputs[!names(inputs) %in% own]
  for (name in names(inputs)) {
    input <- inputs[[name]]
    ends <- if (field == "term") input_quantiles(input$term$distribution, name) else c(input$low, input$high)
    if (breaks_role(ends, input$role)) {
      warn_hecate(class = "hecate_analysis_warning", c(
        sprintf("The %s takes `%s` from %s to %s%s, but %s.", analysis, name, show_number(ends[1], 4),
                show_number(ends[2], 4), if (field == "term") " in 95% of draws" else "", describe_role(input$role)),
        i = "Choose a distribution that stays in that range, such as `beta()` or `gamma()`."
      ))
    }
  }
  inputs
}

default_psa <- function(model) {
  terms <- lapply(unname(inputs_to_vary(model, "term", "PSA", "a distribution", "psa")), `[[`, "term")
  terms <- terms[!duplicated(lapply(terms, `[[`, "names"))]
  new_object(list(terms = terms, correlation = NULL), "hecate_psa_definition")
}

default_dsa <- function(model) {
  inputs <- inputs_to_vary(model, "low", "DSA", "bounds or a distribution", "dsa")
  for (name in names(inputs)) warn_of_mistaken_bounds(inputs[[name]], name)
  # A model table's `bounds` are formulas, which may change with time or strategy.
  bounds <- lapply(inputs, function(input) {
    input[["bounds"]] %||% lapply(input[c("low", "high")], rlang::new_quosure, baseenv())
  })
  new_object(bounds, "hecate_dsa_definition")
}

# `beta(0.1, 0.02)` is wide enough to hold a value of 0.1, and would give the bounds 0 and 1.
warn_of_mistaken_bounds <- function(input, name) {
  distribution <- input$term$distribution
  mistake <- if (!is.na(input$value)) mistaken_arguments(distribution, input$value)
  if (!is.null(mistake) && any(c(input$low, input$high) == input_quantiles(distribution, name)) &&
        abs(distribution_spread(distribution, name, NULL)$mean - input$value) > 0.1 * abs(input$value)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The DSA takes `%s` from %s to %s by %s, whose mean is far from its value of %s.", name,
              show_number(input$low, 4), show_number(input$high, 4), format(distribution), show_number(input$value)),
      i = mistake
    ))
  }
}

#' @export
as_psa_terms.hecate_model <- function(x) lapply(default_psa(x)$terms, c, list(is_default = TRUE))

#' @export
as_psa_terms.hecate_subgroups <- function(x) as_psa_terms.hecate_model(x[["combined_model"]])
