#' Export a model as a working Excel workbook
#'
#' Writes a model as live formulas, for a reviewer who does not use R. Change an input in the workbook, and the
#' parameters, traces, results and their charts follow. The workbook has no macros, and uses only functions that Excel
#' and LibreOffice share.
#'
#' @section Sheets:
#' * `results`: `strategy`, `cost` and `effect` per person, from cell A1, and whether the checks pass.
#' * `summary`, on which it opens: net benefit, differences, ICERs and the cost-effectiveness plane. The willingness to
#'   pay and the comparator can be changed there.
#' * `traces`, `dsa` and `psa`: charts of the traces; the tornado; the PSA's means, plane and acceptability.
#' * `incremental`, `about` and `checks`: the frontier and its ICERs, the settings, and the row-sum and other checks.
#' * `inputs` and `tables`: the numbers to change, in blue on yellow, with their labels and sources.
#' * `derived`, `parameters` and `parameters by time in state`: a cell, a column or a block for each other parameter.
#' * `dsa runs` and `psa draws`: the runs of the analyses, as values.
#' * For each strategy: its trace, probabilities and values by cycle; its tunnels; its decision tree.
#'
#' @section Sensitivity analyses:
#' The runs of `dsa` and `psa` are stored, so they do not follow the inputs. The tornado, the PSA's plane and its
#' probabilities of being best follow the choices on `summary`. Set the input `psa_draw` to the number of a draw, and
#' the formulas recalculate that draw; 0 is the base case.
#'
#' @section Inputs:
#' Each parameter that is a number or a logical is an input with a defined name. A name that Excel would take for a
#' cell, such as `p1` or `r`, gets a leading `_`. Of names that differ only in capitals, the later gets `_2`. A number
#' that [dispatch_strategy()] gives is an input for each strategy: `price_usual`, `price_new`. A probability, value or
#' starting count that is a plain number is an input too, named for its place: `p_well_dead`. If another strategy has
#' something else in that place, the name ends in the strategy's. In [define_sequences()] it ends in the treatment's,
#' and the input serves every sequence that has that treatment.
#'
#' Confidential inputs are in the workbook like any other, and its printed pages are marked.
#'
#' A number inside a longer formula stays in that formula, as does one of the caller's variables. Make it a parameter
#' to have it among the inputs. Text, the number of cycles, and probabilities and values of zero are fixed.
#'
#' @section What has no formula:
#' The result of a function that only R has is written as values, in orange. So are the probabilities of
#' [define_rates()] if a rate uses `state_time` or there are many states. A warning of class `hecate_workbook_warning`
#' names them and the inputs that they no longer follow, and the workbook's checks fail if one of those is changed.
#'
#' @param model The result of [run_model()]. A microsimulation cannot be exported, nor can more than 100 treatment
#'   sequences or 3,000,000 formulas.
#' @param path The file to write, ending in `.xlsx`.
#' @param overwrite Whether to replace a file that exists.
#' @param dsa,psa The results of [run_dsa()] and [run_psa()] for this model, or `NULL`.
#' @param wtp The willingness to pay for a unit of effect with which the workbook opens.
#' @return `path`, invisibly.
#' @examplesIf requireNamespace("zip", quietly = TRUE)
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, p_die, 0, 1),
#'   alive = define_state(cost = discount(price, rate), qaly = discount(0.8, rate)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(
#'   usual = care, new = care,
#'   parameters = define_parameters(
#'     p_die = dispatch_strategy(usual = 0.1, new = 0.07),
#'     price = dispatch_strategy(usual = 500, new = 2500),
#'     rate = define_input(0.035, low = 0, high = 0.06, label = "Discount rate")
#'   ),
#'   cycles = 40, cost = cost, effect = qaly
#' )
#' path <- export_workbook(model, tempfile(fileext = ".xlsx"), dsa = run_dsa(model))
#' unlink(path)
#' @export
export_workbook <- function(model, path, overwrite = FALSE, dsa = NULL, psa = NULL, wtp = 30000) {
  check_class(model, "hecate_model", "the result of `run_model()`")
  if (!is.null(model$spec$patients)) {
    stop_hecate(c(
      "A microsimulation cannot be written as a workbook, which would need a row for each patient in each cycle.",
      i = "If no formula needs a patient's history, export the same strategies run with `run_model()`.",
      i = "Otherwise give reviewers `write_report()` and the table from `get_patients()`."
    ))
  }
  check_writable(path, overwrite)
  if (tolower(tools::file_ext(path)) != "xlsx") stop_argument("path", "the name of a file that ends in \".xlsx\"", path)
  if (!is.null(dsa)) check_analysis_of(model, dsa, "dsa")
  if (!is.null(psa)) check_analysis_of(model, psa, "psa")
  check_number(wtp, min = 0, max = 1e15)
  check_suggested("zip", "to write a workbook")
  book <- lay_out_book(model, Filter(Negate(is.null), list(dsa = dsa, psa = psa)), as.double(wtp))
  frozen <- describe_frozen(book)
  place_input_checks(book)
  bar <- cli::cli_progress_bar(format = "{cli::pb_spin} Writing the workbook, {cli::pb_elapsed}")
  tick <- function() cli::cli_progress_update(id = bar)
  sheets <- book_sheets(book, frozen, tick)
  names <- vapply(
    book$named, function(area) paste0(area$sheet, "!", cell_address(area$row, area$column, TRUE, TRUE)), ""
  )
  names(names) <- area_field(book$named, "name")
  if (book$view$both) names[[book$wtp_name]] <- fixed_range(book$view$rows$wtp, 2, "summary")
  confidential <- length(confidential_inputs(model)) > 0
  write_file_safely(path, overwrite = overwrite, function(file) {
    write_xlsx(sheets, names, file, match("summary", names(sheets)), confidential, tick)
  })
  if (length(frozen)) {
    warn_hecate(class = "hecate_workbook_warning", c(
      "Part of this model has no Excel formula, and is written as values.",
      setNames(head(frozen, 10), rep("*", min(10, length(frozen)))),
      i = "The values are marked in orange, and listed on the sheet \"about\"."
    ))
  }
  invisible(path)
}

