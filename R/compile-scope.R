# A scope is one strategy's view of the model, at one place in one formula.

# What the strategies of one compile have in common: the parameters' `definitions`, with TRUE for those that the batch
# sets, and for each meaning of time a table of the terms that no strategy has a part in.
new_common <- function(spec, batch) {
  definitions <- list2env(as.list(spec$parameters), parent = emptyenv())
  for (name in c(names(batch$columns), names(batch$variants))) definitions[[name]] <- TRUE
  list(definitions = definitions, tables = hashtab())
}

new_scope <- function(graph, spec, batch, strategy, common = new_common(spec, batch)) {
  microsim_only <- function(name) {
    c(sprintf("`%s` needs each patient's history, which a cohort does not have.", name),
      i = "Use `run_microsim()` in place of `run_model()`.")
  }
  scope <- list(
    graph = graph, spec = spec, batch = batch, strategy = strategy,
    # In a sequence, the line that is being compiled, and its treatment, which formulas then take for the strategy.
    line = NULL, treatment = NULL,
    definitions = common$definitions, tables = common$tables,
    # The parameters compiled so far, each as list(term, whether it is this strategy's own), and those that are not.
    terms = NULL, shared = NULL,
    # A node for each of model_time, state_time and so on, or the error that using it is.
    leaves = list(),
    # Names that are neither parameters nor reserved, such as trackers; and a patient's scope on entering a state.
    extras = list(), on_entering = NULL,
    # The formula, its name in messages, its outside names, and how deep the compiler is in it, in a curve, and in all.
    formula = NULL, where = NULL, env = NULL, depth = 0, layers = NULL, stack = NULL,
    # The parameters under way, the last of them, and whether this is an analysis's formula for it.
    active = NULL, defining = NULL, in_variant = NULL,
    # The other values of a state; local variables; and the block or function that has them, from new_frame().
    siblings = NULL, locals = NULL, frame = NULL, in_function = NULL,
    # Only some cycles or lanes will use this; nothing here looks across cycles; a function may stand here as a value.
    guarded = NULL, one_cycle = NULL, allow_function = NULL
  )
  with_leaves(
    scope, model_time = cycle_node(graph), state_time = clock_node(graph),
    previous_state = microsim_only("previous_state"), visits = microsim_only("visits()"),
    counts = "`state_count()` works only in the transitions, values and inflow of a Markov cohort."
  )
}

# The same strategy with other leaves, in which the parameters are compiled afresh.
with_leaves <- function(scope, ...) {
  leaves <- list(...)
  scope$leaves[names(leaves)] <- leaves
  times <- scope$leaves[c("model_time", "state_time", "fixed_time", "discount")]
  key <- lapply(unname(times), function(leaf) if (is_node(leaf)) leaf$id else leaf)
  scope$shared <- gethash(scope$tables, key) %||% sethash(scope$tables, key, new.env(parent = emptyenv()))
  scope$terms <- new.env(parent = emptyenv())
  scope
}

# What is being compiled reads something that is this strategy's own, and so cannot serve the others.
note_own_read <- function(scope) {
  graph <- scope$graph
  graph$own_reads <- graph$own_reads + 1L
}

scope_strategy <- function(scope) {
  note_own_read(scope)
  scope$treatment %||% scope$strategy
}

scope_leaf <- function(scope, name) {
  leaf <- scope$leaves[[name]]
  if (is.character(leaf)) stop_formula(scope, leaf, class = "hecate_error_context")
  if (name != "model_time" && name != "state_time") note_own_read(scope)
  leaf
}

model_time <- function(scope) scope_leaf(scope, "model_time")

clock_leaves <- function(scope) Filter(is_node, scope$leaves[c("model_time", "state_time")])

has_cycles <- function(scope) is_node(scope$leaves$model_time)

describe_line <- function(line, treatment) sprintf("It is \"%s\" in the line `%s`.", treatment, line)

stop_formula <- function(scope, message, class = NULL) {
  stop_hecate(c(
    message[1],
    i = if (!is.null(scope$formula)) sprintf("In %s: `%s`.", scope$where, show_formula(scope$formula)),
    i = if (!is.null(scope$strategy)) sprintf("Strategy \"%s\".", scope$strategy),
    i = if (!is.null(scope$line)) describe_line(scope$line, scope$treatment),
    message[-1]
  ), class = class)
}

# Passes on a warning, once in a run.
warn_once <- function(scope, message, key = message[1]) {
  graph <- scope$graph
  if (!key %in% graph$warned) {
    graph$warned <- c(graph$warned, key)
    warn_hecate(c(message, i = sprintf("In %s: `%s`.", scope$where, show_formula(scope$formula))),
                "hecate_formula_warning")
  }
}

# export_workbook() keeps apart the terms that a reader knows by name; see R/workbook-compile.R for each `kind`.
with_label <- function(term, scope, kind, ...) {
  if (is.null(scope$batch$labeller)) term else scope$batch$labeller(term, scope, kind, ...)
}
