skip_if_not_installed("shiny")

with_secret <- function(value, ...) {
  two_years(price = define_input(!!value, gamma(sd = 20), label = "Net price", confidential = TRUE), ...)
}

# All that a browser is sent as someone works through the page.
all_sent <- function(app) {
  seen <- new.env()
  seen$text <- app$httpHandler(list(REQUEST_METHOD = "GET", PATH_INFO = "/", QUERY_STRING = ""))$content
  withr::local_seed(1)
  with_explorer(app, {
    for (changes in list(list(), list(u = "0.5", care = "0"), list(rr = "9"), list(price = "1"), list(cap = "2000"))) {
      session$setInputs(changes = changes, run_psa = list(draws = "20", press = length(seen$text)))
      seen$text <- c(seen$text, page_text(output))
    }
  })
  seen$text
}

test_that("a redacted page is the same whatever the confidential number is", {
  sent <- function(value, redact = TRUE) all_sent(explore_model(with_secret(value), redact = redact))
  low <- sent(1234.56)
  # At this price the other strategy is the best.
  expect_identical(sent(98765.43), low)
  expect_false(identical(sent(98765.43, FALSE)[2], sent(1234.56, FALSE)[2]))
  expect_shown(texts_in(low[3], "<strong>"), two_year_answer(u = 0.5)[2])
  expect_match(low[3], "polyline.*20 draws")
  expect_match(low[4], "moving from")
  expect_no_match(low, "Net price|ICER|Workbook")
})

test_that("the point at which the model fails does not give the number away", {
  sent <- function(value) {
    all_sent(explore_model(with_secret(value, cap = 100, care = sqrt(price - cap)), redact = TRUE))
  }
  expect_identical(sent(1500), sent(2500))
  model <- with_secret(1500, cap = 100, care = sqrt(cap) * price)
  with_explorer(explore_model(model, redact = TRUE), {
    session$setInputs(changes = list(cap = "-1"))
    expect_match(output$answer$html, "The reason is left out")
    expect_no_match(page_text(output), "price")
  })
  fussy <- with_secret(1500, care = sqrt(1 - (price - 1500)^2))
  expect_refusal(explore_model(fussy, redact = TRUE), "cannot hide `price`")
})

test_that("what a confidential input is made from, and bounds that are made from it, are hidden too", {
  sent <- function(value) {
    model <- two_years(price = define_input(2000 * (1 - rebate), confidential = TRUE), rebate = !!value)
    all_sent(explore_model(model, dsa = define_dsa(u, 0.7, 0.9, care, 0, price), redact = TRUE))
  }
  expect_identical(sent(0.31), sent(0.47))
  bounded <- function(value) {
    all_sent(explore_model(with_secret(value, care = define_input(100, low = 0, high = price)), redact = TRUE))
  }
  expect_identical(bounded(1500), bounded(2500))
})

test_that("a page with nothing to show or nothing to hide says so", {
  model <- two_years(rr = define_input(0.5, confidential = TRUE))
  expect_refusal(explore_model(model, redact = TRUE), "every result depends", "`rr`")
  expect_warning(explore_model(two_years(), redact = TRUE), "Nothing is redacted")
  expect_warning(explore_model(with_secret(1234.56), title = "At 1234.56", redact = TRUE), "equals the confidential")
  expect_match(all_sent(explore_model(model))[1], "hold confidential inputs")
})

test_that("the download of a redacted page is the redacted report of the base case", {
  skip_if_not_installed("zip")
  model <- two_years(price = define_input(2000 * (1 - rebate), confidential = TRUE), rebate = 0.38272)
  with_explorer(explore_model(model, redact = TRUE), {
    session$setInputs(changes = list(u = "0.5"))
    report <- zipped_text(output$docx)
    expect_match(report, "[redacted]", fixed = TRUE)
    expect_match(report, "1.368", fixed = TRUE)
    # The rebate, the price, and the new strategy's cost.
    expect_no_match(report, "0[.]3827|1,?234[.]5|2,?282[.]")
    expect_error(output$xlsx, "xlsx")
  })
})
