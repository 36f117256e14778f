title: "Benchmark: the coupled model"
model: coupled
scenario: eba-adverse
parameters:
  shock: {from: 0, to: 0.2, steps: 18}
  depth: {from: 0.1, to: 10, steps: 18, scale: log}
  recovery: {from: 0, to: 1, steps: 18}
  volatility: {from: 0, to: 1, steps: 18}
