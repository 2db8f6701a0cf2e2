# The sheets that are read first: results, the incremental analysis and the notes.

place_results <- function(book) {
  plan <- book$plan
  outcomes <- c(".cost", ".effect")[lengths(plan$spec[c("cost", "effect")]) > 0]
  book$results <- lapply(seq_along(plan$strategies), function(i) {
    totals <- plan$strategies[[i]]$totals
    size <- call(".last_cycle", as_operand(totals$.n_indiv, book))
    people <- tail(node_matrix(totals$.n_indiv, book), 1)
    cell <- function(name, expr, values) {
      column <- 1 + match(name, c(".cost", ".effect", ".checks", ".n_indiv", plan$values))
      title <- sprintf("%s (%s)", sub("^[.]", "", name), names(plan$strategies)[i])
      style <- if (name == ".n_indiv") "people" else "result"
      new_area(
        book, "results", "single", title, expr = expr, values = values, row = i + 1, column = column, style = style
      )
    }
    cell(".n_indiv", size, people)
    for_each_name(c(outcomes, plan$values), function(name) {
      node <- totals[[name]]
      total <- if (identical(node$label$kind, "formula")) plan$graph$nodes[[node$args]] else node
      cell(name, call("/", as_operand(total, book), size), tail(node_matrix(node, book), 1) / people)
    })
  })
}

results_sheet <- function(book) {
  plan <- book$plan
  rows <- seq_along(plan$strategies) + 1
  headers <- c("strategy", "cost", "effect", "checks", "people", paste(plan$values, "per person"))
  widths <- c(names_width(names(plan$strategies)), 16, 16, 20, 12, rep(16, length(plan$values)))
  new_sheet(widths = widths, frozen = c(1, 1), list(
    cell_block(1, seq_along(headers), headers, "header"),
    cell_block(rows, 1, names(plan$strategies), "key"),
    cell_block(rows, 4, "passed", "right", checks_verdict)
  ))
}

result_values <- function(book, name) vapply(book$results, function(cells) c(cells[[name]]$values), 1)

# A strategy is off the frontier if it costs more for a unit of effect, over some less effective one, than some more
# effective one does over it. A table of every pair shows this without sorting.
incremental_sheet <- function(book) {
  names <- names(book$plan$strategies)
  count <- length(names)
  rows <- 2L + seq_len(count)
  pairs <- count + 5 + seq_len(count)
  noise <- 2 * count + 7 + 0:1
  cost <- result_values(book, ".cost")
  effect <- result_values(book, ".effect")
  fill <- function(template, ...) {
    fill_formula(
      template, ...,
      r = rows, costs = sprintf("$B$3:$B$%d", count + 2), effects = sprintf("$C$3:$C$%d", count + 2),
      names = sprintf("$A$3:$A$%d", count + 2), dc = sprintf("$B$%d", noise[1]), de = sprintf("$B$%d", noise[2]),
      over = paste0(cell_address(pairs, 2), ":", cell_address(pairs, count + 1)),
      under = paste0(cell_address(pairs[1], 1 + seq_len(count)), ":", cell_address(pairs[count], 1 + seq_len(count)))
    )
  }
  gain <- outer(effect, effect, `-`)
  ratios <- ifelse(gain > rounding_noise(effect), outer(cost, cost, `-`) / gain, NA)
  icers <- incremental_analysis(list2DF(list(.strategy_names = names, .cost = cost, .effect = effect)))
  icers <- icers[match(names, icers$.strategy_names), ]
  # Among strategies in line, the formula finds the first.
  versus <- ifelse(is.na(icers$.icer), NA, apply(ratios, 1, function(x) c(which.max(x), NA)[1]))
  book$incremental <- list(.status = icers$.status, .dref = names[versus], .icer = icers$.icer)
  if_compared <- function(formula) fill(paste0("IF(E{r}=\"\",\"\",", formula, ")"))
  headers <- c("strategy", "cost", "effect", "status", "compared with", "extra cost", "extra effect", "ICER")
  new_sheet(widths = c(names_width(names), rep(20, max(7, count))), frozen = c(2, 1), list(
    cell_block(1, 1, with_currency("Incremental analysis, per person", book$plan$spec), "title"),
    cell_block(2, 1:8, headers, "header"),
    cell_block(c(rows, pairs), 1, c(names, names), "key"),
    cell_block(rows, 2, cost, amount_style(cost), sprintf("results!B%d", rows - 1)),
    cell_block(rows, 3, effect, "result", sprintf("results!C%d", rows - 1)),
    cell_block(rows, 4, icers$.status, "right", fill(paste0(
      "IF(SUMPRODUCT(({costs}<=B{r}+{dc})*({effects}>=C{r}-{de})*(({costs}<B{r}-{dc})+({effects}>C{r}+{de})))>0,",
      "\"dominated\",IF(AND(COUNT({over})>0,COUNT({under})>0,MAX({over})>MIN({under})*(1+1E-9)),",
      "\"extendedly dominated\",\"frontier\"))"
    ))),
    cell_block(rows, 5, names[versus], "right", fill(
      "IF(AND(D{r}=\"frontier\",MAX({over})>0),INDEX({names},MATCH(MAX({over}),{over},0)),\"\")"
    ), missing = ""),
    cell_block(
      rows, 6, cost - cost[versus], amount_style(cost - cost[versus]),
      if_compared("B{r}-INDEX({costs},MATCH(MAX({over}),{over},0))"), ""
    ),
    cell_block(
      rows, 7, effect - effect[versus], amount_style(effect - effect[versus]),
      if_compared("C{r}-INDEX({effects},MATCH(MAX({over}),{over},0))"), ""
    ),
    cell_block(rows, 8, icers$.icer, amount_style(icers$.icer), if_compared("F{r}/G{r}"), ""),
    cell_block(count + 4, 1, "Cost of a unit of effect: the row's strategy over each less effective one", "title"),
    cell_block(count + 5, seq_len(count + 1), c("strategy", names), "header"),
    cell_block(pairs, 1 + seq_len(count), c(ratios), "people", missing = "", fill(
      "IF($C{i}-$C${j}>{de},($B{i}-$B${j})/($C{i}-$C${j}),\"\")",
      i = rep(rows, count), j = rep(rows, each = count)
    )),
    cell_block(noise, 1, c("Costs are equal within", "Effects are equal within"), "note"),
    cell_block(noise, 2, c(rounding_noise(cost), rounding_noise(effect)), "note", c(
      fill("1E-12*MAX(MAX({costs}),-MIN({costs}))"), fill("1E-12*MAX(MAX({effects}),-MIN({effects}))")
    ))
  ))
}

