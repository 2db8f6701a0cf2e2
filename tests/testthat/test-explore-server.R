skip_if_not_installed("shiny")

test_that("it is a Shiny app for this computer only, and checks its arguments", {
  app <- explore_model(two_years())
  expect_s3_class(app, "shiny.appobj")
  expect_identical(app$options$host, "127.0.0.1")
  expect_refusal(explore_model(), "`model` is missing")
  expect_refusal(explore_model(1), "`model` must be")
  expect_refusal(explore_model(two_years(), wtp = -1), "`wtp`")
  expect_refusal(explore_model(two_years(), title = NA), "`title`")
  expect_refusal(explore_model(two_years(), redact = "yes"), "`redact`")
  expect_refusal(explore_model(two_years(), psa = 1000), "`psa`")
  expect_refusal(explore_model(two_years(), dsa = define_dsa(prise, 1, 2)), "Did you mean `price`")
})

test_that("the answer follows any inputs, and comes back to the base case", {
  withr::local_seed(1)
  with_explorer(explore_model(two_years()), {
    expect_cards(output, two_year_answer())
    for (trial in 1:5) {
      values <- as.list(c(p = 1, rr = 1, price = 5000, u = 1, care = 99) * runif(5))
      values <- values[sample(5, trial)]
      session$setInputs(changes = lapply(values, format, digits = 17), wtp = "20000")
      expect_cards(output, do.call(two_year_answer, c(values, wtp = 20000)))
    }
    session$setInputs(changes = list(price = "9000"), wtp = "30000")
    expect_match(output$answer$html, "<strong>old</strong>.*The base case favours new")
    session$setInputs(changes = list(), strategy = "1", comparator = "2")
    expect_cards(output, two_year_answer() * c(-1, -1, 1, -1))
    session$setInputs(comparator = "1")
    expect_cards(output, c(144, 1.152, 30000 * 1.152 - 144))
  })
})

test_that("the table, the plane, the trace and the tornado follow too", {
  with_explorer(explore_model(two_years()), {
    session$setInputs(changes = list(p = "0.5"))
    expect_shown(texts_in(output$table, "<td>")[c(1, 2, 8, 9, 13)],
                 c(75, 0.6, 1100 * 1.3125, 0.8 * 1.3125, two_year_answer(p = 0.5)[3]))
    expect_match(output$plane$html, "class=\"before\"")
    expect_match(output$trace$html, "\"rival\" points=\"0.0,0.0 200.0,50.0 400.0,75.0\"")
    expect_match(output$trace$html, "\"own\" points=\"0.0,0.0 200.0,25.0 400.0,43.8\"")
    tip <- function(bound) sub("\".*", "", texts_in(output$tornado, sprintf("title=\"At %s: ", bound)))
    expect_shown(c(tip(0.25), tip(2), tip(0.1)), c(
      two_year_answer(p = 0.5, rr = 0.25)[4], two_year_answer(p = 0.5, rr = 2)[4], two_year_answer(p = 0.1)[4]
    ))
    session$setInputs(measure = "2")
    expect_shown(tip(0.25), two_year_answer(p = 0.5, rr = 0.25)[1])
  })
})

test_that("a bound that has become invalid loses its bar, and no other does", {
  with_explorer(explore_model(two_years()), {
    session$setInputs(changes = list(p = "0.6"))
    expect_match(output$tornado$html, "no bar, with rr at 2[.]")
    expect_length(texts_in(output$tornado, "title=\"At "), 5)
    tip <- sub("\".*", "", texts_in(output$tornado, "title=\"At 0.4: "))
    expect_shown(tip, two_year_answer(p = 0.4)[4])
  })
})

test_that("an invalid value gives its error in place of every number, and the page recovers", {
  faults <- list(
    `moving from` = list(rr = "9"), `a probability is a number from 0 to 1` = list(p = "1.5"),
    `Utility&quot; needs a number` = list(u = ""), `needs a number` = list(u = "1e999"),
    `needs a number` = list(u = list(1, 2)), `needs a number` = list(u = "1 + 1"), `no such control` = list(x = "1"),
    `no such control` = "1", Inf. = list(price = "1e308")
  )
  with_explorer(explore_model(two_years()), {
    session$setInputs(run_psa = list(draws = "10"))
    for (i in seq_along(faults)) {
      session$setInputs(changes = faults[[i]])
      expect_match(texts_in(output$answer, "role=\"alert\">"), names(faults)[i])
      expect_no_match(output$answer$html, "card")
      for (panel in c("table", "plane", "trace", "tornado", "psa")) expect_null(output[[panel]])
    }
    session$setInputs(changes = list(u = "0.5"), wtp = "-1")
    expect_match(output$answer$html, "willingness to pay must be from 0")
    session$setInputs(wtp = "0", strategy = "99")
    expect_cards(output, two_year_answer(u = 0.5, wtp = 0))
  })
})

