# Cont and Schaanning's Figures 16, 17, 18 and 19 (bottom).
title: The same surfaces when banks sell to minimise their losses
model: cascade
scenario: [eba-adverse, brexit, south, east]
parameters:
  liquidation: optimal
  shock: {from: 0, to: 0.2, steps: 41}
  impact_bps: {from: 50, to: 2000, steps: 40}
marks: {impact_bps: 440} # their estimate
plots:
  - {name: loss-surface, kind: surface, output: fire_sale_loss}
  - {name: r2-surface, kind: surface, output: r2, title: R² of banks' log fire-sale losses on their log Endogenous Risk Index (ERI)}
  - {name: slope-surface, kind: surface, output: slope, title: Slope of banks' log fire-sale losses on their log Endogenous Risk Index (ERI)}
  - {name: intercept-surface, kind: surface, output: intercept, title: Intercept of banks' log fire-sale losses on their log Endogenous Risk Index (ERI)}
  - {name: r2, output: r2, title: R² of banks' log fire-sale losses on their log Endogenous Risk Index (ERI)}
  - {name: slope, output: slope, title: Slope of banks' log fire-sale losses on their log Endogenous Risk Index (ERI)}
