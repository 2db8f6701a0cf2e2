#' Define every sequence of treatments
#'
#' Makes a strategy of each way through several lines of treatment. Whoever moves to the state `via` is at that moment
#' in the first state of the next line, with a new clock. `model_time` runs on.
#'
#' In a line, `strategy` and [dispatch_strategy()] go by the treatment's name, also in parameters, and `line_number` is
#' the line's place. Those who come to a line pay its strategy's starting values as a state's are paid, and those of
#' the `via` that they came by. In the last line `via`, if it is there, is a state like any other.
#'
#' A state is named with its line, as in `"second: treated"`. One that nobody leaves and whose values are all 0
#' in every line, as `"dead"` often is, is one state with its own name.
#'
#' Sequences share their work, so that the time of an analysis follows their distinct beginnings and ends and not their
#' number. That needs a cohort without inflow or [state_count()], probabilities and not rates, and the `method`
#' `"life-table"`, `"beginning"` or `"end"`; otherwise each sequence is run by itself. So is each whose trace is asked
#' for. `get_totals(by_line = TRUE)` gives the totals of each line. See `vignette("sequences")`.
#'
#' @param ... The lines in order, named. Each is a named list of the strategies it offers, all with the same values.
#' @param via The name of the state that leads to the next line.
#' @param keep A formula that says whether a sequence is allowed. In it each line's name is the name of its treatment.
#' @param sequences From `define_sequences()`.
#' @param shares Either numbers named by sequence, which sum to 1 for each first treatment; or a list that has, for each
#'   later line with a choice, numbers named by treatment that sum to 1. Where `keep` rules a treatment out, its share
#'   goes to the others in proportion.
#' @return A named list of strategies, for `run_model(!!!sequences)`. `define_sequences()` names them as in
#'   `"a > c > care"`. `average_sequences()` has one for each first treatment, whose people go on by `shares`.
#' @examples
#' rates <- c(a = 0.3, b = 0.2, c = 0.4)
#' line <- define_strategy(
#'   transition = define_moves(
#'     treated = list(progressed = rate_to_prob(rates[[strategy]] * line_number), dead = 0.03)
#'   ),
#'   treated = define_state(cost = dispatch_strategy(a = 900, b = 1500, c = 400), qaly = 0.8),
#'   progressed = define_state(cost = 0, qaly = 0),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' offered <- list(a = line, b = line, c = line)
#' sequences <- define_sequences(first = offered, second = offered, via = "progressed",
#'                               keep = first != second)
#' model <- run_model(!!!sequences, cycles = 20, cost = cost, effect = qaly)
#' summary(model)
#' head(get_totals(model, by_line = TRUE))
#'
#' mixed <- average_sequences(sequences, list(second = c(a = 0.5, b = 0.2, c = 0.3)))
#' get_icers(run_model(!!!mixed, cycles = 20, cost = cost, effect = qaly))
#' @export
define_sequences <- function(..., via, keep = TRUE) {
  offers <- check_lines(rlang::list2(...), check_string(via))
  choices <- allowed_sequences(lapply(offers, names), rlang::enquo(keep))
  merged <- merged_states(offers, via)
  lines <- Map(offers, names(offers), seq_along(offers), f = function(offer, name, number) {
    Map(new_line, offer, names(offer), name, number, list(if (number < length(offers)) via), list(merged))
  })
  sequences <- lapply(seq_len(nrow(choices)), function(i) sequence_strategy(Map(`[[`, lines, choices[i, ])))
  setNames(sequences, apply(choices, 1, paste, collapse = " > "))
}

check_lines <- function(offers, via) {
  if (length(offers) < 2) {
    stop_hecate("A sequence needs at least two lines, as in `first = list(a = ...), second = ...`.")
  }
  for (line in names(check_names(offers, "line"))) {
    offer <- offers[[line]]
    if (!rlang::is_bare_list(offer) || !length(offer)) stop_argument(line, "a named list of strategies", offer)
    for (treatment in names(check_names(offer, sprintf("treatment of the line `%s`", line)))) {
      place <- sprintf("\"%s\" in the line `%s`", treatment, line)
      check_treatment(offer[[treatment]], place, offers[[1]][[1]], if (line != names(offers)[length(offers)]) via)
    }
  }
  offers
}

