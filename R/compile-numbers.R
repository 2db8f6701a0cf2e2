# Formulas that must each give one number, as builders ask for them: one at a time, or a whole model's at once.

# `where` names the formula in messages: "the parameter `p`".
compile_formula <- function(formula, scope, where) {
  scope$formula <- formula
  scope$where <- where
  compile_expr(formula, scope)
}

compile_number <- function(formula, scope, where) {
  scope$formula <- formula
  scope$where <- where
  with_label(as_number_node(compile_expr(formula, scope), scope), scope, "formula")
}

# A vector of nodes. `where(i)` names a formula, and `around(i, code)` may add to what its errors say.
compile_numbers <- function(formulas, scope, where, around = function(i, code) code) {
  walk_formulas(formulas, integer(), scope, function(i) {
    list(places = i, key = formulas[[i]], compile = function() {
      around(i, compile_number(formulas[[i]], scope, where(i)))$id
    })
  })
}

# `groups` are lists of values that may use one another by name, as a state's do. Returns their `nodes`, the `group` and
# `name` of each, and `record(i)`, which is as from compile_siblings().
compile_groups <- function(groups, scope, where, around = function(i, code) code) {
  formulas <- c(list(), unlist(unname(groups), recursive = FALSE))
  sizes <- lengths(groups, use.names = FALSE)
  group <- rep(seq_along(groups), sizes)
  before <- cumsum(sizes) - sizes
  records <- vector("list", length(groups))
  records_of <- function(g) {
    # `[[<-` would search the whole value for a cycle.
    if (is.null(records[[g]])) records[g] <<- list(around(g, compile_siblings(groups[[g]], scope, where(g))))
    records[[g]]
  }
  nodes <- walk_formulas(formulas, group, scope, function(i) {
    g <- group[i]
    list(places = before[g] + seq_len(sizes[g]), key = groups[[g]], compile = function() {
      node_ids(lapply(records_of(g), .subset2, "node"))
    })
  })
  list(nodes = nodes, group = group, name = as.character(names(formulas)),
       record = function(i) records_of(group[i])[[i - before[group[i]]]])
}

# The walk takes the formulas for as long as it can. Where it stops, `piece(i)` gives the `places` that R must compile
# together, a function to `compile` them, and the `key` under which other strategies can find their ids.
walk_formulas <- function(formulas, group, scope, piece) {
  graph <- scope$graph
  ids <- integer(length(formulas))
  known <- scope$shared$.formulas %||% assign(".formulas", hashtab("address"), scope$shared)
  first <- 1L
  while (first <= length(formulas)) {
    walked <- if (graph$annotated) {
      list(ids = ids, stopped = first)
    } else {
      walk_numbers(formulas, group, ids, first, scope)
    }
    ids <- walked$ids
    if (walked$stopped > length(formulas)) break
    own <- piece(walked$stopped)
    first <- own$places[1]
    if (!is.null(walked$blocker) && is_unblocked(as.character(walked$blocker), scope)) next
    reads <- graph$own_reads
    ids[own$places] <- gethash(known, own$key) %||% own$compile()
    if (graph$own_reads == reads && !graph$annotated) sethash(known, own$key, ids[own$places])
    first <- first + length(own$places)
  }
  nodes_at(graph, ids)
}

# An error is left for the formula that needs the parameter, which can say where it is needed.
is_unblocked <- function(name, scope) {
  tryCatch(length(list(parameter_term(name, scope))) > 0, hecate_error = function(e) FALSE)
}

# Formulas that may use one another by name. For each, its `node`, its `scope`, and `what` it is called in messages.
compile_siblings <- function(formulas, scope, where) {
  scope$siblings <- list(formulas = formulas, where = where, terms = new.env(parent = emptyenv()))
  for_each_name(as.character(names(formulas)), function(name) {
    term <- sibling_term(name, scope)
    inner <- sibling_scope(name, scope)
    list(node = as_number_node(term, inner), scope = inner, what = inner$where)
  })
}

sibling_scope <- function(name, scope) {
  scope$siblings$active <- c(scope$siblings$active, name)
  scope$formula <- scope$siblings$formulas[[name]]
  scope$where <- sprintf("the value `%s` of %s", name, scope$siblings$where)
  scope[c("locals", "frame", "one_cycle")] <- list(NULL)
  scope
}

# A value is one number, also to the values that use it.
sibling_term <- function(name, scope) {
  siblings <- scope$siblings
  if (is.null(siblings$terms[[name]])) {
    if (name %in% siblings$active) stop_circle(name, siblings$active, "values", scope)
    inner <- sibling_scope(name, scope)
    siblings$terms[[name]] <- with_label(as_number_node(compile_expr(inner$formula, inner), inner), inner, "formula")
  }
  siblings$terms[[name]]
}

# An earlier value hides a parameter of its name. A later one does not, and a value never means itself.
is_sibling <- function(name, scope) {
  siblings <- scope$siblings
  place <- match(name, names(siblings$formulas))
  if (is.na(place)) {
    return(FALSE)
  }
  own_place <- match(siblings$active[length(siblings$active)], names(siblings$formulas))
  place < own_place || place > own_place && !is_parameter(name, scope)
}
