# A random model with one random formula, as a script that a user could have written.

pick_one <- function(x) x[[sample.int(length(x), 1)]]
fill_in <- function(expr, values) {
  if (is.symbol(expr)) {
    return(values[[as.character(expr)]] %||% expr)
  }
  if (is.call(expr) || is.pairlist(expr)) {
    for (i in seq_along(expr)) {
      if (!rlang::is_missing(expr[[i]]) && !is.null(expr[[i]])) expr[[i]] <- fill_in(expr[[i]], values)
    }
    renamed <- rlang::names2(expr) %in% names(Filter(is.symbol, values))
    if (any(renamed)) names(expr)[renamed] <- vapply(values[names(expr)[renamed]], as.character, "")
  }
  expr
}
names_in <- function(expr) unique(unlist(strsplit(deparse(expr), "[^[:alnum:]_.]+")))

# Locals and arguments take names that parameters, globals and base R's functions have too.
number_names <- c("price", "hr", "p", "x", "k")
shared_names <- c(number_names, "age", "sex", "coefs", "curve", "years", "model_time", "state_time", "strategy", "t",
                  "gamma", "rate", "risk")
formula_holes <- c("X", "Y", "Z", "AGE", "ROW", "COEFS", "TABLE", "YEARS", "ARM", "GRADE", "SEX", "RATE", "LIFE")

random_hole <- function(hole, case, depth) {
  times <- lapply(case$times, as.symbol)
  time <- if (length(times)) pick_one(times) else quote(years)
  # Those counted at the end of the last cycle may have begun one more in their state.
  longest <- case$cycles + identical(time, quote(state_time))
  switch(hole,
    AGE = pick_one(c(alist(age, age, age_start), bquote(age_start + .(time)))),
    ROW = pick_one(list(bquote(pmin(.(time), .(case$size))), bquote((.(time) - 1) %% .(case$size) + 1),
                        if (case$size >= longest) time else quote(years))),
    COEFS = pick_one(alist(betas, coefs, weights, c(0.4, 1.1, 0.3))),
    TABLE = pick_one(alist(baseline, curve, life$q)),
    LIFE = pick_one(alist(life, life, adjusted)),
    YEARS = quote(years), ARM = quote(strategy), GRADE = quote(grade), SEX = quote(sex), RATE = quote(dr),
    if (depth > 0 && runif(1) < 0.45) {
      random_piece(case, depth - 1)
    } else {
      pick_one(c(alist(price, hr, p, age / 60, effect_size, markup), round(runif(1, 0.2, 3), 2), times, time))
    }
  )
}

# One shape with its holes filled: inline, moved into a function, or held in a parameter.
random_piece <- function(case, depth) {
  shapes <- c(formula_shapes, list(functions = function_shapes))
  if (!requireNamespace("dplyr", quietly = TRUE)) shapes$dplyr <- NULL
  kind <- sample(names(shapes), 1, prob = sqrt(lengths(shapes)))
  shape <- pick_one(shapes[[kind]])
  case$kinds <- union(case$kinds, kind)
  holes <- intersect(if (kind == "functions") names(shape[[2]]) else names_in(shape), formula_holes)
  given <- lapply(setNames(nm = holes), random_hole, case, depth)
  # Five decimals keep a threshold clear of the numbers that meet it.
  numbers <- list(CUT = round(runif(1, 0.5, 3), 4) + 1e-5, SIZE = case$size)
  if (kind != "functions" && runif(1) < 0.5) {
    # A block's local outlives the block, so it must not hide a name that stands for another kind of value.
    locals <- if (kind == "blocks") paste0(c("u", "v"), sample(1000, 1)) else sample(number_names, 2)
    piece <- fill_in(shape, c(given, numbers, list(U = as.symbol(locals[1]), V = as.symbol(locals[2]))))
  } else {
    piece <- moved_to_function(shape, given, numbers, case, depth)
  }
  if (runif(1) < 0.75) {
    return(piece)
  }
  name <- paste0("step", length(case$parameters) + 1)
  case$parameters[[name]] <- piece
  as.symbol(name)
}

