# Five strategies lie on a curve whose steps cost 10,000, 22,000, 34,000 and 46,000 for one unit of effect each, so the
# third is the best at 30,000. `off1` to `off10` cost 1,000 to 10,000 more than the fifth, for the same effect.
# `extra` is paid by the third alone, and above 4,000 makes the fourth the best.
many_options <- function(rename = identity, run = run_model, ...) {
  costs <- c(0, 10000, 32000, 66000, 112000, 112000 + 1000 * (1:10))
  effects <- c(1:5, rep(5, 10))
  strategies <- lapply(1:15, function(i) {
    rlang::inject(priced_strategy(!!costs[i] + extra * !!(i == 3) + care, !!effects[i] * worth))
  })
  names(strategies) <- rename(c(paste0("on", 1:5), paste0("off", 1:10)))
  parameters <- define_parameters(extra = define_input(0, label = "Extra", unit = "GBP a year"), worth = 1, care = 0)
  run(!!!rev(strategies), parameters = parameters, currency = "GBP", ...)
}

many <- many_options(cost = cost, effect = qaly)
many_draws <- run_psa(many, data.frame(extra = c(0, 1000, 2000, 5000)[rep(1:4, 3)], worth = 1 + (1:12) / 1e6))
caption_of <- function(figure) gsub("\n", " ", figure$labels$caption)
shown_in <- function(figure, column = ".strategy_names") unique(as.character(figure$data[[column]]))

test_that("a printed model leads with the frontier, then the nearest, and says what is left out", {
  text <- printed_text(summary(many, threshold = 30000))
  expect_match(text, "Showing 10 of 15 strategies: the efficiency frontier and the 5 nearest to it.", fixed = TRUE)
  expect_match(text, "On the frontier: 5. Extendedly dominated: 0. Dominated: 10.", fixed = TRUE)
  expect_match(text, "above: .* on2 .* on3 32,000 3 22,000 1 22,000 on4 .* off1 113,000 5 dominated .*\\(best\\) on3")
  expect_no_match(text, "off6")
  expect_equal(nrow(summary(many)$icers), 15)
})

test_that("the limit can be moved, and is checked", {
  rlang::local_options(hecate.max_strategies = Inf)
  expect_no_match(printed_text(many), "Showing")
  expect_length(shown_in(plot(many)), 15)
  rlang::local_options(hecate.max_strategies = "all")
  expect_error(printed_text(many), "hecate.max_strategies", class = "hecate_error")
})

test_that("with one outcome the cheapest or the most effective lead, and with none the first", {
  expect_printed(many_options(cost = cost), "Showing 10 of 15 strategies: the cheapest.", "The cheapest: on1.")
  expect_printed(many_options(effect = qaly), "the most effective.")
  for (model in list(many_options(cost = cost), many_options(effect = qaly), many_options())) {
    scenarios <- run_scenarios(model, dear = define_parameters(extra = 5000))
    for (x in list(model, scenarios, run_grid(model, extra = 0:1), run_psa(scenarios, data.frame(care = 1:3)))) {
      expect_printed(x, "of 15 strategies")
      expect_match(caption_of(plot(x)), "of 15 strategies")
    }
    expect_printed(run_dsa(model, define_dsa(extra, 0, 1)), "Showing 4 of 1")
    expect_printed(run_psa(model, data.frame(care = 1:3)), "Showing 10 of 15")
  }
})

test_that("plots of a model show the best of the frontier, or those asked for", {
  expect_setequal(shown_in(plot(many)), c("on2", "on3", "on4", "on5"))
  expect_setequal(shown_in(plot(many, wtp = 0)), c("on1", "on2", "on3", "on4"))
  expect_match(caption_of(plot(many)), "Showing 4 of 15 strategies: the best at 30,000 of the 5 on", fixed = TRUE)
  expect_equal(shown_in(plot(many, strategy = "off9")), "off9")
  expect_null(plot(many, strategy = "off9")$labels$caption)
  plane <- plot(many, type = "ce", wtp = 30000)
  expect_equal(sort(drawn_layer(plane, "GeomPoint")$y), 112000 + 1000 * (1:10))
  expect_equal(drawn_layer(plane, "GeomLine")$y, c(0, 10000, 32000, 66000, 112000))
  expect_match(caption_of(plane), "has 5 of the 15 strategies.*30,000 GBP")
  expect_draws(plane)
})

test_that("of many states the fullest are plotted", {
  states <- paste0("s", 1:20)
  still <- define_strategy(transition = define_transition(!!!diag(20), state_names = states),
                           !!!sapply(states, function(name) define_state(cost = 1), simplify = FALSE))
  model <- run_model(a = still, init = 1:20, cycles = 2)
  expect_equal(shown_in(plot(model), "state_names"), states[13:20])
  expect_match(caption_of(plot(model)), "the 8 fullest of 20 states")
  expect_equal(shown_in(plot(model, states = "s1"), "state_names"), "s1")
})

