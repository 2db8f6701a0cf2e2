# The explorer's page as it is first sent: the controls, and an empty place for each panel.

explorer_page <- function(explorer) {
  asset <- function(file) shiny::HTML(as_html(readLines(system.file(file, package = "hecate", mustWork = TRUE))))
  page <- shiny::tagList(
    shiny::tags$head(
      shiny::HTML(html_tag("title", explorer$title)),
      shiny::tags$meta(name = "viewport", content = "width=device-width, initial-scale=1"),
      shiny::tags$link(rel = "icon", href = "data:,"),
      shiny::tags$style(asset("explorer.css"))
    ),
    shiny::HTML(html_join(list(page_header(explorer), page_controls(explorer$controls), page_panels(explorer)))),
    shiny::tags$script(asset("explorer.js"))
  )
  structure(page, lang = "en")
}

html_input <- function(...) as_html(sub("</input>$", "", html_tag("input", autocomplete = "off", ...)))

panel_place <- function(id, ...) html_tag("div", id = id, class = "shiny-html-output", ...)

page_header <- function(explorer) {
  spec <- explorer$model$spec
  kinds <- download_kinds(explorer)
  about <- c(
    paste0(if (!is.null(spec$patients)) describe_patients(spec), describe_run(spec)),
    if (!is.null(spec[["absorbed_share"]])) "The horizon stays that of the base case.",
    if (!is.null(explorer$model[["subgroups"]])) "Subgroups are weighted.", "Amounts are per person."
  )
  html_tag(
    "header",
    html_tag("div", html_tag("h1", explorer$title), html_tag("p", class = "note", paste(about, collapse = " "))),
    html_tag("nav", `aria-label` = "Downloads", Map(names(kinds), kinds, f = function(kind, text) {
      html_tag("a", id = kind, class = "button shiny-download-link", href = "", target = "_blank", download = "", text)
    }))
  )
}

page_controls <- function(controls) {
  each <- lapply(seq_len(nrow(controls)), function(i) control_html(as.list(controls[i, ])))
  described <- controls$described
  html_tag(
    "aside",
    html_tag("div", class = "heading", html_tag("h2", "Inputs"),
             if (length(each)) html_tag("button", id = "reset", type = "button", disabled = "", "Reset all")),
    if (length(each) > 15) html_input(class = "find", type = "search", placeholder = "Find", `aria-label` = "Find"),
    html_tag(
      "div", class = "controls", each[described],
      if (any(described) && !all(described)) html_tag("h3", "Other numbers"), each[!described],
      if (!length(each)) page_note("There is no input to change. Name the model's numbers in define_parameters().")
    )
  )
}

control_html <- function(control) {
  about <- c(control$name, if (!is.na(control$source)) paste("Source:", control$source))
  back <- paste("Back to", show_number(control$value))
  unit <- if (control$scales) "times its formula" else control$unit
  html_tag(
    "div", class = "control", `data-name` = control$name,
    html_tag("label", title = paste(about, collapse = "\n"), control$label,
             if (!is.na(unit)) html_tag("small", unit), if (control$confidential) html_tag("mark", "confidential")),
    html_input(type = "range", min = sprintf("%.15g", control$min), max = sprintf("%.15g", control$max),
               step = box_text(control$step), value = box_text(control$value), `aria-label` = control$label),
    page_box("input", control$value, control$label),
    html_tag("button", type = "button", title = back, `aria-label` = back, as_html("&#8634;"))
  )
}

# With an id, Shiny would bind the box itself and wait a quarter of a second before it sent each change.
page_box <- function(name, value, label = NULL) {
  html_input(`data-box` = name, type = "number", step = "any", value = box_text(value), `aria-label` = label)
}

page_choice <- function(name, label, choices, chosen) {
  options <- sprintf("<option value=\"%d\"%s>%s</option>", seq_along(choices),
                     ifelse(seq_along(choices) == chosen, " selected", ""), escape_html(choices))
  html_tag("label", label, html_tag("select", `data-view` = name, autocomplete = "off", as_html(options)))
}

page_panels <- function(explorer) {
  strategies <- explorer$strategies
  pair <- match(opening_pair(explorer), strategies)
  measures <- measure_headings(explorer)
  section <- function(title, id, ..., wide = FALSE) {
    html_tag("section", class = paste(id, if (wide) "wide"),
             html_tag("div", class = "heading", html_tag("h2", title), ...), panel_place(id))
  }
  has_plane <- explorer$compares && length(strategies) > 1
  has_trace <- !is_tree_only(explorer$model$spec)
  html_tag(
    "main", confidential_banner(explorer), panel_place("download"),
    html_tag("div", class = "view", if (length(strategies) > 1) {
      list(page_choice("strategy", "Compare", strategies, pair[1]),
           page_choice("comparator", "with", strategies, pair[2]))
    }, if (explorer$compares) {
      html_tag("label", with_currency("Willingness to pay", explorer$model), page_box("wtp", explorer$wtp))
    }),
    panel_place("answer", `aria-live` = "polite"),
    html_tag(
      "div", class = "panels",
      section("Results", "table", wide = TRUE),
      if (has_plane) section("Cost-effectiveness plane", "plane"),
      section("Tornado", "tornado", wide = !has_plane,
              if (length(measures) > 1) page_choice("measure", "of", measures, 1)),
      if (has_trace) section("Trace", "trace", wide = TRUE),
      section("Probabilistic sensitivity analysis", "psa", wide = TRUE, if (!is.null(explorer$psa)) {
        list(html_tag("label", "Draws", page_box("draws", opening_draws(explorer))),
             html_tag("button", id = "run-psa", type = "button", class = "primary", "Run the PSA"))
      })
    ),
    html_tag("span", id = "progress", class = "shiny-text-output", hidden = "")
  )
}

confidential_banner <- function(explorer) {
  if (!is.null(explorer$secret)) {
    page_warning("Confidential inputs, and every result from which they could be worked back, are left out.")
  } else if (length(confidential_inputs(explorer$model))) {
    page_warning("This page and its downloads hold confidential inputs, and results that depend on them.")
  }
}