analyses_named <- function(book, joint) paste(toupper(names(book$analyses)), collapse = sprintf(" %s the ", joint))

about_sheet <- function(book, frozen) {
  spec <- book$plan$spec
  counted <- if (identical(spec$method, "life-table")) {
    "as the mean of the beginning and the end of each cycle (half-cycle correction)"
  } else {
    describe_counting(spec$method)
  }
  if (has_closing_step(book$plan)) {
    counted <- paste0(counted, ". A row weights those at its start, so one more row counts those left at the end.")
  }
  facts <- c(
    `Written by` = paste("hecate", packageVersion("hecate")),
    if (is_tree_only(spec)) {
      c(Model = "A decision tree", Fixed = "The branches, and which probabilities and values are zero.")
    } else {
      c(
        Cycles = show_number(spec$cycles),
        `Cycle length in years` = if (spec$yearly_rates) show_number(spec$cycle_length),
        `People are counted` = counted,
        Fixed = "The states, the number of cycles, and which probabilities and values are zero."
      )
    },
    Cost = if (!is.null(spec$cost)) show_formula(spec$cost),
    Effect = if (!is.null(spec$effect)) show_formula(spec$effect),
    Currency = currency_of(spec),
    Sheets = "Results come first. Inputs and tables feed parameters, and parameters feed the strategies.",
    Analyses = if (length(book$analyses)) {
      sprintf("The runs of the %s are hecate's, and do not follow the inputs.", analyses_named(book, "and"))
    },
    if (length(spec$notes)) setNames(paste0(names(spec$notes), ": ", spec$notes), rep("Note", length(spec$notes)))
  )
  legend <- c(
    input = "An input. Change it, and the workbook follows. For TRUE write 1, and for FALSE 0.",
    plain = "A formula. Grey text above or beside it is the formula as it was written in R.",
    frozen = "Values that hecate worked out. They do not follow the inputs."
  )
  keys <- length(facts) + 2 + seq_along(legend)
  new_sheet(widths = c(24, 110), list(
    cell_block(1, 1, "About this workbook", "title"),
    cell_block(seq_along(facts) + 1, 1, names(facts), "key"), cell_block(seq_along(facts) + 1, 2, facts, "text"),
    cell_block(keys, 1, c("input", "formula", "values"), names(legend)), cell_block(keys, 2, legend, "plain"),
    cell_block(max(keys) + 2, 1, if (length(frozen)) "Written as values" else "All of the model is formulas.", "title"),
    cell_block(max(keys) + 2 + seq_along(frozen), 1, frozen, "plain")
  ))
}
