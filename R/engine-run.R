# The one place that calls the engine.

engine_threads <- function() {
  threads <- getOption("hecate.threads")
  if (!is.null(threads)) {
    return(check_number(threads, min = 1, max = 1024, whole = TRUE, name = "options(hecate.threads)"))
  }
  usable_cores()
}

engine_instruction_set <- function() {
  available <- engine_instruction_sets()
  match_choice(getOption("hecate.instructions", available[1]), available, "options(hecate.instructions)")
}

# The graph as plain vectors, which can also be sent to another process. The engine tunes it if the batch is `large`.
as_program <- function(graph, slots = graph$slots, large = FALSE) {
  c(graph_program(graph), list(slots = slots, large = large))
}

# `finals`, `histories` and `sums` are node ids; see src/core/batch.h for them and the rest.
run_engine <- function(program, lanes, steps, finals = integer(), histories = integer(), sums = integer(), until = 0L,
                       bin = 0L, bins = steps, all_slots = FALSE, weights = NULL,
                       progress = function(done) NULL, meanwhile = function() NULL) {
  request <- list(
    lanes = lanes, steps = steps, finals = finals, histories = histories, sums = sums, until = until, bin = bin,
    bins = bins, all_slots = all_slots, weights = as.double(weights), threads = engine_threads(),
    instruction_set = engine_instruction_set()
  )
  in_model <- TRUE
  aside <- function() {
    in_model <<- FALSE
    meanwhile()
    in_model <<- TRUE
  }
  withCallingHandlers(
    engine_run(program, request, progress, aside),
    # R's distribution functions warn of lost precision, also in branches that are not taken.
    warning = function(w) if (in_model) tryInvokeRestart("muffleWarning"),
    `std::bad_alloc` = function(e) stop_hecate("There is not enough memory to run this model.")
  )
}

# Each node's values as an array of slots x cycles x lanes, with 1 in place of what it does not depend on.
evaluate_nodes <- function(nodes, lanes = 1) {
  if (!length(nodes)) {
    return(list())
  }
  graph <- nodes[[1]]$graph
  if (bitwAnd(joint_dependence(nodes), by_lane)) graph$holds_lanes <- TRUE
  in_time <- vapply(nodes, depends_on, NA, by_cycle)
  found <- run_engine(as_program(graph), lanes, if (any(in_time)) graph$cycles else 1, node_ids(nodes[!in_time]),
                      node_ids(nodes[in_time]), all_slots = TRUE)
  values <- vector("list", length(nodes))
  values[in_time] <- found$histories
  values[!in_time] <- found$finals
  Map(function(x, node) {
    shape <- c(if (depends_on(node, by_clock)) graph$slots else 1, if (depends_on(node, by_cycle)) graph$cycles else 1)
    array(x, c(shape, if (depends_on(node, by_lane)) lanes else 1))
  }, values, nodes)
}

# Each node's value in one step of a batch of one; a vector by slot for those that depend on the clock.
evaluate_at_step <- function(nodes, step) {
  setNames(run_engine(as_program(nodes[[1]]$graph), 1, step, node_ids(nodes), all_slots = TRUE)$finals, names(nodes))
}
