# Runs a compiled plan, and refuses any result that is not a finite number.

# From this many lanes the engine tunes a program before it runs it.
large_batch <- 256

# A program, and the passes through it: one for all strategies that go by cycles, and one for each that goes by events.
prepare_run <- function(plan, record = NULL) {
  ends <- vapply(plan$strategies, function(strategy) strategy$until$id %||% 0L, 1L)
  passes <- lapply(unname(split(plan$strategies, ends)), prepare_pass, plan, record)
  sized_job(list(passes = passes, program = as_program(plan$graph, plan$graph$longest_tunnel)), plan$batch$size)
}

sized_job <- function(job, lanes) {
  job$program$large <- lanes >= large_batch && !any(vapply(job$passes, .subset2, NA, "by_events"))
  job
}

# The ids of the nodes to be read, in the shape of the result.
prepare_pass <- function(strategies, plan, record) {
  graph <- plan$graph
  parts <- lapply(strategies,
                  function(strategy) c(node_vector(graph, strategy$sound), strategy$totals, 1 / strategy$size))
  parts <- do.call(c, unname(parts))
  # Zero times each, which is NaN if one is not finite.
  fault <- node_dot(graph, nodes_at(graph, interleave(constant_node(graph, 0)$id, node_ids(parts))))
  alerts <- Filter(function(alert) alert$strategy %in% names(strategies), graph$alerts)
  settled <- lapply(strategies, .subset2, "settled")
  # Once a patient is settled under every strategy, only a table by cycle has any more use for them.
  until <- strategies[[1]]$until %||% if (is.null(record) && all(lengths(settled))) Reduce(`&`, settled)
  pass <- list(
    totals = nested_ids(lapply(strategies, .subset2, "totals")), fault = fault$id,
    tables = if (!is.null(record)) nested_ids(lapply(strategies, record_steps, record)),
    by_events = !is.null(strategies[[1]]$until), alerts = alerts, alert_counts = node_ids(lapply(alerts, times_raised))
  )
  pass$request <- list(
    steps = strategies[[1]]$steps %||% graph$cycles, until = until$id %||% 0L,
    bin = strategies[[1]]$bin$id %||% 0L, bins = graph$cycles,
    finals = unique(c(unlist(pass$totals, use.names = FALSE), pass$fault, pass$alert_counts)),
    sums = as.integer(unique(unlist(pass$tables, use.names = FALSE)))
  )
  pass
}

# A node becomes its id, and a list or vector of nodes their named ids.
nested_ids <- function(x) {
  if (is_node(x)) {
    return(x$id)
  }
  flat <- is_node_vector(x) || length(x) && all(vapply(x, is_node, NA))
  if (flat) setNames(node_ids(x), rlang::names2(x)) else lapply(x, nested_ids)
}

# `nested`, from nested_ids(), with what the engine `found` for each of `ids` in place of it.
nested_results <- function(nested, ids, found) {
  places <- replace(integer(max(ids, 0)), ids, seq_along(ids))
  fill <- function(x) {
    if (is.list(x)) {
      lapply(x, fill)
    } else if (is.null(names(x))) {
      found[[places[x]]]
    } else {
      setNames(found[places[x]], names(x))
    }
  }
  if (!is.null(nested)) fill(nested)
}

times_raised <- function(alert) running_total(node_ifelse(node_is_na(alert$condition), 0, alert$condition))

run_plan <- function(plan, record = NULL, job = prepare_run(plan, record)) {
  results <- lapply(job$passes, run_pass, job$program, plan)
  gather <- function(part) do.call(c, lapply(results, .subset2, part))[names(plan$strategies)]
  list(totals = gather("totals"), history = if (!is.null(record)) gather("history"))
}

run_pass <- function(pass, program, plan) {
  # An endless loop of events is slow to show, so a few patients go first.
  if (pass$by_events && plan$batch$size > 64 && !isTRUE(plan$batch$allows_invalid)) {
    refuse_faults(run_engine(program, 64, pass$request$steps, pass$fault, until = pass$request$until)$finals[[1]], plan)
  }
  read_pass(pass, run_program(program, plan, pass$request), plan)
}

refuse_faults <- function(faults, plan) {
  if (anyNA(faults)) diagnose_lane(plan$spec, batch_lanes(plan$batch, which(is.na(faults))[1]))
}

# The totals and tables in what the engine `found`.
read_pass <- function(pass, found, plan) {
  request <- pass$request
  final <- function(id) found$finals[[match(id, request$finals)]]
  if (isTRUE(plan$batch$allows_invalid)) {
    found$finals <- lapply(found$finals, `+`, final(pass$fault))
  } else {
    refuse_faults(final(pass$fault), plan)
  }
  raise_alerts(pass$alerts, lapply(pass$alert_counts, final), plan$batch)
  history <- nested_results(pass$tables, request$sums, found$sums)
  list(
    totals = nested_results(pass$totals, request$finals, found$finals),
    history = if (!is.null(history) && has_closing_step(plan)) lapply(history, close_tables) else history
  )
}

run_program <- function(program, plan, request) {
  lanes <- plan$batch$size
  check_cells(request$bins * length(request$sums), "The tables by cycle", "Use fewer cycles or states.")
  count <- if (length(request$sums) || isTRUE(plan$graph$holds_lanes)) 1 else min(worker_count(), lanes %/% 1024)
  if (count <= 1) {
    return(do.call(run_engine,
                   c(list(program, lanes, weights = plan$batch$weights, progress = report_progress), request)))
  }
  sizes <- block_part_sizes(lanes, count)
  parts <- Map(function(size, last) program_part(program, (last - size + 1):last), sizes, cumsum(sizes))
  list(finals = join_leaves(map_parts(parts, part_runner(request))))
}

# Parts begin at a multiple of the engine's widest block, so that they give the very same numbers as the whole.
block_part_sizes <- function(lanes, count) diff(c(256 * floor(lanes %/% 256 * (seq_len(count) - 1) / count), lanes))

program_part <- function(program, lanes) {
  inputs <- program$op == "input" & lengths(program$data) > 1
  program$data[inputs] <- lapply(program$data[inputs], `[`, lanes)
  list(program = program, lanes = length(lanes))
}

# Made here so that it carries nothing else to a worker.
part_runner <- function(request) {
  force(request)
  function(part) do.call(run_engine, c(part, request))$finals
}
