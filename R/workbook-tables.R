# Look-up tables and vectors: their areas on the sheet "tables", and the expressions that read them.

# `blocks` are from cell_block(), counted from the table's corner. Equal tables are one table.
place_reference_table <- function(title, blocks, book) {
  key <- list(title, blocks)
  area <- gethash(book$tables, key)
  if (is.null(area)) {
    area <- new_area(book, "tables", "table", title, blocks = blocks)
    area$height <- max(unlist(lapply(blocks, .subset2, "rows")))
    area$width <- max(unlist(lapply(blocks, .subset2, "columns")))
    sethash(book$tables, key, area)
  }
  area
}

list_range <- function(values, title, book, style = "plain") {
  rows <- seq_along(values) + 1
  area <- place_reference_table(title, list(
    cell_block(1, 1:2, c("place", "value"), "header"),
    cell_block(rows, 1, rows - 1, "key"), cell_block(rows, 2, values, style)
  ), book)
  call(".box", area, range(rows), 2)
}

unnamed_table_title <- function(what, book) paste(what, "for", book$owner$title)

# MATCH() ignores the case of text and reads * and ? as wildcards. SUMPRODUCT() makes EXACT() take the whole range.
spell_position <- function(x, range, keys) {
  if (is.character(keys)) bquote(SUMPRODUCT(MATCH(TRUE, EXACT(.(range), .(x)), 0))) else call("MATCH", x, range, 0)
}

# `name` is the user's for the vector, if it is theirs.
spell_index <- function(args, node, book, name = NULL) {
  place <- args[[1]]
  values <- if (node$type == "text") node$graph$words[node$data] else node$data
  matched <- is_operation(place, "match")
  if (is.null(name) && identical(values, as.double(seq_along(values)))) {
    whole <- matched && length(place$data) <= length(values)
    return(if (whole) place else bquote(IF(AND(.(place) >= 1, .(place) < .(length(values) + 1)), INT(.(place)), NA)))
  }
  if (!length(values)) {
    return(NA)
  }
  style <- if (is.null(name) && matched) "plain" else "input"
  range <- list_range(values, name %||% unnamed_table_title("Values", book), book, style)
  element <- call("INDEX", range, place)
  # INDEX(range, 0) is the whole range.
  from_one <- is_node(place) && place$op %in% c("match", "cycle", "clock")
  if (from_one) element else bquote(IF(.(place) >= 1, .(element), NA))
}

spell_interval <- function(args, node, book) {
  range <- list_range(node$data, unnamed_table_title("Lower ends of bands", book), book)
  bquote(IF(.(args[[1]]) < MIN(.(range)), 0, MATCH(.(args[[1]]), .(range), 1)))
}

spell_match <- function(args, node, book) {
  if (!length(node$data)) {
    return(NA)
  }
  text <- plain_node(node$graph$nodes[[node$args]])$type == "text"
  keys <- if (text) node$graph$words[node$data] else node$data
  spell_position(args[[1]], list_range(keys, unnamed_table_title("Keys", book), book), keys)
}

# The key with the most values runs down the side, and every combination of the others along the top.
spell_look_up <- function(table, book) {
  order <- order(-lengths(table$levels))
  values <- aperm(array(as.vector(table$values), lengths(table$levels)), order)
  keys <- table$keys[order]
  levels <- Map(key_levels, table$levels[order], keys)
  top <- max(length(keys) - 1, 1) + (length(keys) > 1)
  rows <- top + seq_along(levels[[1]])
  columns <- 1 + seq_len(length(values) / length(rows))
  across <- expand.grid(levels[-1], stringsAsFactors = FALSE)
  heading <- paste0(names(keys), ifelse(names(keys) %in% table$binned, ", from", ""))
  area <- place_reference_table(paste(table$column, "in", table$name), c(
    list(cell_block(seq_along(keys), 1, c(heading[-1], heading[1]), "header")),
    list(cell_block(top, columns, table$column, "header")),
    lapply(seq_along(across), function(i) cell_block(i, columns, across[[i]], "key")),
    list(cell_block(rows, 1, levels[[1]], "key"), cell_block(rows, columns, c(values), "input"))
  ), book)
  find <- function(i, range, repeats = 1) {
    x <- as_operand(keys[[i]], book, is.character(levels[[i]]))
    if (!names(keys)[i] %in% table$binned) {
      return(spell_position(x, range, levels[[i]]))
    }
    # Among equal bands MATCH() finds the last.
    if (repeats == 1) call("MATCH", x, range, 1) else call("-", call("MATCH", x, range, 1), repeats - 1)
  }
  strides <- cumprod(c(1, lengths(levels[-1])))
  along <- lapply(
    seq_along(across), function(i) find(i + 1, call(".box", area, i, c(2, 1 + strides[i + 1])), strides[i])
  )
  column <- if (length(along) > 1) call("-", call_of("+", along), length(along) - 1) else along
  row <- find(1, call(".box", area, range(rows), 1))
  as.call(c(quote(INDEX), call(".box", area, range(rows), range(columns)), row, column))
}

# The tables in an expression that are there to be changed.
expression_tables <- function(expr) {
  if (is.call(expr)) {
    return(unlist(lapply(as.list(expr)[-1], expression_tables)))
  }
  if (is.environment(expr) && !is.null(table_inputs(expr))) list(expr)
}

table_inputs <- function(area) {
  Find(function(block) block$style == "input" && !is.character(block$values), area$blocks)
}

# In the type of what is looked for, since R matches 1 with "1" and Excel does not.
key_levels <- function(levels, key) {
  if (key$type == "text") {
    return(as.character(levels))
  }
  if (is.character(levels) && key$type == "logical") levels <- as.logical(levels)
  suppressWarnings(as.double(levels))
}
