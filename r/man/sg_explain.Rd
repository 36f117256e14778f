\name{sg_explain}
\alias{sg_explain}
\alias{sg_contributions}
\alias{sg_frontier}
\alias{sg_worst}
\alias{sg_recapitalise}
\alias{sg_verify}
\alias{sg_indices}
\title{The Supervisor's Questions}
\description{
\code{sg_explain} says who failed at one point, and who lost because of whom, and \code{sg_contributions}
gives each bank its Shapley share of the contagion. \code{sg_frontier} finds the least value
of an axis at which a condition holds. \code{sg_worst} searches for the most harmful mix of scenarios, and
\code{sg_recapitalise} for the least new equity. \code{sg_verify} compares the results with a plain reference, and
\code{sg_indices} gives the banks' overlap indices.
}
\usage{
sg_explain(sweep, system = NULL, ..., at = list(), out = NULL)
sg_contributions(sweep, system = NULL, ..., at = list(), by = "bank",
                 out = NULL)
sg_frontier(sweep, system = NULL, ..., solve, until = NULL, each = NULL)
sg_worst(sweep, system = NULL, ..., maximise, initial_loss,
         max_weight = 1, out = NULL)
sg_recapitalise(sweep, system = NULL, ..., until, out = NULL)
sg_verify(sweep, system = NULL, ..., sample = 2000)
sg_indices(system, by = c("bank", "asset", "index"), ...)
}
\arguments{
\item{sweep}{A model's name or a sweep.}
\item{system, ...}{As for \code{\link{sg_run}}.}
\item{at}{A named list that fixes the sweep's axes.}
\item{out}{A folder in which to write the answer, with its figure and report.}
\item{solve}{An axis.}
\item{until}{A condition, as in \code{"defaults<=0"}.}
\item{each}{\code{"bank"}, in place of a condition: the value at which each bank has failed.}
\item{maximise}{A column of the model.}
\item{initial_loss}{An amount, or a share of all equity, as in \code{"5\%"}.}
\item{max_weight}{The largest weight of any scenario.}
\item{sample}{How many points to compare.}
\item{by}{What the rows are; for \code{sg_contributions}, \code{"bank"} or a column of the banks.}
}
\value{
A data frame. Its attribute \code{answer} has the answer in sentences, and \code{\link{sg_tables}} gives further tables.
}
\examples{
system <- sg_synthetic(12, 9)
banks <- sg_explain("coupled", system, scenario = "south", shock = 0.2)
attr(banks, "answer")
head(sg_tables(banks)$flows)
sg_frontier("neva", system, scenario = "south", shock = seq(0, 1, 0.1),
            solve = "shock", until = "defaults>=1")
}
