# Runs the bipolar disorder and hip replacement studies, each with a DSA and a PSA. Prints the results and saves the
# plots. Usage: Rscript tools/demo.R [folder, by default demo-output]
source("tools/project.R")
library(hecate)

folder <- c(commandArgs(trailingOnly = TRUE), "demo-output")[1]
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
draws <- 10000

load_study <- function(name) {
  study <- new.env()
  sys.source(system.file("examples", paste0(name, ".R"), package = "hecate", mustWork = TRUE), study)
  study
}

heading <- function(text, rule = "-") cat("\n", text, "\n", strrep(rule, nchar(text)), "\n", sep = "")

run_study <- function(name, title, study, wtp, psa_note = NULL) {
  heading(title, "=")
  model <- study$model
  print(summary(model, threshold = wtp))

  heading("One input at a time")
  dsa <- run_dsa(model, study$dsa)
  print(dsa)

  heading("All inputs at once")
  writeLines(strwrap(psa_note))
  set.seed(1)
  seconds <- system.time(psa <- run_psa(model, study$psa, N = draws))[["elapsed"]]
  print(summary(psa, threshold = wtp))
  cat(sprintf("\nThe %s draws took %.2f seconds.\n", format(draws, big.mark = ","), seconds))

  plots <- list(
    transitions = plot(study$course),
    counts = plot(model, panels = "by_state", free_y = TRUE),
    values = plot(model, type = "values", panels = "by_value", free_y = TRUE),
    plane = plot(model, type = "ce", wtp = wtp),
    `tornado-icer` = plot(dsa, type = "difference", result = "icer"),
    `tornado-net-benefit` = plot(dsa, type = "difference", result = "nmb", wtp = wtp),
    `psa-plane` = plot(psa, wtp = wtp),
    `psa-acceptability` = plot(psa, type = "ac", max_wtp = wtp, log_scale = FALSE)
  )
  for (kind in names(plots)) {
    path <- file.path(folder, sprintf("%s-%s.png", name, kind))
    ggplot2::ggsave(path, plots[[kind]] + ggplot2::ggtitle(title), width = 8, height = 5, dpi = 120, bg = "white")
  }
}

bipolar <- load_study("bipolar")
bipolar$psa <- define_psa(
  # Bounded, because remission and death from the same state must not sum to more than 1.
  p_death_disease ~ triangle(0.18, 0.22),
  p_cured_med ~ triangle(0.63, 0.77),
  p_disease_base ~ beta(90, 10),
  med_effect ~ beta(10, 10),
  prevalence ~ beta(20, 380),
  p_cured_base ~ beta(20, 80),
  qaly_disease ~ beta(25, 25),
  cost_hospit_cycle ~ gamma(mean = 33090, sd = 6600),
  cost_med ~ gamma(mean = 1904, sd = 380)
)
run_study(
  "bipolar", "Bipolar disorder: medication against none", bipolar,
  wtp = 20000,
  psa_note = "This PSA is illustrative: its distributions are centred on the study's inputs, with made-up spreads."
)
run_study("hip", "Hip replacement: new against standard prosthesis", load_study("thr"), wtp = 20000)

cat(sprintf("\nThe plots are in %s.\n", normalizePath(folder)))
cat("To move the hip model's inputs in a browser, install the package shiny and run this in R:\n",
    ' source("tools/project.R"); library(hecate); source("inst/examples/thr.R"); explore_model(model, psa = psa)\n')
