# The lines of a block or of a function: assignments, guards, choices, early returns, and loops of a known length.

most_turns <- 100

is_assignment <- function(expr) rlang::is_call(expr, c("<-", "="), 2) && is.symbol(expr[[2]])

compile_block <- function(call, scope) {
  if (!is.null(scope$frame)) {
    # Only a line of its own may assign or return, as a block within an expression has no way to pass that on.
    if (length(call) != 2) cannot_compile(scope, "a block within an expression")
    return(compile_expr(call[[2]], scope))
  }
  if ("<<-" %in% all.names(call)) {
    return(compile_in_r(call, scope, "`<<-`"))
  }
  inner <- replace(scope, "frame", list(new_frame(scope$locals, NULL, code = call)))
  tryCatch(settled_term(run_statements(list(call), inner), inner),
           hecate_cannot_compile = function(signal) compile_in_r(call, scope, signal$construct))
}

# The value of the last of `lines`, or of a return(). The variables are left in the frame.
run_statements <- function(lines, scope) {
  frame <- scope$frame
  value <- NULL
  while (length(lines)) {
    line <- lines[[1]]
    lines <- lines[-1]
    spend_step(scope)
    frame$locals <- scope$locals
    kind <- statement_kind(line)
    if (kind == "return") {
      return(if (length(line) > 1) run_statements(list(line[[2]]), scope))
    }
    if (kind == "stop") {
      return(failure_term(line, scope))
    }
    expanded <- expand_statement(kind, line, scope)
    if (!is.null(expanded$lines)) {
      lines <- c(expanded$lines, lines)
      value <- NULL
    } else if (!is.null(expanded$test)) {
      if (may_be_last(line, lines)) {
        return(run_both_ways(expanded$test, line, lines, scope))
      }
      scope$locals <- merged_variables(expanded$test, line, scope)
    } else if (kind %in% c("<-", "=")) {
      value <- settled_term(run_statements(list(line[[3]]), without_returns(line[[3]], scope)), scope)
      scope$locals <- frame$locals
      scope$locals[as.character(line[[2]])] <- list(value)
    } else {
      value <- compile_expr(line, scope)
      if (is_failure(value)) {
        return(value)
      }
      if (is_run_for_effect(kind, value, lines)) value <- checked_for_failure(line, scope)
    }
  }
  frame$locals <- scope$locals
  value
}

spend_step <- function(scope) {
  frame <- scope$frame
  frame$steps$left <- frame$steps$left - 1
  if (frame$steps$left < 0) cannot_compile(scope, "too many steps")
}

statement_kind <- function(line) {
  if (is.call(line) && !is.object(line) && is.symbol(line[[1]])) as.character(line[[1]]) else ""
}

may_be_last <- function(line, later) !length(later) || any(c("return", "stop") %in% all.names(line))

# A call whose value is dropped matters only if it fails.
is_run_for_effect <- function(kind, value, later) length(later) && !is_known(value) && !kind %in% c("force", "")

# A line whose value is dropped is there for an error that it may raise, which the graph would lose.
checked_for_failure <- function(line, scope) cannot_compile(scope, sprintf("the line `%s`", show_formula(line, 40)))

without_returns <- function(expr, scope) {
  if (!rlang::is_call(expr, "function") && "return" %in% all.names(expr)) cannot_compile(scope, "`return()` in a value")
  scope
}

# The simpler `lines` that a line stands for; or the `test` of an `if` that is not known yet; or neither.
expand_statement <- function(kind, line, scope) {
  switch(kind,
    `{` = list(lines = as.list(line)[-1]),
    stopifnot = list(lines = unname(Map(guard_line, as.list(line)[-1], rlang::names2(line)[-1]))),
    `for` = list(lines = unrolled_loop(line, scope)),
    `if` = {
      test <- compile_condition(line[[2]], scope)
      if (is_constant(test) && is.na(test$data)) cannot_compile(scope, NULL)
      if (is_constant(test)) list(lines = branch_lines(line, test$data != 0)) else list(test = test)
    },
    `<-` = , `=` = if (!is.symbol(line[[2]])) list(lines = list(as_plain_assignment(line, scope)))
  )
}

guard_line <- function(test, message) {
  if (!nzchar(message)) message <- paste(show_formula(test, 80), "is not TRUE")
  call("if", call("!", as.call(list(isTRUE, as.call(list(all, test))))), call("stop", message))
}

