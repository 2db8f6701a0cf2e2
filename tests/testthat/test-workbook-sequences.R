treatment_line <- define_strategy(
  transition = define_moves(treated = list(progressed = 1 - exp(-risk * line_number * state_time^0.2), dead = p_die)),
  treated = define_state(cost = discount(price * (state_time <= 3), 0.03), qaly = discount(0.8, 0.03)),
  progressed = no_values, dead = no_values, starting_values = define_starting_values(cost = 250)
)
last_line <- define_strategy(
  transition = define_moves(cared = list(dead = 0.25)), cared = define_state(cost = 100, qaly = 0.4), dead = no_values
)

run_lines <- function(drugs, price, cycles) {
  lines <- setNames(rep(list(treatment_line), length(drugs)), drugs)
  sequences <- define_sequences(first = lines, second = lines, last = list(care = last_line), via = "progressed")
  parameters <- define_parameters(risk = 0.1, p_die = 0.02, price = {{ price }})
  run_model(!!!sequences, parameters = parameters, cycles = cycles, cost = cost, effect = qaly)
}

test_that("listed moves and treatment sequences follow their inputs", {
  skip_without_spreadsheet()
  listed <- define_strategy(
    transition = define_moves(well = list(ill = p, dead = 0.01), ill = list(well = 0.2 / state_time, dead = 0.1)),
    well = define_state(cost = 1, qaly = 1), ill = define_state(cost = 9, qaly = 0.5), dead = no_values
  )
  moves <- run_model(care = listed, parameters = define_parameters(p = 0.15), cycles = 8, cost = cost, effect = qaly)
  sequences <- run_lines(c("a", "b"), dispatch_strategy(a = 900, b = 1500, care = 0), 8)
  expect_live_workbooks(list(moves = list(moves, list(p = 0.4)), sequences = list(sequences, list(risk = 0.3))))
  changed <- run_lines(c("a", "b"), dispatch_strategy(a = 900, b = 70, care = 0), 8)
  expect_workbook_results(recalculate(exported(sequences), list(list(price_b = 70)))[[1]], changed$run_model)
})

test_that("sequences too many or too long for a workbook are refused with advice", {
  skip_if_not_installed("zip")
  expect_refusal(exported(run_lines(letters[1:11], 1, 5)), "121", "frontier")
  expect_refusal(exported(run_lines(letters[1:3], 1, 1000)), "3,000,000", "state_time_limit", "frontier")
})
