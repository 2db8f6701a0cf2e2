# The general part of comparing two definitions.
#
# A *change* is one thing that was edited, wherever it shows. A *bridge* between two objects is NULL if they mean the
# same. Otherwise it has the `ids` of its changes, and `make(taken)` gives the object with just those changes made.
#
# `at` says where the comparison is: the `kind` and `label` that a change found there gets, or else the `change` that it
# is part of; and the `log` that all share.

new_change_log <- function(old, new) {
  list2env(list(changes = new.env(), bridges = new.env(), outside = hashtab("address"),
                parameters = union(names(old$parameters), names(new$parameters)), changed_parameters = character()))
}

go_to <- function(at, label, kind = at$kind) list(log = at$log, kind = kind, label = label)

# Whatever differs from here on is one change, from `old` to `new`. The same edit in two strategies is one change too.
as_one_change <- function(at, old, new, key = c(text_key(old), text_key(new))) {
  found <- NULL
  replace(at, "change", list(function() found <<- found %||% log_change(at, old, new, key)))
}

text_key <- function(x) if (is_curve(x)) fingerprint(x) else show_part(x, Inf)

log_change <- function(at, old, new, key) {
  id <- fingerprint(list(at$kind, at$label, key))
  if (is.null(at$log$changes[[id]])) {
    shown <- show_changed_cells(old, new) %||% show_changed_text(old, new)
    at$log$changes[[id]] <- list(kind = at$kind, label = at$label, old = shown[1], new = shown[2])
  }
  id
}

# A long formula is shown from shortly before it differs, or both versions would read alike.
show_changed_text <- function(old, new, width = 80) {
  whole <- c(show_part(old, Inf), show_part(new, Inf))
  letters <- strsplit(whole, "")
  shared <- seq_len(min(lengths(letters)))
  first <- c(which(letters[[1]][shared] != letters[[2]][shared]), length(shared) + 1)[1]
  if (whole[1] == whole[2] || max(lengths(letters)) <= width || first <= width - 15) {
    return(c(show_part(old, width), show_part(new, width)))
  }
  rest <- paste0("...", substring(whole, first - 30))
  ifelse(nchar(rest) > width, paste0(substr(rest, 1, width - 3), "..."), rest)
}

# For tables or vectors of one shape, the first cells that differ, as they are in each.
show_changed_cells <- function(old, new) {
  columns <- lapply(list(old, new), function(x) {
    if (rlang::is_quosure(x)) x <- rlang::quo_get_expr(x)
    if (is.data.frame(x)) as.list(x) else if (is.numeric(x) && length(x) > 1) setNames(list(as.vector(x)), "")
  })
  if (!length(columns[[1]]) || !identical(lengths(columns[[1]]), lengths(columns[[2]])) ||
        !all(vapply(do.call(c, columns), is.atomic, NA))) {
    return(NULL)
  }
  rows <- Map(function(x, y) which(paste(x) != paste(y)), columns[[1]], columns[[2]])
  count <- sum(lengths(rows))
  column <- head(rep(seq_along(rows), lengths(rows)), 3)
  row <- head(unlist(rows), 3)
  if (count) {
    vapply(columns, function(x) {
      cells <- sprintf("%s[%d] = %s", names(x)[column], row, mapply(function(j, i) show_part(x[[j]][[i]]), column, row))
      enumerate(c(cells, if (count > 3) paste(show_number(count - 3), "more")), "")
    }, "")
  }
}

add_to_change <- function(log, id, field, names) log$changes[[id]][[field]] <- union(log$changes[[id]][[field]], names)

show_part <- function(x, width = 80) {
  if (is_lazy(x)) x <- x$formula
  if (rlang::is_quosure(x) && !is.language(rlang::quo_get_expr(x))) x <- rlang::quo_get_expr(x)
  if (is.null(x)) {
    "none"
  } else if (length(dim(x)) == 2) {
    sprintf("a table of %s", count_of(nrow(x), "row"))
  } else if (is.atomic(x)) {
    show_data(x, width)
  } else if (is.language(x) || is.function(x) && is_user_function(x)) {
    show_formula(x, width)
  } else if (is.list(x) && length(x) && all(vapply(x, rlang::is_quosure, NA))) {
    shorten_label(toString(paste(rlang::names2(x), "=", vapply(x, show_part, "", width))), width)
  } else {
    if (is_curve_like(x)) "a survival curve" else show_value(x)
  }
}

# Text in I() is a description already.
show_data <- function(x, width) {
  if (inherits(x, "AsIs")) {
    shorten_label(toString(unclass(x)), width)
  } else if (length(x) == 1 || is.object(x)) {
    if (is.numeric(x) && length(x) == 1) show_number(x, 12) else show_value(x)
  } else {
    show_formula(x, width)
  }
}

# `old` gives way to `new` as a whole.
swap <- function(old, new, at) {
  id <- (at$change %||% as_one_change(at, old, new)$change)()
  list(ids = id, make = function(taken) if (id %in% taken) new else old)
}

