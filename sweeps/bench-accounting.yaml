title: "Benchmark: contagion accounting"
model: accounting
scenario: trading-book
parameters:
  shock: {from: 0, to: 0.2, steps: 500}
  depth: {from: 1, to: 1000, steps: 500, scale: log}
