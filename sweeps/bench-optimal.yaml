title: "Benchmark: the cascade with optimal selling"
model: cascade
scenario: eba-adverse
parameters:
  liquidation: optimal
  shock: {from: 0, to: 0.2, steps: 158}
  depth: {from: 0.1, to: 10, steps: 158, scale: log}
