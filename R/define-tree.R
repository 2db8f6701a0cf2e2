#' Define a decision tree
#'
#' A tree is a chance node and its branches. A branch ends, leads to another tree, or leads into a Markov strategy.
#' The strategies of [run_model()] are the only decision node, and trees, Markov strategies and mixtures of the two
#' can be compared in one model.
#'
#' # Probabilities and values
#'
#' The probabilities at a node must sum to 1, and one of them may be `C`, the rest. Values add up along a path, and a
#' value that a branch omits is 0. Beneath a branch of probability zero (at most 1e-15), a probability or value may be
#' undefined, as Bayes' rule gives 0/0 after a test result that cannot occur. A Markov strategy must be valid even if
#' nobody joins it.
#'
#' A tree can be used in several places, and the same branch name at several nodes. Formulas are evaluated when the
#' model is run, so in a `for` loop write `!!i` for the present value of `i`.
#'
#' # Time
#'
#' A tree takes no time. Its values fall in the first cycle, in full under every `method`, and [discount()] treats them
#' so unless it is given `time`. `model_time` and `state_time` are an error in a branch.
#'
#' The total of `init` (by default 1000 people) goes through the tree, which alone decides who starts in which state.
#' A model with a tree cannot have `inflow`.
#'
#' # Markov strategies
#'
#' Those who reach `start_in()` join the strategy at the start of cycle `delay + 1`, and pay its starting values and
#' those of their state then. `model_time`, and so discounting, runs from the start of the model; `state_time` starts
#' at 1 on joining. While they wait they are in no state and accrue nothing, so give the branch the values of that
#' time. A delay that reaches past the last cycle gives a warning.
#'
#' All paths into one strategy form one cohort, which is what `state_count()` counts. A tree may lead into several
#' strategies; [get_counts()] and its kin then add up states of the same name. People whose path ends in the tree are
#' in none of these tables, and count as absorbed for [until_absorbed()]. `get_values(by_state = TRUE)` lists the
#' branches' values under `"(tree)"`.
#'
#' # Patients
#'
#' Under [run_microsim()] a plain tree gives each patient the expected values for their characteristics. A tree that
#' leads into Markov strategies sends each patient down one path at random. A strategy with [define_event_times()]
#' must then be the only one that it leads into.
#'
#' @param ... For `define_tree()`, named branches. For `define_branch()`, the probability, without a name, and then
#'   named values. These are [formulas], and the values of one branch may use one another.
#' @param starting_values Paid by everyone who reaches this node, from [define_starting_values()].
#' @param probability The probability, if you prefer to name it. The name must be written in full.
#' @param then What follows: a tree, or `start_in()`. By default the path ends.
#' @param strategy From [define_strategy()].
#' @param state The name of the state to start in.
#' @param delay The number of whole cycles before joining. It may use parameters.
#' @return `define_tree()` gives a `hecate_tree`, for [run_model()] or a branch's `then`. The others give its parts.
#' @seealso [get_paths()], [get_probability()], [prob_positive()], [plot.hecate_tree()], and the example
#'   `system.file("examples", "arteritis.R", package = "hecate")`.
#' @examples
#' long_run <- define_strategy(
#'   transition = define_transition(
#'     state_names = c("well", "ill", "dead"),
#'     C, 0.05, 0.01,
#'     0, C, 0.2,
#'     0, 0, 1
#'   ),
#'   well = define_state(cost = 0, qaly = discount(0.9, 0.035)),
#'   ill = define_state(cost = discount(3000, 0.035), qaly = discount(0.6, 0.035)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' recovery <- define_tree(
#'   cured = define_branch(p_cure, then = start_in(long_run, "well")),
#'   not_cured = define_branch(C, cost = 2000, qaly = 0.4,
#'                             then = start_in(long_run, "ill", delay = 1))
#' )
#' surgery <- define_tree(
#'   dies = define_branch(0.02),
#'   survives = define_branch(C, then = recovery),
#'   starting_values = define_starting_values(cost = 25000)
#' )
#' surgery
#'
#' model <- run_model(
#'   surgery = surgery, drugs = recovery,
#'   parameters = define_parameters(p_cure = dispatch_strategy(surgery = 0.8, drugs = 0.4)),
#'   cycles = 30, cost = cost, effect = qaly
#' )
#' summary(model)
#' @export
define_tree <- function(..., starting_values = define_starting_values()) {
  branches <- rlang::list2(...)
  if (!length(branches)) stop_hecate("A tree needs at least one branch, such as `cured = define_branch(C)`.")
  check_branch_count(length(branches))
  check_names(branches, "branch")
  for (i in seq_along(branches)) {
    check_class(branches[[i]], "hecate_branch", "a branch from `define_branch()`", names(branches)[i])
  }
  check_class(starting_values, "hecate_starting_values", "made by `define_starting_values()`")
  rest <- names(branches)[vapply(branches, function(branch) is_complement(branch$probability), NA)]
  if (length(rest) > 1) {
    stop_hecate(c(
      sprintf("Only one branch of a node can be `C`, but %s are.", enumerate(rest, "\"")),
      i = sprintf("It is the node with the branches %s.", enumerate(names(branches), "\"")),
      i = enclosing_branches()
    ))
  }
  new_tree(branches, starting_values)
}

