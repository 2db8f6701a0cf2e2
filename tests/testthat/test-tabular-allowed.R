test_that("a guarded function gives what R's own does", {
  scope <- untrusted_scope()
  calls <- alist(
    3:1, rep(1:2, 2), rep(1:2, c(2, 3)), rep(1:2, each = 2, length.out = 5), rep_len(1:2, 3), seq(4), seq(2, 2, 0),
    seq(0, 1, 0.25), seq(5, 1), seq(1, 9, length.out = 3), seq_len(0), strrep("ab", 2:3), paste("a", 1:2, sep = "-"),
    paste0(1:3, collapse = ""), sprintf("%s_%05.1f", "a", 2), substr("abcd", 2, 3), substring("abcd", 1:2),
    trimws(" a "), grepl("^A", c("ab", "ba"), ignore.case = TRUE), sub("(a)", "\\1\\1", "aa"),
    gsub(".", "", "a.b.", fixed = TRUE)
  )
  for (call in calls) expect_identical(eval(call, scope), eval(call, baseenv()))
})

test_that("no allowed function takes a function, a file or code", {
  scope <- untrusted_scope()
  arguments <- unlist(lapply(lsf.str(scope), function(name) names(formals(scope[[name]]))))
  expect_gt(length(arguments), 100)
  expect_length(intersect(arguments, c("FUN", "f", "fun", "file", "path", "con", "envir", "env", "expr", "what")), 0)
  expect_refusal(scope$define_surv_table("curve.csv"), "not a path")
})

test_that("allowed functions serve in a model", {
  prices <- c(
    "sum(rep(100, 8)) + 40", "c(1, 840)[2]", "if (toupper('a') == 'A') 840 else 0", "1680 * pnorm(0)",
    "switch(paste0('k', 1), k1 = 840, 0)", "dispatch_strategy(usual = 0, new = 840)", "prices$price[2]",
    "prices[prices$year == 2020, ]$price", "prices[2, 'price']", "look_up(prices, year = 2020, value = 'price')"
  )
  for (price in prices) {
    folder <- with_price(price, REFERENCE = "data,data", "data/prices" = c("YEAR,Price", "2019,1", "2020,840"))
    expect_near(folder_costs(folder), costs_by_hand(c_drug = 840), 1e-8)
  }
})

test_that("cells may use survival curves and life tables, whatever the session holds", {
  rlang::local_bindings(hazard = 5, hr = 5, curve = 5, .env = globalenv())
  curves <- c(
    "hazard,-log(0.88) / 2,,,", "hr,2,,,", "curve,\"define_surv_dist('exp', rate = hazard)\",,,resample_surv(50)"
  )
  risks <- c(
    "compute_surv(apply_hr(curve, hr), model_time)",
    "compute_surv(add_hazards(curve, define_surv_dist('exp', rate = hazard)), model_time)",
    "compute_surv(define_surv_table(km), model_time)", "get_mortality(60 + model_time, table = life)"
  )
  for (risk in risks) {
    folder <- model_folder(
      c("0.12,0.08,0.16,\"beta(12, 88)\"" = paste0(csv_quote(risk), ",,,")),
      parameters = curves, REFERENCE = "data,data", "data/life" = c("age,qx", "0,0.12", "100,0.12"),
      "data/km" = c("Time,Survival", sprintf("%d,%.17g", 0:12, 0.88^(0:12)))
    )
    result <- run_model_tabular(folder, run_dsa = FALSE, run_psa = risk == risks[1])
    expect_near(get_totals(result$model_runs)$cost, costs_by_hand(), 1e-7)
    if (risk == risks[1]) expect_gt(sd(result$psa$psa$cost[1:20]), 0)
  }
  expect_refusal(folder_costs(with_price("compute_surv(define_surv_table('km.csv'), 1)")), "row 4", "not a path")
  expect_refusal(folder_costs(with_price("compute_surv(define_surv_dist('system', 1), 1)")), "row 4", "weibull")
})
