# Each kind of node as an expression that means the same in Excel and LibreOffice. NULL where there is none.

spell_node <- function(node, book) {
  label <- node$label
  if (identical(label$kind, "r_call")) {
    return(NULL)
  }
  if (identical(label$kind, "look_up")) {
    return(spell_look_up(label$table, book))
  }
  if (identical(label$kind, "table")) {
    element <- typed(node$graph$nodes[[node$args]], node$type)
    return(spell_index(node_operands(element, book), element, book, label$title))
  }
  if (startsWith(node$op, "tunnel")) {
    return(spell_tunnel(node, book))
  }
  speller <- node_spellings[[node$op]]
  if (is.null(speller)) {
    return(NULL)
  }
  args <- node_operands(node, book)
  expr <- if (is.function(speller)) {
    speller(args, node, book)
  } else {
    do.call(substitute, list(speller, setNames(args, c("x", "y")[seq_along(args)])))
  }
  if (!is.null(expr) && may_be_infinite(node, book)) reach_infinity(expr, node, args) else expr
}

# The node without the engine's guards on probabilities, which the workbook's own checks stand in for.
plain_node <- function(node) {
  nodes <- node$graph$nodes
  node <- nodes[[node$id]]
  is_guard <- function(x) x$op == "ifelse" && is_zero(nodes[[x$args[2]]]) && equals_constant(nodes[[x$args[3]]], NaN)
  while (node$op == "probability" || node$op == "copy" && is.null(node$label) ||
           node$op == "add" && is_guard(nodes[[node$args[2]]])) {
    node <- nodes[[node$args[1]]]
  }
  node
}

# A constant as its value. The engine holds text as numbers and the workbook as text, so a node may need converting.
as_operand <- function(node, book, text = plain_node(node)$type == "text") {
  node <- plain_node(node)
  words <- node$graph$words
  if (node$op == "constant") {
    return(if (text) words[node$data] else node$data)
  }
  if (text == (node$type == "text")) {
    return(node)
  }
  range <- list_range(words, "Text that the model uses", book)
  if (text) bquote(INDEX(.(range), .(node))) else spell_position(node, range, words)
}

node_operands <- function(node, book) {
  args <- lapply(node$graph$nodes[node$args], plain_node)
  own <- vapply(args, .subset2, "", "type") == "text"
  text <- switch(node$op,
    ifelse = , choose = c(FALSE, rep(node$type == "text", length(args) - 1)),
    copy = , variable = node$type == "text",
    equal = , unequal = , is_na = , match = any(own),
    FALSE
  )
  unname(Map(as_operand, args, list(book), text))
}

is_number_operand <- function(x, value = x) is.numeric(x) && identical(as.double(x), as.double(value))
is_operation <- function(x, op) is_node(x) && x$op == op

# Whether `x` is above zero whatever the inputs are.
is_surely_positive <- function(x, book, depth = 6) {
  if (!is_node(x)) {
    return(is.numeric(x) && isTRUE(x > 0))
  }
  if (depth > 0 && x$op %in% c("copy", "add", "multiply", "divide", "sqrt") && !identical(x$label$kind, "r_call")) {
    return(all(vapply(node_operands(x, book), is_surely_positive, NA, book, depth - 1)))
  }
  x$op %in% c("cycle", "clock", "exp") || is_growth_factor(x, book)
}

# ifelse(r > -1, 1 + r, NaN), as discount() makes it. A reader expects plain 1 + r.
is_growth_factor <- function(x, book) {
  args <- if (x$op == "ifelse") node_operands(x, book)
  if (!is_number_operand(args[[3]], NaN) || !is_operation(args[[2]], "add")) {
    return(FALSE)
  }
  nodes <- x$graph$nodes
  terms <- nodes[args[[2]]$args]
  test <- nodes[[x$args[1]]]
  if (test$op == "and" && equals_constant(nodes[[test$args[2]]], 1)) test <- nodes[[test$args[1]]]
  equals_constant(terms[[1]], 1) && test$op == "less" && equals_constant(nodes[[test$args[1]]], -1) &&
    test$args[2] == terms[[2]]$id
}

spell_add <- function(args, node, book) {
  # discount() counts from model_time - 1, and adds 1 again if the first cycle is discounted too.
  if (is_operation(args[[1]], "subtract") && is_number_operand(args[[2]], 1)) {
    inner <- node_operands(args[[1]], book)
    if (is_operation(inner[[1]], "cycle") && is_number_operand(inner[[2]], 1)) {
      return(inner[[1]])
    }
  }
  call_of("+", args)
}

# is.finite() asks whether x - x is undefined, which for the workbook's infinity it would not be.
spell_subtract <- function(args, node, book) {
  if (node$args[1] != node$args[2]) {
    return(call_of("-", args))
  }
  bquote(IF(ABS(.(args[[1]])) < .(as_good_as_infinite), 0, NA))
}

