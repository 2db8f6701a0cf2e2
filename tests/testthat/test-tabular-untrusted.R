test_that("no way of writing a call runs it", {
  witness <- normalizePath(tempfile(), "/", mustWork = FALSE)
  ways <- c(
    "file.create(W)", "base::file.create(W)", "base:::file.create(W)", "`file.create`(W)", "'file.create'(W)",
    "(file.create)(W)", "W |> file.create()", "W %>% file.create", "do.call('file.create', list(W))",
    "get('file.create')(W)", "match.fun('file.create')(W)", "sapply(W, 'file.create')", "Map(file.create, W)",
    "eval(str2lang('1')) + file.create(W)", "(function() file.create(W))()", "ifelse(TRUE, 1, file.create(W))",
    "c(file.create)[[1]](W)", "{{ file.create(W) }}", "!!file.create(W)", "~file.create(W)", "exp <- file.create(W)",
    "discount(1, r = file.create(W))", "c(1)[file.create(W)]", ".Internal(file.create(W, TRUE))"
  )
  for (way in ways) {
    folder <- with_price(sub("W", deparse(witness), way, fixed = TRUE))
    expect_refusal(folder_costs(folder), "parameters.csv", "row 4", "`value`", "trust")
  }
  expect_false(file.exists(witness))
})

test_that("every kind of cell is checked, even for an analysis that is not run", {
  witness <- normalizePath(tempfile(), "/", mustWork = FALSE)
  call <- sprintf("file.create('%s')", witness)
  for (text in c("c_ill,0.4", "0.035", "p_ill * rr", "0.08", "0.16", "12, 88", "cycles,12", "effect,qaly", "n,20")) {
    edit <- setNames(sub("[^,]*$", call, text), text)
    expect_refusal(folder_costs(model_folder(edit)), "file.create", "trust")
  }
  expect_refusal(folder_costs(model_folder(options = sprintf("init,\"1, 0, %s\"", call))), "file.create")
  expect_refusal(folder_costs(model_folder(c("beta(12, 88)" = "define_distribution(qexp)"))), "define_distribution")
  expect_false(file.exists(witness))
  expect_near(folder_costs(with_price(paste("840.25 *", call)), trust = TRUE), costs_by_hand(), 1e-8)
  expect_true(file.exists(witness))
})

test_that("a cell sees nothing of the session unless it is trusted", {
  rlang::local_bindings(
    private = 7, c_drug = 7, qaly = 7, C = 0.5, rr = 7, exp = function(x) 7, twice = function(x) 2 * x,
    .env = globalenv()
  )
  expect_refusal(folder_costs(with_price("private")), "`private`", "trust = TRUE")
  expect_refusal(folder_costs(with_price("twice(1)")), "`twice`")
  expect_refusal(folder_costs(with_price("c_drug")), "circle", "row 4")
  expect_refusal(folder_costs(model_folder(c("c_ill,0.4" = "c_ill,qaly"))), "`qaly`", "row 3")
  expect_refusal(folder_costs(model_folder(c("0.015" = "C / 100"))), "stand alone")
  for (formula in c(".env$private", ".data", "pi$x", "mean(exp)", "..1", "!!rr")) {
    expect_refusal(folder_costs(with_price(formula)), "row 4")
  }
  expect_refusal(folder_costs(model_folder(parameters = ".env,1,,,")), "cannot be the name")
  expect_near(folder_costs(with_price("exp(0)")), costs_by_hand(c_drug = 1), 1e-8)
  expect_near(folder_costs(model_folder(c("cost,cost" = "cost,cost * rr"))), 0.65 * costs_by_hand(), 1e-8)
  expect_near(folder_costs(with_price("twice(private)"), trust = TRUE), costs_by_hand(c_drug = 14), 1e-8)
})

test_that("a cell cannot ask for a huge amount of memory", {
  greedy <- c(
    "sum(rep(1, 1e10))", "sum(rep(1:1000, each = 1000, times = 1000))", "sum(rep(1, len = 1e10))", "sum(1:1e10 + 0)",
    "sum(rep(1:2, c(1e9, 1e9)))", "sum(rep(1, '1e10'))", "sum(seq(0, 1, by = 1e-9))", "sum(seq(1e10))",
    "sum(seq(1, length.out = 1e10))", "sum(seq_len(1e10))", "sum(rep_len(1, 1e10))", "nchar(strrep('a', 1e9))",
    "nchar(paste(1:1e5, collapse = ''))", "nchar(sprintf('%2000000000d', 1))", "nchar(sprintf('%*d', 2e9, 1))",
    "nchar(gsub('', strrep('a', 5000), strrep('a', 5000)))", "grepl('((a{255}){255}){255}', 'a')",
    "length(c(1)[1:1e5, 1:1e5])"
  )
  for (formula in greedy) expect_refusal(folder_costs(with_price(formula)), "row 4", "trust")
  for (join in c("c", "paste")) {
    doubling <- c("x0,1,,,", sprintf("x%d,\"%s(x%d, x%3$d)\",,,", 1:40, join, 0:39))
    expect_refusal(folder_costs(with_price("length(x40)", parameters = doubling)), "parameters.csv", "trust")
  }
  expect_refusal(folder_costs(with_price(paste0(strrep("1+", 5000), "1"))), "nested")
})
