# Cont and Schaanning's Tables 1, 2, 4, 5 and 7, and Figures 13 and 14.
# The report has the tables, and figures/*.tex the same as LaTeX.
title: Fire-sale losses regressed on the Endogenous Risk Index, round by round
model: cascade
scenario: eba-adverse
parameters:
  shock: 0.1
  liquidation: [proportional, optimal]
  impact_bps: [440, 2000]
details: [banks, rounds, fit, stepwise]
plots:
  - name: losses-on-eri
    x_label: Endogenous Risk Index
    title: Each bank's fire-sale loss against its Endogenous Risk Index
    kind: scatter
    table: banks
    x: index
    output: fire_sale_loss
    scale: log
    at: {impact_bps: 440}
  - {name: r2-by-round, title: R² of each round's losses, kind: lines, table: rounds, x: round, output: r2, series: impact_bps, compare: n}
