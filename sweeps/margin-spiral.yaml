# Pension funds have borrowed against their bonds. A fall in price is called in cash, they sell to raise it, and the
# price falls further. No depositor runs here.
title: A margin spiral
model: liquidity
system: {synthetic: {version: 3}}
by: [kind]
parameters:
  rate_shift: {from: 0, to: 0.02, steps: 81}
  depth: [0.05, 0.1, 0.2, 100]
  max_leverage: {column: limit}
  stressed_run: 0
  recovery: 0.6
plots:
  - {kind: lines, output: sold, series: depth}
  - {kind: lines, table: groups, output: fire_sale, series: depth, panels: group}
