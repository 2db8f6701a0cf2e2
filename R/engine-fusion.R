# Operations that most models have side by side become one, which saves storing and loading what lies between.
# What a fused operation no longer reads is left in the program, and the engine skips it unless something else does.

fuse_operations <- function(program) {
  in_lanes <- bitwAnd(program$deps, by_lane) > 0
  often <- which(in_lanes & bitwAnd(program$deps, by_time) > 0)
  readers <- tabulate(c(unlist(program$args), program$next_id), length(program$op))
  view <- c(program, list(in_lanes = in_lanes, read_once = readers == 1))
  for (id in often[program$op[often] %in% names(fusions)]) {
    fused <- fusions[[program$op[id]]](program$args[[id]], view)
    if (!is.null(fused)) {
      program$op[id] <- fused$op
      program$args[[id]] <- fused$args
    }
  }
  program
}

is_one_in <- function(view, id) view$op[id] == "constant" && identical(view$data[[id]], 1)

# probability(1 - (x + y)), as `C` is.
fuse_complement <- function(args, view) {
  inner <- view$args[[args]]
  if (view$op[args] == "subtract" && is_one_in(view, inner[1]) && view$op[inner[2]] == "add") {
    list(op = "complement", args = view$args[[inner[2]]])
  }
}

# 1 - exp(x * y), as from a hazard.
fuse_risk <- function(args, view) {
  inner <- view$args[[args[2]]]
  if (is_one_in(view, args[1]) && view$op[args[2]] == "exp" && view$read_once[args[2]] &&
        view$op[inner] == "multiply") {
    list(op = "risk", args = view$args[[inner]])
  }
}

# People times discounted values, where all lanes share the discount.
fuse_scaled_dot <- function(args, view) {
  terms <- matrix(args, 2)
  scaled <- lapply(terms[2, ], function(id) {
    factors <- view$args[[id]]
    if (view$op[id] == "multiply" && view$in_lanes[id] && view$deps[factors[2]] == by_cycle) factors
  })
  one <- Find(function(id) is_one_in(view, id), terms[2, ])
  plain <- lengths(scaled) == 0
  if (!all(plain) && !is.null(one)) {
    scaled[plain] <- lapply(terms[2, plain], c, one)
    list(op = "scaled_dot", args = c(rbind(terms[1, ], matrix(unlist(scaled), 2))))
  }
}

# By the last operation of a pattern: a function of its arguments' ids that returns the fused `op` and `args`, or NULL.
fusions <- list(probability = fuse_complement, subtract = fuse_risk, dot = fuse_scaled_dot)
