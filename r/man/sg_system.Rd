\name{sg_system}
\alias{sg_system}
\alias{sg_read}
\alias{sg_synthetic}
\alias{sg_interbank}
\alias{sg_tables}
\title{A Banking System}
\description{
Who holds what, who lent to whom, and named scenarios. A system can be saved, and sent to workers.
}
\usage{
sg_system(banks, assets, holdings, interbank = NULL, scenarios = NULL,
          unit = "", title = "")
sg_read(path)
sg_synthetic(banks = 51, markets = 93, seed = 1, version = 1)
sg_interbank(matrix, equity, external_assets)
sg_tables(x)
}
\arguments{
\item{banks}{A data frame with \code{bank} and \code{equity}. For \code{sg_synthetic}, their number.}
\item{assets}{A data frame with \code{asset} and \code{marketable}.}
\item{holdings}{A data frame with \code{bank}, \code{asset} and \code{amount}; or a matrix, banks down.}
\item{interbank}{A data frame with \code{lender}, \code{borrower} and \code{amount}; or a matrix, lenders down.}
\item{scenarios}{A data frame with \code{scenario}, \code{bank}, \code{asset} and \code{weight}.}
\item{unit, title}{For figures and reports.}
\item{path}{A folder of CSV files, or an Excel workbook.}
\item{markets, seed, version}{The number of marketable assets, the seed, and the generator's version.}
\item{matrix}{Loans, with lenders down. Transpose a matrix of liabilities.}
\item{equity, external_assets}{One value for each bank: by name if they have names, and otherwise in order.}
\item{x}{A system, or the result of a run, an evaluator or a question.}
}
\value{
A system. That of \code{sg_interbank} has the scenario \code{"all-assets"}. \code{sg_tables} gives a named list of data
frames. Bad input is an error of class \code{sg_input_error}, and a likely mistake a warning of class \code{sg_warning}.
}
\examples{
loans <- matrix(c(0, 3, 3, 0), 2, dimnames = list(c("A", "B"), c("A", "B")))
system <- sg_interbank(loans, equity = c(6, 6), external_assets = c(8, 8))
system
sg_tables(system)$interbank
}
