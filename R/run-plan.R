# Runs a compiled plan, and refuses any result that is not a finite number.

# A program, and where in the engine's output each result will be. The graph can still grow afterwards.
prepare_run <- function(plan, record = NULL) {
  graph <- plan$graph
  totals <- lapply(plan$strategies, .subset2, "totals")
  faults <- lapply(plan$strategies, function(strategy) {
    parts <- c(strategy$sound, strategy$totals, list(1 / strategy$size))
    new_node(graph, "dot", interleave(unname(parts), list(constant_node(graph, 0))))
  })
  alerts <- lapply(graph$alerts, function(alert) running_total(node_ifelse(node_is_na(alert$condition), 0, alert$condition)))
  weight <- if (is.null(plan$batch$weights)) 1 else input_node(graph, ".weights", plan$batch$weights)
  tables <- if (!is.null(record)) lapply(plan$strategies, record_nodes, record)
  as_ids <- function(x, by = 1) if (is_node(x)) (x * by)$id else lapply(x, as_ids, by)
  job <- list(totals = as_ids(totals), fault = node_sum(graph, faults)$id, alerts = node_ids(alerts), tables = as_ids(tables, weight))
  job$program <- as_program(graph, graph$longest_tunnel %||% 1)
  job
}

# `record` names the tables wanted, each a (nested) list of nodes.
record_nodes <- function(strategy, record) {
  for_each_name(record, function(name) if (is.function(strategy[[name]])) strategy[[name]]() else strategy[[name]])
}

run_plan <- function(plan, record = NULL, job = prepare_run(plan, record)) {
  finals <- unique(c(unlist(job$totals, use.names = FALSE), job$fault, job$alerts))
  sums <- as.integer(unique(unlist(job$tables, use.names = FALSE)))
  found <- run_program(job$program, plan, finals, sums)
  final <- function(id) found$finals[[match(id, finals)]]
  if (anyNA(final(job$fault))) diagnose_lane(plan$spec, batch_lanes(plan$batch, which(is.na(final(job$fault)))[1]))
  raise_alerts(plan, lapply(job$alerts, final))
  list(
    totals = rapply(job$totals, final, how = "list"),
    history = if (!is.null(record)) rapply(job$tables, function(id) found$sums[[match(id, sums)]], how = "list")
  )
}

run_program <- function(program, plan, finals, sums) {
  lanes <- plan$batch$size
  steps <- plan$spec$cycles
  check_cells(steps * length(sums), "The tables by cycle", "Use fewer cycles or states.")
  if (lanes >= 256) program <- tabulate_shared(program, steps)
  # Parts begin at a multiple of the engine's widest block, so that they give the very same numbers as the whole.
  blocks <- lanes %/% 64
  count <- if (length(sums) || isTRUE(plan$graph$holds_lanes)) 1 else min(worker_count(), blocks %/% 16)
  if (count <= 1) {
    return(run_engine(program, lanes, steps, finals, sums = sums, progress = report_progress))
  }
  firsts <- 64 * floor(blocks * (seq_len(count) - 1) / count)
  parts <- Map(function(first, last) program_part(program, (first + 1):last), firsts, c(firsts[-1], lanes))
  list(finals = combine_leaves(map_parts(parts, part_runner(steps, finals)), unlist))
}

program_part <- function(program, lanes) {
  inputs <- program$op == "input"
  program$data[inputs] <- lapply(program$data[inputs], `[`, lanes)
  list(program = program, lanes = length(lanes))
}

# Made here so that it carries nothing else to a worker.
part_runner <- function(steps, finals) {
  force(steps)
  force(finals)
  function(part) run_engine(part$program, part$lanes, steps, finals)$finals
}

raise_alerts <- function(plan, counts) {
  for (i in seq_along(counts)) {
    alert <- plan$graph$alerts[[i]]
    lanes <- which(counts[[i]] > 0)
    if (length(lanes)) {
      warn_hecate(c(alert$message, i = sprintf("Strategy \"%s\".", alert$strategy), i = describe_lane(plan$batch, lanes[1])),
                  "hecate_formula_warning")
    }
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
      plan <- if (is.null(spec$patients)) tryCatch(compile_plan(spec, new_batch(1, columns, live = TRUE)), hecate_error = function(e) NULL)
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
