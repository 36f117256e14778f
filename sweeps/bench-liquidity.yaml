title: "Benchmark: rates, runs and funds"
model: liquidity
system: {synthetic: {version: 3}}
parameters:
  rate_shift: {from: 0, to: 0.03, steps: 32}
  advance_rate: {from: 0, to: 0.9, steps: 10}
  run: {from: 0, to: 0.7, steps: 64}
  depth: 30
  recovery: 0.6
