# Roncoroni and others' Figure 3.
title: Defaults and losses under three allocations of the same exposures
model: neva
scenario: core-corporate
parameters:
  allocation: [empirical, diversified, domestic]
  shock: {from: 0, to: 1, steps: 101}
  recovery: 0
  volatility: 1
plots:
  - {name: defaults, kind: lines, output: defaults}
  - {name: losses, title: Losses by allocation, kind: lines, output: [total_loss, first_round_loss + second_round_loss, initial_loss]}
  - {name: equity-lost, kind: lines, output: equity_loss_share}
