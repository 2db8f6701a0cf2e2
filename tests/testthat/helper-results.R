# One cycle in one state, so that each strategy's totals per person are the formulas given here.
priced_strategy <- function(cost, qaly) {
  rlang::inject(define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), 1, 0, 0, 1),
    alive = define_state(cost = !!substitute(cost), qaly = !!substitute(qaly)),
    dead = define_state(cost = 0, qaly = 0)
  ))
}

# In the base case `new` costs 1,000 more and gives 0.1 more: an ICER of 10,000.
old_and_new <- function(...) {
  run_model(
    old = priced_strategy(care, 1), new = priced_strategy(care + price, 1 + gain),
    parameters = define_parameters(care = 200, price = 1000, gain = 0.1), cost = cost, effect = qaly, ...
  )
}

# The frontier is b, a, c. d is extendedly dominated, and e is dominated by a.
five_options <- function(...) {
  run_model(
    a = priced_strategy(30, 3), b = priced_strategy(10, 1), c = priced_strategy(50, 4), d = priced_strategy(20, 1.1),
    e = priced_strategy(45, 2), cost = cost, effect = qaly, ...
  )
}

# Half of the patients die in the only cycle; under `new` fewer do.
coin_patients <- function(patients = 400) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, dispatch_strategy(old = 0.5, new = 0.4), 0, 1),
    alive = define_state(cost = dispatch_strategy(old = 10, new = 30), qaly = 1),
    dead = define_state(cost = 0, qaly = 0)
  )
  set.seed(1)
  run_microsim(old = care, new = care, patients = patients, cycles = 1, method = "end", cost = cost, effect = qaly)
}

# What print() shows, as one line with single spaces.
printed_text <- function(x) gsub("\\s+", " ", paste(capture.output(print(x)), collapse = " "))

expect_printed <- function(x, ...) {
  text <- printed_text(x)
  for (piece in c(...)) expect_match(text, piece, fixed = TRUE)
}

# The data of a plot's layers of one kind, as drawn.
drawn_layer <- function(figure, geom, which = 1) {
  ggplot2::layer_data(figure, which(vapply(figure$layers, function(layer) inherits(layer$geom, geom), TRUE))[[which]])
}

expect_draws <- function(figure) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(ggplot2::ggplotGrob(figure))
}
