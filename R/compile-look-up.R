# look_up() in a formula.

# Each key becomes a place among its column's values, and the places index a table of every combination.
compile_form_look_up <- function(call, scope) {
  args <- match_arguments(call, look_up, scope, "data")
  data <- compile_expr(args[["data"]], scope)
  bin <- compile_known(args[["bin"]] %||% FALSE, scope, "`bin`")
  value <- compile_expr(args[["value"]] %||% "value", scope)
  keys <- given <- lapply(args[!rlang::names2(args) %in% c("data", "bin", "value")], compile_expr, scope)
  in_r <- function() call_r("look_up", look_up, c(list(data), given, list(bin = bin, value = value)), scope, FALSE)
  if (!is_known(data) || !is_single(value) || !all(vapply(keys, fits_node, NA, scope))) {
    return(in_r())
  }
  columns <- if (is_known(value)) known_value(value) else setdiff(names(data), names(keys))
  keys <- lapply(keys, as_node, scope)
  types <- lapply(keys, .subset2, "type")
  # Every strategy asks for the same table.
  known <- scope$graph$look_ups
  key <- list(data, types, bin, columns)
  layout <- gethash(known, key)
  if (is.null(layout)) {
    layout <- sethash(known, key, in_formula(scope, look_up_layout(data, types, bin, columns)))
    if (length(layout)) warn_of_keyless_rows(data, keys, columns, layout$binned, scope)
  }
  if (!length(layout)) {
    return(in_r())
  }
  levels <- layout$levels
  binned <- layout$binned
  rows <- layout$rows
  place <- 1
  stride <- 1
  for (name in names(keys)) {
    along <- if (name %in% binned) bin_place(keys[[name]], levels[[name]]) else node_match(keys[[name]], levels[[name]])
    place <- place + (along - 1) * stride
    stride <- stride * length(levels[[name]])
  }
  options <- lapply(data[columns], function(column) {
    with_levels(node_index(column[rows], place), factor_template(column))
  })
  found <- if (is_known(value)) options[[1]] else node_choose(node_match(value, columns), options)
  found <- mark_whole_vector(found, given)
  table <- show_formula(args[["data"]], 40)
  add_cause(found, keys, function(at) sprintf("`look_up()` finds no value in `%s` for %s.", table, show_inputs(at)))
  with_label(found, scope, "look_up", list(
    name = table, keys = keys, levels = levels, binned = binned, column = columns,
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
