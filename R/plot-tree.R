#' Draw or print a decision tree
#'
#' `plot(model, type = "tree")` draws a model: a square for the decision, circles for chance nodes, triangles for ends,
#' and a circle with an M where a Markov strategy is joined. Each branch has its name above it and its probability
#' below. Each end has its path's probability and its totals for one person, and each chance node the expected totals of
#' the paths through it.
#'
#' The best strategy is marked: the one with the highest net benefit at `wtp` (30,000 if it is not given), or, in a
#' model with only an effect or only a cost, the highest effect or the lowest cost.
#'
#' `plot()` and `print()` of a tree by itself show its formulas. The text is sized to fit the device, so give a large
#' tree a large one: about a quarter of an inch for each end. At most 500 ends are drawn.
#'
#' @param x From [define_tree()].
#' @param bw Draw in black and white?
#' @param max_branches The most branches to print.
#' @param ... Not used.
#' @return `plot()` gives a ggplot, and `print()` gives `x`, invisibly.
#' @examples
#' outcome <- define_tree(cured = define_branch(p_cure, qaly = 10),
#'                        failed = define_branch(C, cost = 900, qaly = 4))
#' surgery <- define_tree(dies = define_branch(0.02),
#'                        survives = define_branch(C, cost = 5000, then = outcome))
#' plot(surgery)
#'
#' model <- run_model(
#'   surgery = surgery, drugs = outcome, cost = cost, effect = qaly,
#'   parameters = define_parameters(p_cure = dispatch_strategy(surgery = 0.8, drugs = 0.5))
#' )
#' plot(model, type = "tree", wtp = 20000)
#' @export
plot.hecate_tree <- function(x, ..., bw = FALSE) {
  check_no_dots(...)
  check_flag(bw)
  shape <- tree_shape(x)
  rows <- expand_tree(shape, NULL, limits$tree_drawn, "Draw its subtrees one at a time, or print it.")
  branches <- shape$branches[rows$branch]
  rows$chance <- vapply(branches, function(branch) show_formula(branch$probability, 30), "")
  starting <- vapply(shape$forks, function(fork) formulas_in_line(fork$starting_values), "")
  own <- vapply(branches, function(branch) formulas_in_line(branch$values), "")
  following <- ifelse(rows$end, "", starting[shape$to[rows$branch]])
  rows$note <- ifelse(rows$end, "", paste0(own, ifelse(nzchar(own) & nzchar(following), "; ", ""), following))
  rows$joins <- vapply(branches, function(branch) describe_start(branch$then), "")
  rows$best <- FALSE
  columns <- list(Values = ifelse(rows$end, own, ""), Joins = rows$joins)
  draw_tree(rows, columns, "chance", bw, left = TRUE) +
    ggplot2::labs(caption = if (nzchar(starting[1])) paste("For everyone:", starting[1]))
}

plot_tree <- function(model, strategy = NULL, bw = FALSE, wtp = NULL, ...) {
  check_no_dots(...)
  model <- tree_model(model)
  names <- strategy %||% names(model$spec$strategies)
  advice <- "Choose fewer strategies with `strategy`, or list the paths with `get_paths()`."
  trees <- Filter(is_tree, model$spec$strategies[names])
  rows <- Map(function(tree, name) expand_tree(tree_shape(tree), name, limits$tree_drawn, advice), trees, names(trees))
  check_path_count(sum(unlist(lapply(rows, .subset2, "end"))), 0, limits$tree_drawn, NULL, advice)
  shown <- shown_in_tree(model)
  sums <- sum_over_people(model, names(rows), 4 * max(1, vapply(rows, nrow, 1)), function(name, built, ...) {
    tree_node_sums(rows[[name]], built, shown, ...)
  })
  totals <- model$run_model[match(names, model$run_model$.strategy_names), ]
  verdict <- best_in_tree(totals, model$spec, wtp %||% default_wtp)
  parts <- lapply(seq_along(names), function(i) {
    means <- lapply(totals[i, shown, drop = FALSE], `/`, totals$.n_indiv[i])
    tree_plot_rows(names[i], means, verdict$best[i], rows[[names[i]]], sums[[names[i]]], trees[[names[i]]])
  })
  rows <- stack_tree_rows(parts)
  numbers <- lapply(setNames(sprintf("value %s", shown), names(shown)), function(column) tree_numbers(rows[[column]]))
  rows$note <- if (length(shown)) ifelse(rows$end, "", do.call(paste, c(unname(numbers), sep = " / "))) else ""
  columns <- c(list(Probability = tree_chances(rows$reach)), numbers, list(Joins = rows$joins))
  caption <- if (length(shown)) sprintf("At each node: expected %s per person.", paste(names(shown), collapse = " / "))
  if (length(shown)) caption <- paste(c(caption, currency_note(model)), collapse = " ")
  draw_tree(rows, columns, "decision", bw) + ggplot2::labs(caption = paste(c(caption, verdict$why), collapse = "\n"))
}

# The columns of the totals to show, named by their headings.
shown_in_tree <- function(model) {
  given <- Filter(Negate(is.null), list(.cost = model$spec$cost, .effect = model$spec$effect))
  if (!length(given)) {
    return(setNames(nm = head(value_names(model), 3)))
  }
  headings <- vapply(given, function(formula) if (rlang::quo_is_symbol(formula)) show_formula(formula, 20) else "", "")
  setNames(names(given), ifelse(nzchar(headings), headings, substring(names(given), 2)))
}

