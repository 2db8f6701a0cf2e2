# Compiles a model for a workbook. The compiler passes each term that a reader would know by name to with_label(), and
# the functions here make it a node of its own: an input if it is a plain number, and else a labelled copy.

# Returns the plan, with what the labellers record, and `fixed`: the numbers that shape the graph and so cannot be
# inputs. `draws` is from book_draws().
compile_for_workbook <- function(spec, draws = NULL) {
  fixed <- list()
  folded <- character()
  repeat {
    attempt <- compile_with_inputs(spec, draws, function(key) !key %in% c(names(fixed), folded))
    if (!is.null(attempt$error)) {
      found <- first_shaping_input(spec, draws, attempt)
      fixed[[found$key]] <- found
      next
    }
    lopsided <- names(Filter(function(input) is_lopsided(input, attempt$computed), attempt$inputs))
    if (!length(lopsided)) {
      return(c(attempt, list(fixed = fixed)))
    }
    folded <- c(folded, lopsided)
  }
}

# `400 + dispatch_strategy(usual = 0, new = price)` is a plain number in one strategy only. As an input it would move
# that strategy, and leave the 400 of the other. A formula that only chooses has no number that both share.
is_lopsided <- function(input, computed) {
  expr <- as_written(rlang::quo_squash(input$formula))
  while (rlang::is_call(expr, c("(", "discount"))) expr <- as.list(expr)[["x"]] %||% expr[[2]]
  chooses <- rlang::is_call(expr, c("dispatch_strategy", "if", "ifelse", "switch", "[", "[[", "look_up"))
  !chooses && any(computed_elsewhere(input, computed) %in% input$owner)
}

# Notes that what could be an input in another strategy is worked out in this one.
note_computed <- function(title, owner, record, scope) {
  record$computed[[title]] <- c(record$computed[[title]], setNames(as.character(owner), formula_user(scope)))
}

# The owners of the formulas that work out, in strategies that `input` does not serve, what it gives in its own.
computed_elsewhere <- function(input, computed) {
  owners <- computed[[input$title]]
  owners[!names(owners) %in% input$users]
}

# Bisects the inputs met before the failure, for the first one that the model cannot be compiled with.
first_shaping_input <- function(spec, draws, attempt) {
  keys <- vapply(attempt$inputs, .subset2, "", "key")
  fails <- function(count) !is.null(compile_with_inputs(spec, draws, function(key) key %in% head(keys, count))$error)
  if (fails(0)) stop(attempt$error)
  low <- 0
  high <- length(keys)
  while (high - low > 1) {
    middle <- (low + high) %/% 2
    if (fails(middle)) high <- middle else low <- middle
  }
  attempt$inputs[[high]]
}

compile_with_inputs <- function(spec, draws, is_live) {
  record <- list2env(list(inputs = list(), r_calls = list(), computed = list(), is_live = is_live, draws = draws))
  record$rates <- record$drawn <- record$rescaled <- record$in_lines <- list()
  record$formulas <- hashtab("address")
  labeller <- function(term, scope, kind, ...) workbook_labeller(kind)(term, scope, record, ...)
  batch <- draws_to_compile(draws, labeller)
  plan <- tryCatch(
    withCallingHandlers(
      {
        plan <- compile_plan(spec, batch)
        # Made now, to be evaluated with the rest of the graph.
        for (strategy in plan$strategies) if (!is.null(strategy[["tree"]])) strategy$tree$reached()
        c(plan, list(parameters = lapply(plan$strategies, parameter_terms)))
      },
      # The model gave these warnings when it was run.
      hecate_formula_warning = function(w) invokeRestart("muffleWarning")
    ),
    hecate_error = function(error) list(error = error)
  )
  c(plan, mget(c("inputs", "r_calls", "computed", "rates", "drawn", "in_lines"), record))
}

# Also those that nothing uses, where they make sense in this strategy.
parameter_terms <- function(strategy) {
  for_each_name(as.character(names(strategy$scope$spec$parameters)), function(name) {
    tryCatch(parameter_term(name, strategy$scope), hecate_error = function(error) NULL)
  })
}

labelled_copy <- function(node, label, deps = node$deps, key = label[c("kind", "title", "strategy")]) {
  copy <- remembered(node$graph, list("label", node$id, node$type, key), {
    new_node(node$graph, "copy", list(node), deps = deps, type = node$type, shared = FALSE, label = label)
  })
  # A factor's levels are not kept in the graph.
  with_levels(copy, node$levels)
}

is_plain_number <- function(term) is_constant(term) && term$type != "text" && !is.na(term$data)

mentions_strategy <- function(formula) any(strategy_words %in% all.names(formula))

# `owner` tells apart numbers that have the same label and value. Strategies that share a formula share its input.
labelled_input <- function(node, label, owner, scope, record) {
  user <- formula_user(scope)
  key <- paste(label$title, owner, sprintf("%a", node$data), if (mentions_strategy(label$formula)) user)
  if (!record$is_live(key)) {
    return(node)
  }
  input <- input_node(scope$graph, key, node$value)
  known <- record$inputs[[key]] %||% c(label, list(key = key, owner = owner, node = input, value = node$value))
  known$strategies <- union(known$strategies, scope$strategy)
  known$users <- union(known$users, user)
  record$inputs[[key]] <- known
  note_line(input, label$title, scope, record)
}