moved_to_function <- function(shape, given, numbers, case, depth) {
  if (!rlang::is_call(shape, "function")) {
    shape <- call("function", as.pairlist(lapply(given, function(x) rlang::missing_arg())), shape)
  }
  outside <- pick_one(c("price", "hr", "markup"))
  own <- c(names(given), "U", "V", "W")
  own <- lapply(setNames(sample(setdiff(shared_names, outside), length(own)), own), as.symbol)
  dots <- if ("..." %in% names(shape[[2]])) lapply(c("X", "Y"), random_hole, case, depth)
  name <- paste0("helper", length(case$functions) + 1)
  case$functions[[name]] <- fill_in(shape[1:3], c(own, numbers, OUTSIDE = as.symbol(outside)))
  names(given) <- if (runif(1) < 0.3) vapply(own[names(given)], as.character, "")
  as.call(c(as.symbol(name), given, dots))
}

random_globals <- function(case) {
  draw <- function(count) round(runif(count, 0.1, 0.9), 3)
  c(lapply(list(
    price = 7.5, hr = 1.9, age = 20, markup = 1.25, betas = draw(3), baseline = draw(case$size),
    uptake = draw(case$cycles), present = quote(discount),
    life = quote(data.frame(from = 50:LAST, to = c(tail(50:LAST, -1), Inf), q = Q)),
    by_sex = bquote(cbind(male = .(draw(case$size)), female = .(draw(case$size)))),
    interpolate = quote(approxfun(life$from, life$q, rule = 2)),
    trial = quote(data.frame(years = 45:64, gender = factor(rep(c("male", "female"), 10), c("male", "female")),
                             ill = as.numeric(sin(1:20) + 1:20 / 20 > 0.5))),
    linear = quote(lm(ill ~ years + gender, trial)), logistic = quote(glm(ill ~ years + gender, binomial, trial))
  ), fill_in, list(LAST = 49 + case$size, Q = draw(case$size))), case$functions)
}

# The inputs that analyses vary, and `count` values for each.
random_inputs <- function(case, count) {
  sexes <- sample(c("male", "female"), count, TRUE)
  list(
    price = round(runif(count, 1, 4), 2), hr = round(runif(count, 0.4, 1.6), 2), p = round(runif(count, 0.05, 0.6), 2),
    dr = round(runif(count, 0, 0.1), 3), age_start = sample(50:53, count, TRUE) + 0,
    years = sample(case$size, count, TRUE) + 0, grade = sample(c("mild", "severe"), count, TRUE),
    sex = bquote(factor(.(sexes), levels = c("male", "female")))
  )
}

derived_parameters <- function(case) {
  c(
    list(age = if (length(case$times)) quote(age_start + model_time - 1) else quote(age_start + 1)),
    alist(
      effect_size = dispatch_strategy(usual = 1, new = hr), coefs = c(0.5, hr, p), weights = c(1, age / 60, p),
      curve = baseline^hr, adjusted = data.frame(from = life$from, to = life$to, q = life$q * hr)
    ),
    case$parameters
  )
}

# Where the formula is used, and the times that it may name there.
formula_places <- list(
  value = list(times = c("model_time", "state_time"), VALUE = quote(FORMULA)),
  cell = list(times = c("model_time", "state_time"), CELL = quote(0.6 / (1 + FORMULA))),
  parameter = list(times = c("model_time", "state_time"), CELL = quote(0.6 / (1 + risk)), VALUE = quote(risk)),
  parameter = list(times = "model_time", CELL = quote(0.6 / (1 + risk)), VALUE = quote(risk)),
  value = list(times = "model_time", VALUE = quote(FORMULA)),
  entry = list(times = "model_time", ENTRY = quote(FORMULA)),
  move = list(times = c("model_time", "state_time"), MOVE = quote(FORMULA)),
  tree = list(care = quote(define_tree(ill = define_branch(1 / (1 + risk), v = FORMULA), well = define_branch(C)))),
  partition = list(times = "model_time", care = quote(define_strategy(
    transition = define_part_surv(define_surv_dist("exp", rate = 0.1 + 0.3 / (1 + risk)),
                                  define_surv_dist("exp", rate = 0.1)),
    define_state(v = risk), define_state(v = 0.5), define_state(v = 0)
  )))
)