test_that("an input that is computed, or changes with time or strategy, is multiplied", {
  model <- two_years(rr = define_input(dispatch_strategy(old = 1, new = 0.5)), price = define_input(10 * care))
  expect_setequal(with(new_explorer(model)$controls, name[scales]), c("rr", "price"))
  with_explorer(explore_model(model), {
    session$setInputs(changes = list(rr = "0.5", price = "3", care = "50"))
    expect_cards(output, two_year_answer(rr = 0.25, price = 1500, care = 50))
    session$setInputs(run_psa = list(draws = "2"))
    expect_no_match(page_text(output), "alert")
  })
  changes <- read_changes(list(rr = "0.5", price = "3", care = "50"), new_explorer(model)$controls)
  expect_near(diff(get_totals(changed_model(model, changes))$.cost),
              two_year_answer(rr = 0.25, price = 1500, care = 50)[1])
})

test_that("a slider holds its value and bounds, within its role, and a count moves by whole numbers", {
  controls <- new_explorer(two_years(u = define_input(0.97, role = "utility"), doses = 3, off = 0, b = -1e-7))$controls
  expect_true(with(controls, all(min <= value & value <= max & step > 0 & step <= (max - min))))
  rownames(controls) <- controls$name
  expect_equal(unname(unlist(controls[c("p", "u", "off"), c("min", "max")])), c(0.1, 0, 0, 0.4, 1, 1))
  expect_equal(controls[c("doses", "off"), "step"], c(1, 0.01))
})

test_that("the PSA holds what was changed, and is shown only for the inputs that it was run with", {
  withr::local_seed(1)
  model <- two_years()
  for (psa in list(NULL, define_psa(model, correlation = define_correlation(p, price, 0.5)),
                   data.frame(p = runif(4000), price = rnorm(4000, 1000, 100)))) {
    with_explorer(explore_model(model, psa = psa), {
      session$setInputs(changes = list(p = "0.5"), run_psa = list(draws = "4000"))
      expect_match(output$psa$html, "Not drawn: Risk of death")
      cells <- texts_in(output$psa, "<td>")
      expect_near(as.double(gsub(",| .*", "", cells[1:2])), c(1100, 0.8) * 1.3125, c(8, 1e-4))
      expect_identical(cells[3], "100.0%")
      session$setInputs(changes = list(p = "0.5", price = "1"))
      expect_match(output$psa$html, "have changed since")
      session$setInputs(run_psa = list(draws = "10"))
      expect_match(output$psa$html, "Nothing is left to draw")
      session$setInputs(changes = list(), run_psa = list(draws = "1e9"))
      expect_match(output$psa$html, "from 2 to 100,000")
    })
  }
})

test_that("a model with no described input has controls, and a tornado that says what it does", {
  with_explorer(explore_model(old_and_new()), {
    session$setInputs(changes = list(gain = "0.2"))
    expect_cards(output, c(1000, 0.2, 5000, 5000))
    expect_shown(sub("\".*", "", texts_in(output$tornado, "title=\"At 1,100: ")), 4900)
    expect_match(output$tornado$html, "1 input makes no difference.*moved by 10%")
    expect_match(output$psa$html, "nothing to draw")
  })
  with_explorer(explore_model(old_and_new(), dsa = define_dsa(price, 0.5 * price, price * model_time * 2)), {
    expect_shown(sub(".*: (.*)\".*", "\\1", texts_in(output$tornado, "title=\"At ")), c(1000, 2500))
  })
  with_explorer(explore_model(paid(x, x = define_input(100 * model_time))), {
    expect_setequal(sub(".*: (.*)\".*", "\\1", texts_in(output$tornado, "title=\"At ")), c("90", "110"))
  })
  with_explorer(explore_model(five_options(), wtp = 15), {
    expect_match(output$answer$html, "<strong>a</strong>")
    expect_identical(texts_in(output$table, "scope=\"row\">"), c("b", "d", "a", "e", "c"))
    expect_match(output$tornado$html, "no input to vary")
  })
})

test_that("subgroups are weighted, and what they set has no control", {
  groups <- update(two_years(), data.frame(p = c(0.2, 0.4), .weights = c(3, 1)))
  expect_false("p" %in% suppressMessages(new_explorer(groups))$controls$name)
  with_explorer(suppressMessages(explore_model(groups)), {
    session$setInputs(changes = list(u = "0.5"), run_psa = list(draws = "5"))
    mean <- 0.75 * two_year_answer(u = 0.5) + 0.25 * two_year_answer(p = 0.4, u = 0.5)
    expect_cards(output, replace(mean, 3, mean[1] / mean[2]))
    expect_match(output$trace$html, "\"rival\" points=\"0.0,0.0 200.0,25.0 400.0,43.0\"")
    expect_no_match(page_text(output), "alert")
  })
})

