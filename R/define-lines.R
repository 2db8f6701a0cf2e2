# A sequence of treatments written out as one Markov strategy, from parts that all sequences share.

# One treatment in one line. Besides what it is given, its own `states`, `moves`, `paid` moves and `starting` values, as
# they stand in a sequence: states have their full names, NA is the next line, and formulas know their line.
new_line <- function(strategy, treatment, name, number, via, merged) {
  tag <- list(name = name, treatment = treatment, number = as.double(number))
  marked <- function(formulas) {
    code <- formula_kinds(as.list(formulas)) == formula_kind$code
    formulas[code] <- lapply(unclass(formulas)[code],
                             function(x) rlang::new_quosure(call("in_line", x, tag), baseenv()))
    formulas
  }
  own <- names(strategy$states)
  full <- replace(ifelse(own %in% merged, own, paste0(name, ": ", own)), own %in% via, NA)
  entries <- transition_entries(strategy$transition)
  kept <- !is.na(full[entries$from])
  states <- lapply(setNames(strategy$states, full)[!is.na(full)], function(state) {
    replace(state, c("values", "starting_values"), list(marked(state$values), marked(state$starting_values)))
  })
  paid <- lapply(strategy$transition_values, function(paid) {
    pays <- kept & pays_on(paid, own[entries$from], own[entries$to])
    list(from = full[entries$from[pays]], to = full[entries$to[pays]], values = marked(paid$values))
  })
  c(tag, list(
    strategy = strategy, via = via, states = states, paid = paid, starting = marked(strategy$starting_values),
    moves = list(from = full[entries$from[kept]], to = full[entries$to[kept]],
                 formulas = marked(entries$formulas[kept])),
    leaving = if (!is.null(via)) marked(strategy$states[[via]]$starting_values)
  ))
}

# The one of the `lines` that each state is in, or else its own name.
line_of <- function(states, lines) {
  found <- states
  for (line in lines[order(nchar(lines))]) found[startsWith(states, paste0(line, ": "))] <- line
  found
}

# Only the compiler sees this called; see R/build-lines.R.
in_line <- function(formula, line) stop_outside_formula("in_line")

# Which of the moves between states of these names pay `paid`. Staying counts only if the state is named at both ends.
pays_on <- function(paid, from, to) {
  (is.null(paid$from) | from %in% paid$from) & (is.null(paid$to) | to %in% paid$to) &
    (from != to | !is.null(paid$from) & !is.null(paid$to))
}

# Besides what any strategy has, its `lines`, and `arrival_values`: those paid as a state's are, but only by those who
# come `to` it `from` certain others.
sequence_strategy <- function(lines) {
  states <- do.call(c, unname(each_field(lines, "states")))
  # The states that the lines share come last.
  states <- states[order(names(states) %in% names(states)[duplicated(names(states))])]
  states <- states[!duplicated(names(states))]
  firsts <- c(vapply(lines, function(line) names(line$states)[1], "")[-1], NA)
  onward <- function(to, k) replace(to, is.na(to), firsts[k])
  moves <- each_field(lines, "moves")
  from <- match(unlist(each_field(moves, "from")), names(states))
  to <- match(unlist(Map(onward, each_field(moves, "to"), seq_along(lines))), names(states))
  once <- !duplicated(from * length(states) + to)
  paid <- lapply(seq_along(lines), function(k) {
    do.call(c, lapply(lines[[k]]$paid, function(own) {
      Map(own$from, onward(own$to, k), USE.NAMES = FALSE, f = function(from, to) {
        new_object(list(from = from, to = to, values = own$values), "hecate_transition_values")
      })
    }))
  })
  arrivals <- lapply(seq_along(lines)[-1], function(k) {
    lapply(Filter(length, list(lines[[k - 1]]$leaving, lines[[k]]$starting)), function(values) {
      list(from = names(lines[[k - 1]]$states), to = firsts[[k - 1]], values = values)
    })
  })
  kind <- intersect(class(lines[[1]]$strategy$transition), "hecate_rates")
  new_object(class = c("hecate_sequence", "hecate_strategy"), list(
    transition = new_listed_transition(names(states), from[once], to[once],
                                       do.call(c, each_field(moves, "formulas"))[once], kind),
    states = states, starting_values = lines[[1]]$starting, transition_values = c(list(), do.call(c, paid)),
    arrival_values = do.call(c, arrivals), lines = lines
  ))
}
