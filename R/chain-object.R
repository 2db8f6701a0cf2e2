#' Make a Markov chain to analyse
#'
#' A chain is a transition matrix that is the same in every cycle. Theory then gives life expectancy, the chance of
#' each ending and long-run shares exactly, with no simulation. Every chain function also takes the matrix itself, or a
#' transition that needs no parameters.
#'
#' Each row of a matrix holds the probabilities of moving from one state, and must sum to 1 within 1e-9. Columns are
#' matched to rows by name. States without names are numbered.
#'
#' A transition that changes with `model_time`, `state_time` or `state_count()` is not such a chain, and is an error.
#'
#' @param x A square matrix (also a data frame, table or sparse matrix) of at most 2,000 states; the result of
#'   [define_transition()], [define_rates()], [as_rates()], [estimate_transitions()] or [define_strategy()]; or the
#'   result of [run_model()].
#' @param ... Not used.
#' @param object A chain.
#' @return A `hecate_chain`. `as.matrix()` gives its probabilities and `plot()` its [diagram][transition_diagram].
#'
#'   `summary()` returns a list:
#'   * `irreducible`: whether every state can be reached from every other.
#'   * `regular`: whether it is irreducible with a period of 1, so that it settles to one distribution.
#'   * `absorbing`: whether everyone ends in an absorbing state.
#'   * `states`: the result of [classify_states()].
#'   * `absorption_time` and `absorption_probs`, for an absorbing chain.
#'   * `stationary_distribution`, for a chain with one closed class.
#' @family chain functions
#' @examples
#' course <- define_transition(
#'   state_names = c("well", "ill", "dead"),
#'   C,   0.1, p_die,
#'   0.3, C,   5 * p_die,
#'   0,   0,   1
#' )
#' chain <- as_chain(course, parameters = define_parameters(p_die = 0.02))
#' chain
#' summary(chain)
#' plot(chain)
#' @export
as_chain <- function(x, ...) {
  check_given(x)
  UseMethod("as_chain")
}

#' @export
as_chain.default <- function(x, ...) {
  check_no_dots(...)
  new_object(list(probabilities = stochastic_matrix(x)), "hecate_chain")
}

#' @export
as_chain.hecate_chain <- function(x, ...) {
  check_no_dots(...)
  check_class(x, "hecate_chain", "a chain")
  as_chain(x$probabilities)
}

chain_matrix <- function(x) as_chain(x)$probabilities

#' @export
as.matrix.hecate_chain <- function(x, ...) x$probabilities

#' @export
print.hecate_chain <- function(x, digits = 4, ...) {
  cat(sprintf("A Markov chain of %s\n\n", count_of(nrow(x$probabilities), "state")))
  print_state_matrix(x$probabilities, digits)
  invisible(x)
}

# Zeros are dots, so that the possible moves stand out.
print_state_matrix <- function(x, digits = 4, most = 15) {
  shown <- x[seq_len(min(nrow(x), most)), seq_len(min(ncol(x), most)), drop = FALSE]
  shown[] <- ifelse(shown == 0, ".", show_number(shown, digits))
  print(shown, quote = FALSE, right = TRUE)
  if (nrow(x) > most) cat(sprintf("These are the first %d states. `as.matrix()` gives them all.\n", most))
}

#' @rdname as_chain
#' @export
summary.hecate_chain <- function(object, ...) {
  check_no_dots(...)
  classes <- classify_states(object)
  irreducible <- all(classes$class == 1)
  absorbing <- !any(classes$type == "recurrent")
  fields <- list(
    irreducible = irreducible, regular = irreducible && classes$period[1] == 1, absorbing = absorbing, states = classes,
    absorption_time = if (absorbing) absorption_time(object),
    absorption_probs = if (absorbing) absorption_probs(object),
    stationary_distribution = if (length(closed_classes(classes)) == 1) stationary_distribution(object)
  )
  new_object(fields, "hecate_chain_summary")
}

#' @export
print.hecate_chain_summary <- function(x, digits = 4, ...) {
  table <- x$states
  kind <- if (x$absorbing) {
    "absorbing: everyone ends in a state that cannot be left"
  } else if (x$regular) {
    "regular: it settles to the same shares from any start"
  } else if (x$irreducible) {
    sprintf("irreducible, with a period of %d cycles", table$period[1])
  } else {
    "reducible: some states cannot be reached from others"
  }
  cat(sprintf("A Markov chain of %s. It is %s.\n\n", count_of(nrow(table), "state"), kind))
  shown <- function(values) ifelse(is.na(values), "", show_number(values, digits))
  table$period <- shown(table$period)
  if (x$absorbing) {
    rows <- match(table$state, names(x$absorption_time))
    table[["cycles to absorption"]] <- shown(x$absorption_time[rows])
    endings <- colnames(x$absorption_probs)
    for (end in if (length(endings) > 1) head(endings, 8)) {
      table[[paste("ends in", end)]] <- shown(x$absorption_probs[rows, match(end, endings)])
    }
  } else if (!is.null(x$stationary_distribution)) {
    table[["long-run share"]] <- shown(x$stationary_distribution)
  }
  print(head(table, 30), row.names = FALSE)
  if (nrow(table) > 30) cat("These are the first 30 states. `$states` has them all.\n")
  invisible(x)
}
