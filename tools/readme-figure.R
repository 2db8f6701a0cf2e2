# Runs the README's example, writes what it prints into the README, and saves a picture of its explorer. It needs
# Chromium and chromedriver.
source("tools/project.R")
source("tests/testthat/helper-browser.R")
stopifnot(has_browser())

lines <- readLines("README.md")
first <- match("```r", lines)
example <- (first + 1):(first + match("```", lines[-seq_len(first)]) - 1)
invisible(eval(parse(text = lines[example])))

printed <- example[startsWith(lines[example], "#>")]
answer <- trimws(paste("#>", capture.output(print(summary(model)))), "right")
writeLines(append(lines[-printed], answer, printed[1] - 1), "README.md")

take_picture <- function(path) {
  browser <- local_browser(c(1120, 745))
  browser$open(local_explorer(model))
  browser$type("[data-name=price] [data-box]", "3200")
  browser$run("document.activeElement.blur(); document.querySelector('main').style.overflow = 'hidden'")
  browser$screenshot(path)
}
take_picture("man/figures/README-explorer.png")
