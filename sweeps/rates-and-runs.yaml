# Dots mark where a run would be self-fulfilling: more is lost if depositors expect it than if they do not.
title: Failures by rise in yields and by run
model: liquidity
system: {synthetic: {version: 3}}
parameters:
  rate_shift: {from: 0, to: 0.03, steps: 61}
  run: {from: 0, to: 0.8, steps: 81}
  stressed_run: 0.6
  depth: 30
  recovery: 0.6
  loan_discount: 0.2
plots:
  - {output: defaults, compare: unique, title: "Banks that fail, if depositors expect the best"}
  - {output: defaults_upper, compare: unique, title: "Banks that fail, if depositors expect the worst"}
  - {output: hidden_loss}
