model: neva
system: system
scenario: south
parameters:
  shock: {from: 0, to: 0.5, steps: 20}
  recovery: {from: 0, to: 1, steps: 20}
  volatility: {from: 0, to: 1, steps: 20}
  max_iterations: {from: 9001, to: 9040, steps: 40}
