# Two cycles, counted at their ends, so that the years lived are s + s^2 for a chance s of surviving one.
two_years <- function(..., run = run_model, settings = list()) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, p * dispatch_strategy(old = 1, new = rr), 0, 1),
    alive = define_state(cost = care + dispatch_strategy(old = 0, new = price), qaly = u),
    dead = define_state(cost = 0, qaly = 0)
  )
  parameters <- define_parameters(
    p = define_input(0.2, beta(20, 80), low = 0.1, high = 0.4, label = "Risk of death", role = "probability"),
    rr = define_input(0.5, low = 0.25, high = 2), price = define_input(1000, gamma(sd = 100), role = "cost"),
    u = define_input(0.8, label = "Utility"), care = 100
  )
  if (...length()) parameters <- suppressWarnings(modify(parameters, ...))
  rlang::inject(run(old = care, new = care, parameters = parameters, cycles = 2, method = "end", cost = cost,
                    effect = qaly, !!!settings))
}

# What that model must give: the differences in cost and in effect, the ICER and the difference in net benefit.
two_year_answer <- function(p = 0.2, rr = 0.5, price = 1000, u = 0.8, care = 100, wtp = 30000) {
  alive <- 1 - p * c(1, rr)
  years <- alive + alive^2
  cost <- diff(years * (care + c(0, price)))
  effect <- diff(years * u)
  c(cost, effect, cost / effect, wtp * effect - cost)
}

# The text of each element of `html` that begins with `opening`.
texts_in <- function(html, opening) {
  if (is.list(html)) html <- html$html
  html <- paste(html, collapse = "")
  sub(opening, "", regmatches(html, gregexpr(paste0(opening, "[^<]*"), html))[[1]])
}

# Numbers as the page rounds them.
expect_shown <- function(texts, expected) {
  expect_near(as.double(gsub("[,*%]", "", texts)), expected, 1e-4 * abs(expected) + 1e-12)
}

expect_cards <- function(output, expected) {
  expect_shown(tail(texts_in(output$answer, "<strong>"), length(expected)), expected)
}

explorer_panels <- c("answer", "table", "tornado", "trace", "psa", "download")

# All the panels, as one text.
page_text <- function(output) paste(unlist(lapply(explorer_panels, function(name) output[[name]]$html)), collapse = "")

# Runs `code` with the app's `session` and `output`.
with_explorer <- function(app, code) {
  skip_if_not_installed("shiny")
  code <- substitute(code)
  outside <- parent.frame()
  suppressPackageStartupMessages(shiny::testServer(app, {
    eval(code, list(session = session, output = output), outside)
  }))
}

zipped_text <- function(path) {
  files <- unzip(path, exdir = withr::local_tempdir())
  paste(unlist(lapply(grep("xml$", files, value = TRUE), readLines, warn = FALSE)), collapse = "")
}
