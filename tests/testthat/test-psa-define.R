test_that("formulas can be built, spliced and written with the caller's variables", {
  beta <- 3
  name <- rlang::sym("b")
  more <- local({
    hidden <- 7
    list(c ~ normal(hidden, 0))
  })
  psa <- define_psa(a ~ normal(beta * gamma(3), 0), !!name ~ normal(!!beta, 0), !!!more, "d e" ~ (gamma(2, 0)), )
  expect_equal(draw_inputs(psa, 1)$columns, list(a = 6, b = 3, c = 7, `d e` = 2))
})

test_that("a malformed PSA is refused in the user's terms", {
  expect_refusal(define_psa(), "at least one")
  expect_refusal(define_psa(a ~ beta(1, 2), a + b ~ multinomial(1, 2)), "`a`", "two distributions")
  expect_refusal(define_psa(a = normal(1, 2)), "not a formula")
  expect_refusal(define_psa(~ normal(1, 2)), "left")
  expect_refusal(define_psa(log(a) ~ normal(1, 2)), "log(a)", "name")
  expect_refusal(define_psa(a ~ nromal(1, 2)), "nromal", "`normal`")
  expect_refusal(define_psa(a ~ rnorm(1)), "must be a distribution")
  expect_refusal(define_psa(a ~ normal(no_such_thing, 1)), "no_such_thing", "a ~ normal")
  expect_refusal(define_psa(a + b ~ normal(1, 2)), "names 2", "draws 1")
  expect_refusal(define_psa(a + b ~ multinomial(1, 2, 3)), "names 2", "draws 3")
  expect_refusal(define_psa(list(a ~ normal(1, 2))), "!!!")
})

test_that("a PSA prints its distributions and correlations", {
  psa <- define_psa(
    a ~ gamma(10, 2), b ~ normal(0, 1), p + q ~ multinomial(3, 4),
    correlation = define_correlation(a, b, 0.25)
  )
  expect_output(print(psa), "4 parameters.*gamma\\(mean = 10, sd = 2\\).*p \\+ q ~ multinomial\\(3, 4\\).*0.25")
})

test_that("named counts go to the parameters of their names", {
  counts_of <- function(formula) define_psa(!!formula)$terms[[1]]$distribution$counts
  counts <- c(die = 10, ill = 20, stay = 70)
  expect_no_warning({
    for (given in list(counts, as.table(counts), t(counts))) {
      expect_equal(counts_of(stay + ill + die ~ multinomial(given)), c(70, 20, 10))
    }
    expect_equal(counts_of(stay + ill + die ~ multinomial(die = 10, 70, 20)), c(70, 20, 10))
    expect_equal(counts_of(p_die + p_ill + p_stay ~ multinomial(counts)), c(10, 20, 70))
    expect_equal(counts_of(a + b + c ~ multinomial(counts)), c(10, 20, 70))
  })
  expect_one_warning(define_psa(p_stay + p_ill + p_die ~ multinomial(counts)), "\"die\"", "`p_stay`", "`p_die`")
  expect_refusal(define_psa(a + b ~ multinomial(a = 1, a = 2)), "two counts")
})

test_that("smoothing does not make negative costs in silence", {
  expect_one_warning(use_distribution(c(0, 10, 20, 500, 3000)), "below 0", "smooth = FALSE")
  expect_one_warning(use_distribution(c(0.7, 0.8, 0.9, 0.99, 1)), "above 1")
  expect_no_warning(use_distribution(100:120))
  expect_no_warning(use_distribution(-3:3))
})
