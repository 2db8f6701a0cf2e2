# The time from moving a slider of the explorer to the new page being drawn, in headless Chromium, for the screening
# model with all its inputs described. Beside it, the time to run that model anew and draw three plots with ggplot2.
# Usage: Rscript explorer.R [moves]
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
moves <- c(as.numeric(commandArgs(trailingOnly = TRUE)), 20)[1]
library(hecate)
source(file.path(here, "..", "tests", "testthat", "helper-browser.R"))
if (!has_browser()) {
  cat("Skipped: this needs Chromium, chromedriver, and the packages shiny, callr, curl and jsonlite.\n")
  quit()
}

study <- new.env()
sys.source(file.path(here, "models", "screening.R"), study)
described <- c(
  lapply(study$inputs, function(p) define_input(!!p, beta(!!(200 * p), !!(200 * (1 - p))), role = "probability")),
  lapply(study$prices, function(price) define_input(!!price, gamma(sd = !!(price / 7)), role = "cost"))
)
study$parameters <- modify(study$parameters, !!!described)
model <- study$run()

# Returns the slider's value, and the milliseconds until the results are painted and until the tornado is too.
move_slider <- "
  const slider = document.querySelector(`[data-name=${arguments[0]}] [type=range]`);
  const painted = (waiting) => new Promise((resolve) => {
    const look = () => document.body.classList.contains(waiting) ? requestAnimationFrame(look) : setTimeout(resolve);
    requestAnimationFrame(look);
  }).then(() => performance.now() - start);
  const start = performance.now();
  slider.value = Number(slider.min) + arguments[1] * (slider.max - slider.min);
  slider.dispatchEvent(new Event('input'));
  return Promise.all([Number(slider.value), painted('waiting'), painted('tornado-waiting')]);
"

time_page <- function() {
  browser <- local_browser()
  browser$open(local_explorer(model))
  values <- c(study$inputs, study$prices)
  set.seed(1)
  times <- vapply(sample(names(values), moves, replace = TRUE), function(name) {
    found <- browser$run(move_slider, name, runif(1, 0.2, 0.8))
    values[name] <<- found[1]
    found[-1] / 1000
  }, numeric(2))
  shown <- as.double(gsub(",", "", browser$text("#table td:nth-child(2)")))
  expected <- study$plain(values)[match(browser$text("#table tbody th"), rownames(study$designs)), 1]
  stopifnot(length(shown) == 31, abs(shown - expected) < 0.006, length(browser$text(".swing")) > 10)
  times
}

time_plots <- function() {
  grDevices::png(tempfile(), 1000, 700)
  on.exit(grDevices::dev.off())
  min(replicate(3, system.time({
    model <- study$run()
    pair <- rownames(study$designs)[1:2]
    print(plot(model, type = "ce"))
    print(plot(model, strategy = pair, panels = "by_state", free_y = TRUE))
    print(plot(run_dsa(model), type = "difference", result = "nmb", strategy = pair[2], comparator = pair[1]))
  })[["elapsed"]]))
}

times <- time_page()
plots <- time_plots()
cat(sprintf("%s: median %.2f s, first %.2f s, slowest %.2f s of %d moves\n",
            c("Results, plane and trace", "With the tornado of 55 inputs"), apply(times, 1, median), times[, 1],
            apply(times, 1, max), moves), sep = "")
cat(sprintf("The model run anew and three plots by ggplot2: %.2f s (ratio %.0f)\n", plots, plots / median(times[2, ])))
