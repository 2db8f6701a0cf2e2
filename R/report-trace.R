# The parts of a report that show where people are, cycle by cycle.

report_trace_figures <- function(model, secret) {
  trace <- get_trace(model)
  traced <- unique(trace$.strategy_names)
  if (!length(traced)) {
    return(NULL)
  }
  shown <- detailed_strategies(model, secret, 6, traced)
  height <- function(panels) min(2 + 1.6 * ggplot2::wrap_dims(panels)[1], 10)
  states <- unique(trace$state_names[trace$.strategy_names %in% shown])
  counts <- if (length(states) <= 12) {
    figure_block(plot(model, type = "counts", strategy = shown), "People counted in each state, by cycle.",
                 height(length(shown)), secret$flow)
  } else {
    # Nobody can tell dozens of colours apart.
    lapply(unname(split(states, (seq_along(states) - 1) %/% 9)), function(own) {
      figure_block(plot(model, type = "counts", panels = "by_state", strategy = shown, states = own, free_y = TRUE),
                   sprintf("People counted in the states from \"%s\" to \"%s\", by cycle.", own[1], own[length(own)]),
                   height(length(own)), secret$flow)
    })
  }
  values <- value_names(model)
  list(
    left_out_note(shown, traced, "The figures are drawn", "plot()"), counts,
    lapply(unname(split(values, values %in% secret$amounts)), function(own) {
      figure_block(plot(model, type = "values", panels = "by_value", values = own, strategy = shown, free_y = TRUE),
                   sprintf("The whole cohort's %s in each cycle.", enumerate(own, "")), height(length(own)),
                   own[1] %in% secret$amounts)
    })
  )
}

report_trace_tables <- function(model, secret) {
  trace <- get_trace(model)
  if (!nrow(trace) || secret$horizon && secret$redact) {
    return(NULL)
  }
  traced <- unique(trace$.strategy_names)
  shown <- detailed_strategies(model, secret, 50, traced)
  trace <- trace[trace$.strategy_names %in% shown, ]
  tables <- lapply(split(trace, in_order(trace$.strategy_names)), function(own) {
    states <- unique(own$state_names)
    # A large model would fill hundreds of pages.
    by_rows <- length(states) > 8
    most <- if (by_rows) 7 else if (length(shown) > 6) 21 else 101
    last <- max(own$model_time)
    times <- union(seq(0, last, by = ceiling(last / (most - 1))), last)
    own <- own[own$model_time %in% times, ]
    counts <- with_commas(own$count, formatter = formatC, format = "f", digits = if (max(own$count) < 10) 5 else 2)
    counts <- split(counts, in_order(if (by_rows) paste("Cycle", own$model_time) else own$state_names))
    rows <- if (by_rows) list(State = states) else list(Cycle = as.character(times))
    table_block(c(rows, lapply(counts, marked, secret$flow)),
                sprintf("Trace of %s: people at the cycle's end", own$.strategy_names[1]), right = names(counts),
                most = Inf)
  })
  list(tables, left_out_note(shown, traced, "The trace is shown", "get_trace()"))
}
