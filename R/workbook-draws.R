# `psa_draw`: an input that puts a draw of the PSA in place of the base values.

draw_title <- "the choice of a draw of the PSA"
draws_top <- 4

# The `columns` that were drawn, of which `curves` are deviations from a curve's coefficients, and the `totals` that
# they gave. With `picked`, the model is compiled for that draw.
book_draws <- function(psa) {
  count <- count_draws(psa)
  rows <- seq_len(count)
  hidden <- psa$sets$hidden
  hidden <- lapply(hidden[!startsWith(as.character(names(hidden)), coefficient_prefix)], `[`, psa$psa$.index[rows])
  shown <- lapply(psa$psa[psa$resamp_par], `[`, rows)
  names(shown) <- psa$sets$shown %||% parameter_names(psa$resamp_par, psa$model)
  numeric <- vapply(hidden, is.numeric, NA)
  list(
    count = count, index = psa$psa$.index[rows], columns = c(shown, hidden[numeric]), curves = names(hidden)[numeric],
    variants = psa$sets$variants %||% list(), stepped = !all(numeric), totals = get_totals(psa), picked = 0
  )
}

draws_to_compile <- function(draws, labeller) {
  zeros <- for_each_name(as.character(draws$curves), function(name) 0)
  new_batch(1, zeros, draws$variants %||% list(), live = TRUE, labeller = labeller)
}

# What the parameter `name` is in use: its `term` in the base case, and else what was drawn.
drawn_term <- function(term, name, scope, record) {
  draws <- record$draws
  if (is.null(draws$columns[[name]]) || !is_node(term) || term$type == "text") {
    return(NULL)
  }
  label <- list(kind = "draw", title = draw_title)
  pick <- labelled_input(constant_node(scope$graph, draws$picked), label, "", scope, record)
  if (is_constant(pick)) {
    return(if (name %in% draws$curves) constant_node(scope$graph, 0))
  }
  value <- input_node(scope$graph, paste(".drawn", name), c(0, draws$columns[[name]])[draws$picked + 1])
  record$drawn[[name]] <- value
  if (name %in% draws$curves) value else node_ifelse(pick == 0, term, value)
}

# Whether the formulas, given the last draw, find the totals that the PSA has for it.
follows_draws <- function(spec, draws) {
  draws$picked <- draws$count
  plan <- if (!draws$stepped) tryCatch(compile_for_workbook(spec, draws), hecate_error = function(error) NULL)
  if (!length(plan$drawn)) {
    return(FALSE)
  }
  expected <- take_rows(draws$totals, which(draws$totals$.index == draws$index[draws$count]))
  nodes <- do.call(c, lapply(unname(plan$strategies), function(strategy) strategy$totals[c(".n_indiv", plan$values)]))
  found <- matrix(vapply(evaluate_nodes(nodes), function(x) x[length(x)], 1), nrow(expected), byrow = TRUE)
  isTRUE(all.equal(c(found[, -1] / found[, 1]), unlist(expected[plan$values], use.names = FALSE), tolerance = 1e-8))
}

# The row above the draws holds the one that is picked.
place_drawn <- function(draws, book) {
  book$draw <- Find(function(area) area$input$kind == "draw", book$inputs)
  for (name in names(book$plan$drawn)) {
    column <- 1 + match(name, names(draws$columns))
    stored <- list2env(list(sheet = "psa draws", shape = "table", row = draws_top, column = column))
    drawn <- bquote(INDEX(.box(.(stored), .(c(1, draws$count)), 1), .(book$draw)))
    area <- new_area(
      book, "psa draws", "single", paste("draw of", name), expr = bquote(IF(.(book$draw) == 0, 0, .(drawn))),
      values = 0, row = draws_top - 1, column = column, style = "sum"
    )
    sethash(book$homes, book$plan$drawn[[name]]$id, area)
  }
  if (!is.null(book$draw)) {
    add_book_check(
      book, sprintf("psa_draw is a whole number from 0 to %s", show_number(draws$count)),
      bquote(IF(AND(.(book$draw) >= 0, .(book$draw) <= .(draws$count), .(book$draw) == INT(.(book$draw))), 0, 1))
    )
  }
}

check_draws_size <- function(draws, model) {
  width <- length(draws$columns) + length(result_strategies(model)) * max(2, length(outcome_names(model))) + 5
  most <- min(2^20 - draws_top, limits$workbook_cells %/% width)
  if (draws$count > most || width > 2^14) {
    stop_hecate(c(
      sprintf("The PSA has %s draws of %s numbers, too many for a workbook.", show_number(draws$count), width),
      i = if (width <= 2^14) sprintf("Export a PSA of at most %s draws.", show_number(most))
    ))
  }
}