best_in_tree <- function(totals, spec, wtp) {
  both <- !is.null(spec$cost) && !is.null(spec$effect)
  if (nrow(totals) == 1 || is.null(spec$cost) && is.null(spec$effect)) {
    return(list(best = logical(nrow(totals))))
  }
  gain <- totals$.effect / totals$.n_indiv * if (both) wtp else 1
  cost <- totals$.cost / totals$.n_indiv
  why <- if (both) {
    sprintf("highest net benefit at a willingness to pay of %s", show_number(wtp))
  } else {
    if (is.null(spec$cost)) "highest effect" else "lowest cost"
  }
  list(best = gain - cost >= max(gain - cost) - rounding_noise(c(gain, cost)), why = sprintf("Best: the %s.", why))
}

# For each of `rows`, the expected totals of the paths through it, and its probability among those who reach its fork.
tree_node_sums <- function(rows, built, shown, evaluate, weigh) {
  tree <- with_cohort_totals(built)
  zero <- constant_node(built$size$graph, 0)
  above <- totals <- vector("list", nrow(rows))
  for (row in seq_len(nrow(rows))) {
    branch <- tree$branches[[rows$branch[row]]]
    starting <- tree$forks[[tree$shape$from[rows$branch[row]]]]$starting_values
    before <- add_values(starting, if (rows$parent[row] > 0) above[[rows$parent[row]]])
    above[[row]] <- add_values(before, branch$values)
    values <- add_values(before, branch$rolled_back)
    totals[[row]] <- for_each_name(as.character(names(built$values)), function(name) values[[name]] %||% zero)
  }
  scope <- tree$scope
  outcomes <- list(.cost = scope$spec$cost, .effect = scope$spec$effect)
  values <- for_each_name(unname(shown), function(name) {
    evaluate(lapply(totals, function(values) {
      # `cost` and `effect` are formulas of the cohort's totals.
      scope$locals <- lapply(values, `*`, built$size)
      values[[name]] %||% (compile_number(outcomes[[name]], scope, "an outcome") / built$size)
    }))
  })
  chances <- evaluate(lapply(tree$branches[rows$branch], .subset2, "probability"))
  reach <- path_reach(chances, rows)
  list(
    values = conditional_sums(reach, values, weigh),
    chances = conditional_sums(rbind(1, reach)[rows$parent + 1, , drop = FALSE], list(chances), weigh)
  )
}

# A strategy's own branch from the decision node, and then its tree's rows.
tree_plot_rows <- function(name, means, best, rows, sums, tree) {
  names(means) <- sprintf("value %s", names(means))
  own <- list2DF(c(list(
    parent = 0L, before = 0, level = 1L, name = if (best) paste(name, "(best)") else name, end = is.null(tree),
    chance = "", reach = 1, joins = if (is.null(tree)) "as in init" else "", best = best
  ), means))
  if (is.null(tree)) {
    return(own)
  }
  rows$parent <- rows$parent + 1L
  rows$level <- rows$level + 1L
  rows$chance <- tree_chances(conditional_mean(sums$chances$values[[1]], sums$chances))
  rows$reach <- sums$values$reaching / sums$values$people
  rows$joins <- vapply(tree_shape(tree)$branches[rows$branch], function(branch) describe_start(branch$then), "")
  rows$best <- best
  rows[names(means)] <- lapply(sums$values$values, conditional_mean, sums$values)
  rbind(own, rows[names(own)])
}

# Half a line is left free between strategies.
stack_tree_rows <- function(parts) {
  rows <- lines <- 0
  for (i in seq_along(parts)) {
    parts[[i]]$parent <- ifelse(parts[[i]]$parent == 0, 0, parts[[i]]$parent + rows)
    parts[[i]]$before <- parts[[i]]$before + lines
    rows <- rows + nrow(parts[[i]])
    lines <- lines + sum(parts[[i]]$end) + 0.5
  }
  do.call(rbind, parts)
}

# Four significant digits of the largest, so that a column's decimal points line up.
tree_numbers <- function(x) {
  largest <- max(abs(x[!is.na(x)]), 0)
  if (largest >= 1e12 || largest > 0 && largest < 1e-5) {
    return(ifelse(is.na(x), "undefined", formatC(x, digits = 4, format = "g", width = 1)))
  }
  digits <- max(0, 3 - floor(log10(max(largest * (1 - 1e-9), 1e-5))))
  while (digits > 0 && all(abs(x - round(x, digits - 1)) <= 1e-9 * largest, na.rm = TRUE)) digits <- digits - 1
  ifelse(is.na(x), "undefined", with_commas(round(x, digits) + 0, digits = digits, format = "f", formatter = formatC))
}

# A probability near 1 keeps the digits that show it is not 1.
tree_chances <- function(p) {
  shown <- ifelse(p > 0.99 & p < 1 - 1e-9, 1 - signif(1 - p, 2), signif(p, 3))
  ifelse(is.na(p), "undefined", vapply(shown, format, "", digits = 12, scientific = 3))
}
