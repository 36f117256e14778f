title: "Benchmark: the fire-sale equilibrium"
model: equilibrium
scenario: eba-adverse
parameters:
  shock: {from: 0, to: 0.1, steps: 40}
  kappa: {from: 0.5, to: 5, steps: 40}
  max_leverage: {from: 25, to: 50, steps: 40}
