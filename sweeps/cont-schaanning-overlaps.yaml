# Cont and Schaanning's Figures 3, 5, 6 and 12, and Table 3, which is in the report.
title: The banks' overlapping portfolios, and what sales do to prices
model: cascade
scenario: eba-adverse
parameters:
  shock: 0.1
  impact_bps: [50, 440, 2000]
details: [banks]
describe: [overlaps, eigenvalues, sizes, impacts]
plots:
  - {name: overlaps, title: Liquidity-weighted overlaps of all pairs of banks, kind: density, table: overlaps, output: weighted_overlap, scale: log, y_label: Share of the pairs (%)}
  - {name: eigenvalues, title: The largest eigenvalues of the matrix of liquidity-weighted overlaps, kind: lines, table: eigenvalues, x: rank, output: share_of_trace}
  - {name: network, title: "The network of indirect contagion, with banks numbered by their Endogenous Risk Index", kind: network, table: overlaps, x: bank, y: other, output: weighted_overlap}
  - {name: initial-losses, title: The banks that the scenario costs most, kind: bars, table: banks, x: bank, output: initial_loss, over: equity_before, x_label: Initial loss (% of opening equity)}
  - {name: sizes, title: Securities against total assets, kind: scatter, table: sizes, x: total_assets, output: securities}
