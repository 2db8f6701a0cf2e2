survival_at <- function(curve, time) compute_surv(curve, time, type = "survival")

exponential <- function(rate) define_surv_dist("exp", rate = !!rate)

# Two states, in which the share `p` of the living dies in each cycle. The effect is the life years of one person.
curve_model <- function(..., cycles = 5) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, p, 0, 1),
    alive = define_state(years = 1), dead = define_state(years = 0)
  )
  run_model(
    care = care, parameters = define_parameters(...), init = c(1, 0), cycles = cycles, method = "end", effect = years
  )
}

still_alive <- function(model) {
  counts <- get_counts(model)
  counts$count[counts$state_names == "alive"]
}

# The life years for each row of `draws`, none of which may need R.
compiled_years <- function(model, draws) expect_silent(run_psa(model, draws))$psa$.effect

# What `use` (curve_hazard or curve_time) gives in the engine at each of `x`, with `columns` as inputs of the graph.
in_engine <- function(formula, use, x, columns = list()) {
  spec <- list(parameters = list(), cycles = 1, cycle_length = 1)
  graph <- new_graph(1, 1, length(x))
  scope <- new_scope(graph, spec, new_batch(length(x), lapply(columns, rep_len, length(x))), "care")
  curve <- compile_curve(compile_formula(rlang::enquo(formula), scope, "a test"), scope)
  rep_len(as.vector(evaluate_nodes(list(use(curve, input_node(graph, ".at", x))), length(x))[[1]]), length(x))
}

expect_relative <- function(object, expected, within = 1e-9) {
  expect_near(ifelse(object == expected, 0, object / expected - 1), numeric(length(expected)), within)
}