branch_lines <- function(line, holds) {
  if (holds) list(line[[3]]) else if (length(line) > 3) list(line[[4]]) else list(NULL)
}

# A test of a number's length, or of all its elements, is about the number and not about its cycles.
compile_condition <- function(expr, scope) {
  tests_all <- rlang::is_call(expr, "!") && is.call(expr[[2]]) && is.function(expr[[2]][[1]])
  if (tests_all || any(c("length", "NROW", "any", "all") %in% all.names(expr))) scope$one_cycle <- TRUE
  as_node(compile_test(expr, scope), scope)
}

# x[i] <- v is x <- `[<-`(x, i, value = v).
as_plain_assignment <- function(line, scope) {
  target <- line[[2]]
  if (!rlang::is_call_simple(target) || length(target) < 2) cannot_compile(scope, "such an assignment")
  parts <- as.list(target)
  if (identical(parts[[1]], quote(`$`))) parts[c(1, 3)] <- list(quote(`[[`), as.character(parts[[3]]))
  parts[[1]] <- as.symbol(paste0(as.character(parts[[1]]), "<-"))
  call("<-", target[[2]], as.call(c(parts, list(value = line[[3]]))))
}

unrolled_loop <- function(line, scope) {
  values <- compile_expr(line[[3]], scope)
  countable <- (is_listable(values) || is_list_term(values) || is.null(values)) && !changes_with_time(values)
  if (!countable || term_length(values) > most_turns || any(c("break", "next") %in% all.names(line))) {
    cannot_compile(scope, "a `for` loop")
  }
  frame <- scope$frame
  frame$in_loop <- TRUE
  turns <- lapply(unname(vector_elements(values)), function(value) list(call("<-", line[[2]], value), line[[4]]))
  c(list(), unlist(turns, recursive = FALSE))
}

# Each branch goes on with the `rest`, unless it returns first.
run_both_ways <- function(test, line, rest, scope) {
  scope$stack <- scope$stack + 0.5
  ends <- lapply(c(TRUE, FALSE), function(holds) {
    value <- run_statements(c(branch_lines(line, holds), rest), guarded(scope))
    list(value = value, locals = scope$frame$locals)
  })
  if (!length(rest) && length(assigned_names(line))) {
    frame <- scope$frame
    frame$locals <- merge_variables(test, lapply(ends, .subset2, "locals"), scope)
  }
  choose_branch(test, lapply(ends, .subset2, "value"), scope)
}

merged_variables <- function(test, line, scope) {
  merge_variables(test, scope = scope, lapply(c(TRUE, FALSE), function(holds) {
    settled_term(run_statements(branch_lines(line, holds), guarded(scope)), scope)
    scope$frame$locals
  }))
}

# A variable that only one branch sets, or that cannot be chosen in the graph, is not known afterwards.
merge_variables <- function(test, sides, scope) {
  for_each_name(union(names(sides[[1]]), names(sides[[2]])), function(name) {
    options <- lapply(sides, .subset2, name)
    if (identical(options[[1]], options[[2]])) {
      return(options[[1]])
    }
    alike <- all(vapply(options, is_listable, NA)) && term_length(options[[1]]) == term_length(options[[2]])
    if (alike || !is.null(term_kind(options))) choose_branch(test, options, scope) else absent_argument
  })
}

# What stop() gives where only some cycles or lanes come to it. The choice that leads there has no value in those.
failure_term <- function(call, scope) {
  parts <- as.list(call)[-1]
  words <- vapply(parts[!rlang::names2(parts) %in% c("call.", "domain")], function(part) {
    if (is.character(part)) part[1] else sprintf("{%s}", show_formula(part, 40))
  }, "")
  name <- scope$frame$name
  message <- paste0(if (!is.null(name)) sprintf("`%s()` failed: ", name), paste(words, collapse = ""))
  structure(list(message = message), class = "hecate_failure")
}

is_failure <- function(x) inherits(x, "hecate_failure")

compile_form_stop <- function(call, scope) {
  if (isTRUE(scope$guarded)) failure_term(call, scope) else compile_in_r(call, scope)
}

# A failure that is certain is R's to report.
settled_term <- function(term, scope) if (is_failure(term)) cannot_compile(scope, NULL) else term
