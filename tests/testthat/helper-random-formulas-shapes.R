# The pieces of which random formulas are made. Each gives one positive number in one cycle. None applies a reduction
# or an order function to a lone number that changes by cycle, which would look across cycles on purpose.
#
# Holes, which become arguments when the piece is moved into a function:
#   X, Y, Z  positive numbers          AGE    an age, from 50       ROW    a whole number from 1 to SIZE
#   COEFS    three numbers             TABLE  SIZE numbers          YEARS  a whole number from 1 to SIZE, for all cycles
#   ARM      a strategy's name         GRADE  "mild" or "severe"    SEX    a factor
#   RATE     the discount rate         LIFE   a data frame of SIZE ages
# CUT and SIZE become numbers, U, V and W the names of locals, and OUTSIDE a global that has a parameter's name.
formula_shapes <- list(
  arithmetic = alist(
    X * Y, X + Y, X / (1 + Y), sqrt(X) + log1p(Y), pmin(X, CUT) + pmax(Y, CUT), X * (1 + (Y > CUT)),
    ifelse(X > CUT, Y, Z), if (X > CUT && Y < 3 * CUT) Y else Z, rate_to_prob(X / 10),
    combine_probs(X / (1 + X), 0.1), ifelse(AGE >= 53, X, Y)
  ),
  reductions = alist(
    X / sum(X, Y), sum(c(X, Y, Z)), mean(c(X, Y)), 1 - prod(1 - c(X, Y) / (1 + c(X, Y))), median(c(X, Y, Z)),
    plogis(sum(COEFS * c(-1, X, Y)) / 10), drop(COEFS %*% c(1, X, Y)), weighted.mean(c(X, Y, Z), COEFS),
    sum(COEFS) * X, COEFS[2] * X + COEFS[[3]], sum(COEFS * c(1, AGE / 60, SEX == "male")), sort(c(X, Y, Z))[2],
    cumsum(c(X, Y, Z))[2], rev(c(X, Y))[1], c(X, Y)[1 + (Z > CUT)], X * length(c(X, Y)), prop.table(c(X, Y, Z))[1],
    c(low = X, high = Y)[["high"]], sum(1.03^-(1:YEARS)) * X, sum(TABLE) * X, X * length(TABLE), X * tail(TABLE, 1),
    sum(c(1, TABLE)), mean(TABLE[1:ROW]), sum(head(TABLE, YEARS)), 1 + sum(c(X, Y) > CUT), sqrt(sum(c(X, Y)^2))
  ),
  # These have a second honest reading, so they may warn.
  two_readings = alist(
    min(CUT, X * Y), max(X, Y), max(0.5, min(X, 2)), max(c(X, Y, CUT)), sum(TABLE * X), mean(TABLE^(1 / (1 + X))),
    sum(COEFS * X), sum(X / 1.03^(1:3))
  ),
  functionals = alist(
    sum(sapply(1:3, function(U) U * X)), mean(vapply(c(X, Y), function(U) sqrt(U) + 1, numeric(1))),
    Reduce(`+`, list(X, Y, Z)), Reduce(function(U, V) U / 2 + V, COEFS, X), do.call(sum, list(X, Y)),
    do.call("pmax", list(X, Y)), sum(unlist(lapply(list(X, Y), sqrt))), sum(mapply(`*`, c(X, Y), c(2, 0.5))),
    sapply(X, function(U) if (U > CUT) U / 2 else U), (function(U, V = 2) U / V)(X),
    sum(sapply(seq_len(SIZE), function(U) TABLE[U] * X)), with(list(U = X), U + 1)
  ),
  tables = alist(
    TABLE[ROW], TABLE[[ROW]] * X, rev(TABLE)[ROW], cumsum(TABLE)[ROW], c(1, TABLE)[ROW], TABLE[seq_len(SIZE) == ROW],
    ifelse(ROW == 1, 1, TABLE[ROW - 1]), LIFE$q[max(which(LIFE$from <= AGE))], LIFE$q[which(LIFE$to > AGE)[1]],
    LIFE$q[which.min(abs(LIFE$from - AGE))], LIFE$q[match(pmin(AGE, 49 + SIZE), LIFE$from)],
    LIFE$q[findInterval(AGE, LIFE$from)], LIFE$q[cut(AGE, c(LIFE$from, Inf), right = FALSE)],
    TABLE[cut(AGE, c(LIFE$from, Inf), right = FALSE, labels = FALSE)], LIFE$q[LIFE$from <= AGE & AGE < LIFE$to],
    LIFE[LIFE$from == 49 + ROW, "q"], LIFE[ROW, ]$q, LIFE[["q"]][ROW], tail(LIFE$q[LIFE$from <= AGE], 1),
    sum(LIFE$q[LIFE$from <= AGE]), TABLE[sum(LIFE$from <= AGE)], subset(LIFE, from == 49 + ROW)$q,
    with(LIFE, q[from <= AGE & to > AGE]), approx(LIFE$from, TABLE, AGE + 0.5, rule = 2)$y,
    approxfun(LIFE$from, LIFE$q, rule = 2)(AGE + X), interpolate(AGE + X),
    look_up(LIFE, from = AGE, bin = TRUE, value = "q"), by_sex[ROW, 2], by_sex[ROW, as.character(SEX)],
    sum(by_sex[ROW, ]), sum(by_sex[ROW, ] * c(X, Y)), by_sex[cbind(ROW, 1 + (X > CUT))], colSums(by_sex)[[1]] * X
  ),
  text = alist(
    as.numeric(SEX) * X, c(1.5, 0.7)[SEX], c(female = 0.8, male = 1.3)[as.character(SEX)], ifelse(SEX == "male", X, Y),
    X * nlevels(SEX), match(SEX, levels(SEX)), switch(GRADE, mild = X, severe = Y), switch(ARM, new = X, Y),
    switch(1 + (X > CUT), Y, Z), c(usual = 1, new = 0.6)[ARM], if (ARM == "new") X else Y, X + nchar(GRADE) / 4,
    ifelse(GRADE %in% c("moderate", "severe"), X, Y), list(mild = X, severe = Y)[[GRADE]],
    c(usual_mild = 1, usual_severe = 2, new_mild = 3, new_severe = 4)[[paste(ARM, GRADE, sep = "_")]],
    as.integer(cut(AGE, c(0, 52, 54, Inf))), c(young = X, old = Y)[[ifelse(AGE < 53, "young", "old")]],
    as.numeric(factor(ifelse(X > CUT, "high", "low"), levels = c("low", "high")))
  ),
  helpers = alist(
    discount(X, RATE), discount(X, RATE, first = TRUE), present(X, RATE), hecate::discount(X, r = RATE),
    sum(sapply(c(X, Y), discount, r = RATE)), do.call(discount, list(X, RATE)), dispatch_strategy(usual = X, new = Y),
    compute_surv(define_surv_dist("exp", rate = X / (10 + X)), ROW)
  ),
  regressions = alist(
    exp(predict(linear, data.frame(years = AGE, gender = SEX)) / 10),
    predict(logistic, newdata = data.frame(years = AGE + X / (1 + X), gender = "male"), type = "response"),
    mean(predict(logistic, data.frame(years = AGE, gender = c("male", "female")), type = "response")),
    plogis(sum(coef(logistic) * c(1, AGE, SEX == "female")))
  ),
  dplyr = alist(
    dplyr::case_when(X > 2 * CUT ~ 0.5, X > CUT ~ 1 * Y, TRUE ~ 2), dplyr::if_else(X > CUT, 1 * Y, 1 * Z),
    X * (1 + dplyr::between(AGE, 52, 54)), dplyr::case_when(ARM == "new" & AGE < 53 ~ 1 * X, TRUE ~ 1 * Y)
  ),
  blocks = alist({
    U <- X * 2
    V <- U + Y
    V / (1 + U)
  }, {
    U <- c(X, Y)
    sum(U / (1 + U))
  }, {
    U <- X
    for (V in 1:3) U <- U / 2 + V
    U
  })
)

