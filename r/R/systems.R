# A system keeps its tables, from which the library's own is made again after it was saved or sent to a worker.

new_system <- function(handle = NULL, recipe = NULL) {
  system <- structure(list2env(list(handle = handle, recipe = recipe), parent = emptyenv()), class = "sg_system")
  tables <- ask("system", order_for(list(model = "neva"), system, list()))
  system$tables <- tables[names(tables) != "answer"]
  system
}

load_tables <- function(tables) {
  checked(.Call(c_system_from, lapply(tables, function(table) lapply(table, as_column))))
}

handle_of <- function(system) {
  if (!is.null(system$handle) && !.Call(c_is_alive, system$handle)) {
    system$handle <- suppressWarnings(load_tables(system$tables))
  }
  system$handle
}

has_column <- function(table, names) {
  any(tolower(trimws(names(table))) %in% names)
}

# As its file would be. Row names stand in for a missing first column.
labelled <- function(table, first, others = NULL) {
  table <- as.data.frame(table, optional = TRUE)
  if (has_column(table, c(first, others))) {
    return(table)
  }
  list2DF(c(structure(list(rownames(table)), names = first), table))
}

# A matrix without names is in the order of the banks and the assets.
amounts <- function(table, what, first, down, across) {
  gaps <- if (is.matrix(table)) sum(is.na(table) & (what == "holdings" | row(table) != col(table))) else 0
  if (gaps) {
    warning(condition_of(c("sg_warning", "warning"), paste(what, "has NA in", gaps, "cells; they count as zero")))
  }
  if (is.matrix(table) && (is.null(rownames(table)) || is.null(colnames(table)))) {
    if (!identical(dim(table), c(length(down), length(across)))) {
      refuse(what, " is ", nrow(table), " by ", ncol(table), ", but must be ", length(down), " by ", length(across))
    }
    dimnames(table) <- list(
      if (is.null(rownames(table))) down else rownames(table),
      if (is.null(colnames(table))) across else colnames(table)
    )
  }
  labelled(table, first, c("asset", "borrower"))
}

identifiers <- function(table, heading) {
  ids <- table[[match(heading, tolower(trimws(names(table))))]]
  if (is.numeric(ids)) sprintf(ifelse(ids == round(ids), "%.0f", "%.15g"), ids) else as.character(ids)
}

sg_system <- function(banks, assets, holdings, interbank = NULL, scenarios = NULL, unit = "", title = "") {
  tables <- list(banks = labelled(banks, "bank"), assets = labelled(assets, "asset"))
  ids <- identifiers(tables$banks, "bank")
  tables$holdings <- amounts(holdings, "holdings", "bank", ids, identifiers(tables$assets, "asset"))
  tables$interbank <- if (!is.null(interbank)) amounts(interbank, "interbank", "lender", ids, ids)
  tables$scenarios <- if (!is.null(scenarios)) as.data.frame(scenarios)
  tables$system <- data.frame(unit = unit, title = title)
  if (any(vapply(tables, function(table) any(lengths(table) != nrow(table)), TRUE))) {
    refuse("each column of a system's tables must be a plain vector")
  }
  new_system(load_tables(tables))
}

sg_read <- function(path) {
  new_system(checked(.Call(c_system_load, path.expand(as.character(path)[1]))))
}

sg_synthetic <- function(banks = 51, markets = 93, seed = 1, version = 1) {
  new_system(recipe = list(synthetic = list(banks = banks, markets = markets, seed = seed, version = version)))
}

by_bank <- function(values, ids, what) {
  if (length(values) != length(ids) || (!is.null(names(values)) && !setequal(names(values), ids))) {
    refuse(what, " must have one value for each bank of the matrix")
  }
  unname(if (is.null(names(values))) values else values[ids])
}

sg_interbank <- function(matrix, equity, external_assets) {
  matrix <- as.matrix(matrix)
  ids <- Find(Negate(is.null), list(rownames(matrix), colnames(matrix), names(equity), seq_len(nrow(matrix))))
  ids <- as.character(ids)
  sg_system(
    data.frame(bank = ids, equity = by_bank(equity, ids, "equity")),
    data.frame(asset = "external", marketable = FALSE),
    data.frame(bank = ids, external = by_bank(external_assets, ids, "external_assets")),
    matrix,
    data.frame(scenario = "all-assets", bank = "", asset = "external", weight = 1)
  )
}

sg_tables <- function(x) {
  if (inherits(x, "sg_system")) x$tables else attr(x, "tables")
}

print.sg_system <- function(x, ...) {
  tables <- x$tables
  cat(if (tables$system$synthetic > 0) "A synthetic system" else "A system", "of", nrow(tables$banks), "banks,")
  cat("", nrow(tables$assets), "assets and", NROW(tables$interbank), "loans\n")
  cat("Equity:", format(sum(tables$banks$equity), big.mark = ","), as.character(tables$system$unit), "\n")
  cat("Scenarios:", toString(c(levels(tables$scenarios$scenario), if (is.null(tables$scenarios)) "none"), 70), "\n")
  invisible(x)
}
