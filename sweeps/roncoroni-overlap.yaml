# Roncoroni and others' Figure 7 and Table 3. ranking.csv ranks the exposures.
title: How well leverage overlap predicts the loss from each exposure
model: neva
scenario: {each: asset, exclude: [XX-residual, residual]} # what is left of total assets is no exposure, and would dwarf them all
parameters:
  shock: 1
  recovery: {from: 0, to: 1, steps: 21}
  volatility: {from: 0, to: 1, steps: 21}
plots:
  - {name: correlation, title: Correlation of leverage overlap with losses, table: overlap_correlation, output: correlation}
  - {name: overlap-and-loss, title: The loss from each exposure against its leverage overlap, kind: scatter, x: overlap, output: total_loss, top: 30, at: {recovery: 1, volatility: 1}}
  - {name: ranking, title: The systemically important exposures, kind: bars, table: ranking, x: scenario, output: [first_round_loss, second_round_loss, creditor_loss]}