spell_multiply <- function(args, node, book) {
  negating <- vapply(args, is_number_operand, NA, -1)
  if (!any(negating)) {
    return(spell_product(args, book))
  }
  x <- args[[if (negating[1]) 2 else 1]]
  if (is_operation(x, "expm1")) bquote(1 - EXP(.(node_operands(x, book)[[1]]))) else call("-", x)
}

spell_product <- function(pair, book) {
  pair[[2]] <- unguarded_amount(pair[[2]], pair[[1]], book) %||% pair[[2]]
  is_one <- vapply(pair, is_number_operand, NA, 1)
  if (any(is_one)) pair[[if (is_one[2]) 1 else 2]] else call_of("*", pair)
}

# What no one pays is guarded in case it is undefined: ifelse(weight != 0, amount, 0). Most amounts never are.
unguarded_amount <- function(x, weight, book) {
  args <- if (is_operation(x, "ifelse") && is_node(weight)) node_operands(x, book)
  if (!is_number_operand(args[[3]], 0) || !is_node(args[[1]]) || book$can_fail[x$args[2]]) {
    return(NULL)
  }
  test <- node_operands(args[[1]], book)
  if (is_operation(args[[1]], "less")) test <- rev(test)
  bound <- switch(args[[1]]$op, unequal = 0, less = impossible_below)
  if (!is.null(bound) && is_number_operand(test[[2]], bound) && is_node(test[[1]]) && test[[1]]$id == weight$id) {
    args[[2]]
  }
}

# In Excel 0^0 is an error, and in LibreOffice so is a power that underflows.
spell_power <- function(args, node, book) {
  power <- call_of("^", args)
  values <- function(x) node_matrix(x, book, if (depends_on(node, by_clock)) book$slots else 1)
  if (any(values(node) < 1e-250 & values(node$graph$nodes[[node$args[1]]]) > 0, na.rm = TRUE)) {
    power <- bquote(IF(.(args[[1]]) > 0, EXP(.(args[[2]]) * LN(.(args[[1]]))), .(power)))
  }
  safe <- is.numeric(args[[2]]) && isTRUE(args[[2]] != 0) || any(vapply(args, is_surely_positive, NA, book))
  if (safe) power else bquote(IF(.(args[[2]]) == 0, 1, .(power)))
}

spell_comparison <- function(operator, mirrored) {
  function(args, node, book) {
    if (operator == "<" && is_number_operand(args[[2]], Inf)) args[[2]] <- as_good_as_infinite
    if (is_node(args[[1]]) || is.call(args[[1]])) call_of(operator, args) else call_of(mirrored, rev(args))
  }
}

# Excel's = ignores the case of text.
spell_equality <- function(args, node, book) {
  text <- any(vapply(node$graph$nodes[node$args], function(arg) plain_node(arg)$type == "text", NA))
  if (!text && is_number_operand(args[[2]], Inf)) {
    return(call(if (node$op == "equal") ">" else "<", args[[1]], as_good_as_infinite))
  }
  if (!text) {
    return(call_of(if (node$op == "equal") "==" else "!=", args))
  }
  if (node$op == "equal") call_of("EXACT", args) else call("NOT", call_of("EXACT", args))
}

# In R, NA & FALSE is FALSE and NA | TRUE is TRUE; in Excel an error in either operand is the result.
spell_logic <- function(args, node, book) {
  neutral <- as.double(node$op == "and")
  name <- toupper(node$op)
  idle <- vapply(args, function(x) is_number_operand(x, neutral) || neutral == 1 && is_below_infinity(x, book), NA)
  if (sum(idle) == 1 && is_node(args[!idle][[1]]) && args[!idle][[1]]$op %in% logical_operations) {
    return(args[!idle][[1]])
  }
  if (!any(book$can_fail[node$args])) {
    return(call_of(name, args))
  }
  settled <- call_of(name, lapply(args, function(x) call("IFERROR", x, neutral)))
  if (neutral == 1) call("IF", settled, call_of(name, args), 0) else call("IF", settled, 1, call_of(name, args))
}

is_below_infinity <- function(x, book) {
  is_operation(x, "less") && equals_constant(x$graph$nodes[[x$args[2]]], Inf) &&
    !any(is.infinite(book$values[[x$args[1]]]))
}

spell_dot <- function(args, node, book) {
  call_of("+", lapply(split(args, (seq_along(args) + 1) %/% 2), spell_product, book))
}

spell_ifelse <- function(args, node, book) {
  # A test of the time alone has the same answer for any inputs.
  settled <- !depends_on(node$graph$nodes[[node$args[1]]], by_lane + by_history) && !book$can_fail[node$args[1]]
  if (is_growth_factor(node, book) || settled && isTRUE(all(book$values[[node$args[1]]] != 0))) {
    return(args[[2]])
  }
  input <- guarded_input(args, node, book)
  if (is.null(input)) {
    return(as.call(c(quote(IF), args)))
  }
  fault <- new_area(
    book, "derived", "single", sprintf("1 if %s is out of its range", input$title),
    expr = call("IF", args[[1]], 0, 1), values = 0, band = "Checks"
  )
  add_book_check(book, paste(as_sentence(input$title), "is in its range"), fault)
  args[[2]]
}

