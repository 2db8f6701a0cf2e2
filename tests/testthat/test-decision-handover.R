three_way_psa <- function(draws = 2000) {
  inputs <- data.frame(p = rbeta(draws, 4, 6), price = rgamma(draws, 9, 0.03))
  psa_of(cbind(z = 0, a = inputs$price, m = 700), cbind(0, inputs$p, 3 * inputs$p^2 + 0.2), inputs)
}

test_that("voi takes the hand-over and agrees", {
  skip_if_not_installed("voi")
  set.seed(1)
  psa <- three_way_psa()
  wtp <- c(500, 1000)
  handed <- as_voi(psa, wtp)
  expect_near(get_evpi(psa, wtp)$evpi, voi::evpi(handed$outputs)$evpi)
  for (group in list("p", "price", c("p", "price"))) {
    expect_near(get_evppi(psa, group, wtp)$evppi, voi::evppi(handed$outputs, handed$inputs, group)$evppi, 1)
  }
})

test_that("BCEA keeps each name on its own results and agrees", {
  # Loading it after voi reports a method that both register.
  suppressMessages(skip_if_not_installed("BCEA"))
  set.seed(2)
  psa <- three_way_psa(200)
  analysis <- run_bcea(psa, ref = "m", k = c(500, 1000))
  expect_equal(analysis$interventions, c("z", "a", "m"))
  expect_equal(analysis$ref, 3)
  expect_near(colMeans(analysis$c), c(0, mean(psa$psa$price), 700))
  expect_near(get_evpi(psa, c(500, 1000))$evpi, analysis$evi)
  curves <- BCEA::multi.ce(run_bcea(psa, k = c(500, 1000)))
  ceac <- get_ceac(psa, c(500, 1000))
  expect_near(ceac$probability[ceac$on_frontier], curves$ceaf)
  expect_refusal(run_bcea(psa, ref = "mm"), "`m`")
  expect_refusal(run_bcea(psa, interventions = "one"), "`interventions`")
  expect_refusal(run_bcea(psa_of(cbind(a = 1:3), cbind(1:3))), "only one")
})

test_that("SAVI files hold outcomes per person, keep names as text and replace nothing unasked", {
  psa <- psa_of(cbind(usual = c(1, 2), "=1+1" = c(30, 40)), cbind(c(5, 6), c(7, 8)), data.frame(p = c(0.1, 1 / 3)))
  folder <- file.path(withr::local_tempdir(), "savi")
  paths <- export_savi(psa, folder)
  expect_equal(basename(paths), c("param.csv", "cost.csv", "effect.csv"))
  expect_identical(read.csv(paths[1])$p, c(0.1, 1 / 3))
  expect_equal(readLines(paths[2]), c("\"usual\",\"'=1+1\"", "1,30", "2,40"))
  expect_near(read.csv(paths[3]), 5:8)
  unlink(paths[1])
  expect_refusal(export_savi(psa, folder), "cost.csv", "overwrite")
  expect_false(file.exists(paths[1]))
  expect_true(all(file.exists(export_savi(psa, folder, overwrite = TRUE))))
  expect_refusal(export_savi(psa, paths[1]), "could not be created")
})
