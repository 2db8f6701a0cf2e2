test_that("the helpers give their closed forms", {
  expect_equal(rate_to_prob(c(0, 162, Inf, NA), per = 1000, to = 5), c(0, 1 - exp(-0.81), 1, NA))
  expect_equal(prob_to_rate(0.2, per = 5), -log(0.8) / 5)
  expect_equal(rescale_prob(c(0, 0.2, 1), from = 5), c(0, 1 - 0.8^0.2, 1))
  expect_equal(prob_to_prob(0.5, to = 2), 0.75)
  expect_equal(median_to_prob(22, to = 44), 0.75)
  expect_equal(or_to_prob(3, c(0.2, 1)), c(0.75 / 1.75, 1))
  expect_equal(rr_to_prob(2, 0.2), 0.4)
  expect_equal(combine_probs(0.1, c(0.2, 0.5)), c(0.28, 0.55))
  expect_equal(c(prob_positive(0.3, 0.8, 0.9), prob_if_positive(0.3, 0.8, 0.9), prob_if_negative(0.3, 0.8, 0.9)),
               c(0.31, 0.24 / 0.31, 0.06 / 0.69))
  expect_equal(by_draw_total(rescale_prob(p, to = 2) + or_to_prob(1, p), data.frame(p = c(0.5, 1))), c(5, 8))
})

test_that("what is no probability is refused, even where the result would look like one", {
  expect_refusal(combine_probs(1.2, 1.5), "1.2")
  expect_refusal(rate_to_prob(-1), "`r`")
  expect_refusal(rescale_prob(0.1, from = 0), "`from`")
  expect_refusal(run_two_states(p_die = combine_probs(a, 1.5), parameters = define_parameters(a = 1.2)), "a = 1.2")
})

test_that("a relative risk that gives more than 1 is told of, once", {
  expect_equal(expect_one_warning(rr_to_prob(3, c(0.1, 0.4)), "1.2, above 1"), c(0.3, 1.2))
  expect_one_warning(paid(rr_to_prob(3, 0.4), strategies = c("a", "b")), "1.2, above 1")
  expect_one_warning(paid(rr_to_prob(model_time, 0.4), strategies = c("a", "b"), cycles = 3), "above 1")
  expect_one_warning(paid(rr_to_prob(state_time, 0.4), cycles = 3), "above 1")
  risk <- function(rr) rr_to_prob(p = 0.4, rr = rr)
  model <- expect_no_warning(paid(risk(rr), rr = 2))
  expect_one_warning(run_psa(model, data.frame(rr = c(2, 3))), "above 1", "draw 2")
  expect_equal(get_totals(expect_no_warning(paid(pmin(1, rr_to_prob(model_time, 0.4)), cycles = 3)))$v, 2.2)
  expect_no_warning(paid(ifelse(model_time < 3, rr_to_prob(model_time, 0.4), 1), cycles = 3))
})
