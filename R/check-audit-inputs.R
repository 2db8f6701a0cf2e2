# The tests of an audit that move one input at a time.

# The totals per person, as from amounts_by_lane(), with a lane for each of `changes`: lists of numbers or calls by
# parameter, in which a parameter's own name is its definition. `...` are fields of the spec.
totals_with <- function(audit, changes, ...) {
  batch <- scenario_batch(lapply(changes, lapply, rlang::new_quosure, baseenv()))
  batch$describe <- function(lane) names(changes)[lane]
  amounts_by_lane(run_sets(with_fields(audit$subject, list(...)), batch, FALSE))
}

all_at <- function(names, value) for_each_name(names, function(name) value)

# A change for each of `names`, to `move(value)`.
each_moved <- function(audit, names, move) {
  changes <- lapply(names, function(name) {
    value <- audit$base_value(name)
    setNames(list(if (is.na(value)) do.call(substitute, list(body(move), list(x = as.symbol(name)))) else move(value)),
             name)
  })
  setNames(changes, sprintf("With `%s` changed.", names))
}

with_role <- function(audit, role) as.character(names(Filter(function(x) isTRUE(x$role %in% role), audit$inputs)))

need_role <- function(audit, role) {
  names <- with_role(audit, role)
  if (!length(names)) not_run("No input that can be varied has the role \"%s\".", role)
  names
}

need_outcome <- function(audit, outcome) {
  if (is.null(audit$spec[[outcome]])) not_run("The model has no `%s`.", outcome)
  paste0(".", outcome)
}

# How each lane but the first differs from the first, with rounding taken as 0.
gains_over_first <- function(amounts) {
  first <- amounts[rep(1, nrow(amounts) - 1), , drop = FALSE]
  gains <- amounts[-1, , drop = FALSE] - first
  gains * (abs(gains) > 1e-11 * pmax(abs(first), abs(first + gains)))
}

# `wrong` is a matrix of inputs by strategies.
wrong_ways <- function(audit, names, wrong, sentence) {
  unlist(lapply(which(rowSums(wrong) > 0), function(i) {
    sprintf(sentence, name_inputs(audit, names[i]), enumerate(colnames(wrong)[wrong[i, ]], "\""))
  }))
}

audit_dearer_input <- function(audit) {
  names <- need_role(audit, "cost")
  cost <- need_outcome(audit, "cost")
  totals <- totals_with(audit, c(list(list()), each_moved(audit, names, function(x) 1.1 * x + (x == 0))))
  verdict(wrong_ways(audit, names, gains_over_first(totals[[cost]]) < 0, "A higher %s lowers the cost of %s."),
          sprintf("%s raised by a tenth, one at a time.", count_of(length(names), "cost was", "costs were")))
}

# A disutility may be written with either sign, so it is made smaller in size.
audit_larger_disutility <- function(audit) {
  names <- need_role(audit, "disutility")
  effect <- need_outcome(audit, "effect")
  totals <- totals_with(audit, c(list(list()), each_moved(audit, names, function(x) x / 2)))
  verdict(wrong_ways(audit, names, gains_over_first(totals[[effect]]) < 0, "A larger %s raises the effect of %s."),
          sprintf("%s halved, one at a time.", count_of(length(names), "disutility was", "disutilities were")))
}

audit_higher_discounting <- function(audit) {
  names <- need_role(audit, "discount rate")
  by_cycle <- get_values(audit$model)
  positive <- setdiff(value_names(audit$model), by_cycle$value_names[by_cycle$value < 0])
  if (!length(positive)) not_run("Every value is negative in some cycle, so its total may go either way.")
  totals <- totals_with(audit, c(list(list()), each_moved(audit, names, function(x) 1.1 * x + 0.001)))
  faults <- unlist(lapply(positive, function(value) {
    wrong_ways(audit, names, gains_over_first(totals[[value]]) > 0,
               sprintf("A higher %%s raises `%s` under %%s.", gsub("%", "%%", value, fixed = TRUE)))
  }))
  verdict(faults, sprintf("No total rises with %s.", list_inputs(audit, names)))
}

