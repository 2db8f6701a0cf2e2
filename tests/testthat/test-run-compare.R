# The steps have these names, and each gives the totals of the model that is written out for it.
expect_steps <- function(old, ...) {
  expected <- list(...)
  x <- suppressMessages(compare_models(old, expected[[length(expected)]]))
  expect_equal(names(x$models), c("old model", names(expected)))
  for (i in seq_along(expected)) {
    if (i < length(x$models)) expect_equal(get_totals(x$models[[i + 1]]), get_totals(expected[[i]]))
  }
  invisible(x)
}

changed <- function(...) function(parameters) modify(parameters, ...)

test_that("parameters, values, moves and settings are each a step", {
  cheap <- changed(c_drug = 900)
  x <- expect_steps(
    audited_model(),
    c_drug = audited_model(change = cheap),
    `cost in "ill"` = audited_model(discount(2 * c_ill, r), change = cheap),
    `"well" to "ill"` = audited_model(discount(2 * c_ill, r), falling = p_ill * rr, change = cheap),
    cycles = audited_model(discount(2 * c_ill, r), falling = p_ill * rr, change = cheap, cycles = 10),
    method = audited_model(discount(2 * c_ill, r), falling = p_ill * rr, change = cheap, cycles = 10, method = "end")
  )
  expect_equal(x$differences$old, c("1,234.56", "discount(c_ill, r)", "p_ill * rr^treated", "20", "\"life-table\""))
  totals <- get_totals(x, discounted = FALSE)
  expect_equal(totals$cost[totals$.scenario == "method"], get_totals(x$models$method, discounted = FALSE)$cost)
  expect_equal(get_icers(x)$.icer[1:2], get_icers(audited_model())$.icer)
  expect_equal(summary(x, wtp = 1e5)$.scenario, names(x$models))
  expect_output(print(x), "c_drug: 1,234.56 -> 900")
})

test_that("a model that is written twice does not differ", {
  twice <- replicate(2, every_kind_of_model(900), simplify = FALSE)
  for (kind in names(twice[[1]])) {
    expect_message(x <- compare_models(twice[[1]][[kind]], twice[[2]][[kind]]), "do not differ")
    expect_equal(nrow(x$differences), 0)
  }
})

test_that("a change is found in every kind of model", {
  olds <- every_kind_of_model(900)
  news <- every_kind_of_model(950)
  for (kind in names(olds)) expect_steps(olds[[kind]], `cost in "ill"` = news[[kind]])
})

test_that("an outside table or function is one step, wherever it is read", {
  version <- function(risks = c(0.1, 0.2), power = 1, scale = 1, smooth = 1:2) {
    table <- data.frame(age = c(0, 5), value = risks)
    worth <- eval(bquote(function(t, extra = scale) extra * table$value[1] * t^.(power)))
    curve <- approxfun(c(0, 50), smooth)
    checked_model(p_ill = look_up(table, age = model_time, bin = TRUE), ill = worth(model_time),
                  well = curve(model_time))
  }
  x <- suppressMessages(compare_models(version(), version(c(0.15, 0.2), 2, 3, 3:4)))
  expect_equal(sub(" .*", "", names(x$models))[-1], c("curve", "worth", "scale", "table"))
  expected <- list(version(smooth = 3:4), version(power = 2, smooth = 3:4), version(power = 2, scale = 3, smooth = 3:4))
  expect_equal(lapply(unname(x$models[2:4]), get_totals), lapply(expected, get_totals))
  expect_equal(unlist(x$differences[4, c("old", "new")]), c(old = "value[1] = 0.1", new = "value[1] = 0.15"))
  expect_message(compare_models(version(), version()), "do not differ")
})

test_that("the numbers of a curve that is made outside are found", {
  version <- function(shape = 1.2, scale = 8, ratio = 0.7) {
    os <- define_surv_dist("weibull", shape = shape, scale = scale * shape)
    care <- define_strategy(
      transition = define_partition(alive = apply_hr(os, hr), dead = C),
      alive = define_state(years = 1), dead = define_state(years = 0)
    )
    run_model(care = care, parameters = define_parameters(hr = !!ratio), cycles = 10, effect = years)
  }
  x <- compare_models(version(), version(1.5, 6, 0.9))
  expect_equal(sub(" .*", "", names(x$models))[-1], c("shape", "scale", "hr"))
  expect_equal(lapply(unname(x$models[2:3]), get_totals), lapply(list(version(1.5), version(1.5, 6)), get_totals))
})

