# Roncoroni and others' Figure 7 and Table 3, which is in the report. ranking.csv ranks the exposures by their losses.
title: How well leverage overlap predicts the loss from each exposure
model: neva
scenario: {each: asset, exclude: [XX-residual, residual]} # what is left of total assets is no exposure, and would dwarf them all
parameters:
  shock: 1
  recovery: {from: 0, to: 1, steps: 21}
  volatility: {from: 0, to: 1, steps: 21}
describe: [exposures]
marks: {Eisenberg–Noe: {recovery: 1, volatility: 0}, DebtRank: {recovery: 0, volatility: 1}}
plots:
  - {name: own-correlation, title: Correlation of leverage overlap with the banks' own loss of equity, table: overlap_correlation, output: own_correlation}
  - {name: correlation, title: Correlation of leverage overlap with the loss to banks and their creditors, table: overlap_correlation, output: correlation}
  - {name: overlap-and-own-loss, title: "The banks' own loss from each exposure, against its leverage overlap", kind: scatter, x: overlap, output: equity_loss_share, top: 30, at: {recovery: 1, volatility: 1}}
  - {name: overlap-and-loss, title: "The loss to banks and their creditors from each exposure, against its leverage overlap", kind: scatter, x: overlap, output: total_loss, top: 30, at: {recovery: 1, volatility: 1}}
  - {name: ranking, title: The systemically important exposures, kind: bars, table: ranking, x: scenario, output: [first_round_loss, second_round_loss, creditor_loss]}