# A bridge of `parts`. With only some of their changes taken, `build(taken)` makes the object, once, so that what
# strategies share stays shared.
join_bridges <- function(old, new, parts, build) {
  ids <- unique(unlist(lapply(parts, .subset2, "ids"), use.names = FALSE))
  if (!length(ids)) {
    return(NULL)
  }
  last <- list()
  list(ids = ids, make = function(taken) {
    done <- ids %in% taken
    if (all(done) || !any(done)) {
      return(if (done[1]) new else old)
    }
    if (!identical(last$done, done)) last <<- list(done = done, made = build(taken))
    last$made
  })
}

# For lists or calls of one shape, with `parts` by place or by name.
bridge_of_parts <- function(old, new, parts, finish = identity) {
  changed <- which(lengths(parts) > 0)
  join_bridges(old, new, parts[changed], function(taken) {
    made <- old
    for (i in changed) made[if (is.null(names(parts))) i else names(parts)[i]] <- list(parts[[i]]$make(taken))
    finish(made)
  })
}

# For named lists, from which an element may go or to which one may come. `bridge(old, new, name)` is then given NULL.
bridge_by_name <- function(old, new, bridge, finish = identity) {
  names <- union(names(old), names(new))
  parts <- Map(bridge, unclass(old)[match(names, names(old))] %||% list(NULL),
               unclass(new)[match(names, names(new))] %||% list(NULL), names)
  bridge_of_parts(old, new, setNames(parts, names), function(made) {
    kept <- unclass(made)[!vapply(made, is.null, NA)]
    mostattributes(kept) <- c(attributes(old %||% new)[c("class", "format_version")], list(names = names(kept)))
    finish(kept)
  })
}

# Each pair of objects is compared once, and one that holds itself does not go round for ever.
bridge_once <- function(old, new, at, name, code) {
  key <- paste(name, rlang::obj_address(old), rlang::obj_address(new))
  bridges <- at$log$bridges
  if (is.null(bridges[[key]])) {
    # It keeps the two, or another object could come to have an address of theirs.
    bridges[[key]] <- list(NULL, old, new)
    bridges[[key]] <- list(code, old, new)
  }
  bridges[[key]][[1]]
}

# Any two objects.
bridge_objects <- function(old, new, at) {
  if (is_plain_data(old) || is_plain_data(new)) {
    return(if (!is_same_data(old, new)) swap(old, new, at))
  }
  if (identical(old, new)) {
    return(NULL)
  }
  if (is.null(at$change)) at <- as_one_change(at, old, new)
  if (typeof(old) != typeof(new) || !identical(oldClass(old), oldClass(new))) {
    return(swap(old, new, at))
  }
  bridge_of_one_type(old, new, at)
}

bridge_of_one_type <- function(old, new, at) {
  if (rlang::is_quosure(old)) {
    bridge_formulas(old, new, at)
  } else if (is_lazy(old)) {
    bridge_curve_arguments(old, new, at)
  } else if (is.function(old) && is_user_function(old) && is_user_function(new)) {
    bridge_functions(old, new, at)
  } else if (is.function(old) || is.environment(old) || isS4(old) || is_foreign_object(old)) {
    if (!is_same_inside(old, new, at)) swap(old, new, at)
  } else {
    bridge_elements(old, new, at)
  }
}

is_plain_data <- function(x) is.null(x) || is.atomic(x) || is.symbol(x)

is_same_data <- function(old, new) {
  as_double <- function(x) `storage.mode<-`(x, "double")
  identical(old, new) || inherits(old, "srcref") || inherits(new, "srcref") ||
    is.numeric(old) && is.numeric(new) && identical(as_double(old), as_double(new))
}

bridge_elements <- function(old, new, at) {
  if (!(is.list(old) || is.call(old)) || length(old) != length(new) || !identical(names(old), names(new)) ||
        !identical(dim(old), dim(new))) {
    return(swap(old, new, at))
  }
  olds <- as.list(unclass(old))
  news <- as.list(unclass(new))
  # A curve's `id` follows from the rest of it.
  same <- is_curve(old) & rlang::names2(olds) == "id" |
    vapply(seq_along(olds), function(i) identical(olds[i], news[i]), NA)
  parts <- vector("list", length(olds))
  for (i in which(!same)) {
    if (rlang::is_missing(olds[[i]]) || rlang::is_missing(news[[i]])) {
      return(swap(old, new, at))
    }
    parts[i] <- list(bridge_objects(olds[[i]], news[[i]], at))
  }
  bridge_of_parts(old, new, parts)
}

# A table, a fit or another package's function changes as a whole or not at all.
is_same_inside <- function(old, new, at) {
  inside <- function(x) {
    if (is.function(x)) {
      return(list(formals(x), body(x), if (!is.primitive(x)) outside_values(function_code(x), environment(x), at$log)))
    }
    named <- is.environment(x) && (isNamespace(x) || nzchar(environmentName(x)))
    contents <- if (named) environmentName(x) else if (is.environment(x)) as.list.environment(x, TRUE, TRUE)
    contents <- contents %||% if (is.list(x) || is.call(x)) lapply(seq_along(unclass(x)), function(i) .subset2(x, i))
    kept <- attributes(x)
    list(contents, kept[sort(setdiff(names(kept), c(".Environment", ".internal.selfref")))])
  }
  is.null(bridge_once(old, new, at, "inside", bridge_elements(inside(old), inside(new), at)))
}
