#' Plot a model
#'
#' * `"counts"`: the people in each state, cycle by cycle, as the model counts them.
#' * `"values"`: the cohort's costs and effects in each cycle.
#' * `"outcomes"`: the values per person as they add up over the cycles, each on an axis of its own, so that costs do
#'   not flatten QALYs.
#' * `"ce"`: the cost-effectiveness plane, per person and centred on the model's `central_strategy` (by default the
#'   cheapest on the frontier), with the efficiency frontier.
#' * `"tree"`: the branches of a decision tree. This is the default when every strategy is a plain tree.
#' * `"convergence"`: for a microsimulation, the running means against the number of patients, with a 95% Monte Carlo
#'   band, for each strategy's cost and effect and for the incremental net monetary benefit.
#'
#' Of more than 12 strategies, a plot shows the efficiency frontier, and the plane the rest as rings. Of more than 12
#' states, it shows the fullest. The caption says what is left out.
#'
#' @param x The result of [run_model()] or [run_microsim()].
#' @param type What to plot; see above.
#' @param panels A panel for each strategy, or for each state (`"counts"`) or value (`"values"`).
#' @param values,states The values or states to show, in this order.
#' @param strategy The strategies to show, by name or position.
#' @param free_y Give each panel its own vertical scale?
#' @param bw Draw in black and white?
#' @param ... Passed on to the plot of a tree.
#' @param wtp Willingness to pay for one unit of effect. The plane draws it as a line through the origin.
#'   `"convergence"` takes 30,000 when it is not given.
#' @return A ggplot, to which you can add scales, labels and themes.
#' @example man-roxygen/two-strategies.R
#' @examples
#' plot(model)
#' plot(model, type = "values", panels = "by_value", free_y = TRUE)
#' plot(model, type = "ce", wtp = 20000)
#' @export
plot.hecate_model <- function(x, type = c("counts", "ce", "values", "tree", "convergence", "outcomes"),
                              panels = c("by_strategy", "by_state", "by_value"), values = NULL, strategy = NULL,
                              states = NULL, free_y = FALSE, bw = FALSE, ..., wtp = NULL) {
  check_model_result(x)
  if (missing(type) && is_tree_only(x$spec)) type <- "tree"
  type <- match_choice(type, c("counts", "ce", "values", "tree", "convergence", "outcomes"))
  panels <- match_choice(panels, c("by_strategy", "by_state", "by_value"))
  check_flag(free_y)
  check_flag(bw)
  if (!is.null(wtp)) check_number(wtp, min = 0)
  if (type != "tree") warn_unused_dots(...)
  if (type == "ce") {
    return(plot_plane(x, pick_strategies(strategy, result_strategies(x)), wtp, bw))
  }
  if (type == "convergence") {
    return(plot_convergence(x, strategy, wtp, bw))
  }
  as_panels <- type != "outcomes" && panels == "by_strategy"
  shown <- strategies_to_plot(x, strategy, if (type == "tree") 2 else if (as_panels) 4 else 6, wtp)
  strategies <- shown$names
  figure <- switch(type,
    counts = plot_counts(x, strategies, states, panels, free_y, bw),
    values = plot_values(x, strategies, values, panels, free_y, bw),
    outcomes = plot_outcomes(x, strategies, values, bw),
    tree = plot_tree(x, strategy = strategies, bw = bw, wtp = wtp, ...)
  )
  add_to_caption(figure, shown$note)
}

plot_counts <- function(model, strategies, states, panels, free_y, bw) {
  if (panels == "by_value") stop_argument("panels", "\"by_strategy\" or \"by_state\" in a plot of counts", panels)
  counts <- long_table(model_history(model, "counted", strategies), "state_names", "count")
  if (!any(counts$.strategy_names %in% strategies)) {
    stop_hecate(c("A decision tree has no counts by cycle.", i = "Use `type = \"tree\"` or `type = \"ce\"`."))
  }
  shown <- states_to_plot(counts, states, all_states(model$spec$strategies), if (panels == "by_state") 6 else 8)
  figure <- plot_over_cycles(counts, "count", "state_names", shown$names, strategies, panels, free_y, bw)
  add_to_caption(figure + ggplot2::labs(y = "People"), shown$note)
}

# The states that the user asked for, or else all of a few, or the fullest of many.
states_to_plot <- function(counts, states, known = NULL, most = 8) {
  held <- unique(counts$state_names)
  if (!is.null(states) || length(held) <= 12) {
    return(list(names = pick_names(states, if (is.null(states)) held else union(held, known), "state", "states")))
  }
  people <- rowsum(counts$count, counts$state_names, reorder = FALSE)[, 1]
  list(
    names = held[sort(head(order(-people), most))],
    note = sprintf("Showing the %d fullest of %d states. Choose others with `states`.", most, length(held))
  )
}

values_by_cycle <- function(model, strategies) {
  long_table(model_history(model, "values", strategies), "value_names", "value")
}

plot_values <- function(model, strategies, values, panels, free_y, bw) {
  if (panels == "by_state") stop_argument("panels", "\"by_strategy\" or \"by_value\" in a plot of values", panels)
  values <- pick_names(values, value_names(model), "value", "values")
  table <- values_by_cycle(model, strategies)
  figure <- plot_over_cycles(table, "value", "value_names", values, strategies, panels, free_y, bw)
  add_to_caption(figure + ggplot2::labs(y = "Value for the cohort"), currency_note(model))
}

plot_outcomes <- function(model, strategies, values, bw) {
  values <- pick_names(values, value_names(model), "value", "values")
  table <- values_by_cycle(model, strategies)
  people <- model$run_model$.n_indiv[match(table$.strategy_names, model$run_model$.strategy_names)]
  table$value <- ave(table$value / people, table$.strategy_names, table$value_names, FUN = cumsum)
  plot_over_cycles(table, "value", "value_names", values, strategies, "by_value", TRUE, bw) +
    ggplot2::labs(y = "Total per person so far", caption = plot_caption(currency_note(model)))
}

# `y` over time, for the `levels` of the column `series`. Lines are those levels and panels strategies, or the reverse.
plot_over_cycles <- function(table, y, series, levels, strategies, panels, free_y, bw) {
  table <- table[table[[series]] %in% levels & table$.strategy_names %in% strategies, ]
  if (!nrow(table)) stop_hecate("The chosen strategies have nothing of this to plot.")
  table[[series]] <- factor(table[[series]], levels)
  tags <- panel_tags(if (panels == "by_strategy" && length(strategies) > 1) strategies)
  table$.strategy_names <- factor(table$.strategy_names, strategies, tags$of(strategies))
  line <- if (panels == "by_strategy") series else ".strategy_names"
  panel <- setdiff(c(series, ".strategy_names"), line)
  legend <- c(state_names = "State", value_names = "Value", .strategy_names = "Strategy")[[line]]
  figure <- ggplot2::ggplot(table, ggplot2::aes(.data$model_time, .data[[y]], colour = .data[[line]])) +
    list(
      curve_layers(table$model_time, line, legend),
      facet_panels(panel, scales = if (free_y) "free_y" else "fixed"),
      ggplot2::labs(x = "Cycle"),
      scale_x_hecate(breaks = function(limits) unique(round(pretty(limits, 4)))),
      scale_y_hecate(limits = function(limits) range(0, limits, if (all(limits == 0)) 1)),
      scale_colour_hecate(bw),
      theme_hecate(table[[line]])
    )
  add_to_caption(figure, key = tags$key)
}
