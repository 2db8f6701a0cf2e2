# The totals of treatment sequences by shared work, as src/core/sequences.h describes. Whatever that cannot do, or finds
# invalid, is left to the sequences as they are written out, a few at a time.

has_sequences <- function(spec) any(vapply(spec$strategies, function(x) length(sequences_in(x)) > 0, NA))

# The sequences that a strategy is, or that it only shares its people among, with their `shares`.
sequences_in <- function(strategy) {
  if (is_sequence(strategy)) {
    return(structure(list(strategy), shares = 1))
  }
  if (!is_tree(strategy) || strategy$depth > 1 || length(strategy$starting_values) || !length(strategy$markov)) {
    return(NULL)
  }
  shares <- lapply(strategy$branches, share_of_branch)
  if (all(lengths(shares)) && abs(sum(unlist(shares)) - 1) <= probability_tolerance) {
    structure(each_field(each_field(strategy$branches, "then"), "strategy"), shares = unlist(shares))
  }
}

share_of_branch <- function(branch) {
  start <- branch$then
  share <- rlang::quo_get_expr(branch$probability)
  plain <- is_start(start) && is_sequence(start$strategy) && start$state == names(start$strategy$states)[1] &&
    identical(rlang::quo_get_expr(start$delay), 0) && !length(branch$values)
  if (plain && is_bare_number(share) && isTRUE(share >= 0)) share
}

with_strategies <- function(spec, names) replace(spec, "strategies", list(spec$strategies[names]))

# As run_lanes().
run_sequence_lanes <- function(spec, batch, record) {
  totals <- if (is.null(record)) shared_totals(spec, batch)
  left <- setdiff(names(spec$strategies), names(totals))
  parts <- lapply_with_progress(split(left, (seq_along(left) - 1) %/% 4), function(names) {
    run_written_lanes(with_strategies(spec, names), batch, record)
  })
  gather <- function(part, first) c(first, do.call(c, unname(lapply(parts, .subset2, part))))[names(spec$strategies)]
  totals <- gather("totals", totals)
  in_one_order <- function(own) own[order(match(names(own), names(totals[[1]])))]
  list(totals = lapply(totals, in_one_order), history = if (!is.null(record)) gather("history", NULL))
}

can_share_work <- function(spec) {
  all(
    !lengths(spec[c("patients", "inflow", "absorbed_share", "readings", "budget")]),
    !isTRUE(spec$totals_by_state) || !is.null(spec$totals_by_line), !is_counting_rule(spec$method),
    length(unique(spec$state_time_limit)) <= 1, length(spec$state_time_limit) %in% c(0, length(spec$strategies))
  )
}

# For those strategies that it can do.
shared_totals <- function(spec, batch) {
  members <- Filter(length, lapply(spec$strategies, sequences_in))
  members <- Filter(function(own) !inherits(own[[1]]$transition, "hecate_rates"), members)
  if (!length(members) || !can_share_work(spec)) {
    return(NULL)
  }
  tryCatch(
    sequence_totals(members, spec, batch),
    hecate_error = function(e) NULL,
    hecate_split = function(split) {
      parts <- batch_parts(batch, split)
      found <- lapply(parts, function(lanes) shared_totals(spec, batch_part(batch, lanes, split)))
      done <- Reduce(intersect, lapply(found, names))
      if (length(done)) lapply(join_leaves(lapply(found, `[`, done)), lapply, `[`, order(unlist(parts)))
    }
  )
}

sequence_totals <- function(members, spec, batch) {
  graph <- new_graph(spec$cycles, min(max(unlist(spec$state_time_limit) %||% Inf), spec$cycles) + 1, batch$size)
  graph$warned <- spec$warned
  common <- new_common(spec, batch)
  scope_of <- function(name) new_scope(graph, spec, batch, name, common)
  layout <- sequence_layout(members)
  values <- names(members[[1]][[1]]$states[[1]]$values)
  first <- scope_of(names(members)[1])
  initial <- sequence_start(members, first)
  lines <- tryCatch(hecate_more_slots = function(signal) list(NULL), lapply(layout$lines, function(line) {
    if (!is.null(initial)) build_line(line, first, values, initial)
  }))
  if (!all(lengths(lines))) {
    return(NULL)
  }
  raise_line_alerts(graph, batch)
  totals <- with_outcomes(solved_totals(layout, lines, values, members, first), node_sum(graph, initial), scope_of)
  if (is.null(spec$totals_by_line)) totals else with_line_totals(totals, layout, lines, members, initial, scope_of)
}

# Those in each state at the start, or NULL if that hangs on the strategy, or some are not in the first line.
sequence_start <- function(members, scope) {
  reads <- scope$graph$own_reads
  firsts <- lapply(members, function(own) names(own[[1]]$lines[[1]]$states))
  counts <- Filter(Negate(is_zero), initial_counts(NULL, scope))
  if (is.null(scope$spec$init) || all(vapply(scope$spec$strategies[names(members)], is_tree, NA))) {
    return(if (scope$graph$own_reads == reads) list(.first = node_sum(scope$graph, counts)))
  }
  plain <- all(vapply(scope$spec$strategies[names(members)], is_sequence, NA)) && scope$graph$own_reads == reads
  if (plain && length(counts) && all(names(counts) %in% Reduce(intersect, firsts))) counts
}

