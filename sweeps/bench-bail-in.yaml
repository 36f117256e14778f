title: "Benchmark: fire sales and bail-ins"
model: bail-in
draws: 1000
parameters:
  shock: {from: 0.05, to: 0.4, steps: 8}
  activation: {distribution: beta, mean: 0.6, sd: 0.07}
  liquid_share: {distribution: beta, mean: 0.5, sd: 0.15}
