# A redacted report tells nothing of an input if it is the same whatever the input is.
expect_same_redacted <- function(make, values, analyses = every_analysis) {
  reports <- lapply(values, function(value) {
    model <- make(value)
    given <- c(list(model), analyses(model))
    lapply(c(open = FALSE, redacted = TRUE), function(redact) do.call(report_blocks, c(given, redact = redact)))
  })
  expect_identical(reports[[1]]$redacted, reports[[2]]$redacted)
  expect_false(identical(reports[[1]]$open, reports[[2]]$open))
  invisible(reports[[1]]$redacted)
}

drawn_figures <- function(blocks) unlist(lapply(blocks, function(block) if (block$make) block$caption))
no_analyses <- function(model) list()
is_redacted <- function(blocks, column) all(report_table(blocks, "Totals per person")[[column]] == "[redacted]")

test_that("a confidential price takes the costs and the ranking with it, and leaves the effects", {
  # At the second price the new strategy dominates.
  blocks <- expect_same_redacted(values = c(123456.7, -300), function(x) {
    reported_model(price = define_input(!!x, low = !!(x - 9), high = !!(x + 9), source = paste("Offer of", x),
                                        confidential = TRUE))
  })
  totals <- report_table(blocks, "Totals per person")
  expect_equal(shown_numbers(c(totals$care, totals$qaly)), c(100, 165, 0.5, 0.825))
  expect_equal(report_table(blocks, "Parameters that")$Formula[2], "2 * price")
  expect_equal(drawn_figures(blocks),
               c("The states and moves of usual and new.", "People counted in each state, by cycle.",
                                        "The whole cohort's care and qaly in each cycle."))
})

test_that("a confidential probability takes every result with it, and a horizon that follows from it", {
  secret_risk <- function(x, ...) {
    reported_model(rr = define_input(!!x, psa = normal(sd = 0.01), confidential = TRUE), ...)
  }
  blocks <- expect_same_redacted(function(x) secret_risk(x, cycles = 60), c(0.4, 1.6))
  expect_equal(drawn_figures(blocks), "The states and moves of usual and new.")
  expect_same_redacted(function(x) secret_risk(x, cycles = until_absorbed()), c(0.4, 0.8), no_analyses)
})

test_that("what a confidential input is made from, and what else is made from that, is redacted", {
  routes <- list(
    variable = function(x) reported_model(price = define_input(x, confidential = TRUE), other = x / 3),
    parameter = function(x) reported_model(yearly = define_input(3 * price, confidential = TRUE), price = !!x),
    copied = function(x) reported_model(price = define_input(!!x, confidential = TRUE), other = 2 * !!x, more = x),
    bound = function(x) {
      reported_model(price = define_input(!!x, confidential = TRUE), visit = define_input(9, low = 1, high = price))
    },
    table = function(x) {
      prices <- data.frame(drug = x, visit = 160)
      reported_model(price = define_input(prices$drug, confidential = TRUE), other = prices[["drug"]],
                     all = sum(prices))
    },
    fun = function(x) {
      net <- function(unused) cbind(x)[, 1]
      gross <- function() 1.2 * net()
      reported_model(price = define_input(net(), confidential = TRUE), other = gross())
    }
  )
  for (route in routes) expect_same_redacted(route, c(1234.5, 987.65), no_analyses)
})

test_that("inputs that only share a table or a helper with a confidential one stay", {
  sheet <- list(price = 400, utility = 0.8)
  described <- function(value, ...) define_input(value, ...)
  models <- list(
    reported_model(price = define_input(sheet$price, confidential = TRUE), utility = sheet$utility),
    reported_model(price = described(400, confidential = TRUE), utility = described(0.8))
  )
  for (model in models) {
    blocks <- report_blocks(model, redact = TRUE)
    expect_true(is_redacted(blocks, "drug"))
    expect_false(is_redacted(blocks, "qaly"))
    expect_no_match(report_words(blocks), "400")
  }
})

test_that("a confidential fit is redacted, with its draws, and so are inputs that sum to 1 with a confidential one", {
  skip_if_not_installed("survival")
  drawn <- function(definition) function(model) list(psa = withr::with_seed(1, run_psa(model, definition, 9)))
  expect_same_redacted(values = c(100, 200), analyses = drawn(define_psa(os ~ resample_surv())), function(x) {
    fit <- survival::survreg(survival::Surv(time / 365, status) ~ 1, survival::lung[seq_len(x), ])
    reported_model(os = define_input(define_surv_fit(fit), confidential = TRUE),
                   p_die = compute_surv(os, model_time, type = "prob"), price = define_input(400))
  })
  shares <- function(x) reported_model(share = define_input(!!x, confidential = TRUE), rest = !!(1 - x), price = rest)
  expect_same_redacted(shares, c(0.4, 0.45), drawn(define_psa(share + rest ~ multinomial(4, 6))))
})

test_that("every kind of model is redacted", {
  secret_price <- function(x) define_parameters(price = define_input(!!x, confidential = TRUE))
  kinds <- function(x) {
    line <- define_strategy(
      transition = define_moves(on = list(failed = 0.3, dead = 0.1)), on = define_state(cost = price, qaly = 1),
      failed = define_state(cost = 0, qaly = 0), dead = define_state(cost = 0, qaly = 0)
    )
    lines <- define_sequences(first = list(a = line), second = list(a = line, b = line), via = "failed")
    c(every_kind_of_model(price, !!!secret_price(x)),
      list(lines = run_model(!!!lines, parameters = secret_price(x), cycles = 3, cost = cost, effect = qaly)))
  }
  models <- lapply(c(1234.5, 7), kinds)
  for (kind in names(models[[1]])) {
    blocks <- expect_same_redacted(function(i) models[[i]][[kind]], 1:2, no_analyses)
    expect_false(is_redacted(blocks, "qaly"), info = kind)
  }
})

test_that("a comparison with an earlier version keeps both prices secret", {
  priced <- function(x, ...) reported_model(price = define_input(!!x, confidential = TRUE), ...)
  since <- function(model) {
    before <- priced(2 * get_inputs(model)$value[3], cycles = 3)
    steps <- suppressMessages(compare_models(before, model))
    check_analysis_of(model, steps, "scenarios")
    list(scenarios = steps)
  }
  expect_same_redacted(priced, c(400, 7), since)
})

test_that("the user is told when nothing is confidential, or the number is still there", {
  write <- function(model, ...) write_report(model, withr::local_tempfile(), redact = TRUE, audit = FALSE, ...)
  expect_warning(find_secrets(reported_model(), list(), TRUE), "Nothing is redacted")
  model <- reported_model(rr = define_input(0.5, confidential = TRUE))
  expect_warning(write(model, title = "At a relative risk of 0.5"), "confidential `rr`")
  typed <- run_model(only = define_tree(all = define_branch(1, cost = price + 1234.5)), cost = cost,
                     parameters = define_parameters(price = define_input(1234.5, confidential = TRUE)))
  expect_warning(write(typed), "confidential `price`")
})
