# What it takes for a captured table, vector or fit to mean the same later, and in another session.

# data.table sorts and changes any data frame in place, and with it whatever has kept the table or its columns.
own_copy <- function(x) rlang::duplicate(x)

capture_object <- function(x, copies) {
  kind <- if (is.object(x)) term_kind(x)
  gethash(copies, x) %||% sethash(copies, x, (kind$capture %||% own_copy)(x))
}

# Reading a saved namespace loads it, and with it the S3 methods without which `x[2:3]` or predict(x) is another thing.
keep_method_namespaces <- function(x, env) {
  for (class in classes_within(x)) {
    for (generic in c("[", "predict", "print")) {
      method <- getS3method(generic, class, optional = TRUE)
      home <- if (is.function(method) && !is_user_function(method)) home_of(method)
      for (name in setdiff(home, standard_packages)) assign(paste(".namespace", name), asNamespace(name), env)
    }
  }
}

classes_within <- function(x) {
  classes <- unique(c(oldClass(x), if (is.list(x) && !is.object(x)) unlist(lapply(x, classes_within))))
  classes[!startsWith(as.character(classes), "hecate_")]
}
