resting <- define_state(cost = 0, qaly = 0)

# Every kind of value: by clock, on entry, on a move, on arrival and on leaving, with a rate that compounds.
rich_line <- define_strategy(
  transition = define_moves(
    on = list(off = 0.1 * pmax(1 / state_time, p_die), progressed = risk * line_number / 5, dead = p_die),
    off = list(on = 0.05, progressed = 0.3 * state_time / (3 + state_time), dead = p_die)
  ),
  on = define_state(cost = discount(price * (state_time <= 2), rate), qaly = 0.8 - line_number / 20,
                    starting_values = define_starting_values(cost = 7 * model_time)),
  off = define_state(cost = 30, qaly = discount(0.6, rate)),
  progressed = define_state(cost = 11, qaly = 0.3, starting_values = define_starting_values(cost = 40 + model_time)),
  dead = resting,
  starting_values = define_starting_values(cost = discount(price / 2, rate)),
  transition_values = list(define_transition_values(to = "dead", cost = 100 * state_time),
                           define_transition_values("off", "progressed", qaly = -0.1))
)
line_parameters <- define_parameters(
  hr = 1.1, p_die = 0.01 * hr + model_time / 1000, rate = 0.02 + model_time / 500,
  risk = dispatch_strategy(a = 0.3, b = 0.2, c = 0.4) * hr, price = dispatch_strategy(a = 900, b = 1500, c = 400)
)
offered <- list(a = rich_line, b = rich_line, c = rich_line)
four_lines <- define_sequences(first = offered, second = offered, third = offered, last = offered[1:2],
                               via = "progressed", keep = first != second)
run_lines <- function(strategies = four_lines, cycles = 12, ...) {
  run_model(!!!strategies, parameters = line_parameters, cycles = cycles, cost = cost, effect = qaly, ...)
}

test_that("shared work gives the totals of each sequence written out", {
  batch <- new_batch(3, list(hr = c(0.6, 1, 1.4)))
  settings <- list(list(), list(method = "end", state_time_limit = 2), list(method = "beginning", cycles = 1),
                   list(init = c(`first: on` = 3, `first: off` = 2), state_time_limit = 1))
  for (setting in settings) {
    spec <- do.call(run_lines, setting)$spec
    shared <- shared_totals(spec, batch)
    expect_named(shared, names(four_lines))
    some <- names(four_lines)[c(1, 14, 36)]
    expect_equal(shared[some], run_written_lanes(with_strategies(spec, some), batch, NULL)$totals, tolerance = 1e-12)
  }
  expect_gt(length(sequence_layout(lapply(four_lines, sequences_in))$ends$line), 0)
})

test_that("two lines with constant risks give the closed form, line by line", {
  line <- define_strategy(transition = define_moves(on = list(failed = 0.5 / line_number)),
                          on = define_state(cost = 1, qaly = 0), failed = resting)
  sequences <- define_sequences(first = list(a = line), second = list(a = line), via = "failed")
  model <- run_model(!!!sequences, cycles = 200, method = "beginning", cost = cost)
  expect_equal(get_totals(model)$cost, 2 + 4)
  expect_equal(get_totals(model, by_line = TRUE)[c("line", "cost")],
               data.frame(line = c("first", "second"), cost = c(2, 4)))
  expect_equal(unique(get_trace(model)$state_names), c("first: on", "second: on", "second: failed"))
})

test_that("an average is the shares' mean of its sequences, in every draw", {
  shares <- list(second = c(a = 0.5, b = 0.3, c = 0.2), third = c(a = 1), last = c(a = 0.25, b = 0.75))
  draws <- data.frame(hr = c(0.8, 1.2))
  each <- get_totals(run_psa(run_lines(), draws))
  mixed <- get_totals(run_psa(run_lines(average_sequences(four_lines, shares)), draws))
  cost_of <- function(name) each$cost[each$.strategy_names == name]
  after <- function(second) {
    0.25 * cost_of(paste("a >", second, "> a > a")) + 0.75 * cost_of(paste("a >", second, "> a > b"))
  }
  expect_equal(mixed$cost[mixed$.strategy_names == "a"], 0.6 * after("b") + 0.4 * after("c"))
  expect_refusal(average_sequences(four_lines, c(`a > b > a > a` = 0.5)), "begin with \"a\"", "0.5")
  expect_refusal(average_sequences(four_lines, shares[-1]), "`second`")
})

test_that("patients go through a sequence as the cohort does", {
  set.seed(1)
  patients <- run_microsim(!!!four_lines[5], parameters = line_parameters, cycles = 12, cost = cost, effect = qaly,
                           patients = 50000)
  expect_lt(abs(get_totals(patients)$cost - get_totals(run_lines(four_lines[5]))$cost),
            4 * patients$standard_errors$cost)
})

test_that("a saved model of sequences runs again", {
  model <- run_lines(four_lines[1:5])
  again <- update(unserialize(serialize(model, NULL)), data.frame(hr = 1.1))
  expect_equal(again$updated_model$cost, model$run_model$cost)
})

test_that("a slot that no one reaches may be undefined", {
  risks <- c(0.5, 1)
  line <- define_strategy(transition = define_moves(on = list(failed = risks[state_time])),
                          on = define_state(cost = 1), failed = define_state(cost = 0))
  all <- list(a = line, b = line, c = line)
  sequences <- define_sequences(first = all, second = all, third = all, via = "failed")
  spec <- run_model(!!!sequences, cycles = 9, method = "beginning", init = c(`first: on` = 1))$spec
  expect_equal(unname(vapply(shared_totals(spec, new_batch(1)), `[[`, 1, "cost")), rep(4.5, 27))
})

