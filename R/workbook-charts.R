# Charts that a spreadsheet draws itself from cells, so that they follow the inputs.

# Cells that a chart reads, with what they hold as exported.
chart_cells <- function(sheet, rows, column, values) {
  list(address = fixed_range(rows, column, sheet), values = values)
}

# `mark` is "line", "dashes", "points", "cloud" or "bar". A `labelled` series has its name beside it.
chart_series <- function(name, x, y, mark, colour, labelled = FALSE) {
  list(name = name, x = x, y = y, mark = mark, colour = substr(colour, 2, 7), labelled = labelled)
}

# It covers the `rows` and `columns` of its sheet. `x_range` and `y_range` fix the ends of an axis.
new_chart <- function(title, x_title, y_title, series, rows, columns, legend = TRUE, x_range = NULL, y_range = NULL) {
  list(
    title = title, x_title = x_title, y_title = y_title, series = series, rows = range(rows), columns = range(columns),
    legend = legend, x_range = x_range, y_range = y_range
  )
}

chart_height <- 22
# As many as have colours that can be told apart.
chart_lines <- 8

drawing_namespace <- "http://schemas.openxmlformats.org/drawingml/2006"

chart_tag <- function(name, ...) paste0("<c:", name, ">", paste(c(...), collapse = ""), "</c:", name, ">")

chart_settings <- function(...) {
  settings <- c(...)
  paste0("<c:", names(settings), " val=\"", settings, "\"/>", collapse = "")
}

solid_fill <- function(colour, opacity = 1) {
  sprintf("<a:solidFill><a:srgbClr val=\"%s\"><a:alpha val=\"%.0f\"/></a:srgbClr></a:solidFill>", colour, 1e5 * opacity)
}

line_xml <- function(colour = NULL, width = 9525, dashes = FALSE) {
  fill <- if (is.null(colour)) "<a:noFill/>" else solid_fill(colour)
  sprintf("<a:ln w=\"%d\">%s%s</a:ln>", width, fill, if (dashes) "<a:prstDash val=\"dash\"/>" else "")
}

chart_title_xml <- function(text, size = 10, bold = FALSE) {
  if (is.null(text)) {
    return(NULL)
  }
  text <- xml_text(substr(text, 1, 250))
  run <- sprintf("<a:r><a:rPr sz=\"%d\" b=\"%d\"/><a:t>%s</a:t></a:r>", 100 * size, bold, text)
  chart_tag("title", chart_tag("tx", chart_tag("rich", "<a:bodyPr/><a:p>", run, "</a:p>")), chart_settings(overlay = 0))
}

chart_cells_xml <- function(role, cells) {
  text <- is.character(cells$values)
  kind <- if (text) "str" else "num"
  known <- which(!is.na(cells$values))
  stored <- if (text) xlsx_string(cells$values[known]) else excel_number(cells$values[known])
  chart_tag(role, chart_tag(
    paste0(kind, "Ref"), chart_tag("f", xml_text(cells$address)),
    chart_tag(
      paste0(kind, "Cache"), chart_settings(ptCount = length(cells$values)),
      sprintf("<c:pt idx=\"%d\"><c:v>%s</c:v></c:pt>", known - 1L, stored)
    )
  ))
}

series_xml <- function(series, place) {
  start <- c(chart_settings(idx = place - 1, order = place - 1), chart_cells_xml("tx", series$name))
  # One bar shows through the other where both bounds move the result the same way.
  if (series$mark == "bar") {
    return(chart_tag(
      "ser", start, chart_tag("spPr", solid_fill(series$colour, 0.7)), chart_settings(invertIfNegative = 0),
      chart_cells_xml("cat", series$x), chart_cells_xml("val", series$y)
    ))
  }
  joined <- series$mark %in% c("line", "dashes")
  cloud <- series$mark == "cloud"
  marker <- if (joined) {
    chart_settings(symbol = "none")
  } else {
    fill <- solid_fill(series$colour, if (cloud) 0.5 else 1)
    c(chart_settings(symbol = "circle", size = if (cloud) 3 else 8), chart_tag("spPr", fill, line_xml()))
  }
  labels <- if (series$labelled) {
    chart_tag("dLbls", chart_settings(
      dLblPos = "b", showLegendKey = 0, showVal = 0, showCatName = 0, showSerName = 1, showPercent = 0,
      showBubbleSize = 0
    ))
  }
  chart_tag(
    "ser", start, chart_tag("spPr", line_xml(if (joined) series$colour, 19050, series$mark == "dashes")),
    chart_tag("marker", marker), labels, chart_cells_xml("xVal", series$x), chart_cells_xml("yVal", series$y),
    chart_settings(smooth = 0)
  )
}

