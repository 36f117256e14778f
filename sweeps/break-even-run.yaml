# stressgrid frontier break-even-run --solve run --each bank
# Every bank faces the same run, and none a worse one for being weak.
title: The run that each bank can survive
model: liquidity
system: {synthetic: {version: 3}}
parameters:
  run: {from: 0, to: 1, steps: 101}
  rate_shift: 0.01
  stressed_run: 0
  depth: 30
  recovery: 0.6
  loan_discount: 0.2
plots:
  - {kind: lines, output: defaults}
  - {kind: lines, output: [outflow, sold]}