lay_out_book <- function(model, analyses = list(), wtp = default_wtp) {
  check_model_size(model$spec)
  draws <- if (!is.null(analyses$psa)) book_draws(analyses$psa)
  if (!is.null(draws)) check_draws_size(draws, model)
  live <- !is.null(draws) && follows_draws(model$spec, draws)
  book <- new_book(compile_for_workbook(model$spec, if (live) draws), analyses)
  book$draws <- draws
  evaluate_book(book)
  check_same_totals(book, model)
  book$rates <- distinct_rates(book$plan$rates)
  book$view <- new_book_view(model, wtp, length(analyses) > 0, length(book$rates))
  place_inputs(book)
  place_drawn(draws, book)
  place_parameters(book)
  place_strategies(book)
  place_results(book)
  place_discount_rates(book)
  usage <- spell_book(book)
  place_steps(book, usage)
  book$named <- name_areas(book)
  check_workbook_cells(sum(vapply(all_areas(book), function(x) area_width(x, book) * area_height(x, book), 1)), book)
  book
}

check_same_totals <- function(book, model) {
  for (name in c(".n_indiv", book$plan$values)) {
    found <- vapply(book$plan$strategies, function(strategy) c(tail(node_matrix(strategy$totals[[name]], book), 1)), 1)
    if (!isTRUE(all.equal(unname(found), model$run_model[[name]], tolerance = 1e-8))) {
      stop_hecate(c(
        "This model's formulas do not give its results again, so a workbook of them would not be the model.",
        i = if (!is.null(model$subgroups)) "It is a mix of subgroups. Export the model of one, and change its inputs.",
        i = "A formula may draw random numbers, or read a file that has changed since the model was run."
      ))
    }
  }
}

# A sentence for each thing that is written as values. Marks the inputs and tables that such things come from as `held`.
describe_frozen <- function(book) {
  frozen <- c(book$plan$r_calls, book$frozen)
  titles <- vapply(frozen, .subset2, "", "title")
  input_ids <- vapply(book$inputs, function(area) area$node$id, 1L)
  computed <- vapply(unique(titles), USE.NAMES = FALSE, FUN.VALUE = "", function(title) {
    nodes <- do.call(c, lapply(frozen[titles == title], .subset2, "nodes"))
    sources <- if (length(nodes)) ancestor_ids(nodes, earlier = TRUE)
    inputs <- book$inputs[input_ids %in% sources]
    tables <- unique(unlist(lapply(book$spelled[sources], expression_tables)))
    for (area in c(inputs, tables)) area$held <- TRUE
    names <- c(area_field(inputs, "name"), area_field(tables, "title"))
    following <- if (length(names)) paste(", which will not follow", enumerate(names, most = 20))
    paste0(as_sentence(title), following, ".")
  })
  shaping <- vapply(book$plan$fixed, function(input) {
    if (input$kind == "parameter") sprintf("The parameter `%s`", input$title) else as_sentence(input$title)
  }, "")
  c(
    computed, sprintf("%s, which decides what formulas there are and so is not an input.", unique(shaping)),
    if (!is.null(book$draws) && is.null(book$draw)) {
      paste("The PSA, whose draws the formulas cannot follow, so there is no `psa_draw`.",
            "It may resample a curve of steps, or draw a parameter that decides what formulas there are.")
    }
  )
}

