# Where the parts of a large batch are run: here, or on the workers of the user's future plan.

#' Run large analyses on several processes or machines
#'
#' hecate already uses every core of one machine through threads. Workers add other machines, and speed up formulas
#' that call R for each draw. Any `future::plan()` with several workers is used; these functions set and end one.
#'
#' The result is the same, bit for bit, as without workers. Each worker needs the same version of hecate. Workers on
#' this machine share its cores, or `options(hecate.threads = )` if set. Workers elsewhere use one thread each, or that
#' many if it is set. If a worker is lost the run stops with an error, and nothing is returned.
#'
#' @param num_cores The number of R processes to start on this machine.
#' @param cluster In place of `num_cores`, a cluster such as one from [parallel::makeCluster()].
#' @param close Whether to stop the workers of an earlier `use_cluster()` now. If not, `close_cluster()` stops them.
#' @param verbose Whether to say how many workers there are.
#' @return `status_cluster()` returns whether workers are in use. The others return `TRUE`, invisibly.
#'   `close_cluster()` stops the workers, also those of a `cluster` that you gave, and makes the plan sequential.
#' @examples
#' status_cluster()
#' @examplesIf requireNamespace("future", quietly = TRUE)
#' \donttest{
#' use_cluster(2)
#' status_cluster()
#' close_cluster()
#' }
#' @export
use_cluster <- function(num_cores, cluster = NULL, close = TRUE) {
  check_flag(close)
  if (is.null(cluster)) {
    check_number(num_cores, min = 1, max = limits$workers, whole = TRUE)
  } else {
    check_class(cluster, "cluster", "a cluster, as from `parallel::makeCluster()`")
  }
  for (package in c("future", "parallelly")) check_suggested(package, "to run on a cluster")
  others <- Filter(function(open) !identical(open, cluster), cluster_state$open)
  if (close) {
    cluster_state$open <- others
    close_cluster()
    others <- NULL
  }
  cluster <- cluster %||% parallelly::makeClusterPSOCK(num_cores, rscript_libs = .libPaths())
  cluster_state$open <- c(others, list(cluster))
  tryCatch(future::plan(future::cluster, workers = cluster), error = function(error) {
    future::plan(future::sequential)
    stop_hecate(c("The cluster does not answer.", i = conditionMessage(error)))
  })
  invisible(TRUE)
}

#' @rdname use_cluster
#' @export
status_cluster <- function(verbose = TRUE) {
  check_flag(verbose)
  active <- isNamespaceLoaded("future") && (worker_count() > 1 || inherits(future::plan(), "cluster"))
  if (verbose) {
    inform_hecate(if (active) sprintf("Using %s.", count_of(worker_count(), "worker")) else "No workers are in use.")
  }
  active
}

#' @rdname use_cluster
#' @export
close_cluster <- function() {
  # A dead worker must not keep the others open.
  if (isNamespaceLoaded("future")) try(future::plan(future::sequential), silent = TRUE)
  for (cluster in cluster_state$open) {
    for (i in seq_along(cluster)) try(parallel::stopCluster(cluster[i]), silent = TRUE)
  }
  cluster_state$open <- NULL
  invisible(TRUE)
}

cluster_state <- new.env(parent = emptyenv())

worker_count <- function() {
  if (!isNamespaceLoaded("future") || isTRUE(getOption("hecate.stay_local"))) {
    return(1)
  }
  # A scheduler's plan reports infinitely many.
  min(future::nbrOfWorkers(), limits$workers)
}

