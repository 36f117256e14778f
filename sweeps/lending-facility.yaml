# A central bank lends against every security, at its market price less a haircut.
title: What a lending facility buys
model: liquidity
system: {synthetic: {version: 3}}
parameters:
  run: {from: 0, to: 0.7, steps: 71}
  rate_shift: 0.02
  depth: 2
  recovery: 0.6
  loan_discount: 0.1
policies:
  no-facility: {}
  haircut-of-half: {advance_rate: 0.5}
  haircut-of-a-tenth: {advance_rate: 0.9}
plots:
  - {kind: lines, output: defaults}
  - {kind: lines, title: What banks borrow against their securities, output: borrowed}
  - {kind: lines, output: sold}
