title: "Benchmark: DebtRank"
model: debtrank
scenario: south
parameters:
  propagation: repeated
  shock: {from: 0, to: 0.2, steps: 200}
  recovery: {from: 0, to: 1, steps: 200}
