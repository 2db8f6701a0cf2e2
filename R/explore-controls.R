# The explorer's controls, and the changes to the model that they stand for.

# A row for each control, with the `min`, `max` and `step` of its slider. One that `scales` multiplies its input.
input_controls <- function(model, hidden = NULL) {
  spec <- model$spec
  inputs <- get_inputs(model)
  is_text <- vapply(inputs$name, function(name) is.character(rlang::quo_get_expr(spec$parameters[[name]])), NA)
  set_by_each <- personal_names(model)
  inputs <- inputs[!is_text & !inputs$name %in% c(hidden, set_by_each) & !is.infinite(inputs$value), ]
  inputs$described <- inputs$name %in% names(current_inputs(spec))
  computed <- parameters_following(names(spec$parameters), facts_of(spec)$mentions)
  inputs$scales <- is.na(inputs$value) | inputs$name %in% computed
  inputs$value[inputs$scales] <- 1
  sliders <- lapply(seq_len(nrow(inputs)), function(i) slider_range(inputs[i, ]))
  for (part in c("min", "max", "step")) inputs[[part]] <- vapply(sliders, `[[`, 0, part)
  inputs[order(!inputs$described), c("name", "label", "value", "unit", "source", "role", "confidential", "described",
                                     "scales", "min", "max", "step")]
}

slider_range <- function(input) {
  if (input$scales) {
    return(c(min = 0, max = 2, step = 0.01))
  }
  value <- input$value
  ends <- c(input$low, input$high)
  if (!isTRUE(diff(ends) > 0 && is.finite(diff(ends)))) {
    ends <- if (value %in% 0:1) 0:1 else sort(c(0, if (abs(value) < 1) max(-1, min(2 * value, 1)) else 2 * value))
  }
  # A count moves by whole numbers.
  whole <- all(c(value, ends) %% 1 == 0) && diff(ends) > 1 && is.na(input$distribution) && is.na(input$role)
  ends <- range(pretty(c(ends, value), 10))
  if (!is.na(input$role)) ends <- pmin(pmax(ends, input_roles[[input$role]][1]), input_roles[[input$role]][2])
  c(min = ends[1], max = ends[2], step = max(10^floor(log10(diff(ends) / 50)), whole))
}

# As a box of the page reads and writes a number.
box_text <- function(x) sprintf("%.7g", x)

read_box <- function(text, what) {
  number <- if (is.atomic(text) && length(text) == 1) suppressWarnings(as.double(text))
  if (!isTRUE(is.finite(number))) stop_hecate(sprintf("%s needs a number.", what))
  number
}

# What the browser `sent`, as a formula for each input that has changed. In it, the input's name is its definition.
read_changes <- function(sent, controls) {
  if (!length(sent)) {
    return(list())
  }
  if (!all(rlang::names2(sent) %in% controls$name)) stop_hecate("The page has no such control. Load it again.")
  rows <- which(controls$name %in% names(sent))
  Filter(Negate(is.null), lapply(setNames(rows, controls$name[rows]), function(i) {
    name <- controls$name[i]
    number <- read_box(sent[[name]], sprintf("\"%s\"", controls$label[i]))
    if (!controls$scales[i] && !is.na(controls$role[i])) check_input_role(number, "value", controls$role[i], name)
    if (number != controls$value[i]) {
      rlang::new_quosure(if (controls$scales[i]) call("*", number, as.symbol(name)) else number, baseenv())
    }
  }))
}

describe_changed_inputs <- function(changes, model) {
  sets <- vapply(changes, function(formula) {
    expr <- rlang::quo_get_expr(formula)
    if (is.numeric(expr)) paste("=", show_number(expr)) else paste("times", show_number(expr[[2]]))
  }, "")
  paste(label_of(model, names(changes)), sets, collapse = "; ")
}
