#' Paths and probabilities of a decision tree
#'
#' `get_paths()` lists every way through each tree. `get_probability()` gives the probability of passing through a
#' branch, and with `given` its conditional probability, by Bayes' rule where the condition comes later in the tree.
#'
#' A name stands for every branch of that name, wherever it is, and a path that has it twice counts once. Several names
#' mean that all of them happen. For subgroups or patients the results are those of the whole population;
#' where patients are sent down the branches at random (see [define_tree()]), they are the simulated shares.
#'
#' @param model From [run_model()] or [run_microsim()], with at least one [define_tree()], or subgroups from
#'   [update()][update.hecate_model()].
#' @param event,given Names of branches, at most 10 in all.
#' @param strategy The strategies, by name or position. By default every tree; with `given`, every tree that has those
#'   branches.
#' @return `get_paths()`: a data frame with `.strategy_names`, `path` (the branches' names), `probability`, and each
#'   value's total for one person on that path. Where a path leads into a Markov strategy, that includes what the person
#'   can expect to accrue there. A value that is undefined on an impossible path is `NA`.
#'
#'   `get_probability()`: a number for each tree, 0 for one that lacks the event. They are named by strategy, unless the
#'   model has only one tree or only one was asked for.
#' @examples
#' result <- function(p) {
#'   define_tree(positive = define_branch(p, cost = 300), negative = define_branch(C))
#' }
#' screening <- define_tree(
#'   ill = define_branch(0.01, then = result(0.9)),
#'   well = define_branch(C, then = result(0.05)),
#'   starting_values = define_starting_values(cost = 20)
#' )
#' model <- run_model(screening = screening, cost = cost)
#' get_paths(model)
#' get_probability(model, "positive")
#' get_probability(model, "ill", given = "positive")
#' @export
get_paths <- function(model, strategy = NULL) {
  model <- tree_model(model)
  shapes <- tree_shapes(model, strategy)
  rows <- Map(expand_tree, shapes, names(shapes))
  values <- value_names(model)
  width <- max(vapply(rows, nrow, 1)) * (length(values) + 1)
  sums <- sum_over_people(model, names(rows), width, function(name, built, evaluate, weigh) {
    path_sums(rows[[name]], built, values, evaluate, weigh)
  })
  tables <- Map(function(rows, sums, name) {
    ends <- path_ends(rows)
    means <- lapply(sums$values, conditional_mean, sums)
    names(means) <- sub("^(path|probability)$", "\\1.value", values)
    list2DF(c(
      list(.strategy_names = rep(name, length(ends)), path = path_names(rows)[ends]),
      list(probability = sums$reaching / sums$people), means
    ))
  }, rows, sums, names(rows))
  do.call(rbind, unname(tables))
}

#' @rdname get_paths
#' @export
get_probability <- function(model, event, given = NULL, strategy = NULL) {
  model <- tree_model(model)
  shapes <- tree_shapes(model, strategy)
  named <- if (is.null(strategy)) length(shapes) > 1 else length(strategy) > 1
  check_given(event)
  check_branch_names(event, tree_shapes(model, NULL), "event")
  if (!is.null(given)) check_branch_names(given, tree_shapes(model, NULL), "given")
  if (length(union(event, given)) > 10) stop_hecate("`event` and `given` can name at most 10 branches.")
  able <- vapply(shapes, function(shape) all(given %in% shape$name), NA)
  if (is.null(strategy) && any(able)) shapes <- shapes[able]
  width <- sum(lengths(lapply(shapes, .subset2, "name"))) * 2^length(union(event, given))
  sums <- sum_over_people(model, names(shapes), width, function(name, built, evaluate, weigh) {
    chances <- evaluate(built$tree$probability)
    weigh(do.call(rbind, lapply(list(union(event, given), unique(given)), chance_of_all, shapes[[name]], chances)))
  })
  for (name in names(sums)) if (sums[[name]][2] == 0) stop_impossible(given, shapes[[name]], name, length(sums) > 1)
  vapply(sums, function(sum) min(1, sum[1] / sum[2]), 1, USE.NAMES = named)
}

tree_model <- function(model) {
  makers <- "the result of `run_model()`, `run_microsim()` or `update()`"
  check_class(model, c("hecate_model", "hecate_subgroups"), makers)
  if (inherits(model, "hecate_subgroups")) model <- model$combined_model
  if (!any(vapply(model$spec$strategies, is_tree, NA))) {
    stop_hecate(c("The model has no decision tree.", i = "A tree is a strategy made by `define_tree()`."))
  }
  model
}

tree_shapes <- function(model, strategy) {
  strategies <- model$spec$strategies
  trees <- Filter(is_tree, strategies)
  if (!is.null(strategy)) {
    chosen <- pick_strategies(strategy, names(strategies))
    for (name in setdiff(chosen, names(trees))) stop_hecate(sprintf("The strategy \"%s\" is not a tree.", name))
    trees <- trees[chosen]
  }
  lapply(trees, tree_shape)
}

check_branch_names <- function(x, shapes, name) {
  if (!is.character(x) || !length(x) || anyNA(x)) stop_argument(name, "names of branches", x)
  known <- unique(unlist(lapply(shapes, .subset2, "name"), use.names = FALSE))
  check_known(x, known, "branch", i = sprintf("It is named in `%s`.", name))
}