check_treatment <- function(strategy, place, first, via) {
  if (!inherits(strategy, "hecate_strategy") || !inherits(strategy$transition, "hecate_transition") ||
        is_sequence(strategy) || is_solved(strategy$transition)) {
    stop_hecate(sprintf("%s must be a strategy with `define_moves()`, `define_transition()` or `define_rates()`.",
                        place))
  }
  if (inherits(strategy$transition, "hecate_rates") != inherits(first$transition, "hecate_rates")) {
    stop_hecate(sprintf("The lines must all have rates or all have probabilities, and %s differs from the first.",
                        place))
  }
  values <- lapply(list(strategy, first), function(x) names(x$states[[1]]$values))
  if (!setequal(values[[1]], values[[2]])) {
    stop_hecate(c(sprintf("%s has the values %s, but the first line has %s.", place, enumerate(values[[1]]),
                          enumerate(values[[2]])),
                  i = "Give every line the same values; write 0 where there is none."))
  }
  if (!is.null(via) && !via %in% names(strategy$states)[-1]) {
    stop_hecate(c(sprintf("%s has no state \"%s\" to lead to the next line.", place, via),
                  i = if (via %in% names(strategy$states)) "`via` cannot be the state that people start in.",
                  i = if (!via %in% names(strategy$states)) suggest_name(via, names(strategy$states))))
  }
}

# A matrix of treatments, with a row for each sequence.
allowed_sequences <- function(treatments, keep) {
  if (rlang::is_formula(rlang::quo_get_expr(keep), lhs = FALSE)) keep <- rlang::as_quosure(rlang::eval_tidy(keep))
  count <- prod(lengths(treatments))
  if (count > limits$sequences_tried) {
    stop_hecate(sprintf("The lines make %s sequences before `keep`, above the limit of %s.", show_number(count),
                        show_number(limits$sequences_tried)))
  }
  choices <- as.matrix(rev(expand.grid(rev(treatments), stringsAsFactors = FALSE)))
  kept <- 0
  allowed <- vapply(seq_len(count), function(i) {
    holds <- tryCatch(rlang::eval_tidy(keep, as.list(choices[i, ])), error = identity)
    if (!rlang::is_bool(unname(holds))) {
      stop_hecate(c(sprintf("`keep` must be TRUE or FALSE for the sequence \"%s\".",
                            paste(choices[i, ], collapse = " > ")),
                    i = if (inherits(holds, "error")) conditionMessage(holds),
                    i = if (!inherits(holds, "error")) sprintf("It is %s.", show_value(holds)),
                    i = sprintf("The lines are %s.", enumerate(names(treatments)))))
    }
    if ((kept <<- kept + holds) > limits$sequences) {
      stop_hecate(c(sprintf("There are more than %s sequences.", show_number(limits$sequences)),
                    i = "Narrow them with `keep`."))
    }
    holds
  }, NA)
  if (!any(allowed)) stop_hecate(sprintf("`keep` leaves no sequence: `%s` is never TRUE.", show_formula(keep)))
  unknown <- setdiff(compared_texts(rlang::quo_squash(keep), names(treatments)), unlist(treatments))
  if (length(unknown)) {
    warn_hecate(c(sprintf("`keep` names the treatment \"%s\", which no line offers.", unknown[1]),
                  i = suggest_name(unknown[1], unique(unlist(treatments)))))
  }
  choices[allowed, , drop = FALSE]
}

# The texts that `code` compares with `lines`, as in `first != "a"` or `"a" %in% c(first, second)`.
compared_texts <- function(code, lines) {
  if (!is.call(code)) {
    return(NULL)
  }
  parts <- as.list(code)[-1]
  if (!rlang::is_call(code, c("==", "!=", "%in%"))) {
    return(unlist(lapply(parts, compared_texts, lines)))
  }
  items <- unlist(lapply(parts, function(part) if (rlang::is_call(part, "c")) as.list(part)[-1] else list(part)), FALSE)
  if (any(vapply(items, rlang::is_symbol, NA, lines))) unlist(Filter(is.character, items))
}