book_sheets <- function(book, frozen, tick) {
  areas <- all_areas(book)
  areas <- split(areas, factor(area_field(areas, "sheet"), book$sheet_names))
  areas <- areas[lengths(areas) > 0 | names(areas) == "inputs"]
  own <- setdiff(names(areas), c("results", "summary", if (!is.null(book$draws)) "psa draws"))
  sheets <- Map(arrange_sheet, areas[own], own, list(book))
  for (name in own) check_sheet_size(areas[[name]], name, book)
  sheets$results <- results_sheet(book)
  if (all(c(".cost", ".effect") %in% names(book$results[[1]]))) sheets$incremental <- incremental_sheet(book)
  sheets$about <- about_sheet(book, frozen)
  sheets$checks <- checks_sheet(book)
  sheets$summary <- summary_sheet(book)
  if (length(book$traces)) sheets$traces <- traces_sheet(book)
  if (!is.null(book$analyses$dsa)) sheets <- c(sheets, dsa_sheets(book$analyses$dsa, book))
  if (!is.null(book$draws)) sheets <- c(sheets, psa_sheets(book$analyses$psa, book$draws, book))
  for (name in names(areas)) {
    blocks <- lapply(areas[[name]], function(area) {
      tick()
      area_blocks(area, book)
    })
    sheets[[name]]$blocks <- c(sheets[[name]]$blocks, do.call(c, blocks))
  }
  sheets[intersect(book$sheet_names, names(sheets))]
}

# Refuses, before the slow work of compiling, what is sure to be too large. A state takes two columns at the least.
check_model_size <- function(spec) {
  refuse <- function(...) stop_hecate(c(sprintf(...), i = fewer_strategies(spec)))
  sequences <- sum(lengths(lapply(spec$strategies, sequences_in)))
  if (sequences > limits$workbook_sequences) {
    refuse("A workbook writes out each sequence, and holds at most %d. This model has %s.", limits$workbook_sequences,
           show_number(sequences))
  }
  states <- vapply(spec$strategies, function(strategy) length(all_states(list(strategy))), 1)
  if (2 * sum(states) * spec$cycles + length(states)^2 > limits$workbook_cells) {
    refuse("The workbook would have more than %s formulas.", show_number(limits$workbook_cells))
  }
}

fewer_strategies <- function(spec) {
  if (length(spec$strategies) > 2 || has_sequences(spec)) {
    "Run the few strategies that matter, such as those that `get_icers()` puts on the frontier, and export those."
  } else {
    "Use fewer or longer cycles, fewer states, or a workbook for each strategy."
  }
}

stop_too_large <- function(problem, book) {
  tunnels <- "Each time in state needs a column. Set `state_time_limit` in `run_model()`, or use fewer cycles."
  stop_hecate(c(problem, i = if (book$slots > 1) tunnels, i = fewer_strategies(book$plan$spec)))
}

check_workbook_cells <- function(cells, book) {
  if (cells > limits$workbook_cells) {
    stop_too_large(sprintf("The workbook would have more than %s formulas.", show_number(limits$workbook_cells)), book)
  }
}

check_sheet_size <- function(areas, name, book) {
  rows <- max(0, vapply(areas, function(area) area$row + area_height(area, book), 1))
  columns <- max(0, vapply(areas, function(area) area$column + area_width(area, book) - 1, 1))
  if (rows > 2^20 || columns > 2^14) {
    stop_too_large(sprintf(
      "The sheet \"%s\" would have %s rows and %s columns, and Excel allows 1,048,576 and 16,384.",
      name, show_number(rows), show_number(columns)
    ), book)
  }
}

check_formula_size <- function(formulas, area) {
  sizes <- nchar(formulas, "bytes")
  # A level takes at least four characters, and the formulas of an area differ little but in their addresses.
  deep <- formulas[sizes > 4 * 64 & !duplicated(sizes)]
  fault <- if (max(sizes) > 8191) {
    "be longer than the 8,192 characters"
  } else if (any(vapply(deep, function_depth, 1) > 64)) {
    "nest functions deeper than the 64 levels"
  }
  if (!is.null(fault)) {
    stop_hecate(c(
      sprintf("The formula for \"%s\" would %s that Excel allows.", area$title, fault),
      i = "Split it into several parameters, or put its choices in a table for `look_up()`."
    ))
  }
}