test_that("a microsimulation keeps its patients, and gives its Monte Carlo errors", {
  patients <- function(...) withr::with_seed(1, two_years(..., run = run_microsim))
  with_explorer(explore_model(patients()), {
    session$setInputs(changes = list(p = "0.3"), run_psa = list(draws = "3"))
    expect_shown(texts_in(output$answer, "<strong>")[2], diff(get_totals(patients(p = 0.3))$.cost))
    expect_length(texts_in(output$answer, "Monte Carlo error: "), 3)
    expect_no_match(page_text(output), "alert")
  })
  expect_false("xlsx" %in% names(download_kinds(new_explorer(patients()))))
})

test_that("a model may lack a cost, an effect or a second strategy", {
  one <- priced_strategy(x, 2 * x)
  parameters <- define_parameters(x = define_input(50, gamma(sd = 1)), y = 70)
  run <- function(...) explore_model(run_model(a = one, ..., parameters = parameters))
  apps <- list(run(), run(effect = qaly), run(cost = cost, effect = qaly), run(b = priced_strategy(y, 1), cost = cost))
  expected <- list(c(80, 160), c(160, 80), c(80, 160, 30000 * 160 - 80), c(-10, -159))
  for (i in seq_along(apps)) {
    with_explorer(apps[[i]], {
      session$setInputs(run_psa = list(draws = "5"))
      expect_no_match(page_text(output), "alert")
      session$setInputs(changes = list(x = "80"))
      expect_cards(output, expected[[i]])
      if (i == 4) expect_match(output$answer$html, "<strong>b</strong>.*cheapest")
    })
  }
})

test_that("trees, partitions, sequences and event times give what the model gives when written with the change", {
  state <- function(cost) define_state(cost = !!cost, qaly = 0.5)
  with_moves <- function(moves) {
    define_strategy(transition = moves, well = state(quote(price)), ill = state(9), dead = state(0))
  }
  line <- with_moves(define_moves(well = list(ill = risk, dead = 0.1)))
  curve <- define_surv_dist("exp", rate = risk)
  miss <- define_branch(C, cost = 1, qaly = 1)
  kinds <- list(
    tree = list(define_tree(hit = define_branch(risk, cost = price, qaly = 0), miss = miss)),
    leading = list(define_tree(hit = define_branch(risk, then = start_in(line, "well")), miss = miss)),
    partition = list(with_moves(define_partition(well = curve, ill = apply_hr(curve, 0.5), dead = C))),
    sequences = define_sequences(first = list(a = line, b = line), second = list(c = line), via = "ill"),
    events = list(with_moves(define_event_times(well = list(ill = curve), ill = list(dead = curve))))
  )
  for (kind in names(kinds)) {
    model <- function(value) {
      withr::local_seed(1)
      inputs <- define_parameters(risk = define_input(!!value, low = 0.1, high = 0.5),
                                  price = define_input(700, gamma(sd = 9)))
      run <- if (kind == "events") run_microsim else run_model
      run(!!!kinds[[kind]], parameters = inputs, cycles = 5, cost = cost, effect = qaly)
    }
    with_explorer(explore_model(model(0.2)), {
      session$setInputs(changes = list(risk = "0.4"), strategy = "1", comparator = "1", run_psa = list(draws = "3"))
      expected <- get_totals(model(0.4))[1, ]
      expect_cards(output, with(expected, c(.cost, .effect, 30000 * .effect - .cost)))
      expect_no_match(page_text(output), "alert|NaN")
      expect_match(output$trace$html, if (kind == "tree") "no trace" else "polyline")
      expect_match(output$tornado$html, "At 0.5")
    })
  }
})

test_that("a long trace keeps its peaks", {
  withr::local_seed(1)
  y <- replace(runif(2001), c(777, 1234), c(5, -5))
  kept <- telling_points(y)
  expect_true(all(c(1, 777, 1234, 2001) %in% kept))
  expect_lte(length(kept), 122)
})

test_that("the downloads are of the inputs as they stand", {
  skip_if_not_installed("zip")
  with_explorer(explore_model(two_years(), title = "Two years"), {
    session$setInputs(changes = list(price = "4321"), run_psa = list(draws = "37"))
    report <- paste(readLines(output$html), collapse = "")
    for (piece in c("Two years, with price = 4,321", show_amounts(two_year_answer(price = 4321)[3]), "37 draws",
                    "Deterministic sensitivity")) {
      expect_match(report, piece, fixed = TRUE)
    }
    workbook <- zipped_text(output$xlsx)
    for (piece in c("<v>4321</v>", "psa_draw")) expect_match(workbook, piece, fixed = TRUE)
    session$setInputs(changes = list(rr = "9"))
    expect_error(output$docx, "could not be written")
    session$flushReact()
    expect_match(output$download$html, "moving from")
  })
})
