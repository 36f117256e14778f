# Grids, evaluators and questions.

# The axes' values at some points of a grid, counted from 0. The last axis changes fastest.
axes_at <- function(axes, points) {
  steps <- split(axes, axes$axis)
  strides <- rev(cumprod(c(1, rev(vapply(steps, nrow, 0)))))[-1]
  Map(function(axis, stride) {
    at <- points %/% stride %% nrow(axis) + 1
    if (anyNA(axis$value)) factor(axis$label, levels = as.character(axis$label))[at] else axis$value[at]
  }, steps, strides)
}

# The main table, with the others and the answer's sentences as attributes.
answer_of <- function(tables, main) {
  others <- tables[setdiff(names(tables), c(main, "answer", "run", "axes"))]
  structure(tables[[main]], tables = others, answer = as.character(tables$answer$sentence))
}

sg_run_sweep <- function(sweep, system = NULL, ..., out = NULL) {
  tables <- ask("run", order_for(sweep, system, list(...)), out = out)
  for (name in intersect(names(tables), c(levels(sg_models("columns")$table), "weights"))) {
    table <- tables[[name]]
    points <- if (name == "results") seq_len(nrow(table)) - 1 else table$point
    tables[[name]] <- list2DF(c(axes_at(tables$axes, points), table[names(table) != "point"]))
  }
  answer_of(tables, "results")
}

sg_run <- function(model, system = NULL, ...) {
  if (!isTRUE(model %in% sg_models()$model)) {
    refuse("unknown model; the models are ", toString(sg_models()$model))
  }
  sg_run_sweep(model, system, ...)
}

prefixed <- function(prefix, parts) {
  parts <- as.list(if (is.matrix(parts)) as.data.frame(parts) else parts)
  structure(parts, names = paste0(prefix, names(parts), recycle0 = TRUE))
}

evaluate <- function(handle, columns) {
  sizes <- lengths(columns)
  count <- if (all(sizes == 1)) 1 else sizes[sizes != 1][1]
  if (length(columns) && (is.null(names(columns)) || !all(nzchar(names(columns))))) {
    refuse("every value needs its name")
  }
  if (any(sizes != 1 & sizes != count)) {
    refuse("values must have one common length, or length 1: ", toString(paste(names(columns), "has", sizes)))
  }
  columns <- lapply(columns, function(values) as_column(if (length(values) == count) values else rep(values, count)))
  tables <- frames_of(.Call(c_evaluator_call, handle, count, columns))
  for (name in names(tables)[-1]) {
    tables[[name]]$point <- tables[[name]]$point + 1
  }
  if (length(tables) > 1) structure(tables$results, tables = tables[-1]) else tables$results
}

sg_evaluator <- function(model, system = NULL, ...) {
  values <- list(...)
  open <- function() {
    order <- order_for(model, system, values)
    checked(.Call(c_evaluator_open, order$sweep, order$system, order$options))
  }
  handle <- open()
  function(..., points = NULL, weights = NULL, capital = NULL) {
    if (!.Call(c_is_alive, handle)) {
      handle <<- open()
    }
    evaluate(handle, c(prefixed("", points), prefixed("weight:", weights), prefixed("capital:", capital), list(...)))
  }
}

sg_frontier <- function(sweep, system = NULL, ..., solve, until = NULL, each = NULL) {
  flags <- c("solve", solve, if (!is.null(until)) c("until", until), if (!is.null(each)) c("each", each))
  answer_of(ask("frontier", order_for(sweep, system, list(...)), flags), "frontier")
}

exact <- function(value) {
  if (is.numeric(value)) sprintf("%.17g", as.double(value)) else as.character(value)
}

sg_explain <- function(sweep, system = NULL, ..., at = list(), out = NULL) {
  answer_of(ask("explain", order_for(sweep, system, list(...)), assignments("at", at, exact), out), "banks")
}

sg_contributions <- function(sweep, system = NULL, ..., at = list(), by = "bank", out = NULL) {
  flags <- c(assignments("at", at, exact), "by", by)
  answer_of(ask("contributions", order_for(sweep, system, list(...)), flags, out), "contributions")
}

sg_worst <- function(sweep, system = NULL, ..., maximise, initial_loss, max_weight = 1, out = NULL) {
  flags <- c("maximise", maximise, "initial-loss", exact(initial_loss), "max-weight", exact(max_weight))
  answer_of(ask("worst", order_for(sweep, system, list(...)), flags, out), "weights")
}

sg_recapitalise <- function(sweep, system = NULL, ..., until, out = NULL) {
  answer_of(ask("recapitalise", order_for(sweep, system, list(...)), c("until", until), out), "capital")
}

sg_verify <- function(sweep, system = NULL, ..., sample = 2000) {
  answer_of(ask("verify", order_for(sweep, system, list(...)), c("sample", exact(sample))), "verify")
}

sg_indices <- function(system, by = c("bank", "asset", "index"), ...) {
  ask("indices", order_for(list(model = "cascade"), system, list(...)), c("by", match.arg(by)))$indices
}
