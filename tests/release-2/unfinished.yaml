model: coupled
system: system.xlsx
scenario: [south, eba-adverse]
draws: 5
details: [stepwise]
parameters:
  shock: {from: 0.02, to: 0.2, steps: 40}
  depth: {from: 0.5, to: 2, steps: 50}
  recovery: {distribution: beta, mean: 0.5, sd: 0.2}
