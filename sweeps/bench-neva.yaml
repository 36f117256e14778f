title: "Benchmark: NEVA"
model: neva
scenario: south
parameters:
  shock: {from: 0, to: 0.5, steps: 46}
  recovery: {from: 0, to: 1, steps: 46}
  volatility: {from: 0, to: 1, steps: 46}
