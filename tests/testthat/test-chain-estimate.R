# Two visits for each move.
visits_with_moves <- function(counts) {
  from <- rep(rownames(counts)[row(counts)], counts)
  to <- rep(colnames(counts)[col(counts)], counts)
  data.frame(id = seq_along(from), time = rep(0:1, each = length(from)), state = c(from, to))
}
seen_moves <- chain_by_rows(c("well", "ill", "dead"), 60, 30, 10, 0, 15, 5, 0, 0, 0)
estimate_of <- function(counts, ...) suppressMessages(estimate_transitions(visits_with_moves(counts), ...))
strategy_of <- function(transition) {
  define_strategy(
    transition = transition, well = define_state(deaths = 0), ill = define_state(deaths = 0),
    dead = define_state(deaths = 1)
  )
}
deaths_in_a_cycle <- function(...) run_model(..., init = c(1, 0, 0), method = "end", effect = deaths)

test_that("moves are counted within each person, in any order of rows", {
  visits <- data.frame(id = rep(1:2, c(4, 3)), time = c(1:4, 1:3), state = c("a", "a", "b", "b", "a", "b", "a"))
  estimate <- estimate_transitions(visits[c(3, 7, 1, 5, 2, 6, 4), ])
  expect_equal(as.matrix(estimate), chain_by_rows(c("a", "b"), 1 / 3, 2 / 3, 1 / 2, 1 / 2))
  visits$time <- as.Date("2020-01-01") + 7 * visits$time
  visits$state <- factor(visits$state, c("unused", "b", "a"))
  expect_equal(estimate_transitions(visits)$counts, estimate$counts[2:1, 2:1])
  expect_output(print(estimate_transitions(visits)), "5 moves, for a cycle of 7 days")
  expect_equal(plot(estimate)$data$label, c("0.333", "0.667", "0.5", "0.5"))
})

test_that("the usual first state comes first, and one never left is absorbing", {
  expect_message(estimate <- estimate_transitions(visits_with_moves(seen_moves)), "\"dead\"")
  expect_equal(estimate$counts, seen_moves)
  expect_equal(absorption_time(estimate), c(well = (1 + 0.3 * 4) / 0.4, ill = 4))
})

test_that("counts agree with msm's table of moves", {
  skip_if_not_installed("msm")
  visits <- transform(msm::cav, visit = ave(years, PTNUM, FUN = seq_along))
  estimate <- suppressMessages(estimate_transitions(visits, "PTNUM", "visit"))
  expect_near(estimate$counts[1:3, ], unclass(msm::statetable.msm(state, PTNUM, visits)), 0)
})

test_that("visits that cannot be counted are refused", {
  visits <- data.frame(id = c(7, 7, 7, 8, 8), time = c(0, 0.1, 0.2, 0.2, 0.3), state = "a")
  expect_equal(estimate_transitions(visits)$interval, 0.1)
  expect_refusal(define_psa(estimate_transitions(visits)), "nothing to draw")
  expect_refusal(estimate_transitions(transform(visits, time = c(0, 1, 3, 0, 1))), "7 has visits at 1 and 3", "msm")
  expect_refusal(estimate_transitions(visits[c(1:5, 5), ]), "duplicate", "Person 8")
  expect_refusal(estimate_transitions(transform(visits, state = c("a", NA, "a", "a", "a"))), "Row 2", "`state`")
  expect_refusal(estimate_transitions(transform(visits, time = letters[1:5])), "numbers or dates")
  expect_refusal(estimate_transitions(visits, time = "tiem"), "`time`")
  expect_refusal(estimate_transitions(visits, state = "id"), "different columns")
  expect_refusal(estimate_transitions(visits[0, ]), "no moves")
  expect_refusal(estimate_transitions(data.frame(id = 1, time = 1:2000, state = 1:2000)), "limit")
  expect_refusal(estimate_transitions(1:3), "`data`")
})

test_that("a PSA draws each row from its Dirichlet distribution, and keeps estimates apart", {
  withr::local_seed(1)
  first <- estimate_of(seen_moves)
  second <- estimate_of(replace(seen_moves, 7, 30))
  model <- deaths_in_a_cycle(first = strategy_of(first), second = strategy_of(second))
  deaths <- function(psa) with(run_psa(model, psa, N = 2000)$psa, split(deaths, .strategy_names))
  both <- deaths(define_psa(first, second))
  expect_gt(ks.test(both$first, pbeta, 10, 90)$p.value, 0.01)
  expect_gt(ks.test(both$second, pbeta, 30, 90)$p.value, 0.01)
  expect_near(range(deaths(define_psa(first))$second), c(0.25, 0.25))
  expect_refusal(deaths(define_psa(estimate_of(2 * seen_moves))), "does not use")
})

test_that("named probabilities can be used in other transitions, and cannot be confused", {
  estimate <- estimate_of(seen_moves, prefix = "p")
  halved <- define_transition(state_names = c("well", "ill", "dead"), C, 0, p_well_dead / 2, 0, 1, 0, 0, 0, 1)
  model <- deaths_in_a_cycle(strategy_of(halved), parameters = define_parameters(!!!estimate$parameters))
  draws <- expect_one_warning(run_psa(model, define_psa(estimate), N = 20), "`p_ill_ill` and `p_ill_dead`")$psa
  expect_equal(draws$deaths, draws$p_well_dead / 2)
  expect_gt(sd(draws$deaths), 0)
  model <- deaths_in_a_cycle(strategy_of(estimate), strategy_of(estimate_of(2 * seen_moves, prefix = "p")))
  expect_refusal(run_psa(model, define_psa(estimate), N = 2), "`prefix`")
})