# The distinct `lines`, `beginnings` and `ends`, cut where that leaves the least work.
sequence_layout <- function(members) {
  known <- hashtab()
  at_address <- hashtab("address")
  lines <- list()
  place_of <- function(line) {
    gethash(at_address, line) %||% sethash(at_address, line, gethash(known, line) %||% {
      lines[[length(lines) + 1]] <<- line
      sethash(known, line, length(lines))
    })
  }
  paths <- lapply(do.call(c, unname(members)), function(sequence) vapply(sequence$lines, place_of, 1L))
  depth <- max(lengths(paths))
  paths <- matrix(unlist(lapply(paths, `[`, seq_len(depth))), ncol = depth, byrow = TRUE)
  cuts <- lapply(seq_len(depth), function(cut) {
    list(shared_parts(paths[, seq_len(cut), drop = FALSE]),
         shared_parts(paths[, rev(seq_len(depth)[-seq_len(cut)]), drop = FALSE]))
  })
  # An end is run once for each value.
  values <- length(lines[[1]]$states[[1]]$values)
  best <- cuts[[which.min(vapply(cuts, function(cut) length(cut[[1]]$line) + values * length(cut[[2]]$line), 1))]]
  list(lines = lines, beginnings = best[[1]], ends = best[[2]], beginning_of = best[[1]]$last, end_of = best[[2]]$last)
}

# The distinct leading parts of the rows of `paths`: the `line` that each adds to the part that it `builds_on`, and for
# each row its `last` part.
shared_parts <- function(paths) {
  parts <- list(line = integer(), builds_on = integer(), last = integer(nrow(paths)))
  for (column in seq_len(ncol(paths))) {
    rows <- which(!is.na(paths[, column]))
    rows <- rows[order(paths[rows, column])]
    keys <- paste(paths[rows, column], parts$last[rows])
    new <- rows[!duplicated(keys)]
    before <- length(parts$line)
    parts$line <- c(parts$line, paths[new, column])
    parts$builds_on <- c(parts$builds_on, parts$last[new])
    parts$last[rows] <- before + match(keys, unique(keys))
  }
  parts
}

raise_line_alerts <- function(graph, batch) {
  counts <- node_ids(lapply(graph$alerts, times_raised))
  if (length(counts)) {
    raise_alerts(graph$alerts, run_engine(as_program(graph, 1), batch$size, graph$cycles, counts)$finals, batch)
  }
}

solved_totals <- function(layout, lines, values, members, scope) {
  lanes <- scope$batch$size
  count <- length(layout$end_of)
  check_cells(lanes * count * length(values), "The totals of the sequences", "Use fewer draws or sequences.")
  shares <- counting_weights(scope$spec$method)
  layout[c("lines", "values", "late_share", "early_share")] <- list(lines, length(values), shares[1], shares[2])
  slots <- max(unlist(lapply(lines, function(line) each_field(line$states, "slots"))), 2)
  request <- list(lanes = lanes, steps = scope$spec$cycles, threads = engine_threads(),
                  instruction_set = engine_instruction_set())
  found <- engine_sequences(as_program(scope$graph, slots), layout, request, report_progress)
  dim(found) <- c(lanes, count, length(values))
  Map(members, cumsum(lengths(members)), f = function(own, last) {
    places <- last - length(own) + seq_along(own)
    lapply(setNames(seq_along(values), values),
           function(v) drop(matrix(found[, places, v], lanes) %*% attr(own, "shares")))
  })
}

# Adds the size, the cost and the effect.
with_outcomes <- function(totals, size, scope_of) {
  graph <- size$graph
  totals <- Filter(function(own) all(is.finite(unlist(own, use.names = FALSE))), totals)
  outcomes <- final_values(graph, Map(totals, names(totals), f = function(own, name) {
    nodes <- Map(input_node, list(graph), paste(".total", name, names(own)), own)
    c(list(.n_indiv = size), compile_outcomes(setNames(nodes, names(own)), scope_of(name)))
  }))
  Filter(function(own) all(is.finite(c(own$.cost, own$.effect, 1 / own$.n_indiv))), Map(c, totals, outcomes))
}

final_values <- function(graph, nodes) {
  ids <- nested_ids(nodes)
  finals <- unique(unlist(ids, use.names = FALSE))
  nested_results(ids, finals, if (length(finals)) run_engine(as_program(graph, 1), graph$lanes, 1, finals)$finals)
}

is_first_in <- function(table, key) is.null(gethash(table, key)) && sethash(table, key, TRUE)

# Enough of the strategies to have every line in one of them.
covering_spec <- function(spec) {
  # By value, since readRDS() gives each sequence its own copy of a line.
  seen <- hashtab()
  at_address <- hashtab("address")
  is_new <- function(line) is_first_in(at_address, line) && is_first_in(seen, line)
  strategies <- lapply(spec$strategies, function(strategy) {
    own <- sequences_in(strategy)
    if (length(own)) Filter(function(sequence) any(vapply(sequence$lines, is_new, NA)), own) else list(strategy)
  })
  names <- rep(names(strategies), lengths(strategies))
  replace(spec, "strategies", list(setNames(do.call(c, unname(strategies)), make.unique(names, " "))))
}
