# What is wrong with a model whose parameter `x` is `formula`, or NULL. Weighing by the cycle shows a wrong order.
across_fault <- function(formula, right) {
  model <- run_two_states(define_state(cost = x * model_time, qaly = 1), cycles = 4, init = c(1, 0),
                          parameters = define_parameters(p = 0.1, age = 59 + model_time, x = !!formula))
  values <- get_values(model)
  draws <- data.frame(p = 1:4 / 20)
  totals <- vapply(draws$p, function(p) sum(right(p) * 1:4), 1)
  c(
    run_model = totals_differ(values$value[values$value_names == "cost"], right(0.1) * 1:4),
    update = totals_differ(update(model, draws)$updated_model$cost, totals),
    run_psa = totals_differ(run_psa(model, draws)$psa$cost, totals)
  )
}

test_that("code that looks across cycles keeps its meaning in heemod, inline and in a function", {
  for (case in across_cases()) {
    moved <- as_helper(case$idiom)
    formulas <- list(inline = rlang::quo(!!case$idiom), `in a function` = rlang::quo(moved(age, model_time, p)))
    for (form in names(formulas)) {
      found <- attempt_code(across_fault(formulas[[form]], case$right))
      faults <- c(found$value, error = found$error, warning = found$warnings)
      expect(!length(faults), sprintf("`%s`, %s: %s: %s", deparse1(case$idiom), form, names(faults)[1], faults[1]))
    }
  }
})
