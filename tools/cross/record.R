# Records the batches that the engine is given, in the form that replay.cpp reads.

# The engine's own tests call every kernel, and these others build tunnels, patients, rates and tables.
recorded_tests <- "^engine-|^build-(tunnel|events|patient-cycles|transition)|look-up|compile-(rules|tabulation)"
most_lanes <- 2000
most_work <- 2e7

# Not if it needs more than `kernels`, and so R. Nor if it takes the sine of 1e300, which MinGW's C library gets wrong.
is_comparable <- function(program, kernels) {
  hosts <- program$data[program$op == "host"]
  huge_angle <- any(program$op %in% c("sin", "cos", "tan")) && 1e300 %in% unlist(program$data[program$op == "input"])
  !huge_angle && all(vapply(hosts, function(host) is.character(host) && host %in% kernels, NA))
}

# list(program, request, origin) for each batch.
record_batches <- function(kernels) {
  batches <- list()
  origin <- NULL
  engine_run <- hecate:::engine_run
  utils::assignInNamespace("engine_run", ns = "hecate", function(program, request, ...) {
    result <- engine_run(program, request, ...)
    request$lanes <- min(request$lanes, most_lanes)
    request$weights <- head(request$weights, request$lanes)
    small <- length(program$op) * request$lanes * result$steps <= most_work
    if (small && is_comparable(program, kernels)) {
      request[c("instruction_set", "threads")] <- list("portable", 1)
      batches[[rlang::hash(list(program, request))]] <<- list(program = program, request = request, origin = origin)
    }
    result
  })
  on.exit(utils::assignInNamespace("engine_run", engine_run, "hecate"))
  for (file in list.files(system.file("examples", package = "hecate"), full.names = TRUE)) {
    origin <- basename(file)
    run_study(file)
  }
  origin <- "angles"
  run_angles()
  for (name in grep(recorded_tests, sub("^test-(.*)[.]R$", "\\1", dir("tests/testthat", "^test-")), value = TRUE)) {
    origin <- name
    testthat::test_dir(
      "tests/testthat", paste0("^", name, "$"), "silent",
      package = "hecate", load_package = "installed", stop_on_failure = FALSE
    )
  }
  unname(batches)
}

run_angles <- function() {
  angle <- hecate:::input_node(hecate:::new_graph(lanes = 401), "angle", -200:200 / 4)
  hecate:::evaluate_nodes(list(sin(angle), cos(angle), tan(angle)), 401)
}

run_study <- function(file) {
  study <- new.env(parent = asNamespace("hecate"))
  set.seed(1)
  sys.source(file, study)
  if (!is.null(study$model) && !is.null(study$psa)) suppressWarnings(hecate::run_psa(study$model, study$psa, N = 600))
}

# This machine's outputs, one vector for each.
run_here <- function(batch, instruction_set) {
  request <- replace(batch$request, "instruction_set", instruction_set)
  result <- hecate:::engine_run(batch$program, request, function(done) NULL, function() NULL)
  c(result$finals, result$histories, result$sums)
}

# R counts nodes from one, and the core from zero.
batch_items <- function(batch) {
  program <- batch$program
  request <- batch$request
  ops <- program$op
  data <- program$data
  hosts <- ops == "host"
  ops[hosts] <- unlist(data[hosts])
  data[hosts] <- list(NULL)
  data[ops == "constant"] <- program$value[ops == "constant"]
  sources <- vapply(data, rlang::obj_address, "")
  distinct <- !duplicated(sources)
  args <- split(program$args - 1, factor(rep(seq_along(ops), program$arity), seq_along(ops)))
  own_data <- match(sources, sources[distinct]) - 1
  nodes <- Map(list, lapply(ops, utf8ToInt), args, program$deps, program$next_id - 1, own_data)
  c(
    sum(distinct), data[distinct], length(ops), do.call(c, nodes), program$slots, program$large,
    request$lanes, request$steps, request$until - 1, request$bin - 1,
    if (request$bin == 0) request$steps else request$bins, request$all_slots,
    list(if (length(request$weights) == request$lanes) request$weights),
    lapply(request[c("finals", "histories", "sums")], `-`, 1), list(lengths(run_here(batch, "portable")))
  )
}

write_batches <- function(batches, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  for (batch in batches) {
    items <- lapply(batch_items(batch), function(item) c(length(item), item))
    writeBin(as.double(unlist(items, use.names = FALSE)), connection, endian = "little")
  }
}

read_results <- function(path, count) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  read <- function(n) readBin(connection, "double", n, endian = "little")
  lapply(seq_len(count), function(i) read(read(1)))
}
