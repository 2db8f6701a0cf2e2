#' Estimate a transition matrix from records of visits
#'
#' Counts the moves between each person's consecutive visits, and divides by the number of moves from each state. That
#' is the maximum likelihood estimate when all visits are equally far apart, and that interval is the cycle of the
#' result. For uneven visits, fit rates with the msm package and use [as_rates()].
#'
#' The result is a transition for [define_strategy()]. Given to [define_psa()] as well, each row is drawn from a
#' Dirichlet distribution with the row's counts, so a move that was never seen stays impossible. A state from which
#' nobody was followed up is taken to be absorbing, with a message.
#'
#' States are in the order of their levels if the column is a factor, and in increasing order if it holds numbers.
#' Otherwise the commonest first state comes first, since a model starts there, and absorbing states come last.
#'
#' @param data A data frame with a row for each visit, in any order.
#' @param id,time,state The names of its columns for the person, the time (numbers or dates) and the state.
#' @param prefix Names the probabilities, as `prefix_from_to`. By default they are `p_from_to_` and a code made from the
#'   counts, which keeps two estimates in one model apart. A parameter of the same name overrides the estimate, except
#'   for the probability that is the rest of its row: staying, or where nobody stayed, the commonest move.
#'   Setting that one gives a warning.
#' @return A `hecate_estimate`, which is also a transition. `as.matrix()` gives the probabilities. It has
#'   * `$counts`: the matrix of moves seen.
#'   * `$interval`: the time between visits.
#'   * `$parameters`: the probabilities by name, for `define_parameters(!!!estimate$parameters)`, so that your own
#'     transitions and a DSA can use them. They then vary with the estimate in a PSA.
#' @examples
#' visits <- data.frame(
#'   patient = rep(1:3, each = 4),
#'   year = rep(0:3, 3),
#'   health = c(
#'     "well", "well", "ill", "dead",
#'     "well", "ill", "well", "well",
#'     "ill", "ill", "ill", "dead"
#'   )
#' )
#' estimate <- estimate_transitions(visits, "patient", "year", "health", prefix = "p")
#' estimate
#'
#' care <- define_strategy(
#'   transition = estimate,
#'   well = define_state(cost = 100, qaly = 1),
#'   ill = define_state(cost = 900, qaly = 0.6),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(care = care, cycles = 10, cost = cost, effect = qaly)
#' run_psa(model, define_psa(estimate), N = 100)
#' @export
estimate_transitions <- function(data, id = "id", time = "time", state = "state", prefix = NULL) {
  check_class(data, "data.frame", "a data frame with a row for each visit")
  if (!is.null(prefix)) check_string(prefix)
  visits <- list(id = visit_column(data, id), time = visit_column(data, time), state = visit_column(data, state))
  if (anyDuplicated(c(id, time, state))) stop_hecate("`id`, `time` and `state` must name three different columns.")
  if (!(is.numeric(visits$time) || inherits(visits$time, c("Date", "POSIXct", "difftime")))) {
    stop_hecate(sprintf("The times in `%s` must be numbers or dates, not <%s>.", time, class(visits$time)[1]))
  }
  visits <- lapply(visits, `[`, order(visits$id, visits$time, method = "radix"))
  followed <- which(head(visits$id, -1) == tail(visits$id, -1))
  if (!length(followed)) stop_hecate("Nobody has more than one visit, so there are no moves to count.")
  interval <- visit_interval(visits, followed)
  counts <- count_moves(visits$state, followed)
  unseen <- rownames(counts)[rowSums(counts) == 0]
  if (length(unseen)) {
    inform_hecate(sprintf("No visit follows one in %s: taken to be absorbing.", enumerate(unseen, "\"")))
  }
  new_estimate(counts, interval, prefix)
}

visit_column <- function(data, column, name = deparse(substitute(column))) {
  check_string(column, name)
  check_known(column, names(data), "column")
  values <- data[[column]]
  if (!is.atomic(values) || !is.null(dim(values)) || is.complex(values) || is.raw(values)) {
    stop_hecate(sprintf("The column `%s` must hold one number, date or name for each visit.", column))
  }
  absent <- is.na(values) | is.infinite(values)
  if (is.character(values) || is.factor(values)) absent <- absent | values == ""
  if (any(absent)) {
    stop_hecate(c(
      sprintf("Row %d of `data` has no usable `%s`.", which(absent)[1], column),
      i = "Remove such rows. If that leaves gaps between visits, fit rates with msm and use `as_rates()`."
    ))
  }
  values
}

# `followed` are the visits after which the same person has another.
visit_interval <- function(visits, followed) {
  gaps <- visits$time[followed + 1] - visits$time[followed]
  describe <- function(gap) {
    at <- followed[gap]
    times <- format(visits$time[at + 0:1], trim = TRUE)
    sprintf("Person %s has visits at %s and %s", format(visits$id[at], scientific = FALSE), times[1], times[2])
  }
  if (any(gaps == 0)) {
    stop_hecate(c(
      "There are duplicate visits.",
      i = paste0(describe(which(gaps == 0)[1]), "."), i = "Keep one row for each person and time."
    ))
  }
  usual <- sort(gaps)[ceiling(length(gaps) / 2)]
  uneven <- which(abs(gaps - usual) > 1e-6 * usual)[1]
  if (!is.na(uneven)) {
    stop_hecate(c(
      "The visits are not evenly spaced, so their moves are not those of one cycle.",
      i = sprintf("%s, but the usual interval is %s.", describe(uneven), format(usual)),
      i = "Fit rates with `msm::msm()`, which takes any spacing, and use `as_rates()`.",
      i = "If the differences do not matter, as between calendar months, give the number of the visit as the time."
    ))
  }
  usual
}

