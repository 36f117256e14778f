model: cascade
system: system
scenario: [south, {name: bonds, sectors: sovereign}]
details: [rounds, stepwise]
parameters:
  shock: {from: 0.02, to: 0.2, steps: 3}
  depth: [0.5, 2]
  max_rounds: 40