# Whole functions. They are never written inline.
function_shapes <- alist(
  function(X, Y) {
    stopifnot(X > 0, is.numeric(Y))
    X / sum(X, Y)
  },
  function(X, Y) {
    if (X < 0) stop("negative")
    U <- c(X, Y)
    mean(U)
  },
  function(X, Y) {
    if (X > CUT) return(Y)
    if (Y > CUT) return(X + 1)
    X * Y
  },
  function(X, Y) {
    U <- function(V) V / (1 + X)
    U(Y) + U(1)
  },
  function(X, Y, U = 2, V = U * X) sum(c(V, Y)) / U,
  function(X, U) if (missing(U)) X + 1 else U,
  function(X, U = NULL) if (is.null(U)) X / 2 else X * U,
  function(...) sum(...) / ...length(),
  function(X, ...) X * mean(c(...)),
  function(...) Reduce(`*`, list(...))^0.5,
  function(X) X * OUTSIDE,
  function(X, U = OUTSIDE) X + U,
  function(X, Y) {
    X <- X + OUTSIDE
    if (X > 2 * CUT) X <- X / 2
    X + Y
  },
  function(X, COEFS) {
    U <- 0
    for (V in seq_along(COEFS)) U <- U + COEFS[V] * X^(1 / V)
    U
  },
  function(X, YEARS) {
    U <- numeric(YEARS)
    for (V in seq_len(YEARS)) U[V] <- X / 1.05^V
    sum(U)
  },
  function(X) {
    U <- 1
    while (X > CUT) {
      X <- X / 2
      U <- U + 1
    }
    U + X
  },
  function(AGE, LIFE) {
    for (U in rev(seq_len(nrow(LIFE)))) if (LIFE$from[U] <= AGE) return(LIFE$q[U])
    stop("too young")
  },
  function(AGE, LIFE, X) {
    U <- LIFE[LIFE$from <= AGE, ]
    U$q[nrow(U)] * X
  },
  function(X, Y, Z) {
    U <- c(a = X, b = Y)
    U["b"] <- U["b"] + Z
    V <- list(share = U / sum(U))
    V$share[["a"]]
  },
  function(X, Y) {
    U <- 0
    V <- function(W) U <<- U + W
    V(X)
    V(Y)
    U
  },
  function(GRADE, X) {
    U <- switch(GRADE, mild = , moderate = 1, severe = 2.5, stop("no such grade"))
    U * X
  },
  function(X, ROW, TABLE) {
    TABLE[ROW] <- X
    mean(TABLE)
  },
  function(X) tryCatch(if (X > CUT) stop("too high") else X, error = function(U) CUT)
)