count_moves <- function(states, followed) {
  if (length(unique(states)) > limits$states) {
    stop_hecate(sprintf("The visits hold more different states than the limit of %s.", show_number(limits$states)))
  }
  coded <- factor(states)
  size <- nlevels(coded)
  codes <- as.integer(coded)
  counts <- matrix(tabulate(codes[followed] + size * (codes[followed + 1] - 1), size^2), size)
  dimnames(counts) <- list(levels(coded), levels(coded))
  if (!is.character(states)) {
    return(counts)
  }
  starts <- tabulate(codes[-(followed + 1)], size)
  ranks <- order(rowSums(counts) == diag(counts), -starts, levels(coded), method = "radix")
  counts[ranks, ranks, drop = FALSE]
}

# Each cell is a name that the formula's environment gives a value, so that a PSA can draw it in its place.
new_estimate <- function(counts, interval, prefix) {
  states <- rownames(counts)
  shares <- counts / pmax(1, rowSums(counts))
  uncertain <- shares > 0 & shares < 1
  moves <- paste(states[row(counts)[uncertain]], states[col(counts)[uncertain]], sep = "_")
  moves <- gsub("[^[:alnum:]_]+", "_", moves)
  code <- if (is.null(prefix)) paste0("_", substr(fingerprint(list(states, as.vector(counts))), 1, 4)) else ""
  names <- array(NA_character_, dim(counts), dimnames(counts))
  names[uncertain] <- make.unique(sprintf("%s_%s%s", prefix %||% "p", moves, code), sep = "_")
  values <- setNames(as.list(t(shares)[t(uncertain)]), t(names)[t(uncertain)])

  cells <- array(as.list(shares), dim(shares))
  cells[uncertain] <- rlang::syms(names[uncertain])
  # Staying is the complement where it was seen, so that a DSA of one move leaves the row valid.
  complement <- ifelse(diag(counts) > 0 | rowSums(counts) == 0, seq_along(states), max.col(counts, "first"))
  cells[cbind(seq_along(states), complement)] <- list(quote(C))
  formulas <- lapply(t(cells), rlang::new_quosure, list2env(values, parent = baseenv()))
  transition <- define_transition(!!!formulas, state_names = states)
  fields <- list(counts = counts, interval = interval, cell_names = names, parameters = values)
  new_object(c(unclass(transition), fields), c("hecate_estimate", class(transition)))
}

#' @export
print.hecate_estimate <- function(x, digits = 4, ...) {
  cat(sprintf(
    "Transition probabilities estimated from %s moves, for a cycle of %s\n\n",
    show_number(sum(x$counts)), format(x$interval)
  ))
  print_state_matrix(as.matrix(x), digits)
  cat("\nMoves seen\n\n")
  print_state_matrix(x$counts, digits = 15)
  if (length(x$parameters)) cat(sprintf("\nIn a PSA they are %s.\n", enumerate(names(x$parameters), most = 4)))
  invisible(x)
}

#' @export
as_psa_terms.hecate_estimate <- function(x) {
  rows <- which(rowSums(!is.na(x$cell_names)) > 0)
  if (!length(rows)) {
    stop_hecate("The estimate has nothing to draw: from each state, every move that was seen went the same way.")
  }
  lapply(unname(rows), function(row) {
    seen <- !is.na(x$cell_names[row, ])
    distribution <- new_dirichlet(x$counts[row, seen])
    class(distribution) <- c("hecate_estimated_row", class(distribution))
    psa_term(unname(x$cell_names[row, seen]), distribution)
  })
}

# The names drawn need not be parameters, so the check that the model uses them is made here.
#' @export
draw_term.hecate_estimated_row <- function(term, n, name, spec = NULL, ...) {
  owners <- Filter(function(estimate) any(name %in% estimate$cell_names), find_estimates(spec$strategies))
  same <- vapply(owners, function(one) isTRUE(all(one$counts[match(name, one$cell_names)] == term$counts)), NA)
  if (!all(same)) {
    stop_hecate(c(
      sprintf("Two different estimates have a probability named `%s`.", name[1]),
      i = "Give each its own `prefix` in `estimate_transitions()`."
    ))
  }
  if (!is.null(spec) && !length(owners) && !any(name %in% names(spec$parameters))) {
    stop_hecate(c(
      sprintf("The PSA draws `%s` from an estimate that the model does not use.", name[1]),
      i = "Give the same estimate to `define_strategy(transition = )`, or its `$parameters` to `define_parameters()`."
    ))
  }
  replace(NextMethod(), "targets", list(character()))
}
