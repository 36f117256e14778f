\name{sg_run}
\alias{sg_run}
\alias{sg_run_sweep}
\alias{sg_evaluator}
\alias{sg_models}
\title{Run a Model over a Grid, or at Any Points}
\description{
\code{sg_run} and \code{sg_run_sweep} compute every combination of the values given. \code{sg_evaluator} prepares a
model once, and returns a function to call with any points. \code{sg_models} lists what can be run.
}
\usage{
sg_run(model, system = NULL, ...)
sg_run_sweep(sweep, system = NULL, ..., out = NULL)
sg_evaluator(model, system = NULL, ...)
sg_models(table = c("models", "parameters", "columns"))
}
\arguments{
\item{model}{A name from \code{sg_models()}.}
\item{sweep}{A sweep file, the name of a shipped one, or a list with a file's keys.}
\item{system}{See \code{\link{sg_system}}. Without one, the sweep's own or the synthetic one.}
\item{...}{Parameters, as \code{sg_models("parameters")} lists them: a vector is an axis, unless it is named by the banks and so gives each its own value; and a named list is a map of
the sweep file. Also \code{scenario}, \code{draws}, \code{seed}, \code{sampling}, \code{details}, \code{by},
\code{policies} and \code{path}; and the options
\code{backend}, \code{precision}, \code{threads} and \code{device}.}
\item{out}{A folder in which to write tables, figures and a report as well.}
\item{table}{Which table of the models.}
}
\value{
A long data frame, with factors for words. \code{\link{sg_tables}} gives its details and analyses.

An evaluator is \code{function(..., points = NULL, weights = NULL, capital = NULL)}. It takes parameters, and
\code{scenario}, as vectors of one length or of length 1, or as the data frame \code{points}. \code{weights} mixes the
scenarios and \code{capital} adds to banks' equity, each by name. It returns a row for each point.
}
\examples{
system <- sg_synthetic(12, 9)
rows <- sg_run("coupled", system, scenario = "south",
               shock = seq(0, 0.2, 0.05), recovery = 0.4)
rows[c("shock", "total_loss", "defaults")]

model <- sg_evaluator("neva", system, scenario = "south")
model(shock = c(0.1, 0.2), recovery = 0.4)
}
