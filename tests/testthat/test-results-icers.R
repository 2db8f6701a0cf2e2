icers_of <- function(cost, effect, ...) {
  icers <- get_icers(data.frame(.strategy_names = letters[seq_along(cost)], .cost = cost, .effect = effect), ...)
  icers[order(icers$.strategy_names), ]
}

test_that("both kinds of dominance are found, and ratios are given only along the frontier", {
  icers <- icers_of(c(100, 600, 900, 1200, 2900), c(5, 5.1, 5.8, 5.6, 6))
  expect_equal(icers$.status, c("frontier", "extendedly dominated", "frontier", "dominated", "frontier"))
  expect_equal(icers$.icer, c(NA, NA, 1000, NA, 10000))
  expect_equal(icers$.dref, c(NA, NA, "a", NA, "c"))
  expect_equal(icers$.acer[1], 20)
})

test_that("a late strategy can take several off the frontier", {
  icers <- icers_of(c(0, 10, 30, 60, 61), c(0, 1, 2, 3, 10))
  expect_equal(icers$.status == "frontier", c(TRUE, FALSE, FALSE, FALSE, TRUE))
  expect_equal(icers$.icer[5], 6.1)
})

test_that("ties and rounding decide nothing", {
  expect_equal(icers_of(c(10, 10), c(1, 2))$.status, c("dominated", "frontier"))
  expect_equal(icers_of(c(20, 10), c(0.1 + 0.2, 0.3))$.status, c("dominated", "frontier"))
  expect_equal(icers_of(c(0.3, 0.1 + 0.2), c(1, 2))$.status, c("dominated", "frontier"))
  twins <- icers_of(c(0, 0.3, 0.1 + 0.2, 9), c(0, 1, 1, 2))
  expect_equal(twins$.status, rep("frontier", 4))
  expect_equal(twins$.icer, c(NA, 0.3, 0.3, 8.7))
  expect_equal(icers_of(1e4 + 0.7 * (1:9), 14 + 0.001 * (1:9))$.icer, c(NA, rep(700, 8)))
  expect_equal(icers_of(c(0, 1), c(25, 25 + 1e-8))$.status, c("frontier", "frontier"))
  expect_equal(icers_of(0, 0)[c(".status", ".acer")], data.frame(.status = "frontier", .acer = NA_real_))
})

test_that("the status follows its definition on random strategies full of ties", {
  set.seed(1)
  for (trial in 1:150) {
    n <- sample(8, 1)
    cost <- sample(-3:6, n, replace = TRUE)
    effect <- sample(-2:5, n, replace = TRUE)
    mixes <- expand.grid(i = 1:n, j = 1:n)
    expected <- vapply(1:n, function(k) {
      beaten_by_mix <- with(mixes, effect[i] < effect[k] & effect[k] < effect[j] &
                              (cost[k] - cost[i]) * (effect[j] - effect[i]) >
                                (cost[j] - cost[i]) * (effect[k] - effect[i]))
      beaten <- cost <= cost[k] & effect >= effect[k] & (cost < cost[k] | effect > effect[k])
      if (any(beaten)) "dominated" else if (any(beaten_by_mix)) "extendedly dominated" else "frontier"
    }, "")
    expect_equal(icers_of(cost / 10, effect / 7)$.status, expected)
  }
})

test_that("net benefits are given for each willingness to pay", {
  icers <- icers_of(c(100, 300), c(1, 2), wtp = c(0, 400))
  expect_equal(icers$.wtp, c(0, 400, 0, 400))
  expect_equal(icers$.nmb, c(-100, 300, -300, 500))
  expect_equal(icers$.nhb, c(NA, 0.75, NA, 1.25))
})

test_that("a data frame may have plain names, or cohort totals", {
  plain <- data.frame(strategy = factor(c("x", "y")), cost = c(100L, 900L), effect = c(10, 40))
  expect_equal(get_icers(plain)$.icer[2], 800 / 30)
  expect_equal(get_icers(cbind(plain, .n_indiv = c(10, 20)))$.icer[2], 35)
})

test_that("a table that cannot be analysed is refused", {
  expect_refusal(get_icers(), "`x`", "missing")
  expect_refusal(get_icers(1:3), "`x`", "data frame")
  expect_refusal(get_icers(data.frame(strategy = "a", cost = 1)), "`.effect` or `effect`")
  expect_refusal(get_icers(data.frame(strategy = c("a", "a"), cost = 1, effect = 1)), "`a`", "more than one row")
  expect_refusal(icers_of(c(1, NA), 1:2), ".cost", "row 2")
  expect_refusal(icers_of(1:2, c("1", "2")), ".effect", "number")
  expect_refusal(icers_of(numeric(), numeric()), "no rows")
  expect_refusal(icers_of(1:2, 1:2, wtp = -1), "wtp")
  expect_refusal(icers_of(1:2, 1:2, threshold = 1), "threshold")
})
