# Runs a compiled plan, and refuses any result that is not a finite number.

# A program, and the passes through it: one for all strategies that go by cycles, and one for each that goes by events.
prepare_run <- function(plan, record = NULL) {
  graph <- plan$graph
  ends <- vapply(plan$strategies, function(strategy) strategy$until$id %||% 0L, 1L)
  passes <- lapply(unname(split(plan$strategies, ends)), prepare_pass, plan, record)
  tune <- plan$batch$size >= large_batch && all(ends == 0)
  program <- if (tune) tuned_program(graph, plan$spec$cycles) else as_program(graph, graph$longest_tunnel %||% 1)
  list(passes = passes, program = program)
}

# The ids of the nodes to be read, in the shape of the result.
prepare_pass <- function(strategies, plan, record) {
  graph <- plan$graph
  faults <- lapply(strategies, function(strategy) {
    parts <- c(strategy$sound, strategy$totals, list(1 / strategy$size))
    new_node(graph, "dot", interleave(unname(parts), list(constant_node(graph, 0))))
  })
  alerts <- Filter(function(alert) alert$strategy %in% names(strategies), graph$alerts)
  weight <- if (is.null(plan$batch$weights)) 1 else input_node(graph, ".weights", plan$batch$weights)
  as_ids <- function(x, by = 1) if (is_node(x)) (x * by)$id else lapply(x, as_ids, by)
  settled <- lapply(strategies, .subset2, "settled")
  # Once a patient is settled under every strategy, only a table by cycle has any more use for them.
  until <- strategies[[1]]$until %||% if (is.null(record) && all(lengths(settled))) Reduce(`&`, settled)
  list(
    totals = as_ids(lapply(strategies, .subset2, "totals")), fault = node_sum(graph, faults)$id,
    tables = as_ids(if (!is.null(record)) lapply(strategies, record_nodes, record), weight),
    by_events = !is.null(strategies[[1]]$until), alerts = alerts, alert_counts = node_ids(lapply(alerts, times_raised)),
    request = list(
      steps = strategies[[1]]$steps %||% plan$spec$cycles, until = until$id %||% 0L,
      bin = strategies[[1]]$bin$id %||% 0L, bins = plan$spec$cycles
    )
  )
}

times_raised <- function(alert) running_total(node_ifelse(node_is_na(alert$condition), 0, alert$condition))

# `record` names the tables wanted, each a (nested) list of nodes.
record_nodes <- function(strategy, record) {
  for_each_name(record, function(name) if (is.function(strategy[[name]])) strategy[[name]]() else strategy[[name]])
}

run_plan <- function(plan, record = NULL, job = prepare_run(plan, record)) {
  results <- lapply(job$passes, run_pass, job$program, plan)
  gather <- function(part) do.call(c, lapply(results, .subset2, part))[names(plan$strategies)]
  list(totals = gather("totals"), history = if (!is.null(record)) gather("history"))
}

run_pass <- function(pass, program, plan) {
  lanes <- plan$batch$size
  request <- pass$request
  refuse_faults <- function(faults) {
    if (anyNA(faults)) diagnose_lane(plan$spec, batch_lanes(plan$batch, which(is.na(faults))[1]))
  }
  # An endless loop of events is slow to show, so a few patients go first.
  if (pass$by_events && lanes > 64) {
    refuse_faults(do.call(run_engine, c(list(program, 64, finals = pass$fault), request))$finals[[1]])
  }
  request$finals <- unique(c(unlist(pass$totals, use.names = FALSE), pass$fault, pass$alert_counts))
  request$sums <- as.integer(unique(unlist(pass$tables, use.names = FALSE)))
  found <- run_program(program, plan, request)
  final <- function(id) found$finals[[match(id, request$finals)]]
  refuse_faults(final(pass$fault))
  Map(raise_alert, pass$alerts, lapply(pass$alert_counts, final), list(plan$batch))
  list(
    totals = rapply(pass$totals, final, how = "list"),
    history = rapply(pass$tables, function(id) found$sums[[match(id, request$sums)]], how = "list")
  )
}

run_program <- function(program, plan, request) {
  lanes <- plan$batch$size
  check_cells(request$bins * length(request$sums), "The tables by cycle", "Use fewer cycles or states.")
  # Parts begin at a multiple of the engine's widest block, so that they give the very same numbers as the whole.
  blocks <- lanes %/% 256
  count <- if (length(request$sums) || isTRUE(plan$graph$holds_lanes)) 1 else min(worker_count(), blocks %/% 4)
  if (count <= 1) {
    return(do.call(run_engine, c(list(program, lanes, progress = report_progress), request)))
  }
  firsts <- 256 * floor(blocks * (seq_len(count) - 1) / count)
  parts <- Map(function(first, last) program_part(program, (first + 1):last), firsts, c(firsts[-1], lanes))
  list(finals = join_leaves(map_parts(parts, part_runner(request))))
}

program_part <- function(program, lanes) {
  inputs <- program$op == "input"
  program$data[inputs] <- lapply(program$data[inputs], `[`, lanes)
  list(program = program, lanes = length(lanes))
}

# Made here so that it carries nothing else to a worker.
part_runner <- function(request) {
  force(request)
  function(part) do.call(run_engine, c(part, request))$finals
}

raise_alert <- function(alert, counts, batch) {
  lanes <- which(counts > 0)
  if (length(lanes)) {
    warn_hecate(c(alert$message, i = sprintf("Strategy \"%s\".", alert$strategy), i = describe_lane(batch, lanes[1])),
                "hecate_formula_warning")
  }
}

# A function of named numbers for `names` that returns the model run at them. It compiles only once where it can.
model_runner <- function(model, names) {
  spec <- model$spec
  kept <- NULL
  function(values) {
    columns <- as.list(setNames(as.double(values), names))
    spec$parameters[names] <- lapply(columns, rlang::new_quosure, baseenv())
    if (is.null(kept)) {
      plan <- if (is.null(spec$patients)) tryCatch(compile_plan(spec, new_batch(1, columns, live = TRUE)),
                                                   hecate_error = function(e) NULL)
      reusable <- !is.null(plan) && !isTRUE(plan$graph$holds_lanes)
      kept <<- if (reusable) list(plan = plan, job = prepare_run(plan, history_tables)) else list()
    }
    if (!length(kept)) {
      return(run_spec(spec))
    }
    plan <- kept$plan
    job <- kept$job
    plan$batch$columns <- columns
    inputs <- plan$graph$inputs
    job$program$data[node_ids(inputs)] <- columns[names(inputs)]
    new_model(spec, run_plan(plan, history_tables, job))
  }
}