test_that("a PSA shows those with a chance, and chances stay those among all", {
  expect_printed(many_draws, "Showing 10 of 15", "on3 0.0% 75.0% 0.0% 0.0%", "no other is the best in any draw")
  curves <- plot(get_ceac(many_draws, 30000))
  expect_equal(setNames(curves$data$probability, curves$data$.strategy_names), c(on4 = 0.25, on3 = 0.75))
  expect_equal(plot(get_ceac(many_draws, 30000), strategy = "on4")$data$probability, 0.25)
  expect_printed(get_ceac(many_draws, 30000), "Showing 2 of 15")
  expect_match(caption_of(plot(many_draws, type = "loss")), "its height is the EVPI")
  expect_null(plot(many_draws, type = "loss", strategy = "on1")$labels$caption)
  for (type in c("ce", "cov", "convergence")) {
    expect_match(caption_of(plot(many_draws, type = type)), "Showing . of 1[45]")
  }
})

test_that("a DSA and subgroups compare the best strategy with its neighbours", {
  dsa <- run_dsa(many, define_dsa(extra, 0, 5000, care, 0, 1))
  tornado <- plot(dsa, result = "nmb")
  expect_equal(shown_in(tornado, ".panel"), c("on3 against on2", "on4 against on3"))
  expect_equal(tornado$data$.value[tornado$data$.par_names == "extra"], c(8000, 3000, -4000, 1000))
  expect_equal(shown_in(plot(dsa, result = "nmb", max_parameters = 1), ".par_names"), "extra")
  expect_error(plot(dsa, max_parameters = 0), "max_parameters", class = "hecate_error")
  expect_printed(dsa, "Showing 4 of 14 comparisons: the steps of the efficiency frontier.")
  forest <- plot(update(many, data.frame(extra = c(0, 1000))), type = "forest")
  expect_equal(forest$data$.value[forest$data$.row < 3], c(8000, 7000, -4000, -3000))
})

test_that("grids, scenarios and thresholds keep every strategy that is ever the best", {
  grid <- run_grid(many, worth = c(0.1, 0.5, 1, 1.3, 2))
  expect_true(all(paste0("on", 1:5) %in% shown_in(plot(grid), "strategy")))
  expect_length(shown_in(plot(grid), "strategy"), 6)
  expect_printed(grid, "of the 5 that are ever the best at 30,000")
  # Against the model's first strategy, `off10`.
  expect_equal(plot(grid, strategy = "on5")$data$amount, rep(10000, 5))
  expect_setequal(levels(plot(run_grid(many, extra = c(0, 5000), care = 0:1))$data$best), c("on3", "on4"))
  expect_match(caption_of(plot(find_threshold(many, "extra", c(0, 9000), wtp = 30000))), "Showing 6 of 15.*at 4,000")
  scenarios <- run_scenarios(many, dear = define_parameters(extra = 20000))
  expect_printed(scenarios, "the efficiency frontier and the 1 nearest")
  expect_equal(shown_in(plot(scenarios, strategy = "off3"), "strategy"), "off3")
})

test_that("long names stand in full beneath the plot", {
  long <- function(names) paste("a first treatment with a long name > a second treatment >", names)
  model <- many_options(long, cost = cost, effect = qaly)
  expect_equal(levels(plot(model)$data$.strategy_names), sprintf("[%d]", 1:4))
  expect_match(caption_of(plot(model)), paste("[2]", long("on3")), fixed = TRUE)
  tornado <- plot(run_dsa(model, define_dsa(extra, 0, 5000)), result = "icer")
  expect_equal(shown_in(tornado, ".panel"), c("[2] against [1]", "[3] against [2]"))
  expect_match(caption_of(tornado), paste("[1]", long("on2"), "[2]", long("on3"), "[3]", long("on4")), fixed = TRUE)
  curves <- plot(run_grid(model, extra = c(0, 5000)))
  expect_equal(curves$theme$legend.position, "bottom")
  expect_true(long("on3") %in% ggplot2::ggplot_build(curves)$plot$scales$get_scales("colour")$get_labels())
  expect_draws(curves)
  expect_equal(wrap_label("one drug > other drug > care", 17), "one drug >\nother drug > care")
})

test_that("the tornado of a budget keeps the widest of many parameters", {
  names <- paste0("p", 1:31)
  sum <- str2lang(paste(names, collapse = " + "))
  model <- run_model(old = priced_strategy(0, 1), new = rlang::inject(priced_strategy(!!sum, 1)), cost = cost,
                     parameters = define_parameters(!!!setNames(as.list(1:31), names)), cycle_length = 1)
  budget <- run_budget_impact(model, patients = 1, current = list(old = 1), projected = list(new = 1))
  dsa <- run_dsa(budget, define_dsa(!!!unlist(lapply(1:31, function(i) list(as.name(names[i]), 0, i)))))
  expect_setequal(shown_in(plot(dsa), ".par_names"), names[20:31])
  expect_match(caption_of(plot(dsa)), "The 12 widest of 31 parameters.")
  expect_length(shown_in(plot(dsa, max_parameters = Inf), ".par_names"), 31)
})

test_that("simulated patients lead with the frontier too", {
  model <- many_options(run = run_microsim, patients = 3, cost = cost, effect = qaly)
  expect_printed(model, "Showing 10 of 15", "on3 against on2 22,000")
  expect_printed(run_scenarios(model, dear = define_parameters(extra = 1)), "Showing 5 of 15", "on3 against on2 22,001")
})