stop_impossible <- function(given, shape, strategy, others) {
  named <- which(shape$name %in% given)
  routes <- vapply(head(named, 4), branch_route, "", shape = shape, routes = fork_routes(shape))
  lacking <- setdiff(given, shape$name)
  stop_hecate(c(
    sprintf("The condition %s has probability 0 in the strategy \"%s\".", enumerate(given, "\"", 10), strategy),
    i = if (length(lacking)) sprintf("Its tree has no branch %s.", enumerate(lacking, "\"", last = "or")),
    i = if (!length(lacking)) sprintf("It is at %s.", paste(c(routes, if (length(named) > 4) "..."), collapse = "; ")),
    i = if (others) "Choose the other trees with `strategy`."
  ))
}

# The probability, in each lane, that a path has all of `names`. It goes forward through the forks, keeping apart those
# who have seen each subset of the names, so it never lists the paths.
chance_of_all <- function(names, shape, chances) {
  subsets <- seq_len(2^length(names)) - 1
  bits <- 2^(match(shape$name, names) - 1)
  chances[is.na(chances)] <- 0
  at <- vector("list", length(shape$forks))
  at[[1]] <- matrix(as.double(subsets == 0), ncol(chances), length(subsets), byrow = TRUE)
  found <- 0
  for (branch in order(shape$from)) {
    chance <- chances[branch, ]
    # What rounding leaves of zero would otherwise pass for a condition that can be met.
    going <- at[[shape$from[branch]]] * chance * (chance > impossible_below)
    if (!is.na(bits[branch])) {
      seen <- bitwAnd(subsets, bits[branch]) != 0
      going[, seen] <- going[, seen] + going[, !seen]
      going[, !seen] <- 0
    }
    to <- shape$to[branch]
    if (is.na(to)) found <- found + going[, length(subsets)] else at[[to]] <- (at[[to]] %||% 0) + going
  }
  found
}

# A row for each branch on each way of getting to it, level by level: `branch`, `name`, `parent` (a row, or 0), `level`,
# `end`, and `before`, the number of paths that are listed above its own.
expand_tree <- function(shape, strategy = NULL, most = limits$tree_paths, advice = NULL) {
  paths <- steps <- numeric(length(shape$forks))
  earlier <- numeric(length(shape$to))
  for (fork in rev(seq_along(paths))) {
    to <- shape$to[shape$own[[fork]]]
    each <- ifelse(is.na(to), 1, paths[to])
    earlier[shape$own[[fork]]] <- cumsum(each) - each
    paths[fork] <- sum(each)
    steps[fork] <- sum(each, steps[to], na.rm = TRUE)
  }
  check_path_count(paths[1], steps[1], most, strategy, advice)
  levels <- list()
  rows <- list(branch = shape$own[[1]], parent = integer(length(shape$own[[1]])), before = earlier[shape$own[[1]]])
  done <- 0L
  while (length(rows$branch)) {
    levels[[length(levels) + 1]] <- rows
    inner <- which(!is.na(shape$to[rows$branch]))
    next_branches <- shape$own[shape$to[rows$branch[inner]]]
    parent <- rep(inner, lengths(next_branches))
    branch <- unlist(next_branches)
    rows <- list(branch = branch, parent = done + parent, before = rows$before[parent] + earlier[branch])
    done <- done + length(levels[[length(levels)]]$branch)
  }
  rows <- list2DF(combine_leaves(levels, unlist))
  rows$level <- rep(seq_along(levels), lengths(lapply(levels, .subset2, "branch")))
  rows$name <- shape$name[rows$branch]
  rows$end <- is.na(shape$to[rows$branch])
  rows
}

check_path_count <- function(paths, steps, most, strategy, advice) {
  tree <- if (is.null(strategy)) "The tree" else sprintf("The tree \"%s\"", strategy)
  advice <- advice %||% "`get_probability()` and the model's totals do not need to list the paths."
  if (paths > most) {
    count <- if (paths < 1e15) show_number(paths) else "more than 1e15"
    stop_hecate(c(sprintf("%s has %s paths, above the limit of %s.", tree, count, show_number(most)), i = advice))
  }
  if (steps > limits$tree_steps) {
    stop_hecate(c(
      sprintf("%s has more than %s branches along all its paths.", tree, show_number(limits$tree_steps)),
      i = advice
    ))
  }
}

path_ends <- function(rows) which(rows$end)[order(rows$before[rows$end])]

# For a matrix `x` with a row for each of `rows`, the running `combine` from the root to each.
along_paths <- function(x, rows, combine) {
  for (level in split(seq_along(rows$level), rows$level)[-1]) {
    x[level, ] <- combine(x[rows$parent[level], , drop = FALSE], x[level, , drop = FALSE])
  }
  x
}

path_names <- function(rows) along_paths(matrix(rows$name), rows, function(above, name) paste(above, ">", name))[, 1]

path_sums <- function(rows, built, values, evaluate, weigh) {
  tree <- with_cohort_totals(built)
  ends <- path_ends(rows)
  chances <- evaluate(lapply(tree$branches, .subset2, "probability"))[rows$branch, , drop = FALSE]
  reach <- path_reach(chances, rows)[ends, , drop = FALSE]
  zero <- constant_node(built$size$graph, 0)
  totals <- for_each_name(values, function(name) {
    own <- evaluate(lapply(tree$branches, function(branch) branch$values[[name]] %||% zero))
    starting <- evaluate(lapply(tree$forks, function(fork) fork$starting_values[[name]] %||% zero))
    each <- (own + starting[tree$shape$from, , drop = FALSE])[rows$branch, , drop = FALSE]
    along_paths(each, rows, `+`)[ends, , drop = FALSE]
  })
  conditional_sums(reach, totals, weigh)
}

path_reach <- function(chances, rows) {
  along_paths(replace(chances, is.na(chances) | chances <= impossible_below, 0), rows, `*`)
}
