skip_if(nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")), "R CMD check does not start a browser")
skip_if_not(has_browser(), "Chromium, its driver or a package that they need is missing")

browser <- local_browser()
box <- function(name) sprintf("[data-name=%s] [data-box]", name)
cards <- function() browser$text(".card strong")

test_that("the page follows a box, a slider and a button, and shows an error in place of its numbers", {
  url <- local_explorer(two_years())
  browser$open(url)
  expect_shown(cards(), two_year_answer())
  browser$type(box("price"), "2500")
  expect_shown(cards(), two_year_answer(price = 2500))
  # The End key.
  browser$press("[data-name=p] [type=range]", "\ue010")
  expect_shown(cards(), two_year_answer(price = 2500, p = 0.4))
  tip <- browser$run("return document.querySelector('#tornado [title^=\"At 0.25\"]').title")
  expect_shown(sub(".*: ", "", tip), two_year_answer(price = 2500, p = 0.4, rr = 0.25)[4])

  browser$type(box("rr"), "9")
  expect_match(browser$text("#answer .error"), "moving from \"alive\" to \"dead\" is 3.6")
  expect_length(browser$text(".card, td, svg, .swing"), 0)
  browser$click("[data-name=rr] button")
  expect_shown(cards(), two_year_answer(price = 2500, p = 0.4))

  browser$click("#reset")
  browser$click("#run-psa")
  expect_length(browser$text("circle.draw"), 1000)
  expect_identical(browser$text("#run-psa:enabled"), "Run the PSA")
  browser$type(box("u"), "0.6")
  expect_length(browser$text("circle.draw"), 0)

  # Many moves at once, as of a slider that is dragged, end on the last.
  browser$run("const slider = document.querySelector('[data-name=rr] [type=range]');
    for (let i = 90; i >= 30; i--) { slider.value = i / 100; slider.dispatchEvent(new Event('input')); }")
  browser$click("h1")
  expect_shown(cards(), two_year_answer(u = 0.6, rr = 0.3))

  report <- fetch_page(browser$run("return document.getElementById('html').href"))
  expect_match(rawToChar(report$content), "with rr = 0.3; Utility = 0.6", fixed = TRUE)
  browser$type(box("rr"), "9")
  expect_identical(fetch_page(browser$run("return document.getElementById('html').href"))$status_code, 500L)
  expect_match(wait_for(function() browser$text("#download .error"), "the reason"), "moving from")
  expect_identical(as.character(browser$log("browser")), character())
})

test_that("a page whose server has stopped shows no numbers", {
  local(browser$open(local_explorer(two_years())))
  wait_for(function() browser$run("return document.body.matches('.stopped')"), "the page to notice")
  expect_false(browser$run("return document.querySelector('.card').checkVisibility()"))
})

test_that("users' text stays text", {
  text <- "</script><u class='mine'>\"{{ 1 }}\" & 5%s \u00e9\u4e2d</u>"
  name <- paste("a", text)
  care <- define_strategy(
    transition = define_transition(state_names = c(text, "dead"), C, !!as.symbol(name), 0, 1),
    !!!setNames(list(define_state(cost = 1 + (strategy == "b"), qaly = 1)), text),
    dead = define_state(cost = 0, qaly = 0)
  )
  input <- define_input(0.2, beta(20, 80), label = text, unit = text, source = text)
  model <- run_model(!!!setNames(list(care, care), c(text, "b")), cycles = 2, cost = cost, effect = qaly,
                     currency = text, parameters = define_parameters(!!!setNames(list(input), name)))
  url <- local_explorer(model, title = text)
  browser$open(url)
  browser$click("#run-psa")
  for (place in c("title", "h1", ".control label", "option", ".verdict", "#table th", "#plane title",
                  "#trace figcaption", ".swing", "#psa .key")) {
    expect_match(browser$text(place), text, fixed = TRUE, all = FALSE)
  }
  expect_length(browser$text("u"), 0)
  browser$type(".control [data-box]", "7")
  expect_match(browser$text("#answer .error"), "is 7, above 1")
  expect_length(browser$text("u"), 0)
  # Shiny logs an error on each earlier page, whose server has gone.
  expect_identical(grep(url, browser$log("browser"), fixed = TRUE, value = TRUE), character())
})
