#' Plot subgroups
#'
#' `"simple"` and `"difference"` draw a histogram of a result over the subgroups. Each subgroup counts by its weight,
#' and a line marks the whole population. ICERs are coloured by quadrant unless all are a price for more effect.
#' `"counts"`, `"ce"` and `"values"` are the [plots of a model][plot.hecate_model], for the whole weighted population.
#'
#' `"forest"` gives each subgroup a row, under its row name in `newdata` or else its values, above the whole population.
#' It shows differences between strategies, by default in net monetary benefit.
#'
#' @param x The result of [update()] on a model.
#' @param type What to plot; see above. When not given, it is `"difference"` for `"icer"` and `"nmb"`.
#' @param ... Passed to [ggplot2::geom_histogram()], such as `binwidth`, or to the plot of the model.
#' @param wtp Willingness to pay for one unit of effect: for `"ce"`, and for `result = "nmb"`, which takes 30,000 when
#'   it is not given.
#' @param comparator The strategy from which differences are taken. By default each strategy's `.dref` in the
#'   [summary][summary.hecate_model] of the whole population.
#' @inheritParams plot.hecate_dsa
#' @return A ggplot, to which you can add scales, labels and themes.
#' @example man-roxygen/two-strategies.R
#' @examples
#' groups <- update(model, newdata = data.frame(p_die = qbeta(ppoints(100), 5, 45)))
#' plot(groups, type = "difference", result = "icer", binwidth = 500)
#' plot(groups, type = "counts")
#' named <- data.frame(p_die = c(0.05, 0.2), row.names = c("Low risk", "High risk"))
#' plot(update(model, named), type = "forest")
#' @export
plot.hecate_subgroups <- function(x, type = c("simple", "difference", "counts", "ce", "values", "forest"),
                                  result = c("cost", "effect", "icer", "nmb"), strategy = NULL, ..., bw = FALSE,
                                  wtp = NULL, comparator = NULL) {
  type <- if (!missing(type)) match_choice(type, c("simple", "difference", "counts", "ce", "values", "forest"))
  if (isTRUE(type %in% c("counts", "ce", "values"))) {
    return(plot(x$combined_model, type = type, strategy = strategy, bw = bw, wtp = wtp, ...))
  }
  check_flag(bw)
  forest <- identical(type, "forest")
  if (forest) {
    check_no_dots(...)
    type <- if (length(result_strategies(x)) > 1) "difference" else "simple"
    if (missing(result) && length(outcome_names(x)) == 2) result <- "nmb"
  }
  view <- choose_view(x, type, if (!missing(result)) result, strategy, comparator, wtp %||% default_wtp)
  panels <- function(totals) {
    table <- result_panels(totals, view$strategies, view$pairs, view$wtp)
    table$.panel <- in_order(table$.panel)
    table$.value <- table[[view$column]]
    table
  }
  groups <- panels(get_totals(x))
  population <- panels(expected_totals(x))
  if (forest) {
    return(plot_subgroup_forest(x, view, groups, population, bw))
  }
  undefined <- !is.finite(groups$.value)
  if (all(undefined)) stop_hecate(c("There is no ICER to plot: the effects are equal.", i = "Use `result = \"nmb\"`."))
  groups <- groups[!undefined, ]
  groups$.quadrant <- if (view$column == ".icer") plane_quadrant(groups$.dcost, groups$.deffect) else "all"
  notes <- c("Dashed line: the whole population.", if (any(undefined)) "Subgroups with equal effects have no ICER.",
             view$note)
  plain <- all(groups$.quadrant %in% c("all", "dearer, more effective"))
  bins <- list(...)
  if (!any(c("bins", "binwidth", "breaks") %in% names(bins))) bins$bins <- 30
  ggplot2::ggplot(groups, ggplot2::aes(.data$.value)) +
    list(
      do.call(ggplot2::geom_histogram, c(list(ggplot2::aes(weight = .data$.weights, fill = .data$.quadrant)), bins)),
      ggplot2::geom_vline(
        ggplot2::aes(xintercept = .data$.value), population[is.finite(population$.value), ],
        linetype = "dashed", colour = if (bw) "grey50" else "grey20"
      ),
      facet_panels(".panel", ncol = ceiling(nlevels(groups$.panel) / 3)),
      ggplot2::labs(x = view$label, y = "Share of the population", fill = "Quadrant", caption = plot_caption(notes)),
      scale_x_hecate(),
      ggplot2::scale_y_continuous(labels = axis_percents),
      scale_fill_hecate(bw, guide = if (plain) "none" else "legend"),
      theme_hecate()
    )
}
