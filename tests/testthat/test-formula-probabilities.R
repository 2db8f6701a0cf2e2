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