# Whether each of `changes` moves any of `amounts` from where it is at `from`. One at which the model stops does.
moves_totals <- function(audit, changes, amounts = TRUE, from = list(), ...) {
  if (!length(changes)) {
    return(logical())
  }
  lanes <- c(list(from), lapply(changes, function(change) replace(from, names(change), change)))
  totals <- tryCatch(totals_with(audit, lanes, ...), hecate_error = function(e) NULL)
  if (!is.null(totals)) {
    return(unname(Reduce(`|`, lapply(totals[amounts], function(x) rowSums(gains_over_first(x) != 0) > 0))))
  }
  if (length(changes) == 1) {
    return(TRUE)
  }
  halves <- split(changes, seq_along(changes) > length(changes) / 2)
  unlist(lapply(halves, function(half) moves_totals(audit, half, amounts, from, ...)), use.names = FALSE)
}

audit_inputs_reach <- function(audit) {
  names <- names(audit$inputs)
  if (!length(names)) not_run("No input that can be varied is described by `define_input()`.")
  totals_with(audit, list(list()))
  still <- names
  numbers <- Filter(function(name) !is.na(audit$base_value(name)) || !is.null(audit$inputs[[name]]$role), names)
  # Steps, ceilings and rounding may hide a small change.
  for (move in list(function(x) 0.9 * x + 0.01 * (x == 0), function(x) 2 * x + (x == 0), function(x) 0 * x)) {
    tried <- intersect(still, numbers)
    still <- setdiff(still, tried[moves_totals(audit, each_moved(audit, tried, move))])
  }
  lost <- if (length(still)) cut_off_inputs(audit, still)
  if (length(still) && !length(lost)) {
    not_run("No total follows %s in the base case, though one may at other values. Every other input moves a total.",
            list_inputs(audit, still))
  }
  verdict(sprintf("No total follows %s.", name_inputs(audit, lost)),
          sprintf("Each of %s moves a total.", count_of(length(names), "input")))
}

# Those of `names` that no value of any parameter would bring to bear on a total.
cut_off_inputs <- function(audit, names) {
  # An input may serve only in another's distribution, or stand for the `C` of a row that is drawn as a whole.
  in_distributions <- unlist(lapply(audit$inputs, `[[`, "reads"))
  unused <- audit$findings$where[audit$findings$check == "unused_parameter"]
  names <- setdiff(intersect(names, c(audit$facts$used, unused)), names_behind(in_distributions, audit$mentions))
  unread <- Filter(function(name) length(unread_parameters(name, audit$spec[names(audit$spec) != "inputs"])) > 0, names)
  plan <- plan_with_live_parameters(audit)
  if (is.null(plan)) {
    return(unread)
  }
  inputs <- plan$graph$inputs[intersect(names, names(plan$graph$inputs))]
  union(unread, names(inputs)[!node_ids(inputs) %in% nodes_that_matter(plan$graph)])
}

# The ids of the nodes that are read by another, unless only to be multiplied by 0.
nodes_that_matter <- function(graph) {
  nodes <- graph$nodes
  args <- lapply(nodes, `[[`, "args")
  read <- seq_along(nodes) %in% unlist(args)
  zero <- vapply(nodes, is_zero, NA)
  # What is carried to the next step may be read by an earlier node.
  matters <- seq_along(nodes) %in% unlist(Map(function(own, id) own[own >= id], args, seq_along(args)))
  for (id in rev(seq_along(nodes))) {
    muted <- read[id] && !matters[id] || nodes[[id]]$op == "multiply" && any(zero[args[[id]]])
    if (!muted) matters[args[[id]]] <- TRUE
  }
  which(matters)
}

# A plan in which no parameter that is a plain value is folded away, or NULL if the graph would not show what each does.
plan_with_live_parameters <- function(audit) {
  values <- lapply(as.list(audit$spec$parameters), rlang::quo_get_expr)
  values <- Filter(function(x) is.atomic(x) && length(x) == 1, values)
  if (!is.null(audit$spec$patients) || any(vapply(values, is.character, NA))) {
    return(NULL)
  }
  plan_for_any_inputs(audit$spec, new_batch(2, lapply(values, function(x) x[c(NA, NA_integer_)]), live = TRUE))
}

audit_bounds <- function(audit) {
  bounded <- names(Filter(function(input) !is.null(input$low), audit$inputs))
  if (!length(bounded)) not_run("No input has bounds or a distribution.")
  faults <- tryCatch(if (is.null(run_dsa(audit$subject))) NULL, hecate_error = on_one_line)
  verdict(faults, sprintf("It runs at both bounds of %s.", count_of(length(bounded), "input")))
}