# The input x of ifelse(x > 0, x, NaN). Its test reads better among the checks than in each formula.
guarded_input <- function(args, node, book) {
  x <- args[[2]]
  if (is_operation(x, "copy")) x <- x$graph$nodes[[x$args]]
  holds <- !depends_on(node, by_time) && !anyNA(book$values[[node$id]])
  if (holds && is_number_operand(args[[3]], NaN) && is_operation(x, "input")) home_area(x, book)
}

# CHOOSE() takes 254 options in Excel and 30 in LibreOffice. More are split in halves, which keeps the formula shallow.
spell_choose <- function(args, node, book) {
  choose_among <- function(options, skipped) {
    place <- if (skipped > 0) call("-", args[[1]], skipped) else args[[1]]
    if (length(options) <= 29) {
      return(as.call(c(quote(CHOOSE), list(place), options)))
    }
    half <- 29 * ceiling(length(options) / 58)
    call(
      "IF", call("<", args[[1]], skipped + half + 1),
      choose_among(head(options, half), skipped), choose_among(options[-seq_len(half)], skipped + half)
    )
  }
  choose_among(args[-1], 0)
}

# The row above, in the column of what the variable becomes.
spell_variable <- function(args, node, book) {
  column <- book$carried[[as.character(node$id)]]
  if (is.null(column)) {
    nodes <- node$graph$nodes
    following <- as_operand(nodes[[node$next_id]], book, node$type == "text")
    column <- if (is_node(following)) home_area(following, book) %||% place_labelled(following, book, book$owner)
    if (!identical(column$shape, "cycle") || !is.null(column$first_node) || !is.numeric(args[[1]])) {
      column <- place_working(following, book, "carried forward", shape = "cycle")
      column$value_node <- nodes[[node$next_id]]
    }
    set_first_row(column, nodes[[node$args]], book)
  }
  call(".cycle_before", column)
}

# By operation: an expression in `x` and `y`, or a function. Those of other files are looked up when called.
node_spellings <- list(
  copy = quote(x), add = spell_add, subtract = spell_subtract, multiply = spell_multiply, divide = quote(x / y),
  power = spell_power, modulo = quote(MOD(x, y)), quotient = quote(INT(x / y)),
  exp = quote(EXP(x)), expm1 = quote(TANH(x / 2) * (EXP(x) + 1)), log = quote(LN(x)), log1p = quote(LN(1 + x)),
  log2 = quote(LOG(x, 2)), log10 = quote(LOG10(x)), sqrt = quote(SQRT(x)), abs = quote(ABS(x)), sign = quote(SIGN(x)),
  floor = quote(INT(x)), ceiling = quote(-INT(-x)), trunc = quote(TRUNC(x)),
  sin = quote(SIN(x)), cos = quote(COS(x)), tan = quote(TAN(x)), tanh = quote(TANH(x)),
  min = quote(MIN(x, y)), max = quote(MAX(x, y)),
  less = spell_comparison("<", ">"), less_equal = spell_comparison("<=", ">="),
  equal = spell_equality, unequal = spell_equality, and = spell_logic, or = spell_logic, is_na = quote(ISERROR(x)),
  ifelse = spell_ifelse, choose = spell_choose, dot = spell_dot, variable = spell_variable,
  index = function(...) spell_index(...), interval = function(...) spell_interval(...),
  match = function(...) spell_match(...), host = function(...) spell_library(...)
)

# Operations that can make an error of good operands, in a branch that is not taken or otherwise.
fallible_operations <- c(
  "divide", "power", "modulo", "quotient", "log", "log1p", "log2", "log10", "sqrt", "index", "match", "choose", "host"
)

# As log(0) is at the start of a survival curve. Other formulas are spared the tests that this needs.
may_be_infinite <- function(node, book) {
  values <- book$values[[node$id]]
  any(is.infinite(values)) || switch(node$op,
    # Where R takes the logarithm of 1e-20, a spreadsheet may have rounded that to 0.
    log = any(values < -27, na.rm = TRUE) || node$graph$nodes[[node$args]]$op == "max",
    exp = any(is.infinite(book$values[[node$args]])),
    FALSE
  )
}

reach_infinity <- function(expr, node, args) {
  x <- args[[1]]
  y <- args[[length(args)]]
  huge <- as_good_as_infinite
  switch(node$op,
    divide = bquote(IF(.(y) == 0, .(x) / ABS(.(x)) * Inf, .(expr))),
    log = , log2 = , log10 = bquote(IF(.(x) == 0, -Inf, IF(.(x) > .(huge), Inf, .(expr)))),
    log1p = bquote(IF(.(x) == -1, -Inf, IF(.(x) > .(huge), Inf, .(expr)))),
    exp = , expm1 = bquote(IF(.(x) > 709, Inf, .(expr))),
    sqrt = bquote(IF(.(x) > .(huge), Inf, .(expr))),
    power = bquote(IF(OR(AND(.(x) == 0, .(y) < 0), AND(.(x) > .(huge), .(y) > 0)), Inf, .(expr))),
    expr
  )
}