test_that("mistakes are named, with their line and treatment", {
  two <- function(second, ...) define_sequences(first = offered, second = second, ...)
  expect_refusal(two(offered, via = "progresed"), "progresed", "`first`", "progressed")
  expect_refusal(two(offered, via = "progressed", keep = first == "d"), "no sequence")
  expect_refusal(two(offered, via = "progressed", keep = third == "a"), "third", "`second`")
  other <- define_strategy(transition = define_moves(x = list()), x = define_state(cost = 1))
  expect_refusal(two(list(x = other), via = "progressed"), "\"x\" in the line `second`", "qaly")
  many <- setNames(rep(list(rich_line), 30), 1:30)
  expect_refusal(define_sequences(a = many, b = many, c = many, d = many, via = "progressed"), "810,000")
  expect_refusal(run_lines(two(list(d = rich_line), via = "progressed")), "\"d\" in the line `second`")
  expect_refusal(update(run_lines(), data.frame(hr = 5)), "above 1", "in the line `")
})

test_that("a misspelt treatment in `keep` is warned of, and a list of sequences needs splicing", {
  two <- function(x) names(define_sequences(first = offered, second = offered, via = "progressed", keep = {{ x }}))
  expect_warning(two(first != second & first != "A"), "names the treatment \"A\"", class = "hecate_warning")
  expect_warning(two(!"d" %in% c(first, second)), "names the treatment \"d\"", class = "hecate_warning")
  expect_equal(expect_silent(two(toupper(first) == "A" & second %in% c("b", "c"))), c("a > b", "a > c"))
  expect_equal(two(~ first == "c" & second == "a"), "c > a")
  expect_refusal(run_model(four_lines), "run_model(!!!sequences)")
})

test_that("a plot runs only the sequences that it shows, and has their traces", {
  model <- run_lines()
  name <- "b > a > c > a"
  expect_named(model_history(model, "counted", name), name)
  expect_equal(plot(model, strategy = name)$data$count, get_counts(run_lines(four_lines[name]))$count)
})

test_that("listed moves are the matrix that they stand for", {
  moves <- define_moves(a = list(b = 0.2), b = list(a = 0.1, c = C))
  expect_equal(as.matrix(moves), rbind(c(0.8, 0.2, 0), c(0.1, 0, 0.9), c(0, 0, 1)), ignore_attr = TRUE)
  expect_equal(as.matrix(modify(moves, cell_1_3 = 0.3))[1, ], c(0.5, 0.2, 0.3), ignore_attr = TRUE)
  expect_output(print(moves), "b -> c = C")
  expect_refusal(define_moves(a = list(b = C, c = C)), "more than one `C`")
  expect_refusal(define_moves(a = 0.2), "list(to = probability")
})

test_that("totals by line are the sums of the written-out states", {
  psa <- run_psa(run_lines(), data.frame(hr = c(0.8, 1.2)))
  by_line <- get_totals(psa, by_line = TRUE)
  by_state <- get_totals(psa, by_state = TRUE)
  key <- function(table, part) paste(table$.strategy_names, table$.index, sub(": .*", "", table[[part]]))
  for (amount in c("cost", ".effect")) {
    sums <- tapply(by_state[[amount]], key(by_state, "state_names"), sum)
    expect_setequal(key(by_line, "line"), names(sums))
    expect_equal(by_line[[amount]], as.vector(sums[key(by_line, "line")]), tolerance = 1e-9)
  }
  spec <- replace(result_spec(psa), c("totals_by_state", "totals_by_line"), list(TRUE, line_names(result_spec(psa))))
  expect_named(shared_totals(spec, new_batch(1)), names(spec$strategies))
})

test_that("lines that are written out have totals by line too", {
  found <- get_totals(run_model(!!!four_lines[1:2], parameters = result_spec(run_lines())$parameters, cycles = 8,
                                method = "simpson", cost = cost), by_line = TRUE)
  expect_equal(unique(found$line)[1:2], c("first", "second"))
  expect_false(anyNA(found$cost))
})

test_that("the plain evaluator gives the same totals of sequences", {
  settings <- list(list(), list(method = "end", state_time_limit = 2), list(method = "trapezoid"))
  for (setting in settings) {
    model <- do.call(run_lines, c(list(four_lines[c(2, 29)], cycles = 7), setting))
    expect_equal(plain_model(model)$totals[c("cost", "qaly")], model$run_model[c("cost", "qaly")], tolerance = 1e-12)
  }
})

test_that("sequences that are read back share their lines again", {
  covering <- function(sequences) names(covering_spec(run_lines(sequences)$spec)$strategies)
  expect_equal(covering(unserialize(serialize(four_lines, NULL))), covering(four_lines))
})

test_that("a sequence cannot be changed behind its lines", {
  sequence <- four_lines[[1]]
  expect_refusal(sequence$states[["first: off"]] <- resting, "cannot be changed in place")
  expect_refusal(sequence[["starting_values"]] <- NULL, "cannot be changed in place")
})

test_that("an unused parameter may be chosen by treatment, but is still checked", {
  run_with <- function(spare) {
    parameters <- modify(line_parameters, spare = !!rlang::enquo(spare))
    run_model(!!!four_lines[1:2], parameters = parameters, cycles = 3, cost = cost, effect = qaly)
  }
  expect_silent(run_with(dispatch_strategy(a = 1, b = 2, c = 3) * line_number))
  expect_refusal(run_with(hrr), "`hrr`")
})
