# A book and its areas.
#
# An area is a cell ("single"), a column with a row for each cycle ("cycle"), a row with a column for each time in state
# ("slot"), a block of both ("grid") or a "table". It shows a `node` or an `expr`. The first area to show a node is its
# home, to which all other formulas refer.

new_book <- function(plan, analyses = list()) {
  book <- new.env(parent = emptyenv())
  book$plan <- plan
  book$cycles <- plan$graph$cycles
  book$slots <- plan$graph$longest_tunnel
  # Areas by number, which unlike a list grows without being copied.
  book$areas <- new.env(parent = emptyenv())
  book$areas$count <- 0L
  # Areas by node, by a table's contents, and by the block of which they are a copy without errors.
  book$homes <- hashtab()
  book$tables <- hashtab()
  book$defined_blocks <- hashtab()
  book$analyses <- analyses
  book$sheet_names <- reserved_sheets(analyses)
  # By node: the column whose row above holds a variable, and the block that holds a tunnel's people.
  book$carried <- book$people <- list()
  # By sheet: its title, and a tree's labels.
  book$titles <- book$trees <- list()
  book$checks <- book$frozen <- book$traces <- list()
  book
}

all_areas <- function(book) unname(mget(as.character(seq_len(book$areas$count)), book$areas))

new_area <- function(book, sheet, shape, title, ...) {
  area <- list2env(list(sheet = sheet, shape = shape, title = title, ...), parent = emptyenv())
  areas <- book$areas
  areas$count <- areas$count + 1L
  areas[[as.character(areas$count)]] <- area
  area
}

home_area <- function(node, book) gethash(book$homes, node$id)

area_field <- function(areas, name, default = "") vapply(areas, function(area) area[[name]] %||% default, default)

area_width <- function(area, book) area$width %||% if (area$shape %in% c("slot", "grid")) book$slots else 1

area_height <- function(area, book) area$height %||% if (area$shape %in% c("cycle", "grid")) book$cycles else 1

node_shape <- function(node, book) {
  if (node$id %in% book$final) {
    return("single")
  }
  c("single", "cycle", "slot", "grid")[1 + depends_on(node, by_cycle) + 2 * depends_on(node, by_clock)]
}

# `sheets` names the sheet for each shape.
sheets_for <- function(cycle, slots) c(single = "derived", cycle = cycle, slot = slots, grid = slots)

parameter_sheets <- sheets_for("parameters", "parameters by time in state")

place_node <- function(node, book, sheets, title, band = "Working", shape = node_shape(node, book), ...) {
  node <- plain_node(node)
  formula <- node$label$formula
  area <- new_area(
    book, sheets[[shape]], shape, title,
    node = node, sheets = sheets, band = band, note = if (!is.null(formula)) show_formula(formula), ...
  )
  if (is.null(home_area(node, book)) && !node$op %in% c("constant", "cycle", "clock", "variable", "tunnel")) {
    sethash(book$homes, node$id, area)
  }
  area
}

# In a column even if it never changes, so that a row of the sheet shows a whole cycle.
place_column <- function(node, book, sheets, title, band, ...) {
  place_node(node, book, sheets, title, band, if (depends_on(node, by_clock)) node_shape(node, book) else "cycle", ...)
}

# A part of the formula of `owner`, by default the area that spell_book() is at.
place_working <- function(x, book, what = "step", owner = book$owner, shape = node_shape(x, book)) {
  owner <- owner$owner %||% owner
  owner$steps <- (owner$steps %||% 0) + 1
  title <- sprintf("%s: %s %d", owner$title, what, owner$steps)
  sheets <- owner$sheets %||% parameter_sheets
  if (is_node(x)) {
    return(place_node(x, book, sheets, title, shape = shape, owner = owner))
  }
  new_area(book, sheets[[shape]], shape, title, expr = x, sheets = sheets, band = "Working", owner = owner)
}

# What the area shows for cycle 0.
set_first_row <- function(area, node, book) {
  area$first_node <- node
  area$first <- as_operand(node, book)
}

# A node's values with a row for each cycle and a column for each of `slots`.
node_matrix <- function(node, book, slots = 1) {
  values <- if (node$op == "constant") array(node$data, c(1, 1, 1)) else book$values[[node$id]]
  size <- dim(values)
  t(matrix(values[pmin(seq_len(slots), size[1]), pmin(seq_len(book$cycles), size[2]), 1], slots))
}

# What an area's cells hold in the exported run, column by column.
area_values <- function(area, book) {
  values <- area$values
  if (!is.null(values)) {
    return(c(if (is.function(values)) values() else values))
  }
  node <- area$value_node %||% area$node
  values <- node_matrix(node, book, if (area$shape %in% c("slot", "grid")) area$width %||% book$slots else 1)
  values <- c(if (area$shape %in% c("single", "slot")) values[book$cycles, ] else values)
  if (node$type == "text") node$graph$words[values] else values
}