test_that("two strategies' curves and events are steps of their own", {
  curves <- function(a, b) {
    arm <- function(rate) {
      os <- define_surv_dist("exp", rate = !!rate)
      define_strategy(transition = define_part_surv(define_surv_dist("exp", rate = 1), os, c("free", "worse", "dead")),
                      free = define_state(years = 1), worse = define_state(years = 1), dead = define_state(years = 0))
    }
    run_model(a = arm(a), b = arm(b), cycles = 5, effect = years)
  }
  x <- compare_models(curves(0.1, 0.2), curves(0.3, 0.4))
  expect_equal(lapply(unname(x$models[-1]), get_totals), lapply(list(curves(0.3, 0.2), curves(0.3, 0.4)), get_totals))
  events <- function(rate, clock) {
    times <- define_event_times(alive = list(dead = define_surv_dist("exp", rate = !!rate)), clock = clock)
    care <- define_strategy(transition = times, alive = define_state(years = 1), dead = define_state(years = 0))
    set.seed(1)
    run_microsim(care = care, cycles = 5, patients = 20, effect = years)
  }
  expect_steps(events(0.1, "reset"), `"alive" to "dead"` = events(0.2, "reset"),
               `clock of the transition` = events(0.2, "forward"))
})

test_that("a fit differs only if its data do", {
  skip_if_not_installed("survival")
  version <- function(rows) {
    fit <- survival::survreg(survival::Surv(time / 365, status) ~ 1, survival::lung[rows, ])
    checked_model(p_ill = compute_surv(fit, model_time) / 2, cycles = 3)
  }
  expect_message(compare_models(version(1:99), version(1:99)), "do not differ")
  expect_steps(version(1:99), `fit ("well" to "ill")` = version(1:50))
})

test_that("parameters come before they are used, and go after", {
  old <- checked_model(ill = before, parameters = define_parameters(before = 900))
  new <- checked_model(ill = after, parameters = define_parameters(after = 500))
  expect_steps(old, `after added` = old, `cost in "ill"` = new, `before removed` = new)
  price <- 700
  expect_steps(checked_model(ill = price),
               `price added` = checked_model(ill = price, parameters = define_parameters(price = 1)))
  expect_steps(checked_model(ill = price, parameters = define_parameters(price = 1)),
               `price removed` = checked_model(ill = price))
})

test_that("a change waits until the model runs with it, and those that need each other are one step", {
  version <- function(a, b, back = 0) {
    care <- define_strategy(
      transition = define_moves(well = list(ill = a, dead = b),
                                ill = list(well = !!back, dead = a, ill = 1 - a - !!back)),
      well = define_state(years = 1), ill = define_state(years = 0.5), dead = define_state(years = 0)
    )
    run_model(care = care, parameters = define_parameters(a = !!a, b = !!b), cycles = 5, effect = years)
  }
  expect_steps(version(0.2, 0.7), b = version(0.2, 0.1), `moves from "ill"` = version(0.2, 0.1, 0.1),
               a = version(0.6, 0.1, 0.1))
  sharing <- function(a, b, price) {
    tree <- define_tree(yes = define_branch(a, cost = price), no = define_branch(b, cost = 0))
    run_model(test = tree, parameters = define_parameters(a = !!a, b = !!b, price = !!price), cost = cost)
  }
  expect_steps(sharing(0.2, 0.8, 10), price = sharing(0.2, 0.8, 20), `a and b` = sharing(0.5, 0.5, 20))
  expect_message(compare_models(sharing(0.2, 0.8, 10), sharing(0.5, 0.5, 10)), "so they are one step")
})