# The names of the states that are one state in all lines.
merged_states <- function(offers, via) {
  strategies <- unlist(unname(offers), recursive = FALSE)
  is_empty_end <- function(strategy, state) {
    entries <- transition_entries(strategy$transition)
    place <- match(state, names(strategy$states))
    own <- strategy$states[[state]]
    closed <- place > 1 && all(entries$to[entries$from == place] == place) && !length(own$starting_values)
    closed && all(formula_kinds(own$values) == formula_kind$zero)
  }
  Filter(x = setdiff(all_states(strategies), via), function(state) {
    all(vapply(Filter(function(x) state %in% names(x$states), strategies), is_empty_end, NA, state))
  })
}

is_sequence <- function(x) inherits(x, "hecate_sequence")

# Shared work reads only the `lines`, so it would miss a change to any other part.
#' @export
`[[<-.hecate_sequence` <- function(x, i, value) {
  if (!identical(x[[i]], value)) {
    stop_hecate(c("A sequence cannot be changed in place, as it shares its lines with the others.",
                  i = "Change the strategy of the line, and call `define_sequences()` again."))
  }
  x
}

#' @export
`$<-.hecate_sequence` <- function(x, name, value) `[[<-.hecate_sequence`(x, name, value)

#' @export
print.hecate_sequence <- function(x, ...) {
  cat("A sequence of treatments\n")
  for (line in x$lines) {
    cat(sprintf("  %s: %s, with %s\n", line$name, line$treatment, enumerate(names(line$strategy$states), "\"")))
  }
  invisible(x)
}

#' @rdname define_sequences
#' @export
average_sequences <- function(sequences, shares) {
  check_given(shares)
  if (!rlang::is_bare_list(sequences) || !length(sequences) || !all(vapply(sequences, is_sequence, NA))) {
    stop_argument("sequences", "made by `define_sequences()`", sequences)
  }
  choices <- do.call(rbind, lapply(sequences, function(x) vapply(x$lines, .subset2, "", "treatment")))
  weights <- if (is.list(shares)) {
    shares_by_line(choices, shares)
  } else {
    named_shares(shares, names(sequences), "sequence")
  }
  lapply(split(seq_along(sequences), in_order(choices[, 1])), function(own) {
    check_share_sum(weights[own], sprintf("The shares of the sequences that begin with \"%s\"", choices[own[1], 1]))
    own <- own[weights[own] > 0]
    define_tree(!!!Map(sequences[own], unname(weights[own]), f = function(sequence, share) {
      define_branch(!!share, then = start_in(sequence, names(sequence$states)[1]))
    }))
  })
}

# A share for each of `names`, 0 where none is given.
named_shares <- function(shares, names, what) {
  check_names(check_numbers(shares, 0, 1, name = "shares"), "share")
  check_known(names(shares), names, what, i = "It is named in `shares`.")
  replace(setNames(numeric(length(names)), names), names(shares), shares)
}

check_share_sum <- function(shares, what) {
  if (!isTRUE(abs(sum(shares) - 1) <= probability_tolerance)) {
    stop_hecate(sprintf("%s sum to %s, not 1.", what, show_number(sum(shares, na.rm = TRUE))))
  }
}

shares_by_line <- function(choices, shares) {
  check_known(names(check_names(shares, "line in `shares`")), colnames(choices)[-1], "later line")
  weights <- rep(1, nrow(choices))
  for (k in seq_len(ncol(choices))[-1]) {
    line <- colnames(choices)[k]
    offered <- unique(choices[, k])
    if (is.null(shares[[line]]) && length(offered) > 1) {
      stop_hecate(sprintf("`shares` has none for the line `%s`.", line))
    }
    own <- named_shares(shares[[line]] %||% setNames(1, offered), offered, "treatment")
    check_share_sum(own, sprintf("The shares of the line `%s`", line))
    before <- apply(choices[, seq_len(k - 1), drop = FALSE], 1, paste, collapse = " > ")
    open <- vapply(split(choices[, k], before), function(allowed) sum(own[unique(allowed)]), 1)
    weights <- ifelse(weights == 0, 0, weights * own[choices[, k]] / open[before])
  }
  weights
}
