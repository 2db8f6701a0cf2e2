# The explorer, served on 127.0.0.1 by another R process and opened in headless Chromium through WebDriver.
# bench/explorer.R and tools/readme-figure.R use this too.

browser_programs <- function() {
  browsers <- Sys.which(c("chromium", "chromium-browser", "google-chrome"))
  c(browser = unname(browsers[nzchar(browsers)][1]), driver = unname(Sys.which("chromedriver")))
}

has_browser <- function() {
  packages <- c("callr", "curl", "jsonlite", "processx", "shiny", "withr")
  all(nzchar(browser_programs(), keepNA = TRUE) %in% TRUE, vapply(packages, requireNamespace, NA, quietly = TRUE))
}

wait_for <- function(found, what, seconds = 90) {
  deadline <- Sys.time() + seconds
  while (!length(value <- found()) || isFALSE(value)) {
    if (Sys.time() > deadline) stop("Gave up waiting for ", what, ".", call. = FALSE)
    Sys.sleep(0.05)
  }
  value
}

# What a process has written to `log` in the place of the brackets of `pattern`.
wait_for_line <- function(process, log, pattern) {
  wait_for(what = pattern, function() {
    lines <- readLines(log, warn = FALSE)
    if (!process$is_alive()) stop(paste(c("The process has ended.", lines), collapse = "\n"), call. = FALSE)
    head(sub(pattern, "\\1", grep(pattern, lines, value = TRUE)), 1)
  })
}

fetch_page <- function(url, ...) {
  stopifnot(startsWith(url, "http://127.0.0.1:"))
  curl::curl_fetch_memory(url, curl::new_handle(noproxy = "*", timeout = 300, ...))
}

# Serves explore_model(...) until `.env` ends, and returns its address.
local_explorer <- function(..., .env = parent.frame()) {
  log <- withr::local_tempfile(.local_envir = .env)
  serve <- function(...) shiny::runApp(hecate::explore_model(...), launch.browser = FALSE)
  process <- callr::r_bg(serve, list(...), stdout = log, stderr = "2>&1", supervise = TRUE)
  withr::defer(process$kill(), .env)
  url <- wait_for_line(process, log, "^Listening on (http.*)$")
  wait_for(function() tryCatch(fetch_page(url)$status_code == 200, error = function(e) FALSE), url)
  url
}

# A function that sends a WebDriver command to a browser, which lives until `.env` ends.
local_webdriver <- function(size, .env) {
  folder <- withr::local_tempdir(.local_envir = .env)
  log <- file.path(folder, "log")
  driver <- processx::process$new(browser_programs()[["driver"]], "--port=0", stdout = log, stderr = "2>&1",
                                  env = c("current", TMPDIR = folder), supervise = TRUE)
  withr::defer(driver$kill_tree(), .env)
  root <- paste0("http://127.0.0.1:", wait_for_line(driver, log, ".*successfully on port ([0-9]+).*"), "/session")
  send <- function(path, body = NULL, ...) {
    posted <- if (!is.null(body)) list(postfields = enc2utf8(jsonlite::toJSON(body, auto_unbox = TRUE)))
    answer <- do.call(fetch_page, c(list(paste0(root, path), ...), posted))
    value <- jsonlite::fromJSON(`Encoding<-`(rawToChar(answer$content), "UTF-8"))$value
    if (answer$status_code != 200) stop(value$message, call. = FALSE)
    value
  }
  flags <- c(
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    paste0("--user-data-dir=", file.path(folder, "profile")),
    if (Sys.info()[["effective_user"]] == "root") "--no-sandbox"
  )
  options <- list(binary = browser_programs()[["browser"]], args = flags, mobileEmulation = list(
    deviceMetrics = list(width = size[1], height = size[2], pixelRatio = 1, mobile = FALSE, touch = FALSE)
  ))
  session <- send("", list(capabilities = list(alwaysMatch = list(
    `goog:chromeOptions` = options, `goog:loggingPrefs` = list(browser = "SEVERE"),
    timeouts = list(script = 120000)
  ))))
  root <- paste0(root, "/", session$sessionId)
  withr::defer(try(send("", customrequest = "DELETE")), .env)
  send
}

local_browser <- function(size = c(1400, 1000), .env = parent.frame()) {
  send <- local_webdriver(size, .env)
  run <- function(script, ...) send("/execute/sync", list(script = script, args = list(...)))
  element <- function(css) paste0("/element/", send("/element", list(using = "css selector", value = css))[[1]])
  settled <- function(command) {
    force(command)
    wait_for(what = "the page to answer", function() {
      run("return !!document.querySelector('#answer *') && !document.body.matches('.waiting, .tornado-waiting')")
    })
    invisible()
  }
  press <- function(css, keys) settled(send(paste0(element(css), "/value"), list(text = keys)))
  list(
    run = run,
    open = function(url) settled(send("/url", list(url = url))),
    text = function(css) {
      unlist(run("return [...document.querySelectorAll(arguments[0])].map((x) => x.textContent)", css))
    },
    click = function(css) settled(send(paste0(element(css), "/click"), setNames(list(), character()))),
    press = press,
    # Control and A first, so that the text takes the place of what is there.
    type = function(css, text) press(css, paste0("\ue009a\ue000", text)),
    log = function(type) send("/se/log", list(type = type))$message,
    screenshot = function(path) writeBin(jsonlite::base64_dec(send("/screenshot")), path)
  )
}