test_that("states, values and strategies may come and go", {
  living <- function(cost, ...) define_state(cost = !!cost, qaly = 1, ...)
  two <- function(p) {
    define_strategy(transition = define_transition(state_names = c("well", "dead"), C, !!p, 0, 1),
                    well = living(10), dead = define_state(cost = 0, qaly = 0))
  }
  three <- function(p) {
    define_strategy(transition = define_moves(well = list(ill = 0.1, dead = !!p), ill = list(dead = 0.5)),
                    well = living(10), ill = living(50), dead = define_state(cost = 0, qaly = 0))
  }
  run <- function(...) run_model(..., cycles = 5, cost = cost, effect = qaly)
  x <- expect_steps(
    run(a = two(0.1), b = two(0.2), c = two(0.3), init = c(100, 0)),
    `states under "a"` = run(a = three(0.1), b = two(0.2), c = two(0.3)),
    `"well" to "dead" under "a"` = run(a = three(0.15), b = two(0.2), c = two(0.3)),
    `"b" removed` = run(a = three(0.15), c = two(0.3)),
    `"d" added` = run(a = three(0.15), c = two(0.3), d = two(0.4), init = c(100, 0, 0))
  )
  totals <- get_totals(x)
  expect_equal(totals$.scenario[totals$.strategy_names == "d"], "\"d\" added")
  expect_equal(as.vector(table(in_order(get_icers(x)$.scenario))), c(3, 3, 3, 2, 3))
  expect_equal(summary(x)$.best, rep("a", 5))
  expect_error(check_steps_allow(x, character(), "A PSA"), "differ in their strategies", class = "hecate_error")
  expect_error(write_report(x$model, tempfile(fileext = ".html"), scenarios = x, audit = FALSE), "remove \"b\"")

  counted <- define_strategy(transition = two(0.1)$transition, well = living(10, years = 1),
                             dead = define_state(cost = 0, qaly = 0, years = 0))
  x <- expect_steps(run(a = two(0.1)), `the value years` = run(a = counted))
  expect_equal(is.na(get_totals(x)$years), c(TRUE, FALSE))
})

test_that("branches of a tree and treatments in a sequence are steps", {
  tree <- function(p = 0.3, price = 5, extra = list()) {
    later <- define_tree(sick = define_branch(!!p, cost = 100), !!!extra, well = define_branch(C, cost = 0))
    run_model(test = define_tree(yes = define_branch(0.5, cost = !!price, then = later),
                                 no = define_branch(C, then = later)),
              cost = cost)
  }
  expect_steps(
    tree(), `cost on "yes"` = tree(price = 6), `probability of "yes" > "sick"` = tree(0.4, 6),
    `branches after "yes"` = tree(0.4, 6, list(dies = define_branch(0.1, cost = 7)))
  )
  drug <- function(p, price) {
    define_strategy(transition = define_moves(on = list(off = !!p, dead = 0.1), off = list(dead = 0.3)),
                    on = define_state(cost = !!price), off = define_state(cost = 1), dead = define_state(cost = 0))
  }
  sequences <- function(p = 0.2, price = 10) {
    drugs <- list(a = drug(p, 50), b = drug(0.3, price))
    run_model(!!!define_sequences(first = drugs, second = drugs, via = "off"), cycles = 10, cost = cost)
  }
  expect_steps(sequences(), `"on" to "off" of a` = sequences(0.25), `cost in "on" of b` = sequences(0.25, 12))
})

test_that("chance, patients and subgroups are steps of their own", {
  simulate <- function(seed, ...) {
    set.seed(seed)
    audited_model(run = run_microsim, ...)
  }
  x <- expect_steps(simulate(1, patients = 50), `random numbers` = simulate(2, patients = 50),
                    c_ill = simulate(2, patients = 50, change = changed(c_ill = 4100)),
                    patients = simulate(2, patients = 80, change = changed(c_ill = 4100)))
  expect_equal(nrow(x$standard_errors), 8)
  expect_steps(audited_model(), patients = simulate(1, patients = 50))
  groups <- function(model) update(model, data.frame(p_ill = c(0.05, 0.2)))$combined_model
  expect_steps(audited_model(), cycles = audited_model(cycles = 5), subgroups = groups(audited_model(cycles = 5)))
})

test_that("a horizon that follows the cohort is no difference", {
  version <- function(risk, price) {
    checked_model(p_ill = risk, ill = price, cycles = until_absorbed(0.99),
                  parameters = define_parameters(risk = !!risk, price = !!price))
  }
  expect_steps(version(0.01, 1), risk = version(0.5, 1), price = version(0.5, 2))
})

