test_that("a transition is drawn with its formulas, and without its zeros", {
  transition <- define_transition(state_names = c("alive", "dead"), C, hr * p_die, 0, 1)
  drawn <- plot(transition, relsize = 0.6, shadow.size = 0, latex = FALSE, cex = 0.75)
  expect_equal(with(drawn$data, paste(from, to, label)), c("alive alive C", "alive dead hr * p_die", "dead dead 1"))
  expect_true(all(c("alive", "dead", "hr * p_die") %in% diagram_text(drawn)))
  strategy <- define_strategy(transition = transition, alive = define_state(cost = 1), dead = define_state(cost = 0))
  expect_equal(plot(strategy)$data, drawn$data)
  expect_refusal(plot(define_transition()), "no states")
})

test_that("rates have no loops", {
  expect_equal(plot(define_rates(C, 0.25, 0, C))$data$label, "0.25")
  expect_true(all(c("A", "B") %in% diagram_text(plot(define_rates(C, 0, 0, C)))))
})

test_that("times to events are drawn with their curves, and partitioned survival says why it is not", {
  drawn <- plot(define_event_times(well = list(ill = onset, dead = other), ill = list(ill = relapse)))
  expect_equal(with(drawn$data, paste(from, to, label)), c("well ill onset", "well dead other", "ill ill relapse"))
  curve <- define_surv_dist("exp", rate = 1)
  expect_refusal(plot(define_part_surv(curve, curve)), "no transition matrix")
})
