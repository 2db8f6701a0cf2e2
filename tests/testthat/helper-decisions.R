# A PSA result with the given outcomes per person (draws by strategies), for cohorts of different sizes.
psa_of <- function(cost, effect, inputs = data.frame(x = seq_len(nrow(cost)))) {
  draws <- nrow(cost)
  people <- rep(1000 * seq_len(ncol(cost)), each = draws)
  table <- data.frame(
    .strategy_names = rep(colnames(cost), each = draws), .index = seq_len(draws), .n_indiv = people,
    .cost = as.vector(cost) * people, .effect = as.vector(effect) * people, inputs, check.names = FALSE
  )
  model <- list(spec = list(cost = rlang::quo(cost), effect = rlang::quo(effect)))
  new_object(list(psa = table, model = model, N = draws, resamp_par = names(inputs)), "hecate_psa")
}

# The net benefit of "new" over "old" is wtp * gain - price.
normal_psa <- function(draws) {
  inputs <- data.frame(price = rnorm(draws, 1000, 400), gain = rnorm(draws, 0.05, 0.02), idle = rnorm(draws))
  psa_of(cbind(old = 0, new = inputs$price), cbind(0, inputs$gain), inputs)
}

normal_loss <- function(mean, sd) sd * dnorm(mean / sd) - mean * pnorm(-mean / sd)

expect_drawable <- function(plot) {
  expect_s3_class(plot, "ggplot")
  expect_silent(ggplot2::ggplot_build(plot))
}
