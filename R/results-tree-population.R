# A tree's numbers for a model's population: one cohort, weighted subgroups, or patients.

# For each of the strategies `names`, the sum of `read(name, built, evaluate, weigh)` over parts of the population.
# `evaluate(nodes)` gives a matrix of nodes by lanes, and `weigh(x)` the sums of its rows, weighted by people.
# One lane needs `width` numbers.
sum_over_people <- function(model, names, width, read) {
  spec <- model$spec
  size <- max(1, min(2^16, floor(1e7 / width)))
  sum_parts <- function(count, size, part) {
    Reduce(function(sum, lanes) add_nested(sum, part(lanes)), split_lanes(count, size), NULL)
  }
  read_batch <- function(batch) {
    read_plan <- function(plan) for_each_name(names, function(name) read_strategy(plan, name, read))
    Reduce(add_nested, read_plans(spec, batch, read_plan))
  }
  groups <- if (is.null(model$subgroups)) new_batch(1) else subgroup_batch(model$subgroups)
  count <- spec$patients$count
  if (is.null(count)) {
    return(sum_parts(groups$size, size, function(lanes) read_batch(batch_lanes(groups, lanes))))
  }
  sum_parts(groups$size, max(1, size %/% count), function(lanes) {
    sum_parts(count, size, function(patients) read_batch(patient_batch(spec, groups, lanes, patients)))
  })
}

read_strategy <- function(plan, name, read) {
  built <- plan$strategies[[name]]
  lanes <- plan$batch$size
  evaluate <- function(nodes) {
    ids <- node_ids(nodes)
    program <- as_program(plan$graph, plan$graph$longest_tunnel)
    steps <- built$steps %||% plan$graph$cycles
    found <- run_engine(program, lanes, steps, finals = unique(ids), until = built$until$id %||% 0L)$finals
    matrix(unlist(lapply(found, rep_len, lanes)[match(ids, unique(ids))]), length(ids), byrow = TRUE)
  }
  people <- evaluate(list(built$size))[1, ] * (plan$batch$weights %||% 1)
  read(name, built, evaluate, function(x) drop(x[, people > 0, drop = FALSE] %*% people[people > 0]))
}

add_nested <- function(x, y) if (is.null(x)) y else if (is.list(x)) Map(add_nested, x, y) else x + y

# What conditional_mean() needs, in a form that adds up over parts of a population.
conditional_sums <- function(reach, values, weigh) {
  list(
    people = weigh(matrix(1, 1, ncol(reach))), reaching = weigh(reach),
    values = lapply(values, function(x) list(reaching = weigh(replace(x, reach == 0, 0) * reach), all = weigh(x)))
  )
}

# The mean among those who get there or, where as good as nobody does, among all.
conditional_mean <- function(value, sums) {
  mean <- ifelse(sums$reaching > 1e-250, value$reaching / sums$reaching, value$all / sums$people)
  replace(mean, !is.finite(mean), NA)
}
