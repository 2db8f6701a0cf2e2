# look_up() in a formula.

# Each key becomes a place among its column's values, and the places index a table of every combination.
compile_form_look_up <- function(call, scope) {
  args <- match_arguments(call, look_up, scope, "data")
  data <- compile_expr(args[["data"]], scope)
  bin <- compile_known(args[["bin"]] %||% FALSE, scope, "`bin`")
  value <- compile_expr(args[["value"]] %||% "value", scope)
  keys <- lapply(args[!rlang::names2(args) %in% c("data", "bin", "value")], compile_expr, scope)
  in_r <- function() {
    call_r("look_up", look_up, c(list(data), keys, list(bin = bin, value = value)), scope, pure = TRUE)
  }
  value <- as_single(value, scope)
  found <- if (is_known(data) && is_single(value) && !(all_known(keys) && !all(vapply(keys, is_single, NA)))) {
    table <- list(data = data, bin = bin, value = value, written = args[["data"]])
    firsts <- if (all(vapply(keys, function(key) is_listable(key) && term_length(key) > 0, NA))) {
      lapply(keys, function(key) if (is_node(key)) key else element_at(key, 1, scope))
    }
    first <- if (!is.null(firsts)) looked_up(table, firsts, scope)
    if (is.null(first) || all(vapply(keys, is_single, NA))) first else
      map_elements(function(...) looked_up(table, list(...), scope), keys, scope, "look_up")
  }
  found %||% in_r()
}

looked_up <- function(table, keys, scope) {
  data <- table$data
  bin <- table$bin
  value <- table$value
  columns <- if (is_known(value)) known_value(value) else setdiff(names(data), names(keys))
  types <- lapply(keys, .subset2, "type")
  # Every strategy asks for the same table.
  layout <- remembered(scope$graph, list("look_up", data, types, bin, columns), {
    layout <- in_formula(scope, look_up_layout(data, types, bin, columns))
    if (length(layout)) warn_of_keyless_rows(data, keys, columns, layout$binned, scope)
    layout
  })
  if (!length(layout)) {
    return(NULL)
  }
  levels <- layout$levels
  binned <- layout$binned
  rows <- layout$rows
  place <- 1
  stride <- 1
  for (key in names(keys)) {
    along <- if (key %in% binned) bin_place(keys[[key]], levels[[key]]) else node_match(keys[[key]], levels[[key]])
    place <- place + (along - 1) * stride
    stride <- stride * length(levels[[key]])
  }
  options <- lapply(data[columns], function(column) {
    with_levels(node_index(column[rows], place), factor_template(column))
  })
  found <- if (is_known(value)) options[[1]] else node_choose(node_match(value, columns), options)
  delayedAssign("name", show_formula(table$written, 40))
  add_cause(found, keys, function(at) sprintf("`look_up()` finds no value in `%s` for %s.", name, show_inputs(at)))
  with_label(found, scope, "look_up", list(
    name = name, keys = keys, levels = levels, binned = binned, column = columns,
    values = if (is_known(value)) data[[columns]][rows]
  ))
}

# The `levels` of each key, those that are `binned`, and the `rows` for every combination; empty if R must look.
look_up_layout <- function(data, types, bin, columns) {
  binned <- check_look_up(data, types, bin, columns)
  levels <- lapply(data[names(types)], function(column) sort(unique(as.vector(column))))
  plain <- all(vapply(data[c(names(types), columns)], is_plain_vector, NA))
  if (!plain || prod(lengths(levels)) > 1e6 || length(unique(vapply(data[columns], type_of, ""))) > 1) {
    return(list())
  }
  rows <- look_up_rows(data, expand.grid(levels, stringsAsFactors = FALSE), binned)
  list(levels = levels, binned = binned, rows = rows)
}

bin_place <- function(x, breaks) {
  place <- node_interval(x, breaks)
  node_ifelse(place > 0, place, NaN)
}

warn_of_keyless_rows <- function(data, keys, columns, binned, scope) {
  # `previous_state` is "" before any move.
  blank_wanted <- vapply(keys, function(key) {
    if (is_known(key)) identical(known_value(key), "") else term_is_text(key) && depends_on(key, by_history)
  }, NA)
  for (message in keyless_row_warnings(data, names(keys), columns, length(binned) && !any(blank_wanted))) {
    warn_once(scope, message)
  }
}