random_strategy <- function(place) {
  place$care %||% fill_in(quote(define_strategy(
    transition = define_transition(state_names = c("ill", "well", "dead"), C, CELL, 0.1, 0.3, C, 0.05, 0, 0, 1),
    ill = define_state(v = VALUE, starting_values = define_starting_values(v = ENTRY)),
    well = define_state(v = 0.2), dead = define_state(v = 0),
    transition_values = define_transition_values("ill", "well", v = MOVE)
  )), modifyList(list(CELL = 0.2, VALUE = 1, ENTRY = 0, MOVE = 0), place))
}

# Of `definitions`, those that `code` needs, directly or through one another.
needed_by <- function(code, definitions) {
  found <- definitions[names(definitions) %in% unlist(lapply(code, names_in))]
  more <- definitions[names(definitions) %in% unlist(lapply(c(code, found), names_in))]
  if (length(more) > length(found)) needed_by(c(code, found), definitions) else found
}

# `script` defines `care` and `parameters`, `run` runs them, and `analyses` are calls on the resulting `model`.
random_formula_case <- function(seed) {
  withr::local_seed(seed)
  place <- pick_one(formula_places)
  case <- list2env(list(cycles = sample(3:6, 1) + 0, times = place$times, functions = list(), parameters = list()))
  case$size <- pick_one(case$cycles + c(0, 0, 1, -1, case$cycles))
  formula <- random_piece(case, sample(0:2, 1))
  if (length(place$times) && is.null(place$care) && runif(1) < 0.15) {
    formula <- fill_in(pick_one(alist(uptake * X, X + uptake^hr, ifelse(model_time > 2, uptake, X))), list(X = formula))
  }
  care <- fill_in(random_strategy(place), list(FORMULA = formula))
  inputs <- random_inputs(case, 1)
  parameters <- needed_by(list(care, quote(hr)), c(inputs, derived_parameters(case), risk = formula))
  globals <- needed_by(c(parameters, care), random_globals(case))
  assignments <- c(globals, parameters = as.call(c(quote(define_parameters), parameters)), care = care)
  run <- bquote(run_model(usual = care, new = care, parameters = parameters, cycles = .(case$cycles), effect = v,
                          method = .(pick_one(c("beginning", "end", "life-table")))))
  if ("state_time" %in% place$times && runif(1) < 0.3) run$state_time_limit <- 2
  list(
    seed = seed, formula = formula, kinds = case$kinds, run = run,
    script = unname(Map(function(name, value) call("<-", as.symbol(name), value), names(assignments), assignments)),
    analyses = random_analyses(case, intersect(names(inputs), names(parameters)))
  )
}

# In any order, one of them twice. The number of rows is often that of the cycles or of a table.
random_analyses <- function(case, varied) {
  some <- function(names, most) sample(names, sample(min(most, length(names)), 1))
  count <- function() pick_one(c(1, 2, 3, case$cycles, case$cycles, case$size))
  table <- function(names, rows) as.call(c(quote(data.frame), random_inputs(case, rows)[names]))
  numbers <- setdiff(varied, c("sex", "grade"))
  bounds <- random_inputs(case, 2)[some(numbers, 2)]
  bounds <- Map(function(name, x) list(as.symbol(name), min(x), max(x)), names(bounds), bounds)
  axes <- some(setdiff(varied, "sex"), 2)
  draws <- table(some(numbers, 4), count())
  analyses <- list(
    bquote(run_dsa(model, define_dsa(..(unlist(bounds, use.names = FALSE)))), splice = TRUE),
    as.call(c(alist(run_grid, model), random_inputs(case, if (length(axes) > 1) 2 else count())[axes])),
    bquote(update(model, .(table(some(varied, 4), count())))),
    pick_one(list(
      bquote(run_psa(model, .(draws))), bquote(run_psa(model, .(draws))),
      # Large batches are compiled in another way.
      bquote(run_psa(model, .(table(some(numbers, 4), 2))[rep(c(1, 2, 2), 90), , drop = FALSE])),
      bquote(run_psa(model, define_psa(hr ~ lognormal(1, 0.2)), .(count())))
    ))
  )
  analyses <- sample(analyses)
  c(analyses, analyses[1])
}
