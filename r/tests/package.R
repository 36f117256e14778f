library(stressgrid)

caught <- function(code) tryCatch(code, condition = identity)
refused <- function(code, words) {
  found <- caught(code)
  inherits(found, "sg_input_error") && grepl(words, conditionMessage(found), fixed = TRUE)
}
loss_of <- function(system) sg_run("neva", system, scenario = "all-assets", shock = 0.25)$total_loss

# The two banks of Roncoroni and others' Annex E; then three, whose names must count for more than their order.
stopifnot(all.equal(loss_of(sg_interbank(matrix(c(0, 3, 3, 0), 2), c(6, 6), c(8, 8))), 8))
loans <- matrix(c(0, 0, 1, 3, 0, 0, 2, 1, 0), 3, dimnames = list(c("A", "B", "C"), c("A", "B", "C")))
three <- sg_interbank(loans, c(6, 5, 4), c(8, 9, 10))
stopifnot(
  identical(loss_of(three), loss_of(sg_interbank(loans[, 3:1], c(C = 4, A = 6, B = 5), c(8L, 9L, 10L)))),
  identical(loss_of(three), loss_of(do.call(sg_system, sg_tables(three)[1:5]))),
  identical(loss_of(three), loss_of(unserialize(serialize(three, NULL)))),
  refused(sg_interbank(loans, c(6, NA, 4), c(8, 9, 10)), "equity is missing"),
  refused(sg_interbank(loans, c(6, 5), c(8, 9, 10)), "one value for each bank"),
  refused(sg_system(data.frame(bank = "A"), sg_tables(three)$assets, matrix(1)), "no column 'equity'"),
  inherits(caught(sg_interbank(loans, c(600, 5, 4), c(8, 9, 10))), "sg_warning")
)

recovering <- function(recovery) sg_run("neva", three, scenario = "all-assets", shock = 0.5, recovery = recovery)
stopifnot(
  identical(recovering(c(C = 0.9, A = 0.1, B = 0.5)), recovering(c(A = 0.1, B = 0.5, C = 0.9))),
  identical(recovering(c(C = 0.5, A = 0.5, B = 0.5))$total_loss, recovering(0.5)$total_loss),
  refused(recovering(c(A = 0.1, B = 0.5)), "each bank once")
)

system <- sg_synthetic(12, 9)
shocks <- seq(0, 0.3, length.out = 2001)
valuations <- c("merton", "furfine")
rows <- sg_run("neva", system, scenario = "south", valuation = valuations, shock = shocks, details = "banks")
model <- sg_evaluator("neva", system, scenario = "south", threads = 2)
stopifnot(
  identical(levels(rows$valuation), c("merton", "furfine")),
  identical(rows$shock, rep(shocks, 2)),
  nrow(sg_tables(rows)$banks) == 12 * nrow(rows),
  identical(model(points = rows[c("valuation", "shock")])$total_loss, rows$total_loss),
  identical(model(shock = 0L)$initial_loss, 0),
  nrow(model(shock = numeric())) == 0,
  refused(model(shock = c(0.1, NA)), "NaN"),
  refused(model(shock = c(0.1, 0.2), recovery = c(0, 0.5, 1)), "common length"),
  refused(model(shok = 0.1), "'shock'"),
  refused(model(0.1), "its name")
)

expected <- model(shock = shocks)$total_loss
forked <- parallel::mclapply(1:2, function(k) model(shock = shocks)$total_loss, mc.cores = 2)
stopifnot(
  identical(forked, list(expected, expected)),
  identical(unserialize(serialize(model, NULL))(shock = shocks)$total_loss, expected)
)

long <- seq(0, 0.3, length.out = 4e6)
stopifnot(inherits(caught({
  system2("sh", c("-c", shQuote(paste("sleep 0.3; kill -INT", Sys.getpid()))), wait = FALSE)
  repeat model(shock = long, valuation = "merton")
}), "interrupt"), identical(model(shock = shocks)$total_loss, expected))

why <- sg_explain("coupled", system, scenario = "south", shock = c(0, 1), at = list(shock = 0.2))
mix <- sg_worst("neva", system, scenario = list(each = "country"), maximise = "defaults", initial_loss = "30%")
capital <- sg_recapitalise("neva", system, scenario = "south", shock = 0.3, until = "defaults<=0")
stopifnot(
  sum(why$failed) == sg_run("coupled", system, scenario = "south", shock = 0.2)$defaults,
  all.equal(sum(mix$initial_loss), 0.3 * sum(sg_tables(system)$banks$equity)),
  model(shock = 0.3, capital = structure(capital$extra, names = as.character(capital$bank)))$defaults == 0,
  all(sg_verify("neva", system, scenario = "south", shock = shocks)$passed == 1),
  all.equal(sum(sg_indices(system)$eri^2), 1)
)

policies <- list(baseline = list(), more = list(capital = list(amount = 1000)))
years <- sg_run("neva", system,
  path = c("south", "south"), shock = 0.05, recovery = 0.6, volatility = 0.5, by = "all", policies = policies
)
shares <- sg_contributions("neva", system, scenario = "south", shock = 0.2, by = "country")
edges <- sg_frontier("neva", system, scenario = "south", shock = c(0, 1), solve = "shock", each = "bank")
stopifnot(
  identical(sg_tables(years)$groups$period, c(1, 2, 1, 2)),
  all.equal(sg_tables(years)$differences$capital_spent, c(1000, 1000)),
  sum(shares$shapley) > 0,
  nrow(edges) == 12 && grepl("a bank fails", attr(edges, "answer")[1])
)

# A path in UTF-8, in Latin-1, and in bytes that are not marked.
accented <- file.path(tempdir(), "caf\u00e9")
unmarked <- rawToChar(charToRaw(accented))
for (path in list(accented, iconv(accented, "UTF-8", "latin1"), unmarked)) {
  sg_run("neva", system, scenario = "south", shock = 0.1, out = path, plots = FALSE, force = TRUE)
}
stopifnot(sum(startsWith(list.files(tempdir()), "caf")) == 1, file.exists(file.path(unmarked, "results.csv")))

funded <- do.call(sg_system, sg_tables(sg_synthetic(banks = 9, version = 3))[1:5])
runs <- sg_run("liquidity", funded, run = c(0, 0.95), rate_shift = 0.02, depth = 30, details = "banks")
stopifnot(runs$defaults[2] > runs$defaults[1], "realised" %in% sg_tables(runs)$banks$cause)