test_that("a description that alone differs is listed", {
  wider <- audited_model(change = changed(c_ill = define_input(4000, psa = gamma(sd = 900), role = "cost")))
  x <- expect_steps(audited_model(), `distribution and bounds of c_ill` = wider)
  expect_match(x$differences$new, "900")
})

test_that("a long formula is shown where it differs", {
  version <- function(last) {
    long <- str2lang(paste(c(paste0("0 * ", 1001:1012), last), collapse = " + "))
    checked_model(ill = price, parameters = define_parameters(price = !!long))
  }
  found <- compare_models(version(17), version(12))$differences
  expect_match(found$old, "^[.]{3}.*1012 [+] 17$")
  expect_match(found$new, "^[.]{3}.*1012 [+] 12$")
})

test_that("what a model cannot copy is a step that says so", {
  outside <- new.env()
  outside$price <- 1
  version <- function(...) checked_model(ill = outside$price, ...)
  old <- version()
  outside$price <- 2
  new <- version(cycles = 5)
  expect_steps(old, `old model run again` = version(), cycles = new)
  outside$price <- 1
  expect_steps(old, cycles = version(cycles = 5), `other differences` = new)
  expect_message(compare_models(old, new), "do not lead all the way")
})

test_that("too many differences share a step, and are all listed", {
  version <- function(value, cycles) {
    checked_model(cycles = cycles, parameters = define_parameters(!!!setNames(rep(value, 201), paste0("x", 1:201))))
  }
  expect_message(x <- compare_models(version(1, 5), version(2, 6)), "too many differences")
  expect_equal(c(length(x$models), nrow(x$differences)), c(3, 202))
})

test_that("a PSA and a search follow the steps, unless they would undo one", {
  new <- audited_model(discount(2 * c_ill, r), change = changed(c_drug = 900), cycles = 10)
  x <- compare_models(audited_model(), new)
  set.seed(1)
  stepped <- run_psa(x, N = 20)
  set.seed(1)
  expect_equal(get_totals(stepped$psas$cycles), get_totals(run_psa(new, N = 20)))
  expect_equal(tail(find_threshold(x, "rr", c(0.1, 1), wtp = 20000)$value, 1),
               find_threshold(new, "rr", c(0.1, 1), wtp = 20000)$value)
  expect_error(find_threshold(x, "c_drug", c(0, 9000), wtp = 20000), "`c_drug`", class = "hecate_error")
  x <- compare_models(audited_model(), audited_model(change = changed(c_ill = 4100)))
  expect_error(run_psa(x, N = 5), "`c_ill`", class = "hecate_error")
  expect_equal(x$differences$what, "c_ill, with its distribution and bounds")
  more <- audited_model(change = function(x) define_parameters(!!!x, fee = define_input(5, psa = gamma(sd = 1))))
  expect_warning(run_psa(compare_models(audited_model(), more), N = 5), "`fee` is not drawn")
  expect_error(compare_models(new, 1), "`new`", class = "hecate_error")
})

test_that("the waterfall runs from the old result to the new", {
  old <- audited_model()
  new <- audited_model(change = changed(c_drug = 900), cycles = 10)
  gain <- function(model) with(get_totals(model), diff(20000 * qaly - cost))
  x <- compare_models(old, new)
  bars <- plot(x, wtp = 20000)$data
  middle <- gain(audited_model(change = changed(c_drug = 900)))
  expect_equal(bars$from, c(0, gain(old), middle, 0))
  expect_equal(bars$to, c(gain(old), middle, gain(new), gain(new)))
  expect_equal(plot(x, "icer")$data$to[4], get_icers(new)$.icer[2])
  expect_equal(plot(x, "cost", strategy = "usual")$data$to[1], -diff(get_totals(old)$cost))
  expect_no_error(ggplot2::ggplot_build(plot(x, bw = TRUE)))
  expect_error(plot(x, strategy = "neww"), "Did you mean", class = "hecate_error")
  free <- compare_models(old, audited_model(change = changed(c_drug = 0)))
  expect_error(plot(free, "icer"), "dominates", class = "hecate_error")
})