# Labels stay at the edge, where the other axis would put them among the points.
# A format with conditions would lose the minus sign in LibreOffice, so the `values` as exported choose one.
axis_xml <- function(kind, id, side, title, values = 0, range = NULL) {
  format <- if (any(abs(values) >= 1000, na.rm = TRUE)) "#,##0" else "General"
  ends <- if (!is.null(range)) c(max = excel_number(range[2]), min = excel_number(range[1]))
  chart_tag(
    kind, chart_settings(axId = id),
    chart_tag("scaling", chart_settings(orientation = if (kind == "catAx") "maxMin" else "minMax", ends)),
    chart_settings(delete = 0, axPos = side),
    if (kind == "valAx") chart_tag("majorGridlines", chart_tag("spPr", line_xml("E5E5E5"))), chart_title_xml(title),
    sprintf("<c:numFmt formatCode=\"%s\" sourceLinked=\"0\"/>", format),
    chart_settings(majorTickMark = "none", minorTickMark = "none", tickLblPos = "low"),
    chart_tag("spPr", line_xml("595959")), chart_settings(crossAx = 3 - id, crosses = "autoZero"),
    if (kind == "valAx") chart_settings(crossBetween = "between") else chart_settings(tickLblSkip = 1)
  )
}

chart_xml <- function(chart) {
  series <- unlist(Map(series_xml, chart$series, seq_along(chart$series)))
  axes <- chart_settings(axId = 1, axId = 2)
  along <- function(axis) unlist(lapply(chart$series, function(series) series[[axis]]$values))
  plot <- if (chart$series[[1]]$mark == "bar") {
    c(
      chart_tag(
        "barChart", chart_settings(barDir = "bar", grouping = "clustered", varyColors = 0), series,
        chart_settings(gapWidth = 50, overlap = 100), axes
      ),
      axis_xml("catAx", 1, "l", NULL), axis_xml("valAx", 2, "t", chart$x_title, along("y"))
    )
  } else {
    c(
      chart_tag("scatterChart", chart_settings(scatterStyle = "lineMarker", varyColors = 0), series, axes),
      axis_xml("valAx", 1, "b", chart$x_title, along("x"), chart$x_range),
      axis_xml("valAx", 2, "l", chart$y_title, along("y"), chart$y_range)
    )
  }
  c(
    xml_declaration,
    sprintf("<c:chartSpace xmlns:c=\"%1$s/chart\" xmlns:a=\"%1$s/main\">", drawing_namespace),
    chart_settings(roundedCorners = 0),
    chart_tag(
      "chart", chart_title_xml(chart$title, 12, TRUE), chart_settings(autoTitleDeleted = 0),
      chart_tag("plotArea", "<c:layout/>", plot),
      if (chart$legend) chart_tag("legend", chart_settings(legendPos = "b", overlay = 0)),
      chart_settings(plotVisOnly = 1, dispBlanksAs = "gap")
    ),
    chart_tag("spPr", solid_fill("FFFFFF"), line_xml("BFBFBF")), "</c:chartSpace>"
  )
}

# Where a sheet's charts lie.
drawing_xml <- function(charts) {
  corner <- function(tag, column, row) {
    sprintf(paste0(
      "<xdr:%1$s><xdr:col>%2$d</xdr:col><xdr:colOff>0</xdr:colOff>",
      "<xdr:row>%3$d</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:%1$s>"
    ), tag, column, row)
  }
  anchors <- Map(charts, seq_along(charts), f = function(chart, place) {
    c(
      "<xdr:twoCellAnchor>", corner("from", chart$columns[1] - 1, chart$rows[1] - 1),
      corner("to", chart$columns[2], chart$rows[2]), "<xdr:graphicFrame macro=\"\"><xdr:nvGraphicFramePr>",
      sprintf("<xdr:cNvPr id=\"%d\" name=\"Chart %d\"/><xdr:cNvGraphicFramePr/>", place + 1, place),
      "</xdr:nvGraphicFramePr><xdr:xfrm><a:off x=\"0\" y=\"0\"/><a:ext cx=\"0\" cy=\"0\"/></xdr:xfrm>",
      sprintf("<a:graphic><a:graphicData uri=\"%1$s/chart\"><c:chart xmlns:c=\"%1$s/chart\"", drawing_namespace),
      sprintf(" xmlns:r=\"%s\" r:id=\"rId%d\"/>", link_namespace, place),
      "</a:graphicData></a:graphic></xdr:graphicFrame><xdr:clientData/></xdr:twoCellAnchor>"
    )
  })
  c(
    xml_declaration,
    sprintf("<xdr:wsDr xmlns:xdr=\"%1$s/spreadsheetDrawing\" xmlns:a=\"%1$s/main\">", drawing_namespace),
    unlist(anchors), "</xdr:wsDr>"
  )
}

# The files that hold the charts of all `sheets`, named by their paths within "xl".
chart_parts <- function(sheets) {
  parts <- list()
  done <- 0
  for (i in which(lengths(lapply(sheets, .subset2, "charts")) > 0)) {
    charts <- sheets[[i]]$charts
    files <- sprintf("charts/chart%d.xml", done + seq_along(charts))
    drawing <- sprintf("drawings/drawing%d.xml", i)
    parts[files] <- lapply(charts, chart_xml)
    parts[[drawing]] <- drawing_xml(charts)
    parts[[sprintf("drawings/_rels/drawing%d.xml.rels", i)]] <- links_xml("chart", paste0("../", files))
    parts[[sprintf("worksheets/_rels/sheet%d.xml.rels", i)]] <- links_xml("drawing", paste0("../", drawing))
    done <- done + length(charts)
  }
  parts
}
