#' Plot the steps between two versions of a model
#'
#' A waterfall: a bar for the old model's result, one for how far each step moves it, and one for the new model's. The
#' result is the difference between a strategy and a comparator, unless the versions have only one strategy in common.
#'
#' @inheritParams plot.hecate_grid
#' @param x The result of [compare_models()].
#' @param result What to show, per person: `"net_benefit"`, `"cost"`, `"effect"`, `"icer"` or the name of a value. By
#'   default the first of these that every step has.
#' @param strategy The strategies to draw, a panel each. By default all that every step has; if those are more than
#'   three, the one that does best in the new model.
#' @param comparator The strategy that they are compared with. By default the central strategy, or the first.
#' @return A ggplot.
#' @inherit compare_models examples
#' @export
plot.hecate_comparison <- function(x, result = NULL, wtp = 30000, bw = FALSE, strategy = NULL, comparator = NULL, ...) {
  check_no_dots(...)
  check_flag(bw)
  check_number(wtp, min = 0)
  last <- x$models[[length(x$models)]]
  in_all <- function(read) Reduce(intersect, lapply(rev(x$models), read))
  outcomes <- substring(in_all(function(model) names(outcome_names(model))), 2)
  both <- length(outcomes) == 2
  choices <- unique(c(if (both) "net_benefit", outcomes, if (both) "icer", in_all(value_names)))
  common <- in_all(result_strategies)
  if (!length(common) || !length(choices)) {
    stop_hecate(c(sprintf("The two versions have no %s in common to follow.",
                          if (length(common)) "value" else "strategy"),
                  i = "Give it the same name in both."))
  }
  result <- match_choice(result %||% choices[1], choices, "result")
  pair <- waterfall_strategies(last, common, strategy, comparator, wtp)
  column <- if (result %in% outcomes) paste0(".", result) else result
  amounts <- lapply(setNames(nm = pair$strategies), function(name) {
    waterfall_amounts(x$models, name, pair$comparator, result, column, wtp)
  })
  labels <- c("Old model", waterfall_labels(x, last), "New model")
  data <- stack_tables(Map(amounts, names(amounts), f = function(amount, name) {
    count <- length(amount)
    list(strategy = rep(name, count + 1), row = rev(seq_len(count + 1)), from = c(0, amount[-count], 0),
         to = c(amount, amount[count]), kind = c("Total", ifelse(diff(amount) < 0, "Falls", "Rises"), "Total"))
  }))
  data$strategy <- in_order(data$strategy)
  words <- switch(result, net_benefit = "Net benefit per person", icer = "ICER",
                  paste(as_sentence(result), "per person"))
  if (result %in% c("net_benefit", "cost", "icer")) words <- with_currency(words, last)
  draw_waterfall(data, labels, bw) +
    ggplot2::labs(
      x = wrap_label(paste0(words, if (!is.null(pair$comparator)) paste(", against", pair$comparator)), 45), y = NULL,
      caption = plot_caption(c(if (result == "net_benefit") wtp_note(wtp, last), "Each step builds on those above it.",
                               pair$note))
    )
}

waterfall_strategies <- function(model, common, strategy, comparator, wtp) {
  hint <- "It must be one that both versions have."
  if (!is.null(comparator)) check_known(check_string(comparator), common, "strategy", i = hint)
  if (!is.null(strategy)) {
    if (!is.character(strategy) || !length(strategy) %in% 1:6) {
      stop_argument("strategy", "from one to six names", strategy)
    }
    check_known(strategy, common, "strategy", i = hint)
    if (any(strategy %in% comparator)) stop_hecate("A strategy cannot be its own `comparator`.")
  }
  if (length(common) == 1) {
    return(list(strategies = common))
  }
  others <- setdiff(c(intersect(model$spec$central_strategy, common), common), strategy)
  comparator <- comparator %||% c(others, common)[1]
  strategies <- setdiff(strategy %||% common, comparator)
  if (is.null(strategy) && length(strategies) > 3) {
    totals <- model$run_model[match(strategies, model$run_model$.strategy_names), ]
    strategies <- strategies[which.max((wtp * totals$.effect - totals$.cost) / totals$.n_indiv)]
    return(list(strategies = strategies, comparator = comparator,
                note = "Of the others, this does best in the new model."))
  }
  list(strategies = strategies, comparator = comparator)
}

# The result at each step.
waterfall_amounts <- function(models, strategy, comparator, result, column, wtp) {
  gain <- function(column) {
    vapply(unname(models), function(model) {
      each <- setNames(model$run_model[[column]] / model$run_model$.n_indiv, model$run_model$.strategy_names)
      each[[strategy]] - sum(each[comparator])
    }, 1)
  }
  if (result != "icer") {
    return(if (result == "net_benefit") wtp * gain(".effect") - gain(".cost") else gain(column))
  }
  if (is.null(comparator)) stop_hecate("An ICER needs two strategies that both versions have.")
  signs <- sign(c(gain(".cost"), gain(".effect")))
  if (!all(signs == 1) && !all(signs == -1)) {
    stop_hecate(c(
      sprintf("The ICERs of \"%s\" against \"%s\" cannot be put on one scale.", strategy, comparator),
      i = "At some step one dominates the other, or they change places. Use `result = \"net_benefit\"`."
    ))
  }
  gain(".cost") / gain(".effect")
}

# A step that is one parameter goes by its label.
waterfall_labels <- function(x, model) {
  steps <- names(x$models)[-1]
  ifelse(steps %in% x$changed_names, label_of(model, steps), steps)
}

draw_waterfall <- function(data, labels, bw) {
  moved <- data$to - data$from
  largest <- max(abs(c(data$from, data$to)))
  moved[abs(moved) <= 1e-10 * largest] <- 0
  data$label <- paste0(ifelse(data$kind != "Total" & moved > 0, "+", ""), show_number(round_for_label(moved)))
  fills <- if (bw) c("grey35", "grey70", "white") else c("grey45", hecate_colours(2))
  ggplot2::ggplot(data, ggplot2::aes(y = .data$row)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey40") +
    ggplot2::geom_segment(ggplot2::aes(x = .data$to, xend = .data$to, yend = .data$row - 1), data[data$row > 1, ],
                          colour = "grey55", linewidth = 0.3) +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = .data$row - 0.35,
                                    ymax = .data$row + 0.35,
                                    fill = .data$kind), colour = "grey25", linewidth = 0.2, show.legend = FALSE) +
    ggplot2::geom_text(ggplot2::aes(x = pmax(.data$from, .data$to), label = paste0(" ", .data$label)), hjust = 0,
                       size = 3.3) +
    ggplot2::scale_fill_manual(values = setNames(fills, c("Total", "Rises", "Falls"))) +
    scale_x_hecate(n.breaks = 4, expand = ggplot2::expansion(c(0.05, 0.15 + 0.15 * nlevels(data$strategy)))) +
    ggplot2::scale_y_continuous(breaks = rev(seq_along(labels)), labels = wrap_label(shorten_label(labels, 64), 32),
                                expand = ggplot2::expansion(add = 0.3)) +
    facet_panels("strategy", ncol = min(3, nlevels(data$strategy))) +
    theme_hecate() +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}

round_for_label <- function(x) ifelse(abs(x) >= 100, round(x), signif(x, 3))
