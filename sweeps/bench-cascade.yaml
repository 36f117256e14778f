title: "Benchmark: the cascade"
model: cascade
scenario: eba-adverse
parameters:
  shock: {from: 0, to: 0.2, steps: 316}
  depth: {from: 0.1, to: 10, steps: 316, scale: log}
