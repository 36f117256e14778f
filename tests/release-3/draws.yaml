model: neva
system: {synthetic: {banks: 6, markets: 4, version: 2}}
scenario: south
draws: 60
parameters:
  shock: {from: 0, to: 0.5, steps: 5000}
  recovery: {distribution: beta, mean: 0.4, sd: 0.1}
