# What heemod's users write to look across cycles, each with its values in four cycles, worked out from its meaning.
# `age` is 59 + model_time, and `p` is the same in all cycles.
across_cases <- function() {
  cases <- list(
    cumsum(age) ~ c(60, 121, 183, 246),
    cumsum(p) ~ p * 1:4,
    cumprod(1 - p) ~ (1 - p)^(1:4),
    exp(-cumsum(p * model_time)) ~ exp(-p * c(1, 3, 6, 10)),
    cummax(p * abs(model_time - 2)) ~ p * c(1, 1, 1, 2),
    cummin(p * abs(model_time - 3)) ~ p * c(2, 1, 0, 0),
    cumsum(p * age) / model_time ~ p * c(60, 60.5, 61, 61.5),
    cumsum(ifelse(model_time > 2, p, 0)) ~ p * c(0, 0, 1, 2),
    ifelse(model_time < 3, cumsum(p), 0) ~ p * c(1, 2, 0, 0),
    Reduce(`+`, p * age, accumulate = TRUE) ~ p * c(60, 121, 183, 246),
    rev(age) ~ c(63, 62, 61, 60),
    rev(cumsum(rev(p * age))) ~ p * c(246, 186, 125, 63),
    c(0, head(p * age, -1)) ~ p * c(0, 60, 61, 62),
    head(c(0, p * age), -1) ~ p * c(0, 60, 61, 62),
    c(tail(age, -1), 0) ~ c(61, 62, 63, 0),
    c(age[1], age[-length(age)]) ~ c(60, 60, 61, 62),
    c(1, cumprod(1 - p)[-length(model_time)]) ~ (1 - p)^(0:3),
    c(0, diff(p * age^2)) ~ p * c(0, 121, 123, 125),
    diff(c(0, p * age)) ~ p * c(60, 1, 1, 1),
    age - age[1] ~ c(0, 1, 2, 3),
    age - min(age) ~ c(0, 1, 2, 3),
    age - mean(age) ~ c(-1.5, -0.5, 0.5, 1.5),
    age / tail(age, 1) ~ 60:63 / 63,
    age / sum(age) ~ 60:63 / 246,
    max(model_time) ~ c(4, 4, 4, 4),
    p * (model_time == max(model_time)) ~ c(0, 0, 0, p),
    ifelse(model_time == max(model_time), p, 0) ~ c(0, 0, 0, p),
    p / length(model_time) ~ rep(p / 4, 4),
    p * seq_along(age) ~ p * 1:4
  )
  lapply(cases, function(case) list(idiom = case[[2]], right = function(p) eval(case[[3]], list(p = p))))
}

# The idiom as a user's function of `age`, `model_time` and `p`, under other names.
as_helper <- function(idiom) {
  body <- do.call(substitute, list(idiom, alist(age = x, model_time = time, p = risk)))
  rlang::new_function(formals(function(x, time, risk) NULL), body, globalenv())
}