# A subtree has no path until it is used, unless it is written inside the tree that uses it.
enclosing_branches <- function() {
  calls <- lapply(sys.calls(), `attributes<-`, NULL)
  route <- unlist(lapply(seq_along(calls), function(frame) {
    if (identical(sys.function(frame), define_tree)) {
      running <- function(branch) any(vapply(calls[-seq_len(frame)], identical, NA, branch))
      head(names(Filter(running, as.list(calls[[frame]])[-1])), 1)
    }
  }))
  if (length(route)) sprintf("It follows the branch %s.", paste0("\"", route, "\"", collapse = " > "))
}

# An environment, because R walks and saves nested lists once for each path, and a shared subtree has many.
new_tree <- function(branches, starting_values) {
  following <- lapply(unname(branches), .subset2, "then")
  depth <- 1 + max(vapply(following, function(then) if (is_tree(then)) then$depth else 0, 1))
  if (depth > limits$tree_depth) {
    stop_hecate(c(
      sprintf("The tree is more than %s nodes deep.", show_number(limits$tree_depth)),
      i = "Events that repeat over time are better written as a Markov strategy."
    ))
  }
  markov <- lapply(following, function(then) if (is_start(then)) list(then$strategy) else then$markov)
  fields <- list(
    branches = branches, starting_values = starting_values, depth = depth,
    markov = unique(unlist(markov, recursive = FALSE))
  )
  tree <- new_object(list2env(fields, parent = saving_order(following), hash = FALSE), "hecate_tree")
  lockEnvironment(tree, bindings = TRUE)
  tree
}

# R saves an environment's parent first, and each environment once. With every 50th level below listed there, lowest
# first, saveRDS() and readRDS() do not recurse deep enough to overflow the C stack.
saving_order <- function(following) {
  below <- lapply(Filter(is_tree, following), function(then) {
    c(parent.env(then)$levels, if (then$depth %% 50 == 0) list(then))
  })
  levels <- unique(unlist(below, recursive = FALSE))
  if (is.null(levels)) emptyenv() else list2env(list(levels = levels), parent = emptyenv(), hash = FALSE)
}

is_tree <- function(x) inherits(x, "hecate_tree")
is_start <- function(x) inherits(x, "hecate_start_in")

# `probability` follows the dots so that R does not take a value called `p` or `prob` for it.
#' @rdname define_tree
#' @export
define_branch <- function(..., probability, then = NULL) {
  formulas <- capture_formulas(...)
  unnamed <- !nzchar(rlang::names2(formulas))
  chances <- c(if (!missing(probability)) capture_formulas({{ probability }}), formulas[unnamed])
  if (length(chances) != 1) {
    stop_hecate(c(
      if (length(chances)) "A branch has one probability; all else needs a name." else "A branch needs a probability.",
      i = "Write it first and without a name, as in `define_branch(0.3, cost = 100, then = next_tree)`."
    ))
  }
  if (inherits(then, "hecate_strategy")) {
    stop_hecate(c(
      "A branch into a Markov strategy must say in which state it starts.",
      i = sprintf("Write `then = start_in(strategy, \"%s\")`.", names(then$states)[1])
    ))
  }
  if (!is.null(then)) check_class(then, c("hecate_tree", "hecate_start_in"), "a tree or `start_in()`")
  values <- check_formula_names(formulas[!unnamed], "value")
  new_object(list(probability = chances[[1]], values = values, then = then), "hecate_branch")
}

#' @rdname define_tree
#' @export
start_in <- function(strategy, state, delay = 0) {
  check_class(strategy, "hecate_strategy", "a Markov strategy from `define_strategy()`")
  check_string(state)
  delay <- capture_formulas({{ delay }})[[1]]
  if (!length(all.vars(delay))) check_number(rlang::eval_tidy(delay), min = 0, whole = TRUE, name = "delay")
  check_known(state, names(strategy$states), "state", i = "It is named in `start_in()`.", i = enclosing_branches())
  new_object(list(strategy = strategy, state = state, delay = delay), "hecate_start_in")
}

#' @export
strategy_states.hecate_tree <- function(strategy) all_states(strategy$markov)
