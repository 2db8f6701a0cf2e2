test_that("curves and EVPI agree with a plain loop, for any number of strategies and draws", {
  set.seed(1)
  for (shape in list(c(1, 2), c(7, 1), c(512, 3), c(1300, 6))) {
    cost <- matrix(rnorm(prod(shape), 1000, 300), shape[1], dimnames = list(NULL, rev(letters[seq_len(shape[2])])))
    effect <- matrix(rnorm(prod(shape), 1, 0.02), shape[1])
    wtp <- c(20000, 0, 50000)
    ceac <- get_ceac(psa_of(cost, effect), wtp)
    evpi <- get_evpi(psa_of(cost, effect), wtp)
    for (k in wtp) {
      benefit <- k * effect - cost
      best <- which.max(colMeans(benefit))
      lost <- apply(benefit, 1, max) - benefit[, best]
      expect_near(ceac$probability[ceac$wtp == k], tabulate(apply(benefit, 1, which.max), shape[2]) / shape[1])
      expect_equal(ceac$.strategy_names[ceac$wtp == k & ceac$on_frontier], colnames(cost)[best])
      expect_near(evpi$evpi[evpi$wtp == k], mean(lost))
      expect_equal(evpi$se[evpi$wtp == k], sd(lost) / sqrt(shape[1]))
    }
  }
})

test_that("ties are shared, also when rounding blurs them", {
  ceac <- get_ceac(psa_of(cbind(a = c(0.3, 0.3), b = 0.1 + 0.2, c = c(1, 0)), matrix(0, 2, 3)), 0)
  expect_near(ceac$probability, c(0.25, 0.25, 0.5))
  expect_equal(ceac$on_frontier, c(TRUE, TRUE, FALSE))
})

test_that("the frontier follows the mean and not the most likely winner", {
  ceac <- get_ceac(psa_of(cbind(a = 0, b = c(1, 1, -10)), matrix(0, 3, 2)), 1)
  expect_near(ceac$probability, c(2, 1) / 3)
  expect_equal(ceac$on_frontier, c(FALSE, TRUE))
})

test_that("a population is summed over discounted years", {
  psa <- psa_of(cbind(a = 0, b = c(-4, 6)), matrix(0, 2, 2))
  total <- function(...) get_evpi(psa, 0, population = 100, ...)$population_evpi
  expect_near(total(), 200)
  expect_near(total(horizon = 10), 2000)
  expect_near(total(horizon = 10, discount = 0.035), 200 * sum(1.035^-(0:9)))
  expect_near(total(horizon = 2.5, discount = 0.1), 200 * (1 + 1 / 1.1 + 0.5 / 1.21))
  expect_refusal(get_evpi(psa, 0, horizon = 10), "population")
  expect_refusal(total(discount = 3.5), "`discount`")
})

test_that("bad input is refused", {
  set.seed(2)
  psa <- normal_psa(10)
  expect_refusal(get_ceac(1), "run_psa()")
  expect_refusal(get_ceac(psa, c(1, NA)), "`wtp`")
  expect_refusal(get_evpi(psa, -1), "`wtp`")
  expect_refusal(get_evpi(psa, seq_len(1e6)), "length(wtp)")
  changed <- psa
  changed$psa <- psa$psa[-1, ]
  expect_refusal(get_ceac(changed), "same draws")
  changed$psa <- psa$psa[c(10:1, 11:20), ]
  expect_refusal(get_ceac(changed), "same draws")
  changed$psa <- transform(psa$psa, .cost = NA)
  expect_refusal(get_ceac(changed), "missing")
  psa$model$spec["cost"] <- list(NULL)
  expect_refusal(get_evpi(psa), "cost")
})

test_that("long tables print a selection and say so", {
  set.seed(3)
  expect_output(print(get_ceac(normal_psa(10))), "100,000.*Showing 22 of 402 rows")
  expect_output(print(get_evpi(normal_psa(10), 30000)["evpi"]), "perfect information")
})

test_that("the EVPI of a microsimulation says when it is the patients' noise", {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, dispatch_strategy(a = 0, b = 0.5), 0, 1),
    alive = define_state(cost = dispatch_strategy(a = price, b = 0), qaly = 1), dead = define_state(cost = 0, qaly = 0)
  )
  set.seed(1)
  model <- run_microsim(a = care, b = care, parameters = define_parameters(price = 250), cost = cost, effect = qaly,
                        patients = 100)
  # The patients' standard error is 1000 * 0.25 / 10.
  expect_one_warning(get_evpi(run_psa(model, define_psa(price ~ normal(250, 5)), 50), 1000), "noise", "patients alone")
  expect_no_warning(get_evpi(run_psa(model, define_psa(price ~ normal(250, 200)), 50), 1000))
})