# lapply(parts, run_part), with the same results, conditions and first error wherever it runs.
map_parts <- function(parts, run_part) {
  workers <- min(worker_count(), length(parts))
  if (workers < 2) {
    return(lapply_with_progress(parts, run_part))
  }
  # A few shares for each worker even out their loads.
  shares <- lapply(parallel::splitIndices(length(parts), min(length(parts), 3 * workers)), function(i) parts[i])
  reports <- send_shares(shares, run_part, workers)
  if (any(vapply(reports, .subset2, NA, "drew_random"))) {
    inform_hecate("A formula draws random numbers, so the model is run here, where `set.seed()` fixes them.")
    rlang::local_options(hecate.stay_local = TRUE)
    return(lapply_with_progress(parts, run_part))
  }
  for (report in reports) for (condition in report$conditions) repeat_condition(condition)
  do.call(c, lapply(reports, .subset2, "results"))
}

send_shares <- function(shares, run_part, workers) {
  rlang::local_options(future.globals.maxSize = Inf)
  settings <- list(
    version = getNamespaceVersion(topenv()), host = Sys.info()[["nodename"]], workers = workers,
    threads = engine_threads(), threads_chosen = !is.null(getOption("hecate.threads")),
    instructions = engine_instruction_set(),
    # These decide how a formula's numbers become text, as in paste0("band_", 100000).
    text_options = options()[c("scipen", "digits", "OutDec")]
  )
  task <- quote(asNamespace("hecate")$run_share(share, run_part, settings))
  tryCatch(
    {
      futures <- lapply(seq_along(shares), function(i) {
        report_progress(max(0, i - 1 - workers) / length(shares))
        # A seed of its own leaves the caller's random numbers untouched.
        future::future(
          task, baseenv(), substitute = FALSE, seed = c(10407L, 1:6),
          globals = list(share = shares[[i]], run_part = run_part, settings = settings)
        )
      })
      lapply(futures, future::value)
    },
    error = function(error) {
      stop_hecate(c(
        "A worker failed or was lost, so there is no result.",
        i = conditionMessage(error),
        i = "Each worker needs this version of hecate, and memory for its share of the run.",
        i = "Start the workers again with `use_cluster()` or `future::plan()`, or do without by `close_cluster()`."
      ), class = "hecate_error_worker")
    }
  )
}

worker_threads <- function(settings, host = Sys.info()[["nodename"]]) {
  if (host == settings$host) {
    max(1, settings$threads %/% settings$workers)
  } else if (settings$threads_chosen) {
    settings$threads
  } else {
    1
  }
}

# Runs on a worker. Conditions travel back as values, so that only a fault of the worker itself is raised there.
run_share <- function(share, run_part, settings) {
  version <- getNamespaceVersion(topenv())
  if (version != settings$version) stop(sprintf("It has hecate %s, not %s.", version, settings$version))
  if (!settings$instructions %in% engine_instruction_sets()) {
    stop(sprintf(
      "Its processor lacks %s. Set `options(hecate.instructions = \"%s\")`.",
      settings$instructions, engine_instruction_sets()[1]
    ))
  }
  rlang::local_options(
    hecate.threads = worker_threads(settings), hecate.instructions = settings$instructions, hecate.stay_local = TRUE,
    cli.progress_show_after = Inf, !!!settings$text_options
  )
  conditions <- list()
  keep <- function(condition) {
    condition$trace <- NULL
    conditions[[length(conditions) + 1]] <<- condition
    if (inherits(condition, "warning")) tryInvokeRestart("muffleWarning")
    if (inherits(condition, "message")) tryInvokeRestart("muffleMessage")
    NULL
  }
  seed <- random_state()
  results <- tryCatch(
    withCallingHandlers(lapply(share, run_part), warning = keep, message = keep, hecate_slow_function = keep),
    error = keep
  )
  list(results = results, conditions = unique(conditions), drew_random = !identical(seed, random_state()))
}

repeat_condition <- function(condition) {
  if (inherits(condition, "hecate_error")) condition$call <- user_call()
  if (inherits(condition, "error")) {
    stop(condition)
  } else if (inherits(condition, "warning")) {
    warning(condition)
  } else if (inherits(condition, "message")) {
    message(condition)
  } else {
    signalCondition(condition)
  }
}
