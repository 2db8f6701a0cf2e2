#' Tornado plot
#'
#' A bar runs from the base case to the result at each bound of a parameter. Its colour says whether that is the low or
#' the high input. Where both bounds move the result the same way, the two bars share the row.
#'
#' ICERs from different quadrants of the plane cannot be compared. A bar whose bound leaves the base case's quadrant is
#' pale, ends in a cross and says where it went. `result = "nmb"` has no such trouble.
#'
#' @param x The result of [run_dsa()].
#' @param type `"simple"` plots each strategy's own result, `"difference"` its difference from another strategy. When
#'   not given, it is `"difference"` for `"icer"` and `"nmb"`.
#' @param result Cost, effect, ICER or net monetary benefit, per person.
#' @param strategy The strategies to show, by name or position. By default all, or of more than 12 the leading ones.
#' @param widest_on_top Sort the bars by width? Otherwise they keep the order of [define_dsa()].
#' @param limits_by_bars Write the input at the end of each bar? Otherwise it goes beside the parameter's name.
#' @param resolve_labels Show a bound that is a formula as its number, where it has a single one?
#' @param shorten_labels Leave out the start and the end that the formulas of two bounds share?
#' @param remove_ns Leave out parameters that do not change the result?
#' @param bw Draw in black and white?
#' @param ... Not used.
#' @param wtp Willingness to pay for one unit of effect, for `result = "nmb"`.
#' @param comparator The strategy from which differences are taken. By default each strategy's `.dref` in the base
#'   case's [summary][summary.hecate_model], which is kept at every bound. The least effective strategy has none:
#'   when it alone is asked for, it is compared with the next.
#' @param max_parameters The most parameters in a panel: those with the widest bars. By default all, or the widest few
#'   when there are more than 30 parameters or strategies are left out. `Inf` shows all.
#' @return A ggplot, to which you can add scales, labels and themes.
#' @example man-roxygen/two-strategies.R
#' @examples
#' dsa <- run_dsa(model, define_dsa(price, 500, 2000, rr, 0.5, 1.1, p_die, 0.05, 0.2))
#' plot(dsa, strategy = "drug")
#' plot(dsa, type = "difference", result = "icer")
#' plot(dsa, type = "difference", result = "nmb", wtp = 20000)
#' @export
plot.hecate_dsa <- function(x, type = c("simple", "difference"), result = c("cost", "effect", "icer", "nmb"),
                            strategy = NULL, widest_on_top = TRUE, limits_by_bars = TRUE, resolve_labels = FALSE,
                            shorten_labels = FALSE, remove_ns = FALSE, bw = FALSE, ..., wtp = 30000,
                            comparator = NULL, max_parameters = NULL) {
  warn_unused_dots(...)
  view <- choose_view(x, if (!missing(type)) type, if (!missing(result)) result, strategy, comparator, wtp)
  flags <- c("widest_on_top", "limits_by_bars", "resolve_labels", "shorten_labels", "remove_ns", "bw")
  for (flag in flags) check_flag(get(flag), flag)
  bars <- tornado_bars(x, view)
  bars$.input <- bound_labels(bars, resolve_labels, shorten_labels)
  bars$.par_label <- label_of(x, bars$.par_names, unit = TRUE)
  if (remove_ns) {
    bars <- bars[rep(by_parameter(bars$.value != bars$.base | bars$.crosses, any), each = 2), ]
    if (!nrow(bars)) stop_hecate("No parameter changes this result, so `remove_ns = TRUE` leaves nothing to plot.")
  }
  # Long labels leave less room for the title.
  longest <- max(nchar(bars$.par_label))
  title <- if (longest > 15) wrap_label(view$label, if (longest > 45) 32 else 45) else view$label
  panels <- tagged_panels(bars)
  plain <- if (is.null(view$pairs)) bars$.strategy_names else pair_label(bars)
  bars$.panel <- paste0(panels$titles, substring(bars$.panel, nchar(plain) + 1))
  figure <- plot_tornado(bars, max_parameters, widest_on_top, limits_by_bars, bw, view$note)
  add_to_caption(figure + ggplot2::labs(x = title), key = panels$key)
}

plot_tornado <- function(bars, most, widest_on_top, limits_by_bars, bw, note = NULL) {
  if (!is.null(most) && !identical(most, Inf)) check_number(most, min = 1, whole = TRUE, name = "max_parameters")
  count <- length(unique(bars$.par_names))
  most <- most %||% rows_that_fit(count, length(unique(bars$.panel)), note)
  # The rows of a full figure are too thin for labels of two lines.
  figure <- draw_tornado(place_bars(widest_bars(bars, most), widest_on_top), limits_by_bars, bw,
                         if (count > most) 60 else 45)
  add_to_caption(figure, c(note, if (count > most) sprintf("The %d widest of %d parameters.", most, count)))
}

# A bound that leaves the quadrant matters however short its bar is.
widest_bars <- function(bars, most) {
  width <- by_parameter(bars$.value - bars$.base, function(ends) diff(range(0, ends)))
  place <- order(order(!by_parameter(bars$.crosses, any), -width))
  bars[rep(ave(place, bars$.panel[c(TRUE, FALSE)], FUN = rank) <= most, each = 2), ]
}

tornado_bars <- function(dsa, view) {
  bars <- result_panels(get_totals(dsa), view$strategies, view$pairs, view$wtp)
  base <- result_panels(expected_totals(dsa), view$strategies, view$pairs, view$wtp)
  base <- base[match(bars$.panel, base$.panel), ]
  bars$.base <- base[[view$column]]
  bars$.value <- bars[[view$column]]
  bars$.crosses <- FALSE
  runs <- dsa_lanes(dsa, bars[bars$.panel == bars$.panel[1], ])
  bars$.error <- view_errors(noise_of_runs(dsa[["noise"]], runs), bars, view)
  if (view$column == ".icer") bars <- mark_quadrants(bars, plane_quadrant(base$.dcost, base$.deffect))
  same <- which(is.finite(bars$.value) & clean_difference(bars$.value, bars$.base) == 0)
  bars$.value[same] <- bars$.base[same]
  bars
}

