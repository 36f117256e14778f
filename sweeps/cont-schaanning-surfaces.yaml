# Cont and Schaanning's Figures 7, 8, 15 and 19 (top).
title: How well the Endogenous Risk Index predicts fire-sale losses
model: cascade
scenario: [eba-adverse, brexit, south, east]
parameters:
  shock: {from: 0, to: 0.2, steps: 41}
  impact_bps: {from: 50, to: 2000, steps: 40}
plots:
  - {name: r2-surface, kind: surface, output: r2, scales: shared}
  - {name: slope-surface, kind: surface, output: slope}
  - {name: loss-surface, kind: surface, output: fire_sale_loss}
  - {name: intercept-surface, kind: surface, output: intercept}
  - {name: r2, output: r2, scales: shared}
  - {name: slope, output: slope}
  - {name: loss, output: fire_sale_loss}
