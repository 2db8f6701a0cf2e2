test_that("the incremental analysis follows the inputs as get_icers() does", {
  skip_without_spreadsheet()
  names <- c("a", "b", "d", "e", "f", "g")
  inputs <- c(paste0("cost_", names), paste0("qaly_", names))
  strategies <- lapply(setNames(nm = names), function(name) {
    values <- rlang::syms(c(cost = paste0("cost_", name), qaly = paste0("qaly_", name)))
    define_tree(all = define_branch(1, !!!values))
  })
  parameters <- define_parameters(!!!setNames(c(0, 10, 12, 40, 30, 90, 1, 2, 4, 3, 4.5, 9), inputs))
  path <- exported(run_model(!!!strategies, parameters = parameters, cost = cost, effect = qaly))
  # Small whole numbers, so that there are ties and strategies in line.
  draws <- withr::with_seed(1, replicate(12, as.list(setNames(sample(-1:5, 12, TRUE), inputs)), simplify = FALSE))
  found <- recalculate(rep(path, 13), c(draws, list(NULL)))
  expect_equal(differing_cells(path, found[[13]]), character())
  for (i in seq_along(draws)) {
    numbers <- unlist(draws[[i]])
    expected <- get_icers(data.frame(strategy = names, cost = numbers[1:6], effect = numbers[7:12]))
    expected <- expected[match(names, expected$.strategy_names), ]
    sheet <- cells_as_table(found[[i]]$incremental[2:8, 1:8])
    expect_equal(sheet$status, expected$.status)
    expect_equal(as.double(sheet$ICER), expected$.icer)
  }
})