mark_quadrants <- function(bars, base_quadrant) {
  bars$.quadrant <- plane_quadrant(bars$.dcost, bars$.deffect)
  bars$.crosses <- bars$.quadrant != base_quadrant | !is.finite(bars$.value)
  undefined <- !is.finite(bars$.base)
  if (any(undefined)) {
    complain <- if (all(undefined)) stop_hecate else warn_hecate
    complain(c(
      sprintf("There is no ICER to plot for %s: the effects are equal.", enumerate(unique(bars$.panel[undefined]), "")),
      i = "Use `result = \"nmb\"`."
    ))
  }
  usual <- base_quadrant == "dearer, more effective"
  bars$.panel <- ifelse(usual, bars$.panel, sprintf("%s (base case: %s)", bars$.panel, base_quadrant))
  # With no difference in effect there is no ratio, and so no bar: only the mark.
  no_ratio <- !is.finite(bars$.value)
  bars$.quadrant[no_ratio] <- "equal effects"
  bars$.value[no_ratio] <- bars$.base[no_ratio]
  bars[!undefined, ]
}

# Every row of every panel gets its own height, so that each panel can have its own order.
place_bars <- function(bars, widest_on_top) {
  bars$.panel <- in_order(bars$.panel)
  shift <- bars$.value - bars$.base
  width <- by_parameter(shift, function(ends) diff(range(0, ends)))
  panel <- as.integer(bars$.panel)[c(TRUE, FALSE)]
  rank <- order(order(panel, if (widest_on_top) -width else seq_along(width)))
  bars$.row <- rep(-rank, each = 2)
  # A bar of no length has its label on the side that the other bar leaves free.
  other <- as.vector(matrix(shift, 2)[2:1, ])
  bars$.side <- ifelse(shift != 0, sign(shift), ifelse(other != 0, -sign(other), c(-1, 1)))
  shared <- shift * other > 0
  bars$.y <- bars$.row + shared * c(0.2, -0.2)
  bars$.half_height <- ifelse(shared, 0.18, 0.32)
  bars$.bound <- factor(bars$.bound, c("low", "high"))
  bars
}

draw_tornado <- function(bars, limits_by_bars, bw, label_width) {
  low <- bars$.bound == "low"
  names <- bars$.par_label[low]
  if (!limits_by_bars) names <- sprintf("%s (%s to %s)", names, bars$.input[low], bars$.input[!low])
  names <- ifelse(bars$.par_label[low] == bars$.par_names[low], names, wrap_label(names, label_width))
  bars$.label <- if (limits_by_bars) bars$.input else ""
  crossing <- bars$.crosses
  bars$.label[crossing] <- sprintf(" %s (%s) ", bars$.label[crossing], bars$.quadrant[crossing])
  notes <- c(
    "Vertical line: the base case.",
    if (!is.null(bars[[".error"]])) {
      sprintf("Monte Carlo standard errors are up to %s.", show_number(signif(max(bars$.error), 2)))
    },
    if (any(crossing)) "Cross: the ICER changes quadrant, so the length of the pale bar is no guide; see net benefit."
  )
  ggplot2::ggplot(bars, ggplot2::aes(.data$.value, .data$.y)) +
    list(
      ggplot2::geom_rect(ggplot2::aes(
        xmin = .data$.base, xmax = .data$.value, ymin = .data$.y - .data$.half_height,
        ymax = .data$.y + .data$.half_height, fill = .data$.bound, alpha = I(ifelse(.data$.crosses, 0.35, 1))
      )),
      ggplot2::geom_vline(ggplot2::aes(xintercept = .data$.base), bars[!duplicated(bars$.panel), ]),
      if (any(crossing)) ggplot2::geom_point(data = bars[crossing, ], shape = 4, size = 2, stroke = 1),
      ggplot2::geom_text(ggplot2::aes(label = paste("", .data$.label, ""), hjust = (1 - .data$.side) / 2), size = 3),
      ggplot2::geom_blank(data = label_room(bars)),
      facet_panels(".panel", scales = "free", ncol = tornado_columns(bars)),
      ggplot2::scale_y_continuous(breaks = unique(bars$.row), labels = names, expand = ggplot2::expansion(add = 0.3)),
      ggplot2::labs(y = NULL, fill = "Input", caption = plot_caption(notes)),
      scale_x_hecate(n.breaks = if (tornado_columns(bars) > 1) 3 else 6),
      scale_fill_hecate(bw),
      theme_hecate(),
      ggplot2::theme(panel.grid.major.y = ggplot2::element_blank(), legend.position = "top")
    )
}

# Panels go side by side when their rows would be too thin in one column.
tornado_columns <- function(bars) min(3, nlevels(bars$.panel), ceiling(nrow(bars) / 2 / 18))

# Text takes no room on a scale, so each panel is widened until its labels fit.
label_room <- function(bars) {
  letters <- c(70, 30, 20)[tornado_columns(bars)]
  share <- pmin(0.4, (nchar(bars$.label) + 2) / letters)
  for (rows in split(seq_len(nrow(bars)), bars$.panel)) {
    ends <- reach <- bars$.value[rows]
    for (pass in 1:20) reach <- ends + bars$.side[rows] * share[rows] * diff(range(reach, bars$.base[rows]))
    bars$.value[rows] <- reach
  }
  bars
}