label_parameter <- function(term, scope, record, name) {
  label <- list(kind = "parameter", title = name, formula = scope$spec$parameters[[name]])
  if (name %in% record$draws$curves) {
    return(drawn_term(term, name, scope, record) %||% term)
  }
  if (is_plain_number(term)) {
    input <- labelled_input(term, label, "", scope, record)
    drawn <- drawn_term(input, name, scope, record)
    if (!is.null(drawn)) drawn <- labelled_copy(drawn, c(label, drawn_input = TRUE))
    return(if (is.null(drawn)) input else note_line(drawn, paste("parameter", name), scope, record))
  }
  note_computed(name, "", record, scope)
  term <- drawn_term(term, name, scope, record) %||% term
  # The compiler must still see what a constant, or model_time under another name, is.
  if (!is_node(term) || term$op %in% c("constant", "cycle")) {
    return(term)
  }
  note_line(labelled_copy(term, label), paste("parameter", name), scope, record)
}

# A probability, a value or a count. A zero, and a probability of one, are part of the model's structure.
label_quantity <- function(term, scope, record) {
  certain <- is_node(term) && equals_constant(term, 1) && startsWith(scope$where, "the probability")
  if (!is_node(term) || is_zero(term) || certain) {
    return(term)
  }
  label <- list(kind = "formula", title = scope$where, formula = scope$formula)
  owner <- formula_number(scope, record)
  if (is_plain_number(term)) {
    term <- labelled_input(term, label, owner, scope, record)
  } else {
    note_computed(label$title, owner, record, scope)
  }
  if (!is_starting_count(scope)) label$strategy <- scope$strategy
  if (is_constant(term)) term else labelled_copy(term, label)
}

is_starting_count <- function(scope) startsWith(scope$where, "the starting count")

# The same for one formula however many strategies use it, and from one compilation to the next.
formula_number <- function(scope, record) {
  if (is_starting_count(scope)) {
    return(0)
  }
  gethash(record$formulas, scope$formula) %||% sethash(record$formulas, scope$formula, numhash(record$formulas))
}

# The plain numbers among a survival curve's arguments.
label_curve <- function(args, scope, record, curve) {
  if (!curve$kind %in% c("distribution", "hr", "af", "or", "shift", "cure", "population")) {
    return(args)
  }
  for (name in intersect(names(args), names(rules_of_curve(curve)))) {
    number <- as_parameter(args[[name]], scope)
    title <- sprintf("the `%s` of the %s", name, paste(c(curve[["family"]], "curve"), collapse = " "))
    owner <- curve[["id"]] %||% paste(formula_user(scope), scope$where)
    if (is_plain_number(number)) {
      args[[name]] <- labelled_input(number, list(kind = "formula", title = title), owner, scope, record)
    } else {
      note_computed(title, owner, record, scope)
    }
  }
  args
}

# A stage of a calculation that the package writes for the user.
label_step <- function(term, scope, record, title) {
  if (is_constant(term)) term else labelled_copy(term, list(kind = "step", title = title, strategy = scope$strategy))
}

label_hazard <- function(term, scope, record, what) {
  copy <- labelled_copy(term, list(kind = "hazard", title = what, strategy = scope$strategy))
  # Made now, to be evaluated with the rest of the graph.
  exp(-copy)
  copy
}

# `table` has the `name`, `keys`, `levels` and `binned` of the look-up, and its `values` for every combination.
label_look_up <- function(term, scope, record, table) {
  if (is_constant(term) || is.null(table$values)) {
    return(term)
  }
  labelled_copy(term, list(kind = "look_up", title = paste(table$column, "in", table$name), table = table))
}

# Two vectors that hold the same numbers are still two tables.
label_table <- function(term, scope, record, name) {
  if (is_operation(term, "index")) labelled_copy(term, list(kind = "table", title = show_formula(name, 60))) else term
}

# What R worked out from inputs or from time is only numbers in the graph, so it must be remembered that it was R's.
label_r_call <- function(term, scope, record, call) {
  if (is_vector_term(term) && is_node(as_single(term))) {
    return(replace(term, 1, list(label_r_call(term[[1]], scope, record, call))))
  }
  if (!depends_on(call, by_lane) && (!is_node(term) || term$deps == 0)) {
    return(term)
  }
  title <- paste(shown_function(call$within %||% call$name), "in", scope$where)
  label <- list(kind = "r_call", title = title, formula = scope$formula)
  record$r_calls <- c(record$r_calls, list(list(title = label$title, nodes = call$nodes)))
  if (is_node(term)) labelled_copy(term, label, bitwOr(term$deps, bitwAnd(call$deps, by_lane))) else term
}

# By the `kind` of with_label(). A function, since some are in files that R reads later.
workbook_labeller <- function(kind) {
  switch(kind,
    parameter = label_parameter, formula = label_quantity, discount = label_discount, look_up = label_look_up,
    table = label_table, r_call = label_r_call, discount_rate = label_discount_rate, discounted = label_discounted,
    rescaled_rate = label_rescaled_rate, curve = label_curve, hazard = label_hazard, step = label_step,
    rates = label_rates
  )
}
