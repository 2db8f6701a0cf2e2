# A sound model with an input of every role, but for the parts that are given.
audited_model <- function(ill_cost = discount(c_ill, r), ill_qaly = discount(u_ill - loss, r), dead_cost = 0,
                          p_back = 0,
                          falling = p_ill * rr^treated, change = identity, cycles = 20, run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(
      state_names = c("well", "ill", "dead"), C, {{ falling }}, 0.05, 0, C, 0.3, {{ p_back }}, 0, C
    ),
    well = define_state(cost = discount(c_drug * treated, r), qaly = discount(u_well, r)),
    ill = define_state(cost = {{ ill_cost }}, qaly = {{ ill_qaly }}),
    dead = define_state(cost = {{ dead_cost }}, qaly = 0)
  )
  parameters <- define_parameters(
    treated = dispatch_strategy(usual = 0, new = 1),
    p_ill = define_input(0.1, psa = beta(sd = 0.01), role = "probability"),
    rr = define_input(0.6, psa = lognormal(sd = 0.06), role = "ratio"),
    c_drug = define_input(1234.56, label = "Net price", role = "cost", confidential = TRUE),
    c_ill = define_input(4000, psa = gamma(sd = 400), role = "cost"),
    u_well = define_input(0.9, psa = beta(sd = 0.02), role = "utility"),
    u_ill = define_input(0.5, psa = beta(sd = 0.05), role = "utility"),
    loss = define_input(0.05, role = "disutility"),
    r = define_input(0.035, role = "discount rate")
  )
  run(usual = care, new = care, parameters = change(parameters), cycles = cycles, cycle_length = 1, cost = "cost",
      effect = "qaly", ...)
}

# The one test whose name matches `test` gives this result, and a detail that matches `detail`.
expect_audit <- function(model, test, result, detail = "", psa = NULL) {
  tests <- audit_tests()
  chosen <- tests[grep(test, names(tests))]
  stopifnot(length(chosen) == 1)
  found <- with_own_seed(run_audit_test(chosen[[1]], new_audit(model, psa)))
  expect_match(paste0(found$result, ": ", found$detail), paste0("^", result, ": .*", detail))
}

audit_failures <- function(model, ...) {
  audit <- audit_model(model, ...)
  paste(audit$test, audit$detail)[audit$result == "failed" | grepl("stops in this test", audit$detail)]
}
