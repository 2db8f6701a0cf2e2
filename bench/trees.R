# The time to run a tree against its leaves, for three shapes. A ratio of 1 means that a leaf of the largest tree costs
# what a leaf of the smallest does. Each tree's total is checked against a closed form.
library(hecate)

leaf <- function(chance, i) define_branch({{ chance }}, cost = !!i * price, qaly = 1)

# Each gives a tree with `leaves` ends, and its expected cost at p = 0.3 and price = 1.
shapes <- list(
  wide = function(leaves) {
    branches <- lapply(seq_len(leaves - 1), function(i) leaf(p / !!(leaves - 1), i))
    branches <- setNames(c(branches, list(leaf(C, 0))), paste0("b", seq_len(leaves)))
    list(tree = define_tree(!!!branches), cost = 0.3 * leaves / 2)
  },
  balanced = function(leaves) {
    grow <- function(ends) {
      if (length(ends) == 1) {
        return(NULL)
      }
      first <- seq_len(length(ends) %/% 2)
      branch <- function(chance, own) {
        if (length(own) == 1) leaf({{ chance }}, own) else define_branch({{ chance }}, then = grow(own))
      }
      define_tree(a = branch(!!(length(first) / length(ends)) * p / 0.3, ends[first]), b = branch(C, ends[-first]))
    }
    list(tree = grow(seq_len(leaves)), cost = (leaves + 1) / 2)
  },
  deep = function(leaves) {
    tree <- NULL
    steps <- seq_len(leaves - 1)
    for (i in rev(steps)) tree <- define_tree(off = leaf(p / 300, i), on = define_branch(C, then = tree))
    list(tree = tree, cost = sum(steps * 0.001 * 0.999^(steps - 1)))
  }
)

seconds <- function(code) sum(system.time(code)[c("user.self", "sys.self")])
draws <- data.frame(p = 0.3, price = seq(0.5, 1.5, length.out = 1000))
sizes <- c(500, 1500, 5000)

measure <- function(shape, leaves) {
  times <- c(
    define = seconds(made <- shapes[[shape]](leaves)),
    run = seconds(model <- run_model(
      a = made$tree, parameters = define_parameters(p = 0.3, price = 1), init = 1, cost = cost, effect = qaly
    )),
    psa = seconds(psa <- run_psa(model, draws))
  )
  stopifnot(isTRUE(all.equal(c(model$run_model$.cost, psa$psa$.cost), made$cost * c(1, draws$price))))
  times
}

invisible(measure("balanced", 50))
for (shape in names(shapes)) {
  times <- vapply(sizes, measure, numeric(3), shape = shape)
  cat(sprintf(
    "%s, %d leaves: define %.2f s, run %.2f s, 1,000 draws %.2f s\n", shape, sizes, times[1, ], times[2, ], times[3, ]
  ), sep = "")
  per_leaf <- colSums(times) / sizes
  cat(sprintf("%s: time per leaf at 5,000 against 500, ratio %.2f\n", shape, per_leaf[3] / per_leaf[1]))
}
