# Holds the core, as built for Windows and for aarch64, to this machine's results. Run by `make cross`.
source("tools/project.R")
source("tools/cross/record.R")

folder <- file.path(".library-r", ".cross")
tolerance <- 1e-9
platforms <- list(
  windows = c("wine", file.path(folder, "windows", "replay.exe")),
  aarch64 = c("qemu-aarch64", file.path(folder, "aarch64", "replay"))
)
# The overrides keep wine from offering to download .NET and a browser.
Sys.setenv(WINEPREFIX = file.path(getwd(), folder, "wine"), WINEDEBUG = "-all", WINEDLLOVERRIDES = "mscoree,mshtml=")
options(cli.progress_show_after = Inf)

# The words of each line that the program prints.
replay <- function(platform, ...) {
  command <- platforms[[platform]]
  printed <- tempfile()
  status <- system2(command[1], shQuote(c(command[-1], ...)), stdout = printed, timeout = 1200)
  if (status != 0) stop(sprintf("The core for %s failed, with status %d.", platform, status), call. = FALSE)
  strsplit(trimws(readLines(printed)), " ")
}

relative_errors <- function(found, expected) {
  stopifnot(length(found) == length(expected))
  errors <- abs(found - expected) / pmax(abs(expected), 1e-300)
  errors[which(found == expected | is.na(found) & is.na(expected))] <- 0
  replace(errors, is.na(errors), Inf)
}

agrees <- function(platform, instruction_set) {
  path <- file.path(folder, "results")
  used <- replay(platform, instruction_set, file.path(folder, "batches"), path)[[1]]
  found <- read_results(path, length(batches))
  worst <- vapply(seq_along(batches), function(i) {
    expected <- as.double(unlist(run_here(batches[[i]], instruction_set)))
    errors <- relative_errors(found[[i]], expected)
    at <- which.max(errors)
    if (any(errors > tolerance)) {
      cat(sprintf("  batch %d of %s: %.17g, not %.17g\n", i, batches[[i]]$origin, found[[i]][at], expected[at]))
    }
    max(0, errors)
  }, 1)
  cat(sprintf(
    "%s, %s: %d of %d batches agree; %d numbers, the largest relative difference %.2g\n",
    platform, instruction_set, sum(worst <= tolerance), length(worst), sum(lengths(found)), max(worst)
  ))
  unused <- setdiff(kernels, c(used, "host"))
  if (length(unused)) cat("  No batch runs ", toString(unused), ".\n", sep = "")
  all(worst <= tolerance)
}

# See src/core/operations-avx2.cpp. A run shows a misaligned move only if the stack happens to lie badly.
has_no_aligned_moves <- function() {
  object <- file.path(folder, "windows", "src", "core", "operations-avx2.o")
  code <- system2("x86_64-w64-mingw32-objdump", c("-d", shQuote(object)), stdout = TRUE)
  stopifnot(any(grepl("%ymm", code, fixed = TRUE)))
  aligned <- sum(grepl("\tvmov(ap[sd]|dqa|nt).*%ymm", code) & grepl("(", code, fixed = TRUE))
  cat(sprintf("windows, avx2: %d moves need memory to be aligned\n", aligned))
  aligned == 0
}

described <- lapply(setNames(nm = names(platforms)), replay)
kernels <- described[[1]][[2]]
batches <- record_batches(kernels)
stopifnot(length(batches) > 0)
write_batches(batches, file.path(folder, "batches"))
passed <- has_no_aligned_moves()
for (platform in names(platforms)) {
  for (instruction_set in described[[platform]][[1]]) passed <- agrees(platform, instruction_set) && passed
}
quit(status = as.integer(!passed))
