# The explorer's server. inst/explorer.js sends the inputs, and says in what order.

explorer_server <- function(explorer) {
  force(explorer)
  function(input, output, session) {
    safely <- function(code) without_secrets(capture_outcome(code), explorer$secret)
    drawn <- function(found, draw) {
      if (is.null(found$error)) found <- replace(safely(draw(found$value)), "warnings", list(found$warnings))
      found_html(found)
    }
    changes <- shiny::reactive(read_changes(input$changes, explorer$controls))
    view <- shiny::reactive(read_view(input, explorer))
    result <- shiny::reactive(safely(what_if_totals(explorer$model, changes())))
    fault <- shiny::reactive(result()$error %||% safely(view())$error)
    # The answer gives the error, and every other panel is then empty.
    panel <- function(draw) shiny::renderUI(if (is.null(fault())) shiny::HTML(found_html(safely(draw()))))
    with_result <- function(draw) panel(function() draw(explorer, result()$value, view()))

    output$answer <- shiny::renderUI(shiny::HTML(drawn(
      if (is.null(fault())) result() else list(error = fault()), function(result) answer_html(explorer, result, view())
    )))
    output$table <- with_result(results_html)
    if (explorer$compares) output$plane <- with_result(plane_html)
    pair <- shiny::reactive(read_pair(input, explorer))
    trace <- shiny::reactive(suppressWarnings(what_if_trace(explorer$model, changes(), pair())))
    output$trace <- panel(function() trace_html(explorer, trace(), view()))

    # The tornado runs the model many times, so it waits until the rest is on the page.
    swings <- shiny::reactive(safely(if (length(explorer$bounds)) what_if_tornado(explorer, changes())))
    output$tornado <- shiny::renderUI(if (is.null(fault())) {
      shiny::req(identical(input$shown, input$asked), cancelOutput = TRUE)
      shiny::HTML(drawn(swings(), function(swings) tornado_html(explorer, swings, result()$value, view())))
    })

    last_psa <- shiny::reactiveVal()
    shiny::observeEvent(input$run_psa, if (is.null(fault())) {
      found <- safely(what_if_psa(explorer, changes(), read_box(input$run_psa$draws, "\"Draws\"")))
      last_psa(list(changes = changes(), found = found))
    })
    psa <- shiny::reactive(if (identical(last_psa()$changes, changes())) last_psa()$found)
    output$psa <- panel(function() {
      if (is.null(psa())) {
        return(no_psa_html(explorer, outdated = !is.null(last_psa())))
      }
      drawn(psa(), function(found) psa_html(explorer, found, view()))
    })

    last_download <- shiny::reactiveVal()
    shiny::observeEvent(input$changes, last_download(NULL))
    output$download <- shiny::renderUI(shiny::HTML(found_html(last_download())))
    for_each_name(names(download_kinds(explorer)), function(kind) {
      output[[kind]] <- shiny::downloadHandler(paste0("model.", kind), function(file) {
        found <- shiny::withProgress(
          safely(write_download(explorer, changes(), psa()$value$psa, view()$wtp, kind, file)),
          message = "Writing the file"
        )
        last_download(replace(found, "value", NULL))
        if (!is.null(found$error)) stop("The file could not be written. The page says why.", call. = FALSE)
      })
    })

    # These reach the page together with the panels that they were asked with.
    output$progress <- shiny::renderText(sprintf("%.0f %.0f %.0f", number_sent(input$asked), number_sent(input$shown),
                                                 number_sent(input$run_psa$press)))
    # An empty panel is hidden, and Shiny would never fill it again.
    panels <- c("answer", "table", if (explorer$compares) "plane", "trace", "tornado", "psa", "download")
    for (name in c("progress", panels)) shiny::outputOptions(output, name, suspendWhenHidden = FALSE)
  }
}

number_sent <- function(x) if (is_bare_number(x)) as.double(x) else 0

# The browser sends the place of a choice, so that no name has to survive the journey.
read_choice <- function(sent, choices, otherwise) {
  place <- match(as.character(unlist(sent))[1], as.character(seq_along(choices)))
  if (is.na(place)) otherwise else choices[place]
}

read_pair <- function(input, explorer) {
  c(read_choice(input$strategy, explorer$strategies, opening_pair(explorer)[1]),
    read_choice(input$comparator, explorer$strategies, opening_pair(explorer)[2]))
}

# How the results are looked at. There is no `comparator` where it is the strategy itself.
read_view <- function(input, explorer) {
  wtp <- read_box(input$wtp %||% explorer$wtp, "The willingness to pay")
  if (wtp < 0 || wtp > limits$explored_wtp) {
    stop_hecate(sprintf("The willingness to pay must be%s.", describe_range(0, limits$explored_wtp)))
  }
  pair <- read_pair(input, explorer)
  measures <- names(measure_headings(explorer))
  list(wtp = wtp, strategy = pair[1], comparator = if (pair[2] != pair[1]) pair[2],
       measure = read_choice(input$measure, measures, measures[1]))
}
