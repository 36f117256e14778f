# The way to the library and back: conditions, columns, and sweeps as text.

condition_of <- function(class, message) {
  structure(list(message = message, call = NULL), class = c(class, "condition"))
}

refuse <- function(...) {
  stop(condition_of(c("sg_input_error", "sg_error", "error"), paste0(...)))
}

# The value of a call of the library, or the condition that it ended in.
checked <- function(outcome) {
  if (outcome$status < 0) {
    signalCondition(condition_of("interrupt", "interrupted"))
    invokeRestart("abort")
  }
  for (text in unique(outcome$warnings)) {
    warning(condition_of(c("sg_warning", "warning"), text))
  }
  if (outcome$status == 2) {
    refuse(outcome$message)
  }
  if (outcome$status != 0) {
    stop(condition_of(c("sg_error", "error"), outcome$message))
  }
  outcome$value
}

frames_of <- function(outcome) {
  lapply(checked(outcome), list2DF)
}

# Doubles; for words, their places in the attribute `words`.
as_column <- function(values) {
  if (is.numeric(values) || is.logical(values)) {
    return(as.double(values))
  }
  words <- if (is.factor(values)) values else factor(as.character(values))
  structure(as.double(unclass(words)) - 1, words = levels(words))
}

quoted <- function(texts) {
  texts <- gsub("([\"\\\\])", "\\\\\\1", enc2utf8(as.character(texts)))
  paste0("\"", gsub("[[:cntrl:]]", " ", texts), "\"")
}

# In the sweep file's syntax. A named list is a map, and any other list, or a longer vector, is a list.
as_text <- function(value) {
  if (is.list(value)) {
    items <- vapply(value, as_text, "")
    if (!is.null(names(value))) {
      return(paste0("{", paste0(quoted(names(value)), ": ", items, collapse = ", ", recycle0 = TRUE), "}"))
    }
  } else {
    items <- if (is.numeric(value)) sprintf("%.17g", as.double(value)) else quoted(value)
  }
  if (!is.list(value) && length(items) == 1) items else paste0("[", paste(items, collapse = ", "), "]")
}

option_names <- c("backend", "precision", "threads", "device", "isa", "gpu_path", "format", "force", "resume")


flags_of <- function(values) {
  texts <- vapply(values, function(value) paste(if (is.logical(value)) tolower(value) else value, collapse = ","), "")
  as.character(rbind(gsub("_", "-", names(values)), texts))
}

assignments <- function(flag, values, write) {
  as.character(rbind(rep(flag, length(values)), paste0(names(values), "=", vapply(values, write, ""), recycle0 = TRUE)))
}

given_by_name <- function(values) {
  values <- Filter(Negate(is.null), values)
  if (length(values) && (is.null(names(values)) || !all(nzchar(names(values))))) {
    refuse("every parameter and option needs its name")
  }
  values
}

# A vector that is named by the banks becomes a column of theirs, which the parameter then names.
by_bank_settings <- function(sweep, system, values) {
  is_named <- vapply(values, function(value) is.numeric(value) && !is.null(names(value)), TRUE)
  if (!any(is_named)) {
    return(list(system = system, values = values))
  }
  tables <- if (is.null(system)) ask("system", order_for(sweep, NULL, list())) else system$tables
  ids <- as.character(tables$banks$bank)
  by_bank <- Filter(function(value) any(names(value) %in% ids), values[is_named])
  for (name in names(by_bank)) {
    given <- by_bank[[name]]
    if (length(given) != length(ids) || !setequal(names(given), ids)) {
      refuse(name, " is given by bank, so its names must have each bank once")
    }
    tables$banks[[paste0(name, "_by_bank")]] <- unname(given[ids])
    values[[name]] <- list(column = paste0(name, "_by_bank"))
  }
  if (length(by_bank)) {
    system <- new_system(load_tables(tables[names(tables) != "answer"]))
  }
  list(system = system, values = values)
}

# What to compute: a model's name or a sweep, a system, and named values that are options or else settings.
order_for <- function(sweep, system, values) {
  values <- given_by_name(values)
  if (!is.null(system) && !inherits(system, "sg_system")) {
    refuse("the system must come from sg_read, sg_system, sg_interbank or sg_synthetic")
  }
  resolved <- by_bank_settings(sweep, system, values)
  system <- resolved$system
  values <- resolved$values
  is_option <- names(values) %in% option_names | (names(values) == "plots" & vapply(values, is.logical, TRUE))
  settings <- values[!is_option]
  if (is.character(sweep) && length(sweep) == 1 && sweep %in% sg_models()$model) {
    is_key <- names(settings) %in% frames_of(.Call(c_models))$keys$key
    sweep <- c(list(model = sweep), settings[is_key], if (!all(is_key)) list(parameters = settings[!is_key]))
    settings <- list()
  }
  settings$system <- system$recipe
  text <- if (is.list(sweep)) as_text(sweep) else path.expand(as.character(sweep))
  list(
    sweep = checked(.Call(c_sweep_from, text, !is.list(sweep))),
    system = handle_of(system),
    options = c(flags_of(values[is_option]), assignments("set", settings, as_text))
  )
}

ask <- function(question, order, flags = character(), out = NULL) {
  folder <- path.expand(as.character(out))
  frames_of(.Call(c_ask, question, order$sweep, order$system, c(order$options, flags), folder))
}

sg_models <- function(table = c("models", "parameters", "columns")) {
  frames_of(.Call(c_models))[[match.arg(table)]]
}
